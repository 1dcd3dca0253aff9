"""Prediction intervals for shares.

    log share ± t·√((c·σ)²·h^1.2 + d²·m² + D²·mean(m²))

σ² is the mean square of the sector's past yearly changes, mixed with that of a typical sector of its size and margin.
h are the years ahead: errors in trends make the variance grow faster than a random walk's. m is the method's own move
away from the last table, part of which is error too. c, d and D are the method's `Spread`, and t is Student's quantile
with 4 degrees of freedom.

Once a group's sum is known, only its members' errors against each other remain of the years up to then:
e(i) - Σ w(j)·e(j), for weights w that add up to 1 in the group. So a sector that is alone in its group, or the only one
left in it, has no interval.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from service.arrays import Array, Labels, array_record, ratio
from service.projection.assumptions.known import Allocation
from service.projection.shares import USUAL_ELASTICITY, Path, ShareHistory, moved, relative_change, step_size

Intervals = dict[str, dict[str, Array]]
SIDES = ("lower", "upper")

# A sector's own yearly variance is mixed with this many years of a typical sector's.
_PRIOR_YEARS, _TYPICAL_GVA_SHOCK, _TYPICAL_OUTPUT_SHOCK = 4, 0.077, 0.035
# That sector has 2% of the economy and a margin of a half. Smaller and thinner ones move more, by these powers.
_TYPICAL_SHARE, _TYPICAL_MARGIN, _BY_SHARE, _BY_MARGIN = 0.02, 0.5, -0.33, -0.35
# How much of an error in a log GVA share shows in the log output share.
_PASSED_ON = 0.75
_GROWTH = 1.2


@dataclass(frozen=True)
class Spread:
    """A method's errors in log shares, as multiples of a random walk's. `benchmarks/fit_intervals.py` sets them.

    `departure` is the part of the method's own move away from the last table that is error too, and `turbulence`
    that of the whole economy's.
    """

    gva: float
    output: float
    departure: float = 0.0
    turbulence: float = 0.0


def quantile(level: float) -> float:
    """Of Student's t with 4 degrees of freedom, whose tails fit the errors of real tables, in closed form."""
    root = math.sqrt(1 - level**2)
    return 2 * math.sqrt(max(math.cos(math.acos(root) / 3) / root - 1, 0))


def yearly_variance(
    path: Path, typical: float, share: Array | float = _TYPICAL_SHARE, margin: Array | float = _TYPICAL_MARGIN
) -> Array:
    """σ² (n,), from the `typical` yearly change and each sector's last share and margin."""
    by_size = (np.maximum(share, 1e-4) / _TYPICAL_SHARE) ** _BY_SHARE
    prior, years = typical * by_size * (np.clip(margin, 0.1, 1) / _TYPICAL_MARGIN) ** _BY_MARGIN, len(path.gaps)
    return np.asarray((years * path.variance + _PRIOR_YEARS * prior**2) / (years + _PRIOR_YEARS))


def error_growth(years: Any) -> Any:
    """The variance after some years, as a multiple of one year's."""
    return years**_GROWTH


def band(share: Array, size: Array, width: Array) -> Array:
    """The lower and upper bound (2, ...) of a share whose relative change lies within ±`width`."""
    width = np.minimum(width, 20)
    return moved(share, size, np.array([-width, width]))


def half_width(share: Array, size: Array, lower: Array) -> Array:
    """The inverse of `band`, from the lower bound, since the upper may have been cut at 1."""
    return np.abs(relative_change(share, lower, size, 20))


def _within(variance: Array, size: Array, cells: Labels) -> Array:
    """var(e(i) - Σ w(j)·e(j)) for independent errors, where j runs over the cell of sector i. Shapes (n,)."""
    weights = ratio(size, np.bincount(cells, size)[cells])
    return np.maximum(variance * (1 - 2 * weights) + np.bincount(cells, weights**2 * variance)[cells], 0)


