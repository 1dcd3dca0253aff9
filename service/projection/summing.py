"""A projected year's coefficients and intervals, summed to fewer sectors.

    A* = S·A·diag(q)·S' / (S·q)
    a*(T)² = Σ min(Σa² over T within the cell, Σa² over the rest of the cell)

S[k, i] is 1 if sector i belongs to target k, and q holds the shares of output, so flows are added and never
coefficients (Miller and Blair 2009, section 4.9). a is the half width of a sector's interval, and a*(T) that of a
target. The first sum runs over the cells: the sets of sectors whose sum is fixed, which are the whole economy or the
known groups. What a part of a cell gains, the rest loses, so the surer of the two bounds both, and a target that fills
its cell has no interval. A term for errors that sectors have in common makes the intervals too wide on real tables.
`benchmarks/summed_intervals.py` measures their coverage.
"""

from collections.abc import Mapping

import numpy as np

from service.arrays import Array, ratio
from service.projection import intervals
from service.projection.shares import has_logarithm


def summed_coefficients(coefficients: Array, output: Array, members: Array) -> Array:
    """A* (m, m), from A (n, n), output (n,) at any scale, and S (m, n)."""
    return ratio(members @ (coefficients * output) @ members.T, members @ output)


def summed_band(share: Array, band: Array, members: Array, known: Mapping[str, Array] | None = None) -> Array:
    """The targets' lower and upper ends (2, m), from the sectors' shares (n,) and ends (2, n), and S (m, n).

    `known` may hold what `intervals.Errors.stored` gives. A target of one sector keeps that sector's interval.
    """
    lower, upper = band
    logged = has_logarithm(share) & (lower > 0)
    spread = np.where(logged, share * np.log(np.where(logged, ratio(upper, lower), 1)), upper - lower) / 2
    whole, known = np.ones((1, len(share))), known or {}
    variance = np.zeros(len(members))
    for labels, part in zip(known.get("known_cells", whole), known.get("known_parts", whole), strict=True):
        by_cell = (spread**2 * part)[:, None] * (labels[:, None] == np.unique(labels))
        variance += np.minimum(members @ by_cell, (1 - members) @ by_cell).sum(axis=1)
    # Like a sector's, the interval is even in logarithms, unless a member's is not.
    centre, change = members @ share, np.array([[-1.0], [1.0]]) * np.sqrt(variance)
    positive = members @ (~logged & (spread > 0)) == 0
    ends = np.where(positive, centre * np.exp(np.clip(ratio(change, centre), -20, 20)), centre + change)
    return np.where(members.sum(axis=1) == 1, band @ members.T, np.minimum(ends, np.maximum(centre, 1)))


def summed_levels(
    levels: Array, lower: Array, common: Array, members: Array, known: Mapping[str, Array] | None
) -> Array:
    """The targets' ends (2, m), from the sectors' `levels` and `lower` ends (n,).

    `common` (n,) is the part of each half width, in logarithms, that is the total's error. It does not cancel out.
    """
    total = np.abs(levels).sum() or 1.0
    share, size = levels / total, np.abs(levels) / total
    own = np.sqrt(np.maximum(intervals.half_width(share, size, lower / total) ** 2 - common**2, 0))
    ends = summed_band(share, intervals.band(share, size, own), members, known)
    centre, whole = members @ share, members @ size
    width = np.hypot(intervals.half_width(centre, whole, ends[0]), ratio(members @ (size * common), whole))
    return np.asarray(intervals.band(centre, whole, width) * total)
