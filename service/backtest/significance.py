"""Whether one forecast's errors differ from another's by more than chance (Diebold and Mariano 1995).

If both are equally good, the difference d of their losses has a mean of 0. The test divides the observed mean of d by
its standard error, which allows for forecasts that overlap and so share their surprises.
"""

import math
from dataclasses import dataclass

import numpy as np

from service.arrays import Array

_FEWEST_ORIGINS = 4


@dataclass(frozen=True)
class Significance:
    """A negative statistic favours the method. Where the test does not apply, there is only a `reason`."""

    statistic: float | None = None
    p_value: float | None = None
    reason: str | None = None


def diebold_mariano(loss: Array, baseline: Array, times: Array, horizon: int) -> Significance:
    """DM = mean(d) / sqrt((γ0 + 2γ1 + ... + 2γq) / n) · sqrt((n - q)(n - q - 1)) / n, against Student's t(n - 1).

    d = loss - baseline at n origins, which lie at `times`; γ are its autocovariances, and q is the most later origins
    that one forecast overlaps: horizon - 1 without gaps (Diebold and Mariano 1995; Harvey, Leybourne and Newbold 1997).
    """
    from scipy.special import stdtr

    count, difference = len(loss), loss - baseline
    overlap = int((np.searchsorted(times, times + horizon) - np.arange(count) - 1).max(initial=0))
    if count < (least := max(_FEWEST_ORIGINS, 2 * overlap + 1)):
        return Significance(reason=f"The test needs {least} origins at this horizon, and has {count}.")
    size = max(loss.max(), baseline.max())
    if np.ptp(difference) <= 1e-9 * size:
        return Significance(reason="The errors equal those of no change, or differ from them by a constant.")
    centred = (difference - difference.mean()) / size
    variance = centred @ centred + 2 * sum(centred[lag:] @ centred[:-lag] for lag in range(1, overlap + 1))
    if variance <= 1e-9 * (centred @ centred):
        return Significance(reason="The variance of the overlapping errors is not estimated as positive.")
    statistic = float(difference.mean() / size * math.sqrt((count - overlap) * (count - overlap - 1) / variance))
    return Significance(statistic, float(2 * stdtr(count - 1, -abs(statistic))))