@array_record
class Errors:
    """A year's errors by the spans of years in which they arose.

    `cells` (k, n) labels the sets of sectors whose sum has been known since each span. `growth` (k, n) is the variance
    that is left of each span, as a multiple of one year's.
    """

    cells: Labels
    growth: Array

    @classmethod
    def by_year(cls, yearly: Array, size: Array, known: Sequence[Labels | None]) -> list[Self]:
        """From one year's variance (n,), the sectors' sizes (H, n), and each year's known cells."""
        whole = np.zeros(len(yearly), dtype=np.intp)
        spans, found = list[tuple[Labels, int]](), []
        for own_size, cells in zip(size, known, strict=True):
            earlier, spans = [*spans, (whole, 1)], []
            for labels, years in earlier:
                if cells is not None:
                    labels = np.unique(labels * (cells.max() + 1) + cells, return_inverse=True)[1]
                # Earlier spans are cut at least as finely, so two with as many cells have the same.
                if spans and spans[-1][0].max() == labels.max():
                    years += spans.pop()[1]
                spans.append((labels, years))
            free = _within(yearly, own_size, whole)
            left = [ratio(_within(yearly, own_size, labels), free) * error_growth(years) for labels, years in spans]
            found.append(cls(np.array([labels for labels, _ in spans]), np.array(left)))
        return found

    def stored(self) -> dict[str, Array]:
        """What it takes to sum the intervals to groups later: the cells, and each span's part of the variance."""
        return {
            "known_cells": self.cells.astype(np.float64),
            "known_parts": ratio(self.growth, self.growth.sum(axis=0)),
        }


@array_record
class Uncertainty:
    """The variance of a log output share is 0.75² times that of the GVA share, plus that of its own changes."""

    history: ShareHistory
    level: float

    @cached_property
    def _yearly(self) -> tuple[Array, Array]:
        history = self.history
        size = step_size(history.gva_share[-1], history.output_share[-1])
        own_output = history.output.less(USUAL_ELASTICITY * history.gva.changes)
        return (
            yearly_variance(history.gva, _TYPICAL_GVA_SHOCK, size, history.margin),
            yearly_variance(own_output, _TYPICAL_OUTPUT_SHOCK, history.output_share[-1]),
        )

    def intervals(
        self, allocation: Allocation, spread: Spread, narrowing: Array | None = None
    ) -> tuple[list[Intervals], list[dict[str, Array]]]:
        """Each year's intervals, and what `Errors.stored` keeps of it. `narrowing` (H,) multiplies c."""
        gva_share, output_share = allocation.gva_share, allocation.output / allocation.output.sum(axis=1, keepdims=True)
        gva_size, output_size = step_size(gva_share, output_share), np.abs(output_share)
        growth = error_growth(np.arange(1.0, len(gva_share) + 1)[:, None])
        # The part of each variance that the known values leave. A lone sector's share is always 1.
        gva_left = output_left = np.asarray(np.count_nonzero(output_size, axis=1, keepdims=True) > 1, dtype=np.float64)
        cells: list[dict[str, Array]] = [{}] * len(gva_share)
        if any(each is not None for each in allocation.gva_cells):
            errors = Errors.by_year(self._yearly[0], gva_size, allocation.gva_cells)
            gva_left, cells = (
                np.array([each.growth.sum(axis=0) for each in errors]) / growth,
                [e.stored() for e in errors],
            )
        if any(each is not None for each in allocation.output_cells):
            errors = Errors.by_year(self._yearly[1], output_size, allocation.output_cells)
            output_left = np.array([each.growth.sum(axis=0) for each in errors]) / growth
        scale = spread.gva if narrowing is None else spread.gva * narrowing[:, None]
        gva = scale**2 * self._yearly[0] * growth * gva_left
        output = (spread.output**2 * self._yearly[1] * growth + _PASSED_ON**2 * gva) * output_left
        # A known output's share still moves with the others' output.
        output += np.maximum(1 - output_left, 0) * (output * output_share**2).sum(axis=1, keepdims=True)
        if spread.departure:
            gva = gva + gva_left * _departure(spread, gva_share, gva_size, self.history.gva_share[-1])
            # Known value added undoes most of the method's move in output.
            kept = (0.4 + 0.6 * gva_left) * output_left
            output = output + kept * _departure(spread, output_share, output_size, self.history.output_share[-1])
        gva_band = band(gva_share, gva_size, quantile(self.level) * np.sqrt(gva))
        output_band = band(output_share, output_size, quantile(self.level) * np.sqrt(output))
        for bounds, share in ((gva_band, gva_share), (output_band, output_share)):
            np.minimum(bounds, np.maximum(share, 1), out=bounds)
        return [
            {
                "gva_share": {"lower": gva_band[0, h], "upper": gva_band[1, h]},
                "output_share": {"lower": output_band[0, h], "upper": output_band[1, h]},
            }
            for h in range(len(gva_share))
        ], cells


def _departure(spread: Spread, share: Array, size: Array, last: Array) -> Array:
    """The variance that a method adds by moving away from the last table."""
    from_last = relative_change(share, last, size, 3.0)
    everywhere = (from_last**2 * size).sum(axis=-1, keepdims=True)
    return np.asarray((spread.departure * from_last) ** 2 + spread.turbulence**2 * everywhere)
