"""The rows of `macro`, from joined amounts and from rates. A row has one basis, and amounts come before rates."""

from collections.abc import Collection, Sequence
from itertools import groupby
from typing import Any

from service.errors import InputError, Notice, listing
from service.formats.files.report import Report
from service.formats.panels.assumptions.footing import Joined
from service.formats.panels.assumptions.ledgers import Ledger
from service.formats.panels.assumptions.readings import growth_of
from service.formats.panels.assumptions.vocabulary import ANCHORS, CONSUMER_PRICES, TOTALS

Row = dict[str, Any]

_BASES = {"level": "amounts", "growth": "growth at current prices", "real_growth": "growth in volume, with inflation"}


class Path:
    def __init__(self, joined: Joined, ledgers: Sequence[Ledger], inflation: float | None, report: Report) -> None:
        self._joined, self._ledgers, self._inflation, self._report = joined, ledgers, inflation, report
        # Given amounts, and those to which the rates lead.
        self._levels = {total: dict(joined.levels.get(total, {})) for total in TOTALS}

    def rows(self, table_year: int, linked: bool, horizon: int | None) -> list[Row]:
        covered = set[int]()
        for total in ANCHORS:
            covered.update(self._joined.levels.get(total, ()), self._joined.growth.get(total, ()))
            for one in self._ledgers:
                covered.update(one.rates.get((total, "current"), ()), one.rates.get((total, "volume"), ()))
        years = sorted(year for year in covered if table_year < year <= table_year + (horizon or 10_000))
        rows = [{"year": table_year} | self._given(table_year)] if linked else []
        before = table_year
        for year in years:
            late = before == table_year and self._given(year).keys() & ANCHORS
            if year > before + 1 and not late:
                raise self._gap(before, year, table_year)
            if (row := self._row(year)) is None:
                break
            rows.append(row)
            before = year
        for basis, run in groupby(rows, lambda row: row.get("basis", "level")):
            first, *rest = (row["year"] for row in run)
            span = f"{first} to {rest[-1]}" if rest else str(first)
            self._report.recognise(listing(self._report.files, 3), f"The path for {span}: {_BASES[basis]}.")
        return rows

    def _gap(self, before: int, year: int, table_year: int) -> InputError:
        span = f"{before + 1} to {year - 1}" if year > before + 2 else str(year - 1)
        detail = f"The last table is for {table_year}, and the files give no GDP or GVA for {span}. "
        if self._joined.apart:
            detail += f"The amounts in {listing(self._joined.apart, 3)} share no year or unit with the others. "
        way = f", or set `horizon` to {before - table_year}" if before > table_year else ""
        return InputError("gap_in_path", f"{detail}Add those years, such as from national accounts{way}.", "/files")

    def _given(self, year: int) -> dict[str, float]:
        return {
            total: self._joined.levels[total][year] for total in TOTALS if year in self._joined.levels.get(total, ())
        }

    def _rate(self, total: str, prices: str, year: int) -> float | None:
        """From the first file that has it."""
        found = [one.rates[total, prices][year] for one in self._ledgers if year in one.rates.get((total, prices), ())]
        if not found:
            return self._joined.growth.get(total, {}).get(year) if prices == "current" else None
        rate, reading = found[0]
        reading.used = True
        for other, rival in found[1:]:
            if abs(other - rate) > 0.5:
                message = f"{reading.place} and {rival.place} differ. The first is used where both have a year."
                self._report.warn(Notice("files_disagree", message))
        return rate

    def _rates(self, prices: str, year: int, without: Collection[str]) -> dict[str, float]:
        rates = {total: self._rate(total, prices, year) for total in TOTALS if total not in without}
        return {total: rate for total, rate in rates.items() if rate is not None}

    def _deflator(self, year: int, anchors: Sequence[str]) -> float | None:
        """A stated deflator, or else the one that current prices and volumes imply, or else plain inflation."""
        for total in anchors:
            if (rate := self._rate(total, "deflator", year)) is not None:
                return rate
        chosen = any(
            reading.rank < 0
            for one in self._ledgers
            for _, reading in one.rates.get(("inflation", "deflator"), {}).values()
        )
        for total in () if chosen else anchors:
            nominal = growth_of(self._joined.levels.get(total, {})).get(year)
            nominal = self._rate(total, "current", year) if nominal is None else nominal
            if nominal is not None and (real := self._rate(total, "volume", year)) is not None and real > -100:
                return 100 * ((100 + nominal) / (100 + real) - 1)
        rate = self._rate("inflation", "deflator", year)
        return self._inflation if rate is None else rate

    def _row(self, year: int) -> Row | None:
        given = self._given(year)
        nominal = self._rates("current", year, given)
        real = self._rates("volume", year, {*given, *nominal})
        inflation = self._deflator(year, sorted(ANCHORS, key=lambda total: total not in {*given, *nominal, *real}))
        if inflation is None and real and (inflation := self._rate(CONSUMER_PRICES, "deflator", year)) is not None:
            message = "Consumer prices stand in where no file gives the deflator of GDP. Add it, or set `inflation`."
            self._report.warn(Notice("consumer_prices_used", message))
        if inflation is None and real:
            if not (given.keys() | nominal.keys()) & set(ANCHORS):
                self._without_inflation(year)
                return None
            message = f"In {year}, growth in volume of {listing(list(real))} is left out for want of a deflator."
            self._report.warn(Notice("inflation_missing", message + " To use it, set `inflation`.", year))
            real = {}
        rates = nominal | {total: (100 + rate) * (1 + (inflation or 0) / 100) - 100 for total, rate in real.items()}
        previous = {total: levels[year - 1] for total, levels in self._levels.items() if year - 1 in levels}
        chained = {total: previous[total] * (1 + rate / 100) for total, rate in rates.items() if total in previous}
        implied = {
            total: 100 * (level / previous[total] - 1)
            for total, level in given.items()
            if total != "inventories" and previous.get(total, 0) > 0
        }
        for total, level in chained.items():
            self._levels[total][year] = level
        if given.keys() & ANCHORS and (chained.keys() == rates.keys() or not implied.keys() & ANCHORS):
            row: Row = given | chained
        elif real.keys() & ANCHORS and not nominal and not implied:
            row = {"basis": "real_growth"} | real
        else:
            row = {"basis": "growth"} | implied | rates
        if lost := [total for total in (*given, *rates) if total not in row]:
            message = (
                f"{listing(lost)} in some years: amounts and rates share a row only where the year before has amounts."
            )
            self._report.leave_out(listing(self._report.files, 3), message)
        return {"year": year} | row | ({} if inflation is None else {"inflation": inflation})

    def _without_inflation(self, year: int) -> None:
        """Accounts may end with a year of volumes alone. A forecast that does so cannot be used."""
        ledger, reading = next(
            (one, one.rates[total, "volume"][year][1])
            for one in self._ledgers
            for total in ANCHORS
            if year in one.rates.get((total, "volume"), ())
        )
        detail = (
            f"{reading.place} gives growth in volume for {year}, but no file gives that year's deflator of GDP or GVA. "
            "Add one, set `inflation` to a yearly percentage, or name one in `line`, as in `inflation=row 7`."
        )
        if not any(
            year - 1 in levels and year + 1 not in ledger.rates[reading.item, "volume"]
            for levels in self._joined.levels.values()
        ):
            raise InputError("inflation_missing", detail, "/inflation")
        self._report.warn(Notice("inflation_missing", f"{detail} The path ends in {year - 1}.", year))
