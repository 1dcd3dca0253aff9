"""A Bayesian vector autoregression: estimating it, continuing it, and the variance of its forecasts.

    y(t) = Γ·d(t) + A1·y(t-1) + ... + Ap·y(t-p) + e(t)

y holds the n series, d the constant and the dummies, and e the shocks. Γ and the n by n matrices A are coefficients.
A short history cannot settle n²·p of them, so each is drawn towards a random walk, A1 = I and the other A zero, as
firmly as `prior` says. Each equation is estimated by itself in `posterior`.

Sources: Litterman (1986), and the Bank of Finland's monthly model, which "the paper" means in this package.
"""

from collections.abc import Callable

import numpy as np

from service.arrays import Array, Mask, array_record, beyond_rounding, ratio
from service.errors import InputError
from service.forecasting.bvar.posterior import Posterior, posterior
from service.forecasting.bvar.prior import Prior
from service.forecasting.panel import varies


def _lagged(values: Array, lags: int) -> Array:
    """The lags of each row from `lags` on, lag 1 first. Shape (T - lags, lags, n)."""
    return np.asarray(values[np.arange(lags, len(values))[:, None] - np.arange(1, lags + 1)])


@array_record
class ScaledHistory:
    """A history (T, n) less its mean and over `scale`, the residual deviation of each series' own autoregression.

    `terms` (T + H, d) are the constant and the dummies that occur in the sample, which `used` marks among those given.
    `own_slopes` (n, lags) and `own_fixed` (n, d) are those autoregressions, by least squares.
    """

    values: Array
    centre: Array
    scale: Array
    lags: int
    terms: Array
    used: Mask
    own_slopes: Array
    own_fixed: Array

    @classmethod
    def of(cls, history: Array, terms: Array, lags: int) -> "ScaledHistory":
        used = np.asarray(terms[lags : len(history)].any(axis=0))
        past = terms[lags : len(history), used]
        if used.sum() > 1 and np.linalg.matrix_rank(past) < used.sum():
            raise InputError(
                "collinear_terms",
                f"In the first {len(history)} periods, less {lags} for lags, a dummy is a combination of the constant, "
                "the seasons and the other dummies. Remove it.",
                "/dummies",
            )
        moves = varies(history)
        centre = np.where(moves, history.mean(axis=0), history[-1])
        unit = np.where(moves, np.ptp(history, axis=0), 1.0)
        values = (history - centre) * moves / unit
        columns = np.concatenate([_lagged(values, lags), values[lags:, None]], axis=1).transpose(2, 0, 1)
        on_terms = np.linalg.solve(past.T @ past, past.T) @ columns
        rest = beyond_rounding(columns - past @ on_terms, (np.abs(history).max(axis=0) / unit)[:, None, None])
        slopes = np.linalg.pinv(rest[..., :-1], 3e-7) @ rest[..., -1:]
        residuals, fixed = (part[..., -1] - (part[..., :-1] @ slopes)[..., 0] for part in (rest, on_terms))
        deviation = np.sqrt((residuals**2).sum(axis=1) / (len(past) - lags - used.sum()))
        # A series that its own lags fit exactly, such as a straight line, still needs a unit.
        deviation = np.where(moves, np.maximum(deviation, 1e-3 * np.abs(np.diff(values, axis=0)).mean(axis=0)), 1.0)
        fixed = fixed / deviation[:, None]
        return cls(values / deviation, centre, unit * deviation, lags, terms[:, used], used, slopes[..., 0], fixed)

    def restored(self, values: Array) -> Array:
        return self.centre + self.scale * values

    def univariate_path(self, horizon: int) -> Array:
        """Each series continued by its own autoregression. Shape (horizon, n)."""
        path = list(self.values[-self.lags :])
        for terms in self.terms[len(self.values) :][:horizon]:
            path.append((self.own_slopes.T * path[: -self.lags - 1 : -1]).sum(axis=0) + self.own_fixed @ terms)
        return self.restored(np.array(path[self.lags :]))


