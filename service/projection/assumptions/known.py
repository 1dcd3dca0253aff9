"""Meet what the caller already knows of some sectors and groups, and let the others make room.

    v(i) = f(i) + |f(i)|·(R - Σf) / Σ|f|

f is the method's forecast of value added. The sums run over the sectors that lie in the same smallest known group as
sector i, and R is that group's amount less its known subgroups'. The whole economy is the outermost group. With
positive forecasts this scales them in proportion. Each sector's factor v / f then carries on into the later years.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from service.arrays import Array, Labels, Mask, array_record, beyond_rounding, ratio
from service.errors import InputError, Notice, listing
from service.projection.assumptions.conditions import Conditions
from service.projection.assumptions.groups import KnownYear, Nest
from service.projection.shares import ROUNDING, has_logarithm, moved, relative_change, step_size, summing_to_one

# Output per unit of total GVA in the year at a position of the horizon, given that year's GVA shares.
OutputRule = Callable[[int, Array], Array]

# Published figures are rounded: parts may miss their sum by this part of it, or by this part of the economy.
_AGREEMENT, _NEGLIGIBLE = 1e-3, 1e-5
# Without a total, known sectors say nothing of the others' growth below the first share, and all above the second.
_TOO_FEW, _ENOUGH = 0.1, 0.4


@array_record
class Allocation:
    """GVA shares and output per unit of GVA (H, n), and the total GVA (H,) that makes them levels, or NaN.

    `output_known` (H, n) marks the output that the caller set. `gva_cells` and `output_cells` label, in each year that
    has them, the sets of sectors whose sum is known.
    """

    gva_share: Array
    output: Array
    totals: Array
    output_known: Sequence[Mask] = ()
    gva_cells: Sequence[Labels | None] = ()
    output_cells: Sequence[Labels | None] = ()
    warnings: Sequence[Notice] = ()


def meet(
    conditions: Conditions, forecast: Array, output_for: OutputRule, most_margin: Array, codes: Sequence[str]
) -> Allocation:
    """Bend a method's `forecast` of GVA shares (H, n) through the known values.

    A known output moves its sector's value added in proportion, which stays within `most_margin` (n,) of it.
    """
    shares, outputs, totals = np.empty_like(forecast), np.empty_like(forecast), conditions.gva.copy()
    output_known, latest = list(np.zeros(forecast.shape, dtype=bool)), conditions.path.base.gva
    gva_cells: list[Labels | None] = [None] * len(forecast)
    output_cells, warnings, reconciled = gva_cells.copy(), list[Notice](), set[int]()
    factor, shift, output_factor = np.ones(len(codes)), np.zeros(len(codes)), np.ones(len(codes))
    for h, year in enumerate(conditions.years):
        output = output_for(h, forecast[h])
        share = (forecast[h] * factor + shift) * (output_factor > 0)
        size = step_size(share, output / output.sum()) * (output_factor > 0)
        if not size.any():
            raise _contradiction(f"`known` leaves no sector with any output in {year}.")
        share = summing_to_one(share, size)
        output = output_for(h, share) * output_factor
        if known := conditions.known.get(year):
            one = _KnownYear(year, codes, known, share, size, output, reconciled)
            known_output = one.output_levels(output * (latest if np.isnan(totals[h]) else totals[h]))
            # Without a total, a level tells no share.
            if not np.isnan(totals[h]) or not one.is_open(known_output)[known.gva.cell == 0].any():
                gva_cells[h] = known.gva.cell
            if np.isnan(totals[h]):
                totals[h] = one.inferred_total(known_output, latest, warnings)
            share = one.gva_share(known_output / totals[h], totals[h], most_margin)
            logged = has_logarithm(share) & has_logarithm(forecast[h])
            factor = np.where(logged, ratio(share, forecast[h]), 1.0)
            shift = np.where(logged, 0.0, share - forecast[h])
            # A sector that was closed opens again when it is given value added.
            output_factor[(output_factor == 0) & (share != 0)] = 1.0
            unbent = output_for(h, share)
            output = unbent * output_factor
            if known.output:
                output_known[h], output_cells[h] = known.output.cell > 0, known.output.cell
                output = np.where(output_known[h], one.output_levels(output * totals[h]) / totals[h], output)
                output_factor = np.where(output_known[h], ratio(output, unbent, 1.0), output_factor)
        shares[h], outputs[h] = share, output
        latest = latest if np.isnan(totals[h]) else totals[h]
    if reconciled:
        message = (
            f"In {listing(sorted(reconciled))}, known parts miss their total by no more than rounding would. "
            "They are scaled to it."
        )
        warnings.append(Notice("known_reconciled", message, min(reconciled)))
    return Allocation(shares, outputs, totals, output_known, gva_cells, output_cells, warnings)


def _contradiction(detail: str) -> InputError:
    return InputError("contradictory_known", f"{detail} Change `known`, or `macro`.", "/known")


@dataclass(frozen=True, repr=False)
class _KnownYear:
    """One year's known values, beside the forecast so far. `reconciled` gathers the years that were scaled."""

    year: int
    codes: Sequence[str]
    known: KnownYear
    share: Array
    size: Array
    output: Array
    reconciled: set[int]

    def is_open(self, known_output: Array) -> Mask:
        """The sectors that can take value added."""
        return np.asarray((known_output != 0) & ((self.size > 0) | (known_output > 0)))

    def output_levels(self, forecast: Array) -> Array:
        """The known outputs, shared out within their groups as in `forecast`; NaN for the other sectors."""
        nest = self.known.output
        if not nest:
            return np.full(len(forecast), np.nan)
        left = self._left(nest, "output", forecast, forecast > 0, np.nan)
        size = np.where(np.bincount(nest.cell, forecast)[nest.cell] > 0, forecast, 1.0)
        return np.asarray(left[nest.cell] * (size / np.bincount(nest.cell, size)[nest.cell]))

    def inferred_total(self, known_output: Array, latest: float, warnings: list[Notice]) -> float:
        """The known value added, plus the other sectors' latest, which follows the known as far as they are many."""
        nest = self.known.gva
        total = float(nest.amounts[1:][np.array(nest.parents[1:]) == 0].sum())
        if (is_open := self.is_open(known_output) & (nest.cell == 0)).any():
            by_output, margin = is_open & (known_output > 0), ratio(self.share, self.output, 1 / self.output.sum())
            total += float(known_output[by_output] @ margin[by_output])
            covered, others = self.share[(nest.cell > 0) | by_output].sum(), is_open & ~by_output
            following = min(max((covered - _TOO_FEW) / (_ENOUGH - _TOO_FEW), 0), 1) if total > 0 else 0
            growth = (total / (latest * covered)) ** following if following else 1.0
            rest = self.share[others].sum()
            total += latest * growth * (rest if rest > ROUNDING else self.size[others].sum())
            total = total if total > ROUNDING * latest else latest
            message = (
                f"Total GVA in {self.year} is not given. It is put at {total:.6g}, where the other sectors "
                f"({1 - covered:.0%} of the economy) change by {growth - 1:+.1%}. Give `macro` to set it."
            )
            warnings.append(Notice("total_inferred", message, self.year))
        if total <= 0:
            raise _contradiction(f"`known` implies no positive total GVA in {self.year}.")
        return float(total)

    def gva_share(self, output: Array, total: float, most_margin: Array) -> Array:
        """`output` is the known output per unit of GVA."""
        nest, is_open, size = self.known.gva, self.is_open(output), self.size
        cell, groups, share = nest.cell, len(nest.parents), self.share * is_open
        if (follows := output > 0).any():
            change = relative_change(self.output, np.where(follows, output, self.output), self.output, 10.0)
            share = np.where(follows & (self.output == 0), output / self.output.sum(), moved(share, size, change))
            size = step_size(share, np.where(follows, output, self.output) / self.output.sum())
        left = self._left(nest, "value added", share * total, is_open, total) / total
        # An empty sector opens when its group has value added that no other member can take.
        opened = (np.bincount(cell, is_open, groups)[cell] == 0) & (cell > 0) & (output != 0)
        is_open, size = is_open | opened, np.where(opened, 1.0, size)
        is_given = (cell > 0) & (np.bincount(cell)[cell] == 1)
        # The usual margins limit value added. Where they cannot carry the total, only the accounts do.
        ceiling, is_free = np.where(follows & ~is_given, most_margin * output, np.inf), is_open
        is_relaxed = np.zeros(len(cell), dtype=bool)
        while True:
            gap, room = left - np.bincount(cell, share, groups), np.bincount(cell, size * is_free, groups)
            if (stuck := (room == 0) & (np.abs(gap) > 1e-7)).any():
                if not (relaxing := stuck[cell] & is_open & ~is_relaxed).any():
                    group = int(stuck.argmax())
                    whole = total if group == 0 else nest.amounts[group]
                    raise self._mismatch(nest, "value added", group, whole - gap[group] * total, whole, is_free)
                ceiling = np.where(relaxing, np.maximum(ceiling, output), ceiling)
                is_free, is_relaxed = is_free | relaxing, is_relaxed | relaxing
                continue
            step = is_free * size * ratio(gap, room)[cell]
            share = beyond_rounding(share + step, step)
            if not (over := is_free & (share > ceiling + ROUNDING)).any():
                return share
            share, is_free = np.where(over, ceiling, share), is_free & ~over

    def _left(self, nest: Nest, measure: str, forecast: Array, is_open: Mask, total: float) -> Array:
        """R for each group (k,). Subgroups that should fill their group, and miss by rounding, are scaled to it."""
        groups, economy = len(nest.parents), abs(forecast.sum())
        amounts, scale = nest.amounts.copy(), np.ones(groups)
        amounts[0] = total
        parts = np.bincount(np.array(nest.parents[1:], dtype=np.intp), amounts[1:], groups)
        kept, left = np.bincount(nest.cell, forecast * is_open, groups), amounts - parts
        has_open = np.bincount(nest.cell, is_open, groups) > 0
        has_positive = np.bincount(nest.cell, is_open & (forecast > ROUNDING * economy), groups) > 0
        divided = set(nest.parents[1:]) - ({0} if np.isnan(total) else set())
        for group, parent in enumerate(nest.parents):
            scale[group] = scale[parent]
            left[group] *= scale[group]
            if group not in divided or (
                has_open[group] and (left[group] > ROUNDING * economy or not has_positive[group])
            ):
                continue
            whole, taken, gap = amounts[group] * scale[group], parts[group] * scale[group], left[group] - kept[group]
            if abs(gap) <= max(_AGREEMENT * abs(whole), _NEGLIGIBLE * economy) and abs(gap) <= abs(taken) / 2:
                scale[group], left[group] = scale[group] * (1 + ratio(gap, taken)), kept[group]
                if abs(gap) > 1e-9 * abs(whole):
                    self.reconciled.add(self.year)
            elif has_open[group] or group == 0 or left[group] < 0 or not (nest.cell == group).any():
                raise self._mismatch(nest, measure, group, taken, whole, is_open)
        return np.asarray(left)

    def _mismatch(self, nest: Nest, measure: str, group: int, taken: float, whole: float, is_open: Mask) -> InputError:
        members = nest.members(group).tolist()
        others = [self.codes[k] for k in members if is_open[k] and nest.cell[k] == group]
        named = f"sectors {listing([self.codes[k] for k in members if self.codes[k] not in others])}"
        against = f"{whole:.10g} for {nest.names[group]}" if group else f"a total GVA of {whole:.10g}"
        left = f", which leaves nothing for sectors {listing(others)}" if others else ""
        return _contradiction(
            f"In {self.year}, `known` puts the {measure} of {named} at {taken:.10g} against {against}{left}."
        )
