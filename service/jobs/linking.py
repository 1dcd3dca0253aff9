"""The `volumes` job with tables at previous-year prices: chain-linked volumes."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from api_schemas.volumes import VolumesRequest
from service.analysis.volumes.chaining import chain, chained_volumes
from service.analysis.volumes.price_indices import PriceIndex, price_index
from service.arrays import Array, ratio
from service.economy.tables import Table
from service.errors import InputError, Notice, listing
from service.jobs.economy import Economy
from service.jobs.inputs import Inputs
from service.jobs.kind import Outcome

_POINTER = "/previous_year_dataset_id"


def _levels(tables: Iterable[Table], order: list[int]) -> Array:
    """Output and value added, (2, T, n + 1), with the total last."""
    levels = np.stack([np.array([table.output[order], table.gva[order]]) for table in tables], axis=1)
    return np.concatenate([levels, levels.sum(axis=2, keepdims=True)], axis=2)


class Linking:
    """Making one checks the request, and reads no table."""

    def __init__(self, request: VolumesRequest, other_id: str, economy: Economy, inputs: Inputs) -> None:
        self._sigma, self._other_id, self._economy, self._inputs = request.sigma, other_id, economy, inputs
        try:
            self._other = inputs.outline(other_id)
        except InputError as error:
            raise InputError(error.code, error.detail, _POINTER) from None
        self._require_a_pair()
        self.years = self._span(request.years)
        self._base = request.base_year or self.years[0]
        if self._base not in self.years:
            detail = f"The base year {self._base} is outside the chain. Choose {self.years[0]} to {self.years[-1]}."
            raise InputError("year_not_found", detail, "/base_year")

    def _require_a_pair(self) -> None:
        own, other = self._economy.outline, self._other
        if other.prices != "previous_year":
            detail = f"The second dataset has `prices` {other.prices!r}. Name one whose `prices` are 'previous_year'."
            raise InputError("wrong_prices", detail, _POINTER)
        if unmatched := sorted(set(own.codes) ^ set(other.codes)):
            detail = f"Sector {listing(unmatched)} is in only one of the datasets. Aggregate both to the same sectors."
            raise InputError("sectors_differ", detail, _POINTER)
        if ("value_added" in own.fields) != ("value_added" in other.fields):
            detail = "Only one of the datasets has `value_added` in every year. Give it in both, or in neither."
            raise InputError("missing_field", detail, _POINTER)

    def _span(self, asked: list[int] | None) -> list[int]:
        own, other = self._economy.outline.years, self._other.years
        ends = asked or [end for year in other if year in own and year - 1 in own for end in (year - 1, year)]
        if len(set(ends)) < 2:
            detail = "A chain needs two years in a row at current prices, and the later at previous-year prices too."
            raise InputError("nothing_to_link", detail, "/years" if asked else _POINTER)
        years = list(range(min(ends), max(ends) + 1))
        if asked and (skipped := sorted(set(years) - set(asked))):
            raise InputError("years_not_consecutive", f"A chain skips no year. Add {listing(skipped)}.", "/years")
        for year in years:
            self._economy.require_year(year, "/years")
        if missing := [year for year in years[1:] if year not in other]:
            detail = f"There is no table at previous-year prices for {listing(missing)}. Add it, or name other `years`."
            raise InputError("missing_prices", detail, _POINTER)
        return years

    def _price_indices(self, current: Array, previous: Array) -> list[PriceIndex]:
        relatives = ratio(current[1:], previous, np.nan)
        links = [price_index(current[t], current[t + 1], step, self._sigma) for t, step in enumerate(relatives)]
        levels = chain(np.array([link.values for link in links]), self._base - self.years[0])
        sigmas = [np.nan, *(link.sigma for link in links)]
        return [PriceIndex(level, sigma) for level, sigma in zip(levels, sigmas, strict=True)]

    def _notices(self, volumes: Array) -> list[Notice]:
        ids = (self._economy.dataset_id, self._other_id)
        notices = list(dict.fromkeys(notice for each in ids for notice in self._inputs.lasting_warnings(each)))
        own, other = (self._inputs.title(each)[1] for each in ids)
        if own != other:
            message = f"The datasets' units are {own!r} and {other!r}. Nothing is converted: check that they agree."
            notices.append(Notice("units_differ", message))
        if broken := np.flatnonzero(np.isnan(volumes[..., :-1]).any(axis=(0, 1))).tolist():
            named = listing([self._economy.outline.codes[j] for j in broken])
            message = f"Sector {named} passes through 0 or a negative value. Its volumes beyond that link are null."
            notices.append(Notice("chain_broken", message))
        return notices

    def run(self) -> Outcome:
        codes = self._economy.outline.codes
        current = _levels(map(self._economy.table, self.years), list(range(len(codes))))
        tables = (self._inputs.table(self._other_id, year) for year in self.years[1:])
        previous = _levels(tables, [self._other.codes.index(code) for code in codes])
        base = self._base - self.years[0]
        volumes = np.array([chained_volumes(*pair, base) for pair in zip(current, previous, strict=True)])
        years: list[dict[str, Any]] = []
        for t, index in enumerate(self._price_indices(current[0, :, :-1], previous[0, :, :-1])):
            linked = {
                name: {"by_sector": row[:-1], "total": row[-1], "non_additivity": row[-1] - row[:-1].sum()}
                for name, row in zip(("output", "value_added"), volumes[:, t], strict=True)
            }
            years.append({"year": self.years[t], **linked, "price_index": index.named()})
        result = {"method": "chain_linking", "base_year": self._base, "constant_price_dataset_id": None}
        return Outcome({**self._economy.heading(), **result, "years": years, "warnings": self._notices(volumes)})
