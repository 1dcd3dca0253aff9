"""Estimates in plain values, as the paper's Annex 3 and Table 2 show them."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from service.arrays import ratio
from service.errors import InputError
from service.forecasting.panel import Panel
from service.forecasting.system.estimation import INSTRUMENTED, PLAIN, EquationFit, estimate
from service.forecasting.system.expressions import Equation, Term


def determination(fit: EquationFit) -> dict[str, Any]:
    """R² = 1 - e'e / Σ(y - ȳ)², and 1 - (1 - R²)(T - 1) / (T - k). Undefined for a constant left side."""
    count, spread = len(fit.residuals), np.linalg.norm(fit.dependent - fit.dependent.mean())
    varies = spread > 1e-13 * np.linalg.norm(fit.dependent)
    unexplained = (np.linalg.norm(fit.residuals) / spread) ** 2 if varies else np.nan
    return {
        "r_squared": 1 - unexplained,
        "adjusted_r_squared": 1 - unexplained * (count - 1) / fit.own_freedom,
        "observations": count,
    }


def described(fit: EquationFit) -> dict[str, Any]:
    from scipy.special import stdtr

    errors = np.sqrt(np.diag(fit.covariance))
    ratios = ratio(fit.coefficients, errors, np.nan)
    fields = ("term", "coefficient", "standard_error", "t_statistic", "p_value")
    rows = zip(fit.terms, fit.coefficients, errors, ratios, 2 * stdtr(fit.freedom, -np.abs(ratios)), strict=True)
    return {
        "method": "system",
        "equation": fit.equation.text,
        "estimator": fit.estimator,
        "terms": [dict(zip(fields, row, strict=True)) for row in rows],
        **determination(fit),
    }


def comparison(panel: Panel, equations: Sequence[Equation], instruments: Sequence[Term]) -> list[dict[str, Any]]:
    """Each estimator's fit, or the reason why it has none."""
    entries = []
    for estimator in PLAIN + INSTRUMENTED:
        fits, reason = list[EquationFit](), None
        try:
            fits = estimate(panel, equations, estimator, instruments)[0]
        except InputError as error:
            reason = error.detail
        by_equation = {fit.name: determination(fit) for fit in fits}
        entries.append({"estimator": estimator, "equations": by_equation, "reason": reason})
    return entries
