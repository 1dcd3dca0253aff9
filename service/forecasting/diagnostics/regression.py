"""Correlations, and the tests of an equation's terms: collinearity and heteroskedasticity.

    VIF = 1 / (1 - R²)

R² is the fit of one term on the others, and VIF is the factor by which they raise its coefficient's variance. The
Breusch-Pagan-Godfrey test regresses the squared residuals on the terms: a good fit means that the errors' variance is
not constant. Dobrescu (2013, section II) applies both.
"""

from typing import Any

import numpy as np

from service.arrays import Array, ratio
from service.forecasting.diagnostics.applicability import ROUNDING, NotApplicableError, standardized
from service.forecasting.panel import varies


def correlations(values: Array) -> Array:
    """Pearson's r of each pair of columns, over the periods that both have; NaN with under 3, or without variation."""
    present = ~np.isnan(values)
    filled, both = np.where(present, values, 0), present.astype(float)
    filled = ratio(filled, np.abs(filled).max(axis=0))
    centred = (filled - ratio(filled.sum(axis=0), both.sum(axis=0))) * both
    counts, sums, raw = both.T @ both, centred.T @ both, (centred**2).T @ both
    squares = raw - ratio(sums**2, counts)
    squares[(counts < 3) | (squares <= ROUNDING**2 * counts + ROUNDING * raw)] = 0
    products = centred.T @ centred - ratio(sums * sums.T, counts)
    return np.asarray(np.clip(ratio(products, np.sqrt(squares * squares.T), np.nan), -1, 1))


def variance_inflation(design: Array) -> tuple[Array, Array]:
    """1 / (1 - R²) of each column on the others: centred, which needs a constant among the others, and uncentred."""
    scaled = design / np.abs(design).max(axis=0)
    inverse = (np.linalg.pinv(scaled) ** 2).sum(axis=1)
    varying = varies(design, ROUNDING)
    centred = np.where(varying & ~varying.all(), inverse * len(scaled) * scaled.var(axis=0), np.nan)
    return centred, inverse * (scaled**2).sum(axis=0)


def breusch_pagan_godfrey(design: Array, residuals: Array, size: float) -> dict[str, Any]:
    """Regress the squared residuals on a constant and the terms: F, n·R², and ESS / 2s⁴ with s² = SSR / (n - k).

    `size` is that of the equation's left side.
    """
    from scipy.special import chdtrc
    from statsmodels.stats.diagnostic import het_breuschpagan

    terms = design[:, varies(design, ROUNDING)]
    count, freedom = terms.shape
    if not freedom:
        raise NotApplicableError("The equation has no term but a constant.")
    residuals = standardized(residuals, freedom + 2, size)
    if np.ptp(residuals**2) <= ROUNDING:
        raise NotApplicableError("The squared residuals are constant.")
    explanatory = np.column_stack([np.ones(count), (terms - terms.mean(axis=0)) / np.ptp(terms, axis=0)])
    if np.linalg.matrix_rank(explanatory) <= freedom:
        raise NotApplicableError("The terms add up to a constant. Write the equation with `c`.")
    lagrange, lagrange_p, f, f_p = het_breuschpagan(residuals, explanatory)
    scaled = het_breuschpagan(residuals, explanatory, robust=False)[0] * (1 - design.shape[1] / count) ** 2
    return {
        "f": {"statistic": f, "p_value": f_p},
        "obs_r_squared": {"statistic": lagrange, "p_value": lagrange_p},
        "scaled_explained_ss": {"statistic": scaled, "p_value": chdtrc(freedom, max(scaled, 0))},
        "degrees_of_freedom": [freedom, count - freedom - 1],
    }
