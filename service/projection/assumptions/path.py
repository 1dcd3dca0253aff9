"""What the aggregate model, or the analyst, assumes about the years ahead."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field

from service.errors import InputError, Notice, listing

# Subsidies on inputs can lift value added a little above output.
_MOST_MARGIN = 1.05


@dataclass(frozen=True)
class Macro:
    """One year of the aggregate model's path. `totals` are the national totals besides GVA, such as exports."""

    year: int
    gva: float
    totals: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class Known:
    """A sector's value added or output in one projected year, published or assumed."""

    year: int
    sector: str
    gva: float | None = None
    output: float | None = None


@dataclass(frozen=True)
class Assumptions:
    """Without `macro` or `known`, a projection has shares and no levels."""

    macro: tuple[Macro, ...] | None = None
    known: tuple[Known, ...] = ()

    def check(self, years: Sequence[int], codes: Sequence[str]) -> None:
        """Refuse what does not fit the projected `years` and the sectors' `codes`, or contradicts itself."""
        self._check_macro(years)
        self._check_known(years, codes)

    def _check_known(self, years: Sequence[int], codes: Sequence[str]) -> None:
        sectors, seen = set(codes), dict[tuple[int, str], tuple[float | None, float | None]]()
        for position, entry in enumerate(self.known):
            earlier_gva, earlier_output = seen.get((entry.year, entry.sector), (None, None))
            gva = earlier_gva if entry.gva is None else entry.gva
            output = earlier_output if entry.output is None else entry.output
            seen[entry.year, entry.sector] = gva, output
            if entry.sector not in sectors:
                code, fault = "unknown_sector", f"is not in the dataset. Its sectors are {listing(codes, 20)}."
            elif entry.year not in years:
                code, fault = (
                    "year_outside_horizon",
                    f"is outside the horizon. Give years from {years[0]} to {years[-1]}.",
                )
            elif entry.gva is None and entry.output is None:
                code, fault = "empty_known", "has no value. Give `gva`, `output` or both."
            elif earlier_gva not in (None, gva) or earlier_output not in (None, output):
                code, fault = "contradictory_known", "is given twice, with different values. Keep one."
            elif gva is not None and output is not None and (gva > _MOST_MARGIN * output or (output == 0 and gva != 0)):
                code, fault = (
                    "contradictory_known",
                    f"has value added of {gva:g} from an output of {output:g}. Change one.",
                )
            else:
                continue
            raise InputError(code, f"`known`: sector {entry.sector!r} in {entry.year} {fault}", f"/known/{position}")

    def _check_macro(self, years: Sequence[int]) -> None:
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
