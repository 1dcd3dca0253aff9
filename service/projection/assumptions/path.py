"""From the caller's rows of levels and growth rates to GVA, and each total's ratio to it on the table's definitions.

    T(t) = T(0)·C(t) / C(0)        with `link`, for a total T of the table and the caller's own figure C
    level(t) = level(t - 1)·(1 + growth)·(1 + inflation)        for a row of real growth

0 is the year of the last table. National accounts are at purchasers' prices and tables at basic prices, so their levels
differ even in one currency, but they grow alike. Inventories change sign, and are linked by the change in their ratio
to GVA. A total that a row leaves out keeps the previous year's ratio to GVA.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from service.errors import InputError, Notice, listing


@dataclass(frozen=True)
class Macro:
    """One row of the aggregate model's path. `totals` are the national totals besides GVA and GDP, such as exports."""

    year: int
    gva: float | None = None
    totals: Mapping[str, float] = field(default_factory=dict)
    gdp: float | None = None
    basis: Literal["level", "growth", "real_growth"] = "level"
    inflation: float | None = None
    satellites: Mapping[str, float] = field(default_factory=dict)
    uncertainty: float | None = None


@dataclass(frozen=True)
class PathYear:
    """`ratios` are the table's totals over GVA. `stated` are the caller's, with `gdp`, as far as they are known."""

    row: Macro
    gva: float
    ratios: Mapping[str, float]
    stated: Mapping[str, float]


@dataclass(frozen=True)
class MacroPath:
    """`base` is the last table's year. All amounts are in the projection's unit, which `unit_factor` converts to.

    Where that is not the caller's, because only GDP was given, `to_callers_unit` converts back.
    """

    base: PathYear
    years: tuple[PathYear, ...]
    is_linked: bool = False
    unit_factor: float = 1.0
    in_callers_unit: bool = False
    warnings: tuple[Notice, ...] = ()
    to_callers_unit: float = 1.0


def macro_path(
    rows: Sequence[Macro] | None, linked: bool, years: Sequence[int], gva: float, ratios: Mapping[str, float]
) -> MacroPath:
    """The path over the projected `years`, from a last table with this `gva` and these `ratios` of totals to it."""
    base_year, rows = years[0] - 1, rows or ()
    used = _used_rows(rows, linked, years)
    pointers = {row.year: f"/macro/{position}" for position, row in enumerate(rows)}
    warnings = []
    if outside := [row.year for row in rows if row.year > years[-1] or (row.year < years[0] and not linked)]:
        advice = f" To use {base_year} as the linking year, add `link`." if base_year in outside else ""
        warnings.append(Notice("macro_years_unused", f"macro gives {listing(outside)}, outside the horizon.{advice}"))
    if not linked:
        chain = _Chain(gva, dict(ratios), dict(ratios), links=dict.fromkeys(ratios, (1.0, 0.0)))
        base = chain.year(Macro(base_year, gva))
        return MacroPath(base, tuple(chain.step(row, pointers[row.year]) for row in used), warnings=tuple(warnings))

    gdp_to_gva = next((row.gdp / own for row in used if row.gdp and (own := _stated_gva(row))), None)
    in_callers_unit = any(_stated_gva(row) for row in used)
    if not in_callers_unit:
        first = next(row for row in used if row.basis == "level")
        message = "`macro` has GDP but no GVA, so levels stay in the table's unit. Give `gva` too, for one year."
        warnings.append(Notice("levels_in_table_unit", message, first.year))
        gdp_to_gva = 1.0
    chain, path = _Chain(0.0, {}, {} if gdp_to_gva is None else {"gdp": gdp_to_gva}, linked=True), []
    for row in used:
        step = chain.step(row, pointers[row.year])
        if row.year == base_year:
            step = chain.link(row, ratios)
        if row.year >= base_year:
            path.append(step)
    factor, notices = path[0].gva / gva, (*warnings, *chain.warnings)
    if in_callers_unit:
        return MacroPath(path[0], tuple(path[1:]), True, factor, True, notices)
    path = [replace(entry, gva=entry.gva / factor) for entry in path]
    return MacroPath(path[0], tuple(path[1:]), True, 1.0, False, notices, factor)


def _stated_gva(row: Macro) -> float | None:
    """The level of GVA, if the row gives it or GDP with net taxes."""
    if row.basis != "level":
        return None
    if row.gva is None and row.gdp is not None and "net_taxes" in row.totals:
        return row.gdp - row.totals["net_taxes"]
    return row.gva


