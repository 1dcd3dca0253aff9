"""The `volumes` job with price indices: a new dataset at constant prices."""

from typing import Any

import numpy as np

from api_schemas.volumes import VolumesRequest
from service.analysis.volumes.deflation import deflate
from service.analysis.volumes.price_indices import price_index
from service.arrays import Array
from service.economy.checks import check_dataset
from service.economy.tables import SATELLITE, Dataset, Table
from service.errors import InputError, Notice, json_pointer, listing
from service.jobs.conversion import require_dataset_size
from service.jobs.economy import Economy
from service.jobs.inputs import Inputs
from service.jobs.kind import NewDataset, Outcome


def _by_sector(prices: dict[str, float], codes: tuple[str, ...], year: int, pointer: str) -> Array:
    if unknown := sorted(prices.keys() - set(codes)):
        detail = f"The prices of {year} name sector {listing(unknown)}, which the dataset lacks. Use its codes."
        raise InputError("unknown_sector", detail, pointer + json_pointer(unknown[0]))
    if missing := [code for code in codes if code not in prices]:
        detail = f"The prices of {year} lack sector {listing(missing)}. Give every sector a price."
        raise InputError("missing_prices", detail, pointer)
    return np.array([prices[code] for code in codes])


class Deflating:
    """Making one checks the request, and reads no table."""

    def __init__(self, request: VolumesRequest, economy: Economy, inputs: Inputs) -> None:
        self._request, self._economy, self._inputs = request, economy, inputs
        self.years = sorted(set(request.years or economy.outline.years))
        self._base = request.base_year or self.years[0]
        for year in self.years:
            economy.require_year(year, "/years", levels=True)
        economy.require_year(self._base, "/base_year", levels=True)
        size = len(economy.outline.sectors)
        require_dataset_size(inputs.settings, size, len(self.years), len(self.years) * size**2)
        self._domestic: dict[int, Array] = {}
        self._imported: dict[int, Array] = {}
        self._read_prices()

    def _read_prices(self) -> None:
        outline = self._economy.outline
        for position, given in enumerate(self._request.price_indices or ()):
            year, at = given.year, f"/price_indices/{position}"
            if year in self._domestic:
                raise InputError("repeated_year", f"`price_indices` has {year} twice. Keep one.", f"{at}/year")
            self._domestic[year] = _by_sector(given.output, outline.codes, year, f"{at}/output")
            if given.imports is not None:
                if "imports" not in outline.fields:
                    detail = "Import prices need `imports` in every table. Add them, or leave the import prices out."
                    raise InputError("missing_field", detail, f"{at}/imports")
                self._imported[year] = _by_sector(given.imports, outline.codes, year, f"{at}/imports")
        for name, prices in (("output", self._domestic), ("imports", self._imported or self._domestic)):
            if missing := sorted({*self.years, self._base} - prices.keys()):
                detail = (
                    f"`price_indices` has no `{name}` prices for {listing(missing, 40)}. "
                    "Add them, or name the `years` to deflate."
                )
                raise InputError("missing_prices", detail, "/price_indices")

    def _notices(self) -> list[Notice]:
        """What a reader of the new dataset must know."""
        fields, notices = self._economy.outline.fields, list(self._economy.warnings)
        if projected := [year for year in self.years if self._economy.is_projected(year)]:
            message = f"The tables of {listing(projected)} are projected, not observed."
            notices.append(Notice("projected_years", message, projected[0]))
        if "wages" in fields:
            notices.append(Notice("wages_left_out", "`wages` have no price index, and are left out."))
        if any(name.startswith(SATELLITE) for name in fields):
            message = "Satellites are copied as they are. One that is measured in money stays at current prices."
            notices.append(Notice("satellites_not_deflated", message))
        return notices

    def _new_dataset(self, tables: list[Table]) -> NewDataset:
        parent = self._economy.dataset_id
        name, unit = self._inputs.title(parent)
        name = f"{name[:180]}, at {self._base} prices"
        dataset = Dataset(name, unit, self._economy.outline.sectors, tuple(tables), "constant")
        try:
            found = check_dataset(dataset)
        except InputError as error:
            raise InputError(error.code, f"After deflation: {error.detail}", "/price_indices") from None
        return NewDataset(dataset, [*self._inputs.lasting_warnings(parent), *self._notices(), *found], parent)

    def run(self) -> Outcome:
        weights = self._economy.table(self._base).output
        tables: list[Table] = []
        years: list[dict[str, Any]] = []
        for year in self.years:
            current = self._economy.table(year)
            prices = self._domestic[year] / self._domestic[self._base]
            abroad = self._imported[year] / self._imported[self._base] if self._imported else None
            tables.append(table := deflate(current, prices, abroad))
            volumes = {
                name: {"by_sector": volume, "total": volume.sum(), "non_additivity": 0.0}
                for name, volume in (("output", table.output), ("value_added", table.gva))
            }
            index = price_index(weights, current.output, prices, self._request.sigma)
            years.append({"year": year, **volumes, "price_index": index.named()})
            self._inputs.progress(len(years) / len(self.years))
        new = self._new_dataset(tables)
        result = {"method": "double_deflation", "base_year": self._base, "constant_price_dataset_id": new.id}
        return Outcome({**self._economy.heading(), **result, "years": years, "warnings": new.warnings}, datasets=[new])
