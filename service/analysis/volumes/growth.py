"""Growth on the previous year, and each sector's contribution to the economy's.

    growth = 100·(V / C - 1),    contribution = 100·(V - C) / ΣC = growth·C / ΣC

C is the previous year's amount, and V this year's at the previous year's prices. The contributions add up to the
economy's growth, which chain-linked levels do not (Eurostat, Handbook on prices and volume measures, 2016).
"""

import numpy as np

from service.arrays import Array, beyond_rounding, ratio


def growth_rates(previous: Array, current: Array) -> Array:
    """In percent, NaN where the previous amount is not positive. Sectors run along the last axis."""
    base = beyond_rounding(previous, np.abs(previous).sum(axis=-1, keepdims=True))
    return 100 * ratio(current - previous, np.maximum(base, 0), np.nan)


def contributions(previous: Array, current: Array) -> Array:
    """In percentage points. They exist for a sector with nil or negative amounts too."""
    return 100 * ratio(current - previous, previous.sum(axis=-1, keepdims=True), np.nan)


def volumes_from(previous: Array, contributions: Array) -> Array:
    """V (n,), the inverse of `contributions`."""
    return np.asarray(previous + contributions * previous.sum() / 100)
