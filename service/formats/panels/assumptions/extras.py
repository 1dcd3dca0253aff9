"""What a row of the path may have besides its totals: satellites such as employment, and uncertainty."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from statistics import median

from service.economy.tables import SATELLITE
from service.errors import Notice
from service.formats.files.report import Report
from service.formats.panels.assumptions.ledgers import ROUNDING, agreed, best_of
from service.formats.panels.assumptions.path import Row
from service.formats.panels.assumptions.readings import DERIVED, Reading, Years, growth_of
from service.formats.panels.assumptions.vocabulary import UNCERTAINTY

# No national total of jobs or emissions moves by more percent in most years.
_FAST = 12.0
# Amounts pass for the dataset's unit within this factor of the last table's total.
_NEAR = 2.0


def add_extras(
    rows: Sequence[Row], files: Sequence[Sequence[Reading]], totals: Mapping[str, float], year: int, report: Report
) -> None:
    """`totals` are the satellites of the last table, which is for `year`. An earlier file wins over a later one."""
    found = defaultdict[tuple[str, str], Years](dict)
    for readings in files:
        rivals = defaultdict[tuple[str, str], list[Reading]](list)
        for one in readings:
            one.values = {at: value for at, value in one.values.items() if at >= year}
            if one.values and (form := _form(one, totals, report)):
                one.form = form
                rivals[one.item, form].append(one)
        for (item, form), group in rivals.items():
            lines = [(one, one.values) for one in best_of(group, report)]
            figures = agreed(lines, *((0, DERIVED) if form == "growth" else (ROUNDING, 0)))
            for _, one in figures.values():
                one.used = True
            own = {at: value for at, (value, _) in figures.items()}
            # Files may count in different units, so only the first one's amounts are kept as such.
            if form == "index" or (form == "level" and found[item, form] and item != UNCERTAINTY):
                found[item, "implied"] = growth_of(own) | found[item, "implied"]
            else:
                found[item, form] = own | found[item, form]
    for row in rows:
        if row["year"] > year and row["year"] in found[UNCERTAINTY, "level"]:
            row[UNCERTAINTY] = found[UNCERTAINTY, "level"][row["year"]]
    for name, total in totals.items():
        levels, rates, implied = (found[SATELLITE + name, form] for form in ("level", "growth", "implied"))
        _add_satellite(rows, name, levels, implied | rates, total, year, report)


def _form(one: Reading, totals: Mapping[str, float], report: Report) -> str | None:
    if one.item == UNCERTAINTY:
        return "level"
    size, total = median(map(abs, one.values.values())), totals[one.item.removeprefix(SATELLITE)]
    # 2.5 may be millions of the dataset's thousands.
    like_total = any(0.75 * total < size * scale < 1.33 * total for scale in (1, 1e3, 1e6))
    if one.form == "growth" and size <= 5 * _FAST:
        return "growth"
    if one.form in ("level", "index") or size > _FAST:
        return "index" if one.form == "index" else "level"
    if not like_total:
        return "growth"
    one.passed_over = True
    message = f"{one.place} is left out: it may be an amount or a growth rate. Put its unit or `%` in the label."
    report.leave_out(one.place, "It may be an amount or a growth rate.")
    report.warn(Notice("satellite_left_out", message))
    return None


def _add_satellite(
    rows: Sequence[Row], name: str, given: Years, rates: Years, total: float, year: int, report: Report
) -> None:
    """An amount in a row of amounts, and growth in any other. Rates alone start from the table's `total`."""
    if not (given or rates):
        return
    linked = any(row["year"] == year for row in rows)
    levels, missing = dict(given) or {year: total}, []
    if given and not linked and year in given:
        levels = {at: value * total / given[year] for at, value in given.items()} if given[year] else levels
    for at in sorted(rates):
        if at not in levels and at - 1 in levels:
            levels[at] = levels[at - 1] * (1 + rates[at] / 100)
    growth = rates | (growth_of(levels) if given else {})
    in_unit = linked or total / _NEAR < next(iter(levels.values())) < total * _NEAR
    for row in rows:
        figures = growth if "basis" in row else levels if in_unit else {}
        if row["year"] in figures:
            row.setdefault("satellites", {})[name] = float(f"{figures[row['year']]:.13g}")
        elif row["year"] > year and row["year"] in {*given, *rates}:
            missing.append(str(row["year"]))
    if missing:
        message = f"{name} is left out in {', '.join(missing)}. Add its amount for {year} and each year since."
        report.warn(Notice("satellite_left_out", message))
