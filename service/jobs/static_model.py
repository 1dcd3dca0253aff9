"""The model that an `analysis` or an `impact` asks for, with its checks and warnings."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from api_schemas.analysis import ModelRequest
from service.analysis.multipliers import Model, import_shares
from service.arrays import Array, Mask
from service.economy.leontief import require_productive
from service.errors import InputError, Notice, listing
from service.jobs.economy import Economy
from service.jobs.matrix_source import negative_cells

# Up to this many sectors, the model is quick enough to solve at submission.
QUICK_SECTORS = 200


def require_fields(economy: Economy, year: int, names: Sequence[str], purpose: str, pointer: str) -> None:
    if absent := [name for name in names if name not in economy.outline.fields]:
        absent = [name for name in absent if name not in economy.table(year).arrays()]
    if absent:
        named = " and ".join(f"`{name}`" for name in absent)
        detail = f"{purpose} needs {named}, which the dataset lacks for {year}. Post it again with {named}."
        raise InputError("missing_field", detail, pointer)


def require_data(request: ModelRequest, economy: Economy) -> None:
    economy.require_year(request.year)
    if request.flows == "domestic":
        require_fields(economy, request.year, ["imports"], "A model of domestic flows", "/flows")
    if request.type == "II":
        require_fields(economy, request.year, ["wages", "household"], "Type II", "/type")


class StaticModel:
    """`model` is productive. `households` is None in type I."""

    def __init__(self, request: ModelRequest, economy: Economy) -> None:
        require_data(request, economy)
        self._request, self._economy = request, economy
        self.codes, self.table = economy.outline.codes, economy.table(request.year)
        self.domestic = request.flows == "domestic"
        self.model = Model(self.table, 1 - self._import_shares() if self.domestic else np.ones(len(self.codes)))
        require_productive(self.model.coefficients, self.codes, "/year")
        self.households = self.model.households(request.propensity_to_consume) if request.type == "II" else None
        self._propensity = request.propensity_to_consume
        if self.households is not None and self._propensity is None:
            self._propensity = self._observed_propensity()
        self._warn_of_table()

    def heading(self) -> dict[str, Any]:
        """The fields of `ModelResult`."""
        return self._economy.heading() | {
            "year": self.table.year,
            "projected": self._economy.is_projected(self.table.year),
            "flows": self._request.flows,
            "type": self._request.type,
            "import_shares": 1 - self.model.home_share if self.domestic else None,
            "propensity_to_consume": self._propensity,
        }

    def warn(self, code: str, message: str) -> None:
        self._economy.warnings.append(Notice(code, message, self.table.year))

    def warn_of(self, sectors: Mask, code: str, what: str) -> None:
        if named := [self.codes[j] for j in np.flatnonzero(sectors).tolist()]:
            only = named[0] if len(named) == 1 else None
            self._economy.warnings.append(Notice(code, f"{what} Sectors: {listing(named, 20)}.", self.table.year, only))

    def _import_shares(self) -> Array:
        shares = import_shares(self.table)
        if self.table.exports is None:
            self.warn("imports_over_supply", "Without `exports`, import shares are imports over output plus imports.")
        what = "Re-exports or negative imports put import shares outside 0 to 1. The nearer bound was used."
        self.warn_of((shares < 0) | (shares > 1), "import_share_bounded", what)
        return np.clip(shares, 0, 1)

    def _observed_propensity(self) -> float:
        arrays = self.table.arrays()
        propensity = float(arrays["household"].sum() / arrays["wages"].sum())
        if propensity > 1:
            self.warn(
                "consumption_exceeds_wages",
                f"Households spend {propensity:.3g} per unit of wages, since they have other income. Type II ties all "
                "of it to wages, which overstates induced effects. Set `propensity_to_consume` to use less.",
            )
        return propensity

    def _warn_of_table(self) -> None:
        table = self.table
        if not self.domestic and table.imports is not None and table.imports.any():
            self.warn(
                "total_flows",
                'Total flows count imported inputs as made at home. For effects at home, use `"flows": "domestic"`.',
            )
        bought = "" if self.domestic else " On total flows, what others buy of such a product still counts as output."
        self.warn_of(self.model.empty, "empty_sector", f"A sector with no output has no multipliers.{bought}")
        self.warn_of(table.gva < 0, "negative_value_added", "Negative value added falls further as output rises.")
        self._economy.warnings += negative_cells(table.flows, self.codes, "They were used as they are.")
