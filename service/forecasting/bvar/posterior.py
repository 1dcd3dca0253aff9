"""The posterior of w(t) = d(t)'γ + x(t)'b(t) + e(t), equation by equation.

e has variance 1, γ a flat prior, b(0) the prior N(0, V) with V diagonal, and b(t) - b(t-1) the variance π5·V.
Three solvers give the same answer for b given γ, each where it is cheapest. They take x (T, m), the columns [d w]
(n, T, c), V (n, m), π5 and future regressors (H, m). For each column they return the mean of the last b (n, m, c) and
the residuals (n, T, c), and then the covariance of the future regressors times the last b (n, H, H).
"""

import numpy as np

from service.arrays import Array, array_record

_Solution = tuple[Array, Array, Array]
# Numbers in one working array: equations are solved in batches of this size.
_BATCH = 2_000_000


def _mixed(x: Array, columns: Array, variances: Array, drift: float, future: Array) -> _Solution:
    """Theil's mixed estimator (X'X + V⁻¹)⁻¹X'w, scaled by √V so that a variance may be 0."""
    root, width = np.sqrt(variances)[:, :, None], columns.shape[2]
    precision = root * (x.T @ x) * root.mT + np.eye(x.shape[1])
    solved = root * np.linalg.solve(precision, np.concatenate([root * (x.T @ columns), root * future.T], axis=2))
    return solved[..., :width], columns - x @ solved[..., :width], future @ solved[..., width:]


def _dual(x: Array, columns: Array, variances: Array, drift: float, future: Array) -> _Solution:
    """VX'(XVX' + I)⁻¹w, which solves T equations instead of m. Drift makes cov(b(s), b(t)) = (1 + π5·min(s, t))V."""
    growth, width = 1 + drift * np.arange(len(x)), columns.shape[2]
    weighted = variances[:, :, None] * x.T
    covariance = (x @ weighted) * np.minimum.outer(growth, growth) + np.eye(len(x))
    with_last = weighted * growth
    with_future = future @ with_last
    solved = np.linalg.solve(covariance, np.concatenate([columns, with_future.mT], axis=2))
    spread = growth[-1] * (future * variances[:, None]) @ future.T - with_future @ solved[..., width:]
    return with_last @ solved[..., :width], solved[..., :width], spread


def _kalman(x: Array, columns: Array, variances: Array, drift: float, future: Array) -> _Solution:
    """The Kalman filter, run on every column at once; a backward pass smooths the residuals."""
    count, size = variances.shape
    mean, covariance = np.zeros((count, size, columns.shape[2])), variances[:, :, None] * np.eye(size)
    gains, residuals, diagonal = np.empty((len(x), count, size)), np.empty(columns.shape), np.arange(size)
    for t, row in enumerate(x):
        if t:
            covariance[:, diagonal, diagonal] += drift * variances
        shared = covariance @ row
        variance = (1 + shared @ row)[:, None]
        surprise, gains[t] = columns[:, t] - row @ mean, shared / variance
        mean += gains[t][:, :, None] * surprise[:, None]
        root = shared / np.sqrt(variance)
        covariance -= root[:, :, None] * root[:, None]
        residuals[:, t] = surprise / variance
    later = np.zeros(mean.shape)
    for t in reversed(range(len(x))):
        residuals[:, t] -= (gains[t][:, None] @ later)[:, 0]
        later += x[t][:, None] * residuals[:, t, None]
    return mean, residuals, future @ covariance @ future.T


@array_record
class Posterior:
    """The means of the last b (n, m) and of γ (n, d), and the residuals (T, n).

    `spread` (n, H, H) is the covariance of d'γ + x'b over the future periods asked about.
    """

    slopes: Array
    fixed: Array
    residuals: Array
    spread: Array


def posterior(
    x: Array, terms: Array, targets: Array, variances: Array, drift: float, future: tuple[Array, Array] | None = None
) -> Posterior:
    """`terms` is d (T, d) and `targets` w (T, n); `future` continues x and d.

    γ follows by generalised least squares from the solver's residuals, so that its prior is exactly flat.
    """
    future_x, future_terms = future or (x[:0], terms[:0])
    solver = _dual if x.shape[1] > len(x) else _kalman if drift else _mixed
    ahead = np.arange(1, len(future_x) + 1)
    batch = max(1, _BATCH // (max(x.shape) * (min(x.shape) + terms.shape[1] + len(ahead))))
    parts = []
    for start in range(0, len(variances), batch):
        own, prior = targets.T[start : start + batch, :, None], variances[start : start + batch]
        columns = np.concatenate([np.broadcast_to(terms, (len(own), *terms.shape)), own], axis=2)
        means, residuals, spread = solver(x, columns, prior, drift, future_x)
        moments = terms.T @ residuals
        fixed = np.linalg.solve(moments[..., :-1], moments[..., -1:])
        unexplained = future_terms - future_x @ means[..., :-1]
        spread = spread + unexplained @ np.linalg.solve(moments[..., :-1], unexplained.mT)
        spread += drift * np.minimum.outer(ahead, ahead) * ((future_x * prior[:, None]) @ future_x.T)
        slopes, errors = (part[..., -1] - (part[..., :-1] @ fixed)[..., 0] for part in (means, residuals))
        parts.append((slopes, fixed[..., 0], errors, spread))
    slopes, fixed, errors, spread = map(np.concatenate, zip(*parts, strict=True))
    return Posterior(slopes, np.asarray(fixed), errors.T, spread)


def seconds(periods: int, series: int, lags: int, terms: int, drifts: bool) -> float:
    """A guess at the time that one estimation takes."""
    size = series * lags
    small, large = sorted((size, periods))
    shared = 1e-3 + 2e-5 * series + 2e-8 * periods * series * (lags + terms)
    if drifts and size <= periods:
        return shared + periods * (4e-5 + 3e-9 * series * size * (size + 3 * terms))
    return shared + series * (1e-10 * small * large * (small + 2 * terms) + 2e-8 * small**2)