class VectorAutoregression:
    """The posterior means: `slopes` (n, lags·n) is A1 to Ap side by side, and `fixed` (n, d) is Γ."""

    def __init__(self, sample: ScaledHistory, prior: Prior, weights: Array) -> None:
        self.sample, self._drift = sample, prior.coefficient_drift
        self._variances = prior.variances(weights, sample.lags)
        self._changes = np.diff(sample.values, axis=0)[sample.lags - 1 :]
        estimate = self._posterior()
        self.slopes = estimate.slopes + np.eye(*estimate.slopes.shape)
        self.fixed, self.residuals = estimate.fixed, estimate.residuals
        self.freedom = len(self._changes) - sample.terms.shape[1]

    def _posterior(self, future: tuple[Array, Array] | None = None) -> Posterior:
        sample = self.sample
        x = _lagged(sample.values, sample.lags).reshape(len(self._changes), -1)
        terms = sample.terms[sample.lags : len(sample.values)]
        return posterior(x, terms, self._changes, self._variances, self._drift, future)

    @property
    def shock_deviations(self) -> Array:
        """In the sample's units. The squares include the coefficients' distance from the prior, as Theil's do."""
        return np.asarray(np.sqrt(np.maximum((self._changes * self.residuals).sum(axis=0), 0) / self.freedom))

    def path(self, horizon: int, adjust: Callable[[Array, int], Array] | None = None) -> Array:
        """The forecasts (horizon, n). `adjust` may change a step's values before they serve as history."""
        sample = self.sample
        recent, path = sample.values[: -sample.lags - 1 : -1].ravel(), np.empty((horizon, len(self.slopes)))
        for step in range(horizon):
            row = self.slopes @ recent + self.fixed @ sample.terms[len(sample.values) + step]
            path[step] = sample.restored(row)
            if adjust:
                path[step] = adjust(path[step], step + 1)
                row = (path[step] - sample.centre) / sample.scale
            recent = np.concatenate([row, recent[: -len(row)]])
        return path

    def deviations(self, path: Array) -> Array:
        """The standard deviations of the forecasts' errors. Shape (horizon, n).

        The error at h is Σ Ψ(h - s)(e(s) + δ(s)), Ψ being the responses to a shock, and δ what the coefficients' error
        and drift add along the path: a first-order expansion, with δ independent across equations.
        """
        sample, (horizon, count) = self.sample, path.shape
        values = np.vstack([sample.values[-sample.lags :], (path - sample.centre) / sample.scale])
        future = _lagged(values, sample.lags).reshape(horizon, -1), sample.terms[len(sample.values) :][:horizon]
        shocks = self.shock_deviations
        spread = self._posterior(future).spread * shocks[:, None, None] ** 2
        scaled = self.residuals * ratio(shocks, np.linalg.norm(self.residuals, axis=0))
        covariance = scaled.T @ scaled
        responses, recent = np.empty((count, count, horizon)), np.eye(count * sample.lags, count)
        from_shocks, variances = np.zeros(count), np.empty(path.shape)
        for step in range(horizon):
            response = recent[:count]
            from_shocks += ((response @ covariance) * response).sum(axis=1)
            responses[..., -1 - step] = response.T
            so_far = responses[..., -1 - step :]
            variances[step] = from_shocks + ((so_far @ spread[:, : step + 1, : step + 1]) * so_far).sum(axis=(0, 2))
            recent = np.vstack([self.slopes @ recent, recent[:-count]])
        return np.asarray(sample.scale * np.sqrt(np.maximum(variances, 0)))

    def largest_root(self) -> float:
        companion = np.eye(self.slopes.shape[1], k=-len(self.slopes))
        companion[: len(self.slopes)] = self.slopes
        return float(np.abs(np.linalg.eigvals(companion)).max())
