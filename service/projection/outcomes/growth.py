"""Each sector's growth in volume, at the prices of the previous year.

    V(t) = GVA(t) / (P(t) / P(t - 1)),    ΣV(t) = ΣGVA(t) / (1 + inflation)

A sector's price P moves against the others' by the part of the change in its nominal share that is not volume, which
`following` estimates from the tables' deflators. Volumes add up at previous-year prices (Eurostat, Handbook on prices
and volume measures, 2016), so the sectors' contributions add up to the economy's real growth.
"""

from collections.abc import Sequence

import numpy as np

from service.arrays import Array, ratio
from service.economy.tables import Table
from service.projection.outcomes.following import Follower, share_changes
from service.projection.shares import has_logarithm


def observed_volumes(tables: Sequence[Table]) -> tuple[Array, Array]:
    """From tables with deflators: value added at the last one's prices (T, n), and the log real growth between them."""
    gva, prices = np.array([table.gva for table in tables]), np.array([table.deflator for table in tables])
    growth = ratio((gva[1:] * prices[:-1] / prices[1:]).sum(axis=1), gva[:-1].sum(axis=1))
    return gva * prices[-1] / prices, np.log(np.where(growth > 0, growth, 1))


def volumes(gva: Array, inflation: Array, follower: Follower | None, gva_share: Array, output_share: Array) -> Array:
    """V (H, n), from GVA (H, n) and inflation (H,) in percent. Without a `follower`, all prices rise alike."""
    volume = gva
    if follower:
        relative_price = share_changes(follower.history, gva_share, output_share)[0]
        relative_price -= follower.change(gva_share, output_share)
        relative_price *= has_logarithm(follower.history.gva_share[-1])
        volume = gva * np.exp(-np.diff(relative_price, axis=0, prepend=0))
        size = np.abs(volume)
        volume += size * ((gva - volume).sum(axis=1) / size.sum(axis=1))[:, None]
    return np.asarray(volume / (1 + inflation / 100)[:, None])
