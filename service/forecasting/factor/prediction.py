"""Direct predictions of the standardised series from the factors, and the size of their errors.

    x(t+h) = α + β·F(t) + γ(L)·x(t)

x is one series, h the step ahead, F the factors, and γ(L) a polynomial in the series' own lags. `Ols` estimates α, β
and γ by a regression for each h. `Dls` takes β and γ from the common and idiosyncratic covariances of `components`.

Source: D'Agostino and Giannone (2006), section 2.
"""

from collections.abc import Sequence
from typing import Protocol

import numpy as np

from service.arrays import Array, array_record, beyond_rounding
from service.forecasting.factor.components import LEVELS, Spectrum
from service.forecasting.uncertainty import t_quantile


class Predictor(Protocol):
    @property
    def reach(self) -> int:
        """The last step that can be estimated."""

    def __call__(self, step: int) -> Array:
        """The prediction `step` periods ahead from each origin, the sample's end last: (origins, targets)."""


def own_lags(series: Array, count: int) -> Array:
    """x(t), ... x(t - count + 1) at each origin t that has them all: (targets, origins, count)."""
    origins = np.arange(max(count - 1, 0), len(series))
    return series.T[:, origins[:, None] - np.arange(count)]


@array_record
class Ols:
    """x(t + h) = α + β·F(t) + γ(L)·x(t), one regression for each h (eq. 2.13). Every array has a row per origin."""

    series: Array
    factors: Array
    lags: Array

    @property
    def reach(self) -> int:
        """Each regression keeps two observations per coefficient."""
        return max(1, len(self.series) - 2 * int(1 + self.factors.shape[1] + self.lags.shape[2]))

    def __call__(self, step: int) -> Array:
        design = np.column_stack([np.ones(len(self.factors)), self.factors])
        inverse, outcomes = np.linalg.pinv(design[:-step], 1e-10), self.series[step:]
        shared = design @ (inverse @ outcomes)
        # Frisch-Waugh: the own lags, net of the factors, explain what the factors leave.
        net = beyond_rounding(self.lags - design @ (inverse @ self.lags[:, :-step]), LEVELS)
        past = net[:, :-step].transpose(0, 2, 1)
        # The ridge is below rounding error unless the factors already span a lag.
        gram = past @ net[:, :-step] + 1e-12 * len(design) * np.eye(net.shape[2])
        slopes = np.linalg.solve(gram, past @ (outcomes - shared[:-step]).T[:, :, None])
        return np.asarray(shared + (net @ slopes)[:, :, 0].T)


@array_record
class Dls:
    """χ(t + h) = Γχ(h)·V·(V'Γ(0)V)⁻¹·F(t) (eq. 2.21, 2.24), plus ξ(t + h) projected on the own lags (eq. 2.22).

    `weighted` is V·(V'Γ(0)V)⁻¹·F(t) at each origin, and `basis` has the rows of the `targets`.
    """

    spectrum: Spectrum
    weighted: Array
    basis: Array
    lags: Array
    targets: list[int]

    @property
    def reach(self) -> int:
        return len(self.spectrum.common) - 1

    def __call__(self, step: int) -> Array:
        common = self.weighted @ (self.basis @ self.spectrum.common[step]).T
        if not (order := np.arange(self.lags.shape[2])).size:
            return np.asarray(common)
        toeplitz = self.spectrum.own.T[self.targets][:, np.abs(order[:, None] - order)]
        # The window gives no weight to lags beyond it.
        ahead = np.pad(self.spectrum.idiosyncratic.T[self.targets], ((0, 0), (0, len(order))))[:, step + order]
        return np.asarray(common + (self.lags @ (np.linalg.pinv(toeplitz, 1e-10) @ ahead[:, :, None]))[:, :, 0].T)


def predicted(predictor: Predictor, series: Array, step: int) -> Array:
    """Beyond the predictor's reach, the prediction is the mean, which is 0."""
    return predictor(step) if step <= predictor.reach else np.zeros_like(series)


def half_widths(
    predictor: Predictor, series: Array, differences: Sequence[int], slopes: int, horizon: int, level: float
) -> Array:
    """Half an interval's width for each series summed `differences` times: (horizon, targets).

    The variance at step h is the mean square of the summed errors from the N origins inside the sample. Estimation
    shrinks those errors and adds to future ones, so it is multiplied by (N + k)/(N - k) for k slopes, and by
    (Σψ² + (Σψ)²/N)/(Σψ² - (Σψ)²/N) for the mean, ψ being the summing weights. Beyond N/3 steps too few origins are
    left, and it grows as the last numerator does.
    """
    origins = len(series)
    once, twice, squares = np.zeros_like(series), np.zeros_like(series), []
    for step in range(1, min(horizon, max(1, origins // 3)) + 1):
        errors = series[step:] - predicted(predictor, series, step)[:-step]
        once = once[:-1] + errors
        twice = twice[:-1] + once
        squares.append((np.choose(differences, [errors, once, twice]) ** 2).mean(axis=0))
    steps = np.arange(1.0, horizon + 1)[:, None]
    weights = np.choose(differences, [steps == 1, np.ones_like(steps), steps])
    noise, mean = (weights**2).cumsum(axis=0), weights.cumsum(axis=0) ** 2 / origins
    unit = (np.array(squares) / (noise - mean)[: len(squares)])[np.minimum(np.arange(horizon), len(squares) - 1)]
    variance = unit * (noise + mean) * (origins + slopes) / (origins - slopes)
    return np.asarray(t_quantile(level, origins - slopes - 2) * np.sqrt(variance))
