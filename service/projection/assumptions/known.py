"""Meet what the caller already knows of some sectors, and let the others make room."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np

from service.arrays import Array, Mask, array_record, ratio
from service.errors import InputError, Notice, listing
from service.projection.assumptions.path import Assumptions
from service.projection.shares import ROUNDING, has_logarithm, moved, relative_change, step_size, summing_to_one

# Output per unit of total GVA in the year at a position of the horizon, given that year's GVA shares.
OutputRule = Callable[[int, Array], Array]

_AGREEMENT = 1e-7


@array_record
class KnownLevels:
    """Known levels (H, n) and each year's total GVA (H,), where NaN is unknown; and the last table's total."""

    gva: Array
    output: Array
    total: Array
    last_total: float

    @classmethod
    def of(
        cls, assumptions: Assumptions, years: Sequence[int], codes: Sequence[str], last_total: float
    ) -> "KnownLevels":
        gva, output = np.full((2, len(years), len(codes)), np.nan)
        position = {code: k for k, code in enumerate(codes)}
        for entry in assumptions.known:
            cell = entry.year - years[0], position[entry.sector]
            if entry.gva is not None:
                gva[cell] = entry.gva
            if entry.output is not None:
                output[cell] = entry.output
        totals = assumptions.gva()
        return cls(gva, output, np.array([totals.get(year, np.nan) for year in years]), last_total)

    @property
    def first(self) -> int:
        """The position of the first year in which anything is known."""
        return int((~np.isnan(self.gva) | ~np.isnan(self.output)).any(axis=1).argmax())


@dataclass(eq=False)
class Allocation:
    """GVA shares and output per unit of GVA, shape (H, n), and the totals that turn them into levels."""

    gva_share: Array
    output: Array
    totals: dict[int, float] = field(default_factory=dict)
    warnings: list[Notice] = field(default_factory=list)


def meet(
    pins: KnownLevels,
    gva_share: Array,
    output_for: OutputRule,
    most_margin: Array,
    years: Sequence[int],
    codes: Sequence[str],
) -> Allocation:
    """Bend a method's forecast through the pins. What a pin changes carries on into the later years.

    A known output moves its sector's value added in proportion, which stays within `most_margin` (n,) of it.
    """
    allocation = Allocation(gva_share.copy(), np.empty_like(gva_share))
    factor, shift, output_factor = np.ones(len(codes)), np.zeros(len(codes)), np.ones(len(codes))
    for h, year in enumerate(years):
        output = output_for(h, gva_share[h])
        share = (gva_share[h] * factor + shift) * (output_factor > 0)
        size = step_size(share, output / output.sum()) * (output_factor > 0)
        if not size.any():
            raise _contradiction(f"`known` leaves no sector with any output in {year}.")
        share = summing_to_one(share, size)
        has_gva, has_output = ~np.isnan(pins.gva[h]), ~np.isnan(pins.output[h])
        total = pins.total[h]
        if has_gva.any() or has_output.any():
            one = _Year(year, codes, pins.gva[h], pins.output[h], share, size, output_for(h, share) * output_factor)
            if np.isnan(total):
                total = one.inferred_total([pins.last_total, *allocation.totals.values()][-1], allocation.warnings)
            share = one.gva_share(total, most_margin)
            logged = has_logarithm(share) & has_logarithm(gva_share[h])
            factor = np.where(logged, ratio(share, gva_share[h]), 1.0)
            shift = np.where(logged, 0.0, share - gva_share[h])
        output = output_for(h, share)
        output_factor = np.where(has_output, ratio(pins.output[h] / total, output, 1.0), output_factor)
        # A sector that was closed opens again when it is given value added.
        output_factor[has_gva & ~has_output & (output_factor == 0) & (share != 0)] = 1.0
        allocation.gva_share[h], allocation.output[h] = (
            share,
            np.where(has_output, pins.output[h] / total, output * output_factor),
        )
        if not np.isnan(total):
            allocation.totals[year] = float(total)
    return allocation


def _contradiction(detail: str) -> InputError:
    return InputError("contradictory_known", f"{detail} Change `known`, or `macro`.", "/known")


@array_record
class _Year:
    """One year's pins, beside the forecast so far."""

    year: int
    codes: Sequence[str]
    known_gva: Array
    known_output: Array
    share: Array
    size: Array
    output: Array

    @property
    def _open(self) -> Mask:
        """The sectors whose value added is still to be found."""
        return np.asarray(
            np.isnan(self.known_gva) & (self.known_output != 0) & ((self.size > 0) | (self.known_output > 0))
        )

    def inferred_total(self, latest: float, warnings: list[Notice]) -> float:
        """The sum of the known value added, or else the total at which the known sectors keep their forecast share."""
        total = float(np.nansum(self.known_gva))
        if self._open.any():
            by_gva = (self.known_gva > 0) & has_logarithm(self.share)
            by_output = ~by_gva & (self.known_output > 0) & (self.output > 0)
            # Each output stands for the value added that it would bring at the economy's mean margin.
            mean_margin = 1 / self.output.sum()
            covered = self.share[by_gva].sum() + mean_margin * self.output[by_output].sum()
            total = float(
                ratio(self.known_gva[by_gva].sum() + mean_margin * self.known_output[by_output].sum(), covered)
            )
            basis = f"where the known sectors ({covered:.0%} of the economy) keep their forecast share"
            if total * (1 - ROUNDING) <= np.nansum(self.known_gva) or not covered:
                total = max(np.nansum(self.known_gva) + latest * self.share[self._open].sum(), 0) or latest
                basis = "where the other sectors keep their latest level"
            message = (
                f"Total GVA in {self.year} is not given. It is put at {total:.6g}, {basis}. Give `macro` to set it."
            )
            warnings.append(Notice("total_inferred", message, self.year))
        if total <= 0:
            raise _contradiction(f"`known` implies no positive total GVA in {self.year}.")
        return float(total)

    def gva_share(self, total: float, most_margin: Array) -> Array:
        is_open, output = self._open, self.known_output / total
        share = np.where(is_open, self.share, np.nan_to_num(self.known_gva) / total)
        size = self.size
        if (follows := is_open & (output > 0)).any():
            change = relative_change(self.output, np.where(follows, output, self.output), self.output, 10.0)
            share = np.where(follows & (self.output == 0), output / self.output.sum(), moved(share, size, change))
            size = step_size(share, np.where(follows, output, self.output) / self.output.sum())
        ceiling = np.where(output > 0, most_margin * output, np.inf)
        open_at_first, is_relaxed = is_open, False
        while True:
            gap, room = 1 - share.sum(), size[is_open].sum()
            if not is_open.any() and abs(gap) <= _AGREEMENT:
                return np.asarray(share)
            if not is_open.any() and open_at_first.any() and not is_relaxed:
                # The usual margins cannot carry the total, so only the accounts limit them.
                is_open, is_relaxed, ceiling = open_at_first, True, np.maximum(ceiling, output)
                continue
            if not is_open.any() or (gap <= ROUNDING - room and has_logarithm(share[is_open]).any()):
                taken = total * share[~is_open].sum()
                left = f", which leaves nothing for {self._names(is_open)}" if is_open.any() else ""
                raise _contradiction(
                    f"In {self.year}, `known` puts the value added of {self._names(~is_open)} at {taken:.10g} "
                    f"against a total GVA of {total:.10g}{left}."
                )
            share = share + is_open * size * (gap / room)
            if not (over := is_open & (share > ceiling + ROUNDING)).any():
                return np.asarray(share)
            share, is_open = np.where(over, ceiling, share), is_open & ~over

    def _names(self, chosen: Mask) -> str:
        return (
            "all sectors"
            if chosen.all()
            else f"sectors {listing([self.codes[k] for k in np.flatnonzero(chosen).tolist()])}"
        )
