"""Chain-linking by annual overlap (Eurostat, Handbook on prices and volume measures, 2016)."""

import numpy as np

from service.arrays import Array, ratio


def chain(links: Array, base: int) -> Array:
    """Levels (T, k) that are 1 in row `base`, from `links` (T - 1, k), each year's ratio to the year before."""
    earlier = ratio(1.0, np.cumprod(links[:base][::-1], axis=0), np.nan)[::-1]
    return np.vstack([earlier, np.ones((1, links.shape[1])), np.cumprod(links[base:], axis=0)])


def chained_volumes(current: Array, previous_year: Array, base: int) -> Array:
    """V(t) = V(t-1)·PYP(t) / CP(t-1), with V = CP in row `base`. Shape (T, k).

    `current` is CP (T, k), and `previous_year` is PYP (T - 1, k), from the second year on. A link from 0, or one with
    a negative value, means nothing: volumes beyond it are NaN, or 0 where the current value is 0.
    """
    usable = (current[:-1] > 0) & (previous_year >= 0)
    links = np.where(usable, ratio(previous_year, current[:-1]), np.nan)
    volumes = current[base] * chain(links, base)
    return np.where(np.isnan(volumes) & (current == 0), 0.0, volumes)
