"""Reading, checking and continuing an index of periods."""

import calendar
import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from itertools import pairwise

from service.errors import InputError, listing
from service.forecasting.panel import Period

_FORMS = {
    "year": re.compile(r"([0-9]{4})"),
    "quarter": re.compile(r"([0-9]{4})Q([1-4])"),
    "month": re.compile(r"([0-9]{4})-(0[1-9]|1[0-2])"),
    "date": re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})"),
}
_LARGEST_NUMBER = 10**15


@dataclass(frozen=True)
class _Timeline:
    """Periods as whole numbers, the distance between neighbours, and the way back to a label."""

    ticks: Sequence[int]
    step: int
    label: Callable[[int], Period]


def check_index(index: Sequence[Period]) -> None:
    """Refuse periods that are unreadable, of mixed kinds, repeated or out of order. Gaps are allowed."""
    _timeline(index)


def require_consecutive(index: Sequence[Period], method: str) -> None:
    """Refuse an index with a gap, naming the gap and the `method` that cannot bridge it."""
    line = _timeline(index)
    gaps = []
    for before, after in pairwise(line.ticks):
        if after - before != line.step:
            first, last = line.label(before + line.step), line.label(after - line.step)
            gaps.append(str(first) if first == last else f"{first} to {last}")
    if gaps:
        raise InputError(
            "gap_in_history",
            f"{method} needs consecutive periods, and the history misses {listing(gaps)}. "
            "Fill the gap, start after it, or use no-change.",
        )


def positions(index: Sequence[Period]) -> list[int]:
    """How many periods each lies after the first, gaps included."""
    line = _timeline(index)
    return [(tick - line.ticks[0]) // line.step for tick in line.ticks]


def continue_index(index: Sequence[Period], horizon: int) -> tuple[Period, ...]:
    """The `horizon` periods that follow `index`, written the same way."""
    line = _timeline(index)
    try:
        return tuple(line.label(line.ticks[-1] + line.step * ahead) for ahead in range(1, horizon + 1))
    except ValueError:
        raise InputError(
            "invalid_horizon", f"{horizon} periods after {index[-1]} is past the year 9999. Shorten the horizon."
        ) from None


def _timeline(index: Sequence[Period]) -> _Timeline:
    if not index:
        raise InputError("invalid_index", "The index is empty. Give at least one period.")
    kinds, ticks = zip(*map(_read, index), strict=True)
    for position in range(1, len(index)):
        before, period = index[position - 1], index[position]
        if kinds[position] != kinds[0]:
            raise InputError(
                "invalid_index",
                f"The index mixes {index[0]!r}, a {kinds[0]}, with {period!r}, a {kinds[position]}. "
                "Write every period the same way.",
            )
        if ticks[position] <= ticks[position - 1]:
            fault = "is repeated" if period in index[:position] else f"comes after {before}"
            raise InputError("invalid_index", f"Period {period} {fault}. List each period once, earliest first.")
    match kinds[0]:
        case "whole number":
            return _Timeline(ticks, 1, int)
        case "year":
            return _Timeline(ticks, 1, lambda tick: f"{tick:04}")
        case "quarter":
            return _Timeline(ticks, 1, lambda tick: f"{tick // 4:04}Q{tick % 4 + 1}")
        case "month":
            return _Timeline(ticks, _step(ticks, 12), lambda tick: f"{tick // 12:04}-{tick % 12 + 1:02}")
        case _:
            return _dated(ticks)


def _read(period: Period) -> tuple[str, int]:
    """The kind of a period, and its number among periods of that kind."""
    if isinstance(period, int):
        if abs(period) < _LARGEST_NUMBER:
            return "whole number", period
    elif found := _FORMS["year"].fullmatch(period):
        return "year", int(found[1])
    elif found := _FORMS["quarter"].fullmatch(period):
        return "quarter", int(found[1]) * 4 + int(found[2]) - 1
    elif found := _FORMS["month"].fullmatch(period):
        return "month", int(found[1]) * 12 + int(found[2]) - 1
    elif found := _FORMS["date"].fullmatch(period):
        year, month, day = map(int, found.groups())
        if year > 0 and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]:
            return "date", date(year, month, day).toordinal()
    raise InputError(
        "invalid_index", f'{period!r} is not a period. Write it like 2019, "2019Q3", "2019-09" or "2019-09-01".'
    )


def _step(ticks: Sequence[int], cycle: int) -> int:
    """The longest step that divides `cycle` and lands on every tick: 3 for quarters that are written as months."""
    return math.gcd(cycle, *(after - before for before, after in pairwise(ticks))) if len(ticks) > 1 else 1


def _dated(ordinals: Sequence[int]) -> _Timeline:
    """Dates on one day of the month, or on month ends, count in months; others in weeks or days."""
    days = [date.fromordinal(ordinal) for ordinal in ordinals]
    month_ends = all(day.day == calendar.monthrange(day.year, day.month)[1] for day in days)
    if not month_ends and any(day.day != days[0].day for day in days):
        return _Timeline(ordinals, _step(ordinals, 7), lambda tick: date.fromordinal(tick).isoformat())

    def label(tick: int) -> str:
        year, month = tick // 12, tick % 12 + 1
        length = calendar.monthrange(year, month)[1]
        return date(year, month, length if month_ends else min(days[0].day, length)).isoformat()

    months = [day.year * 12 + day.month - 1 for day in days]
    return _Timeline(months, _step(months, 12), label)