def _used_rows(rows: Sequence[Macro], linked: bool, years: Sequence[int]) -> list[Macro]:
    """The rows in order: the projected years' and, when linked, those from which the linking year's levels follow."""
    base_year, by_year = years[0] - 1, {row.year: row for row in rows}
    if repeated := [year for year, times in Counter(row.year for row in rows).items() if times > 1]:
        raise InputError("repeated_year", f"macro repeats {listing(repeated)}. Give each year once.", "/macro")
    ahead = [by_year[year] for year in years if year in by_year]
    first = ahead[0].year if ahead and ahead[0].basis == "level" else years[0]
    if (
        (missing := [year for year in years if year >= first and year not in by_year])
        and (ahead or not linked)
        and rows
    ):
        detail = (
            f"macro misses {listing(missing)}. Give every year from {first} to {years[-1]}, or shorten the horizon. "
            "Only a path of levels may start late."
        )
        raise InputError("macro_incomplete", detail, "/macro")
    if not linked:
        return ahead
    start = base_year
    while start in by_year and by_year[start].basis != "level":
        start -= 1
    if start not in by_year:
        detail = (
            f"With `link`, macro needs your own levels of {base_year}, the year of the last table. Add that row. "
            "Growth rates alone need no `link`."
        )
        raise InputError("link_year_missing", detail, "/macro")
    return [by_year[year] for year in range(start, base_year + 1)] + ahead


@dataclass
class _Chain:
    """The latest year. A total's ratio on the table's definitions is a·stated + b, where `links` holds (a, b)."""

    gva: float
    ratios: dict[str, float]
    stated: dict[str, float]
    links: dict[str, tuple[float, float]] = field(default_factory=dict)
    linked: bool = False
    warnings: list[Notice] = field(default_factory=list)

    def year(self, row: Macro) -> PathYear:
        return PathYear(row, self.gva, dict(self.ratios), dict(self.stated))

    def link(self, row: Macro, ratios: Mapping[str, float]) -> PathYear:
        self.ratios = dict(ratios)
        for name in ratios.keys() & self.stated.keys():
            self._tie(name)
        return self.year(row)

    def step(self, row: Macro, pointer: str) -> PathYear:
        if row.gva is None and row.gdp is None:
            raise InputError("gva_missing", f"macro has neither `gva` nor `gdp` for {row.year}. Give one.", pointer)
        (self._levels if row.basis == "level" else self._growth)(row, pointer)
        if not (1e-100 <= self.gva <= 1e100 and all(abs(value) < 1e150 for value in self.ratios.values())):
            detail = f"macro's amounts for {row.year} are out of all range. Check their unit and `basis`."
            raise InputError("contradictory_macro", detail, pointer)
        return self.year(row)

    def _tie(self, name: str) -> None:
        table, own = self.ratios[name], self.stated[name]
        by_difference = name == "inventories" or own == 0 or (name == "net_taxes" and own * table <= 0)
        self.links[name] = (1.0, table - own) if by_difference else (table / own, 0.0)

    def _levels(self, row: Macro, pointer: str) -> None:
        for name, amount in (("gva", row.gva), ("gdp", row.gdp), ("net_taxes", _stated_gva(row))):
            if amount is not None and amount <= 0:
                what = "GDP less net taxes" if name == "net_taxes" else f"`{name}`"
                detail = (
                    f"macro's {what} is {amount:g} in {row.year}. Give a positive amount, or set `basis` for growth."
                )
                raise InputError("invalid_request", detail, f"{pointer}/{name}")
        if (gva := _stated_gva(row)) is None:
            if not (self.linked and row.gdp and self.stated.get("gdp")):
                way = "Give `gdp` in a row that has `gva` too" if self.linked else "Give `net_taxes` too, or use `link`"
                raise InputError("gdp_needs_net_taxes", f"GVA in {row.year} does not follow from GDP. {way}.", pointer)
            gva = max(row.gdp / self.stated["gdp"], 1e-200)
        self.gva = gva
        if row.gdp is not None:
            self.stated["gdp"] = row.gdp / gva
        for name, amount in row.totals.items():
            self.stated[name] = amount / gva
            if name in self.ratios and name not in self.links:
                self._tie(name)
                message = f"The linking year has no {name}, so they are linked from {row.year}."
                self.warnings.append(Notice("total_linked_late", message, row.year))
            if name in self.ratios:
                times, plus = self.links[name]
                self.ratios[name] = times * self.stated[name] + plus

    def _growth(self, row: Macro, pointer: str) -> None:
        if "inventories" in row.totals:
            detail = f"Inventories have no growth rate. Leave them out in {row.year}: they keep their ratio to GVA."
            raise InputError("invalid_growth", detail, f"{pointer}/inventories")
        if row.basis == "real_growth" and row.inflation is None:
            detail = f"Real growth in {row.year} needs `inflation`. Give it, or 0 to keep last year's prices."
            raise InputError("inflation_missing", detail, f"{pointer}/inflation")
        rates = {name: rate for name, rate in (("gdp", row.gdp), ("gva", row.gva)) if rate is not None}
        size = 1 + rates.get("gva", rates.get("gdp", 0.0)) / 100
        if (least := min(*rates.values(), *row.totals.values(), *row.satellites.values(), 0)) < -100 or size <= 0:
            detail = f"In {row.year}, a growth rate of {least:g}% takes away all there is. Give percent, such as -2.5."
            raise InputError("invalid_growth", detail, pointer)
        for name, rate in (rates | dict(row.totals)).items():
            for ratios in (self.ratios, self.stated):
                if name in ratios:
                    ratios[name] *= (1 + rate / 100) / size
            if name in self.links:
                self._tie(name)
        self.gva *= size * (1 + (row.inflation or 0) / 100 if row.basis == "real_growth" else 1)
