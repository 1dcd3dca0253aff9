"""Project a dataset from each origin, and set the projection beside the tables that were left out.

With projected shares ŝ and observed shares s, the loss ½·Σ|ŝ - s| is the part of the total put in the wrong sector.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Literal

import numpy as np

from service.arrays import Array, array_record, beyond_rounding
from service.backtest.accuracy import SHARES, Terms, squared_relative_errors
from service.backtest.origins import Origin
from service.backtest.trials import Trial, covered
from service.economy.classification import whole_groups
from service.economy.tables import USES_AND_IMPORTS, Dataset, Table
from service.errors import InputError, Notice, listing
from service.projection.assumptions.conditions import Assumptions
from service.projection.assumptions.groups import Known
from service.projection.assumptions.path import Macro
from service.projection.method import Method, Options
from service.projection.projector import Projector

Given = Literal["nothing", "macro", "sector-gva", "accounts"]
_BRANCHES = ("A", "B+D+E", "C", "F", "G-I", "J", "K", "L", "M-N", "O-Q", "R-U")


def _shares(table: Table) -> dict[str, Array]:
    return {"gva_share": table.gva / table.gva.sum(), "output_share": table.output / table.output.sum()}


def margin_errors(coefficients: Array, observed: Array) -> dict[str, Array]:
    """Each sector's sre of its row sum and its column sum, and the sum of sre over its column's nonzero `cells`."""
    cells = squared_relative_errors(coefficients, observed)
    return {
        "row_sums": squared_relative_errors(coefficients.sum(axis=1), observed.sum(axis=1)),
        "column_sums": squared_relative_errors(coefficients.sum(axis=0), observed.sum(axis=0)),
        "coefficients": np.nansum(cells, axis=0),
        "cells": (observed != 0).sum(axis=0).astype(float),
    }


def _by_name(years: Sequence[Terms]) -> dict[str, Array]:
    return {name: np.array([year[name] for year in years]) for name in years[0]}


@array_record
class TableTrials:
    """A method is fitted on a dataset that ends at the origin. Of later tables it learns only what is `given`."""

    dataset: Dataset
    given: Given
    interval_level: float

    @property
    def measure(self) -> str:
        return "output_share" if self.given == "sector-gva" else "gva_share"

    @cached_property
    def _branches(self) -> dict[tuple[str, ...], tuple[str, ...]]:
        try:
            return whole_groups(self.dataset.sectors, _BRANCHES)
        except InputError as error:
            detail = f"The branches of national accounts need NACE codes: choose another `given`. {error.detail}"
            raise InputError(error.code, detail, "/given") from None

    def require_shares(self, first: Origin) -> None:
        tables = self.dataset.tables[first.size - 1 :]
        if years := [table.year for table in tables if min(table.gva.sum(), table.output.sum()) <= 0]:
            detail = (
                f"Value added or output has no positive total in {listing(years)}, so there are no shares to check. "
                "Check that flows and output are in one unit."
            )
            raise InputError("no_value_added", detail, "/dataset_id")

    def warnings(self, cuts: Sequence[Origin]) -> Iterator[Notice]:
        if self.given not in ("macro", "accounts"):
            return
        if self.given == "accounts" and (joined := [" + ".join(names) for names in self._branches if len(names) > 1]):
            message = f"The sectors cut across some branches, so only these sums are given: {'; '.join(joined)}."
            yield Notice("branches_joined", message)
        if absent := [name for name in self.dataset.outline.demand_fields if name not in self.dataset.outline.fields]:
            message = f"Not every table has {listing(absent)}. The methods are given GVA and the totals that there are."
            yield Notice("totals_missing", message)
        if any(len(origin.steps) < origin.steps[-1] for origin in cuts):
            message = "The totals of years without a table are interpolated. Only years with a table are scored."
            yield Notice("totals_interpolated", message)

    def baseline(self, origin: Origin) -> Trial:
        last = self.dataset.tables[origin.size - 1]
        shares, coefficients = _shares(last), last.coefficients
        return Trial(_by_name([self._terms(shares, coefficients, t) for t in self.dataset.tables[origin.future]]))

    def attempt(self, method: Method, origin: Origin) -> Trial:
        past = replace(self.dataset, tables=self.dataset.tables[: origin.size])
        future = self.dataset.tables[origin.future]
        method.check(past.outline)
        options = Options(origin.steps[-1], interval_level=self.interval_level)
        projection = Projector(method, past, options).project(self._assumptions(past, future))
        terms, forecasts = [], []
        for row, table in zip(origin.rows, future, strict=True):
            year = projection.years[row]
            shares, band = {name: getattr(year, name) for name in SHARES}, (year.intervals or {}).get(self.measure, {})
            inside = covered(band.get("lower"), _shares(table)[self.measure], band.get("upper"))
            terms.append(self._terms(shares, year.coefficients, table) | {"covered": inside})
            forecasts.append(shares)
        stack = _by_name(terms)
        shown = {
            "index": [table.year for table in future],
            "values": _by_name(forecasts)[self.measure],
            "misallocation": {name: stack[name].sum(axis=1) for name in SHARES},
        }
        return Trial(stack, shown, projection.warnings)

    def _terms(self, shares: Terms, coefficients: Array, table: Table) -> dict[str, Array]:
        errors = {name: beyond_rounding(shares[name] - truth, truth) for name, truth in _shares(table).items()}
        misallocated = {name: np.abs(error) / 2 for name, error in errors.items()}
        return {"error": errors[self.measure]} | misallocated | margin_errors(coefficients, table.coefficients)

    def _assumptions(self, past: Dataset, future: Sequence[Table]) -> Assumptions:
        if self.given == "nothing":
            return Assumptions()
        if self.given == "sector-gva":
            values = ((t.year, code, gva) for t in future for code, gva in zip(past.codes, t.gva.tolist(), strict=True))
            return Assumptions(None, tuple(Known(*value) for value in values))
        # A path needs every year, so the totals of a year without a table lie on a line between its neighbours.
        tables, years = (past.tables[-1], *future), range(past.years[-1] + 1, future[-1].year + 1)
        names = [name for name in USES_AND_IMPORTS if all(getattr(table, name) is not None for table in tables)]
        paths = {
            name: np.interp(years, [t.year for t in tables], [getattr(t, name).sum() for t in tables]).tolist()
            for name in ("gva", *names)
        }
        rows = (Macro(year, paths["gva"][h], {name: paths[name][h] for name in names}) for h, year in enumerate(years))
        branches = self._branches.values() if self.given == "accounts" else ()
        known = (
            Known(t.year, gva=float(t.gva[np.isin(past.codes, codes)].sum()), sectors=codes)
            for t in future
            for codes in branches
        )
        return Assumptions(tuple(rows), tuple(known))
