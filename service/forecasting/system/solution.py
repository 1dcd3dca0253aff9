"""An estimated system at work: solved period by period, and linearised for its roots and intervals.

    F(y(t), s(t)) = 0,   δy(t) = -J⁻¹·(∂F/∂s)·δs(t)

y holds the explained series, and the state s holds their lags. F is each equation's left side less its fitted right
side, and J = ∂F/∂y. Equations may read one another's current values, so Newton's method solves them together. The
second equation carries a small disturbance δ forward: the system is stable if its roots lie inside the unit circle.

Sources: Dobrescu (2013), section II; Lütkepohl (2005), section 3.5, for the intervals.
"""

from collections.abc import Sequence

import numpy as np

from service.arrays import Array
from service.errors import InputError, listing
from service.forecasting.forecaster import Task
from service.forecasting.panel import Panel, Period
from service.forecasting.system.estimation import EquationFit, padded
from service.forecasting.system.expressions import Slopes
from service.forecasting.uncertainty import t_quantile

_ITERATIONS, _HALVINGS, _MOST_LAGS = 60, 40, 2000


class EstimatedSystem:
    """F(y) = left side - Σ coefficient·term = 0, for the n explained series y.

    `path` (periods, k) is the panel followed by the future; solving a row writes into it.
    """

    def __init__(self, fits: Sequence[EquationFit], panel: Panel, path: Array) -> None:
        self.fits, self.path, self.periods = fits, path, len(panel.index)
        self.columns = dict(zip(panel.names, path.T, strict=True))
        self.explained = np.array([panel.names.index(fit.name) for fit in fits])
        # Each series is measured in its own size, so that tolerances do not depend on units.
        sizes = np.nanmax(np.abs(panel.values[:, self.explained]), axis=0)
        self.sizes = np.where(sizes > 0, sizes, 1.0)
        longest = dict(sorted(read for fit in fits for read in fit.equation.reads()))
        lags = [(fit.name, lag) for fit in fits for lag in range(1, longest[fit.name] + 1)]
        if len(lags) > max(_MOST_LAGS, 2 * len(fits)):
            detail = f"The explained series' longest lags add up to {len(lags)}, above {_MOST_LAGS}. Use shorter lags."
            raise InputError("system_too_large", detail, "/equations")
        # The current values, then the state: every lag that the system remembers.
        self.places = {read: place for place, read in enumerate([(fit.name, 0) for fit in fits] + lags)}
        self.shift = np.array([self.places[name, lag - 1] for name, lag in lags], dtype=int)
        self.units = self.sizes[[self.places[name, 0] for name, _ in self.places]]

    def terms(self, row: int) -> list[Array]:
        return [np.array([term.node.value(self.columns, row) for term in fit.equation.terms]) for fit in self.fits]

    def _gaps(self, row: int) -> Array:
        pairs = zip(self.fits, self.terms(row), strict=True)
        return np.array([fit.equation.left.node.value(self.columns, row) - fit.coefficients @ x for fit, x in pairs])

    def linearised(self, row: int) -> tuple[Array, Array]:
        """J⁻¹ (n, n) and ∂F/∂state (n, lags), where J = ∂F/∂y. NaN where J is singular."""
        count = len(self.fits)
        jacobian, own = np.zeros((count, len(self.places))), np.zeros(count)
        for k, fit in enumerate(self.fits):
            slopes: Slopes = {}
            fit.equation.left.node.add_slopes(self.columns, row, 1.0, slopes)
            own[k] = abs(slopes[fit.name, 0]) * self.sizes[k]
            for term, coefficient in zip(fit.equation.terms, fit.coefficients, strict=True):
                term.node.add_slopes(self.columns, row, -coefficient, slopes)
            for read in slopes.keys() & self.places.keys():
                jacobian[k, self.places[read]] = slopes[read]
        jacobian *= self.units
        # Against the left side's own slope, terms that cancel it leave only rounding error.
        scale = np.maximum(np.abs(jacobian).max(axis=1), own)
        try:
            inverse = np.linalg.inv(jacobian[:, :count] / scale[:, None])
        except np.linalg.LinAlgError:
            inverse = np.full((count, count), np.nan)
        inverse[~(np.abs(inverse).max(axis=1) < 1e11)] = np.nan
        return inverse / scale, jacobian[:, count:]

    def solve(self, row: int, period: Period) -> None:
        """Newton's method from the previous period, halving any step that leaves a term undefined."""
        start = self.path[max(row - 1, 0), self.explained]
        self.path[row, self.explained] = values = np.where(np.isnan(start), self.path[row, self.explained], start)
        gaps = self._gaps(row)
        unsettled = ~np.isfinite(gaps)
        for _ in range(0 if unsettled.any() else _ITERATIONS):
            step = -self.sizes * (self.linearised(row)[0] @ gaps)
            unsettled = ~(np.abs(step) <= 1e-10 * np.maximum(np.abs(values), 1e-3 * self.sizes))
            if not np.isfinite(step).all():
                unsettled = ~np.isfinite(step)
                break
            for halving in range(_HALVINGS):
                self.path[row, self.explained] = values + step / 2**halving
                if not unsettled.any():
                    return
                if np.isfinite(gaps := self._gaps(row)).all():
                    break
            values = self.path[row, self.explained]
        names = listing([self.fits[k].name for k in np.flatnonzero(unsettled).tolist()])
        detail = (
            f"The system has no single solution for {names} in {period}: a term is undefined, the values explode, or "
            "the equations repeat one another. Change them, or shorten the horizon."
        )
        raise InputError("no_solution", detail, "/equations")

    def largest_root(self) -> float:
        """Of the state's transition matrix at the last observation; NaN where the system cannot be solved."""
        inverse, lagged = self.linearised(self.periods - 1)
        transition = np.vstack([-inverse @ lagged, np.eye(len(self.shift))])[self.shift]
        if not np.isfinite(transition).all():
            return np.nan
        return float(np.abs(np.linalg.eigvals(transition)).max(initial=0.0))

    def fitted(self, index: Sequence[Period]) -> Array:
        """Each period solved from the true lags and exogenous values. Shape (T, n); NaN where there is no solution."""
        fitted = np.full((self.periods, len(self.fits)), np.nan)
        for row in range(max(fit.start for fit in self.fits), self.periods):
            observed = self.path[row].copy()
            try:
                self.solve(row, index[row])
                fitted[row] = self.path[row, self.explained]
            except InputError:
                continue
            finally:
                self.path[row] = observed
        return fitted


