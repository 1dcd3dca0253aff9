"""Prediction intervals for shares.

    log share ± t·c·σ·h^0.45

σ is the root mean square of the sector's past yearly changes, h the years ahead, c the method's own multiplier, and t
Student's quantile with 4 degrees of freedom.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from service.arrays import Array, array_record
from service.projection.assumptions.known import KnownLevels
from service.projection.shares import USUAL_ELASTICITY, Path, ShareHistory, moved, relative_change, step_size

Intervals = dict[str, dict[str, Array]]

# A sector's own yearly variance is mixed with this many years of a typical sector's.
_PRIOR_YEARS, _TYPICAL_GVA_SHOCK, _TYPICAL_OUTPUT_SHOCK = 2, 0.045, 0.025
# Errors grow a little more slowly than a random walk's.
_GROWTH = 0.9


@dataclass(frozen=True)
class Spread:
    """A method's errors in log shares, as multiples of a random walk's. `benchmarks/fit_intervals.py` sets them.

    `departure` is the part of the method's own move away from the last table that is error too.
    """

    gva: float
    output: float
    departure: float = 0.0


def _quantile(level: float) -> float:
    """Of Student's t with 4 degrees of freedom, whose tails fit the errors of real tables, in closed form."""
    root = math.sqrt(1 - level**2)
    return 2 * math.sqrt(max(math.cos(math.acos(root) / 3) / root - 1, 0))


def _variance(path: Path, typical: float) -> Array:
    years = len(path.gaps)
    return (years * path.variance + _PRIOR_YEARS * typical**2) / (years + _PRIOR_YEARS)


def _years_since(known: Array) -> Array:
    """Years from the last table, or from the sector's last known value. Shape (H, n)."""
    ahead = np.arange(1.0, len(known) + 1)[:, None]
    return np.asarray(ahead - np.maximum.accumulate(np.where(np.isnan(known), 0, ahead), axis=0))


@array_record
class Uncertainty:
    """var(log GVA share) = (c·σ)²·h^0.9; var(log output share) = 0.7²·that + (c'·σ')²·h^0.9, for h years ahead.

    σ is the root mean square of the sector's yearly changes, and σ' that of the changes in output which value added
    does not explain.
    """

    history: ShareHistory
    level: float

    @cached_property
    def _yearly(self) -> tuple[Array, Array]:
        gva, output = self.history.gva, self.history.output
        return _variance(gva, _TYPICAL_GVA_SHOCK), _variance(
            output.less(USUAL_ELASTICITY * gva.changes), _TYPICAL_OUTPUT_SHOCK
        )

    def intervals(
        self,
        gva_share: Array,
        output_share: Array,
        spread: Spread,
        pins: KnownLevels | None = None,
        narrowing: Array | None = None,
    ) -> list[Intervals]:
        """One entry a year, around shares of shape (H, n). `narrowing` (H,) multiplies c."""
        gva_years = output_years = np.arange(1.0, len(gva_share) + 1)[:, None]
        if pins:
            # Without a total, a level tells no share.
            settled = ~np.isnan(pins.total) | (~np.isnan(pins.gva) | (output_share == 0)).all(axis=1)
            gva_years, output_years = (
                _years_since(np.where(settled[:, None], pins.gva, np.nan)),
                _years_since(pins.output),
            )
        scale = spread.gva if narrowing is None else spread.gva * narrowing[:, None]
        gva = scale**2 * self._yearly[0] * gva_years**_GROWTH
        output = spread.output**2 * self._yearly[1] * output_years**_GROWTH
        output += USUAL_ELASTICITY**2 * gva * (output_years > 0)
        if pins:
            # A known output's share still moves with the others' output.
            output += (output_years == 0) * (output * output_share**2).sum(axis=1, keepdims=True)
        gva_size, output_size = step_size(gva_share, output_share), np.abs(output_share)
        if spread.departure:
            gva = gva + (gva_years > 0) * _departure(spread, gva_share, gva_size, self.history.gva_share[-1])
            # Known value added undoes most of the method's move in output.
            kept = np.where(gva_years > 0, 1.0, 0.4) * (output_years > 0)
            output = output + kept * _departure(spread, output_share, output_size, self.history.output_share[-1])
        sides = _quantile(self.level) * np.array([-1.0, 1.0])[:, None, None]
        gva_band = moved(gva_share, gva_size, np.minimum(sides * np.sqrt(gva), 20))
        output_band = moved(output_share, output_size, np.minimum(sides * np.sqrt(output), 20))
        for band, share in ((gva_band, gva_share), (output_band, output_share)):
            np.minimum(band, np.maximum(share, 1), out=band)
        return [
            {
                "gva_share": {"lower": gva_band[0, h], "upper": gva_band[1, h]},
                "output_share": {"lower": output_band[0, h], "upper": output_band[1, h]},
            }
            for h in range(len(gva_share))
        ]


def _departure(spread: Spread, share: Array, size: Array, last: Array) -> Array:
    """The variance that a method adds by moving away from the last table."""
    from_last = relative_change(share, last, size, 3.0)
    return np.asarray((spread.departure * from_last) ** 2)
