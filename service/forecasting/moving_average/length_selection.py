"""Fisher's weighted moving average, and the choice of its length k.

    SLI(k) = s1·ICI(k) + s2·TPI(k) + s3·SII(k)

Each index runs from 0 to 1. ICI is high when the average fits the history, TPI when its extrapolation takes long to
level off, and SII when that extrapolation varies much. The weights s are those that make SLI vary least over the
lengths, and the length with the highest SLI is chosen.

Source: Dobrescu (2013), equations III.1 to III.9.
"""

from itertools import combinations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from service.arrays import Array, array_record, beyond_rounding, ratio
from service.forecasting.panel import varies

# An extrapolation has settled once this many successive relative changes are below the threshold.
_CALM_STEPS = 5
_THRESHOLD = 1e-4
_TIE = 1e-9


def fisher_weights(length: int) -> Array:
    """1, 2, ... k over their sum, for the oldest to the latest of k periods."""
    return np.arange(1, length + 1) / (length * (length + 1) / 2)


def smoothed(values: Array, length: int) -> Array:
    """The average that ends in each period from the k-th on. Shape (T - k + 1, series)."""
    return np.asarray(sliding_window_view(values, length, axis=0) @ fisher_weights(length))


def extrapolated(values: Array, length: int, steps: int) -> Array:
    """The average fed with its own results. Shape (steps, series)."""
    path, weights = np.vstack([values[-length:], np.empty((steps, values.shape[1]))]), fisher_weights(length)
    for step in range(steps):
        path[length + step] = weights @ path[step : length + step]
    return path[length:]


def measures(values: Array, length: int) -> tuple[Array, Array, Array]:
    """AIC, τ and CV of one length, for each column of `values` (T, series).

    AIC = mean(u²)·exp(2(k + 1) / n) (III.1), u being the n = T - k + 1 gaps between a value and the average that ends
    in it. τ counts the extrapolated values that come before five successive relative changes below 0.0001, and CV is
    their standard deviation over the size of their mean (III.4).
    """
    # Rounding must not tell the lengths of a constant series apart.
    gaps = (values[length - 1 :] - smoothed(values, length)) * varies(values)
    aic = (gaps**2).mean(axis=0) * np.exp(2 * (length + 1) / len(gaps))

    # Changes shrink about fivefold every k / 2 steps, so a path that tends to zero is the last to settle.
    path = beyond_rounding(extrapolated(values, length, 10 * length + 20), np.abs(values).max(axis=0))
    calm = np.abs(np.diff(path, axis=0)) <= _THRESHOLD * np.abs(path[:-1])
    settled = np.asarray(sliding_window_view(calm, _CALM_STEPS, axis=0).all(axis=2))
    settled[-1] = True
    tau = settled.argmax(axis=0) + 1.0
    within = np.arange(len(path))[:, None] < tau
    mean = (path * within).sum(axis=0) / tau
    deviation = np.sqrt((((path - mean) * within) ** 2).sum(axis=0) / tau)
    return aic, tau, ratio(deviation, np.abs(mean), 0.0)


@array_record
class Selection:
    """`indices[s, l]` are ICI, TPI and SII of series s at the l-th length, and `weights[s]` their three weights.

    `composite[s, l]` is SLI, and `best[s]` the position of its highest value; a tie goes to the shorter length.
    """

    indices: Array
    weights: Array
    composite: Array
    best: list[int]


def select(aic: Array, tau: Array, cv: Array) -> Selection:
    """ICI = 1 - AIC / max AIC, TPI = τ / max τ, SII = CV / max CV, and SLI = s1·ICI + s2·TPI + s3·SII (III.2 to III.6).

    Each argument has shape (series, lengths).
    """
    relative = [ratio(measure, measure.max(axis=1, keepdims=True), 0.0) for measure in (aic, tau, cv)]
    indices = np.stack([1 - relative[0], *relative[1:]], axis=2)
    weights = _steadiest_weights(indices)
    composite = np.einsum("sli,si->sl", indices, weights)
    best = (composite >= composite.max(axis=1, keepdims=True) - _TIE).argmax(axis=1)
    return Selection(indices, weights, composite, best.tolist())


def _steadiest_weights(indices: Array) -> Array:
    """The s ≥ 0 with Σs = 1 that minimise the variance of SLI over the lengths (III.7 to III.9). Shape (series, 3).

    The minimum lies on one of the simplex's seven faces, and on each it solves a linear system.
    """
    centred = indices - indices.mean(axis=1, keepdims=True)
    # The ridge picks the most even weights where several are equally steady.
    covariance = centred.transpose(0, 2, 1) @ centred / indices.shape[1] + 1e-9 * np.eye(3)
    faces = [list(face) for size in (3, 2, 1) for face in combinations(range(3), size)]
    trials = np.zeros((len(faces), len(indices), 3))
    for trial, face in zip(trials, faces, strict=True):
        solved = np.linalg.inv(covariance[:, face][:, :, face]).sum(axis=2)
        trial[:, face] = solved / solved.sum(axis=1, keepdims=True)
    variances = np.einsum("fsi,sij,fsj->fs", trials, covariance, trials)
    variances[(trials < 0).any(axis=2)] = np.inf
    return np.asarray(trials[variances.argmin(axis=0), np.arange(len(indices))])