class ForecastErrors:
    """The delta method: e = J⁻¹(u + X·δb - ∂F/∂state·past errors), carried forward as a covariance.

    u is a period's disturbances and δb the coefficients' error (Lütkepohl 2005, 3.5). Exogenous values are certain.
    """

    def __init__(self, model: EstimatedSystem, covariance: Array, task: Task) -> None:
        from scipy.linalg import block_diag

        self.model = model
        scaled = padded([fit.residuals / np.sqrt(fit.own_freedom) for fit in model.fits])
        self.disturbances = scaled.T @ scaled
        self.state = block_diag(np.zeros((len(model.shift),) * 2), covariance)
        self.quantiles = t_quantile(task.interval_level or 0, [fit.own_freedom for fit in model.fits])

    def half_widths(self, row: int, normalizing: Array) -> Array:
        """Call it for each row in turn, once solved. `normalizing` (n, n) is the derivative of the normalisation."""
        from scipy.linalg import block_diag

        model, count = self.model, len(self.quantiles)
        inverse, lagged = model.linearised(row)
        impact = (normalizing * model.sizes / model.sizes[:, None]) @ inverse
        loadings = impact @ np.hstack([-lagged, block_diag(*model.terms(row))])
        cross = loadings @ self.state
        own = cross @ loadings.T + impact @ self.disturbances @ impact.T
        kept = np.concatenate([model.shift, count + np.arange(len(model.shift), len(self.state))])
        self.state = np.block([[own, cross], [cross.T, self.state]])[np.ix_(kept, kept)]
        return np.asarray(self.quantiles * model.sizes * np.sqrt(np.maximum(np.diag(own), 0)))
