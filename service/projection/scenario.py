"""What the aggregate model, or the analyst, assumes about the years ahead."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from service.errors import InputError, Notice, listing


@dataclass(frozen=True)
class Macro:
    """One year of the aggregate model's path. `totals` are the national totals besides GVA, such as exports."""

    year: int
    gva: float
    totals: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Scenario:
    """Without `macro`, a projection has shares and no levels."""

    macro: tuple[Macro, ...] | None = None

    def check(self, years: Sequence[int]) -> None:
        """Refuse a path that repeats a year, or misses one of the projected `years`."""
        if self.macro is None:
            return
        given = Counter(entry.year for entry in self.macro)
        if repeated := [year for year, times in given.items() if times > 1]:
            raise InputError("repeated_year", f"macro repeats {listing(repeated)}. Give each year once.", "/macro")
        if missing := [year for year in years if year not in given]:
            raise InputError(
                "macro_incomplete",
                f"macro misses {listing(missing)}. Give every year from {years[0]} to {years[-1]}, "
                "or shorten the horizon.",
                "/macro",
            )

    def gva(self) -> dict[int, float]:
        return {entry.year: entry.gva for entry in self.macro or ()}

    def unused(self, years: Collection[int], totals: Collection[str] = ()) -> list[Notice]:
        """Warn of what is given beyond the `years` and `totals` that a method uses."""
        path, notices = self.macro or (), []
        if outside := [entry.year for entry in path if entry.year not in years]:
            notices.append(Notice("macro_years_unused", f"macro gives {listing(outside)}, outside the horizon."))
        if ignored := sorted({name for entry in path for name in entry.totals if name not in totals}):
            notices.append(Notice("macro_totals_unused", f"This method does not use macro's {listing(ignored)}."))
        return notices
