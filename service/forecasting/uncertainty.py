"""Prediction intervals: Student's quantile, and the margins of random walks and autoregressions.

    forecast ± t·s·sqrt(ψ0² + ... + ψ(h-1)²)

h is the step ahead, s the deviation of one period's shock, and t Student's quantile. ψj is what is left of a shock
after j periods, which is 1 in a random walk. An autoregression adds the error of its estimated coefficients.

Source: Lütkepohl (2005), sections 2.2 and 3.5.
"""

import numpy as np
from numpy.typing import ArrayLike

from service.arrays import Array, ratio
from service.forecasting.panel import Panel
from service.forecasting.periods import positions


def t_quantile(level: float, freedom: ArrayLike) -> Array:
    """The q for which Student's t lies between -q and q with probability `level`."""
    from scipy.special import stdtrit

    return np.asarray(-stdtrit(freedom, (1 - level) / 2))


def random_walk_margin(panel: Panel, horizon: int, level: float) -> Array:
    """Half an interval's width: t(n)·σ·sqrt(h), σ being the root mean square of a series' n changes per period.

    Shape (horizon, k); NaN for a series with no two values in succession.
    """
    squares = np.diff(panel.values, axis=0) ** 2 / np.diff(positions(panel.index))[:, None]
    count = (~np.isnan(squares)).sum(axis=0)
    variance = ratio(np.nansum(squares, axis=0), count, np.nan)
    return np.asarray(t_quantile(level, count) * np.sqrt(np.arange(1, horizon + 1)[:, None] * variance))


def autoregression_margin(series: Array, intercept: float, coefficients: Array, forecast: Array, level: float) -> Array:
    """Half an interval's width: t(ν)·s·sqrt(ψ0² + ... + ψ(h-1)² + g'(X'X)⁻¹g). Shape (horizon,).

    p lags leave T - p rows for p + 1 coefficients, so s² has ν = T - 2p - 1 degrees of freedom, as few as 1. ψ are the
    responses to a shock. g, the forecast's gradient in the coefficients, adds the error of estimating them, which
    dominates when ν is small (Lütkepohl 2005, 3.5).
    """
    order, periods, horizon = len(coefficients), len(series), len(forecast)
    path, rows = np.concatenate([series, forecast]), periods - order
    lagged = path[np.arange(order, len(path))[:, None] - np.arange(1, order + 1)]
    residuals = series[order:] - intercept - lagged[:rows] @ coefficients
    freedom = periods - 2 * order - 1
    design = np.column_stack([np.ones(len(lagged)), (lagged - series.mean()) / np.ptp(series)])
    # Column 0 is ψ and the others are g: both follow the autoregression itself.
    responses = np.vstack([np.zeros((order, order + 2)), np.column_stack([np.eye(horizon, 1), design[rows:]])])
    with np.errstate(all="ignore"):
        for step in range(1, horizon):
            responses[order + step] += coefficients[::-1] @ responses[step : order + step]
        estimation = np.linalg.solve(np.asarray(np.linalg.qr(design[:rows], mode="r")).T, responses[order:, 1:].T)
        variance = np.cumsum(responses[order:, 0] ** 2) + (estimation**2).sum(axis=0)
        return np.asarray(t_quantile(level, freedom) * np.sqrt(variance * (residuals @ residuals) / freedom))
