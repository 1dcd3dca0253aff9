"""The tables that an analysis works on: a dataset's observed years, and a projection's years as tables too."""

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from api_schemas.years import EconomyRequest
from service.arrays import Array, ratio
from service.economy.tables import SATELLITE, Outline, Table
from service.errors import InputError, Notice, listing
from service.jobs.inputs import Inputs
from service.jobs.projections.stored import unit_factor
from service.projection.extension import extended


class Economy:
    """`outline` covers the observed and the projected years. `warnings` grows as projected tables are read.

    Every table is in `unit`, which is the projection's where there is one.
    """

    def __init__(self, request: EconomyRequest, inputs: Inputs) -> None:
        self._inputs, self._projection_id = inputs, request.projection_id
        self._projected: dict[int, dict[str, Any]] = {}
        if request.projection_id is None:
            self.dataset_id = request.dataset_id or ""
            self.unit, self._unit_factor = inputs.title(self.dataset_id)[1], 1.0
        else:
            result = inputs.projection(request.projection_id)
            self.dataset_id = result["provenance"]["dataset_id"]
            self.unit, self._unit_factor = result["provenance"]["unit"], unit_factor(result)
            self._projected = {entry["year"]: entry for entry in result["years"]}
        observed = inputs.outline(self.dataset_id)
        self.last_observed = observed.years[-1]
        self.outline: Outline = replace(observed, years=(*observed.years, *self._projected))
        self.warnings: list[Notice] = []

    def is_projected(self, year: int) -> bool:
        return year in self._projected

    def require_year(self, year: int, pointer: str = "/year", *, levels: bool = False) -> None:
        """With `levels`, a projected year must have money values, and not only shares."""
        if year not in self.outline.years:
            detail = f"There is no table for {year}. The years are {listing(self.outline.years, 60)}."
            raise InputError("year_not_found", detail, pointer)
        if levels and self.is_projected(year) and self._projected[year]["output"] is None:
            detail = f"The projection has shares but no levels for {year}. Project again with `macro` for that year."
            raise InputError("projection_without_levels", detail, "/projection_id")

    def fields(self, year: int, wanted: Iterable[str]) -> Collection[str]:
        """The year's fields. Its table is read only if some year lacks one of those `wanted`."""
        self.require_year(year)
        return self.outline.fields if set(wanted) <= set(self.outline.fields) else self.table(year).arrays()

    def table(self, year: int) -> Table:
        self.require_year(year)
        if not self.is_projected(year):
            return self._inputs.table(self.dataset_id, year).converted(self._unit_factor)
        assert self._projection_id is not None
        entry, base = self._projected[year], self.table(self.last_observed)
        coefficients = self._inputs.matrices(self._projection_id, str(year))["coefficients"]
        if entry["output"] is None:
            message = f"{year} has no `macro`, so its total output is put at that of {base.year}."
            self._warn("levels_assumed", message, year)
            output, gva_share = np.array(entry["output_share"]) * base.output.sum(), np.array(entry["gva_share"])
            # Total value added follows from the projected coefficients, as it does with `macro`.
            other_inputs = ratio(base.other_inputs, base.output)
            gva = gva_share * (output @ (1 - coefficients.sum(axis=0) - other_inputs))
        else:
            output, gva = np.array(entry["output"]), np.array(entry["gva"])
        demand = {name: np.array(part) for name, part in (entry.get("demand") or {}).items() if part is not None}
        arrays = {"flows": coefficients * output, "output": output, "value_added": gva}
        arrays |= {SATELLITE + name: np.array(amounts) for name, amounts in (entry.get("satellites") or {}).items()}
        if entry.get("wages"):
            arrays["wages"] = np.array(entry["wages"])
        if base.deflator is not None and (prices := self._price_change(year)) is not None:
            arrays["deflator"] = base.deflator * prices
        if carried := sorted(base.arrays().keys() - {*arrays, *demand, "deflator", "other_uses"}):
            message = f"{listing(carried)} are not projected. For {year} they keep their ratios of {base.year}."
            self._warn("ratios_carried_forward", message, year)
        return extended(base, Table.from_arrays(year, arrays), demand, self.outline.flow)

    def _price_change(self, year: int) -> Array | None:
        """Of each sector's value added since the last table, if every year up to `year` has real growth."""
        entries = [entry for entry in self._projected.values() if entry["year"] <= year]
        if not all(entry.get("real_gva_growth") for entry in entries):
            return None
        nominal, real = (
            np.array([entry[name] for entry in entries], dtype=float) for name in ("gva_growth", "real_gva_growth")
        )
        change = ratio(100 + nominal, 100 + real)
        return np.asarray(np.where(change > 0, change, 1.0).prod(axis=0))

    def heading(self, more: Iterable[Notice] = ()) -> dict[str, Any]:
        """The fields of `EconomyResult`, with `more` warnings."""
        name = self._inputs.title(self.dataset_id)[0]
        sectors = [{"code": each.code, "label": each.label, "group": each.group} for each in self.outline.sectors]
        return {"dataset_name": name, "unit": self.unit, "sectors": sectors, "warnings": [*self.warnings, *more]}

    def _warn(self, code: str, message: str, year: int) -> None:
        if (notice := Notice(code, message, year)) not in self.warnings:
            self.warnings.append(notice)
