"""Each equation's data, on its own longest sample."""

from collections.abc import Sequence

import numpy as np

from service.arrays import Array, array_record
from service.errors import InputError, listing
from service.forecasting.forecaster import require_complete
from service.forecasting.panel import Panel
from service.forecasting.system.expressions import Equation, Node, Term

_CONSTANT = Term("c", Node("number", number=1.0))
_COLLINEAR = 1e-10


@array_record
class EquationSample:
    """The panel's rows from `start` on. The design, projected on any instruments, is `basis` @ `triangle`."""

    equation: Equation
    start: int
    dependent: Array
    design: Array
    basis: Array
    triangle: Array

    def residuals(self, coefficients: Array) -> Array:
        """Exactly 0 for a fit that is exact but for rounding."""
        left = self.dependent - self.design @ coefficients
        return np.asarray(left * (np.linalg.norm(left) > 1e-12 * np.linalg.norm(self.dependent)))


def _first_row(panel: Panel, terms: Sequence[Term]) -> int:
    """The first row in which every term has its lags. Blanks may only lead a series."""
    start = 0
    for name, lag in dict(sorted(read for term in terms for read in term.node.reads())).items():
        series = panel.values[:, [panel.names.index(name)]]
        first = int(np.isnan(series).argmin())
        require_complete(Panel(panel.index, (name,), series), "system", first)
        start = max(start, first + lag)
    return start


def _evaluated(panel: Panel, terms: Sequence[Term], start: int, pointer: str | None) -> Array:
    columns, rows = dict(zip(panel.names, panel.values.T, strict=True)), np.arange(start, len(panel.index))
    with np.errstate(all="ignore"):
        values = np.column_stack([term.node.history(columns, rows) for term in terms])
    for row, k in np.argwhere(~(np.abs(values) <= 1e120))[:1]:
        detail = (
            f"`{terms[k].text}` is undefined or too large in {panel.index[start + row]}, as with the log of a value "
            "that is not positive or a division by zero. Change the term or the data."
        )
        raise InputError("undefined_term", detail, pointer)
    return values


def _factors(values: Array, terms: Sequence[Term], owner: str, pointer: str | None) -> tuple[Array, Array]:
    """The QR factors of independent columns."""
    basis, triangle = np.linalg.qr(values)
    lengths = np.linalg.norm(values, axis=0)
    for k in np.flatnonzero(np.abs(np.diag(triangle)) <= _COLLINEAR * lengths + 1e-120)[:1]:
        weights = np.abs(np.linalg.solve(triangle[:k, :k], triangle[:k, k])) * lengths[:k]
        others = [f"`{terms[j].text}`" for j in np.flatnonzero(weights > 1e-6 * lengths[k]).tolist()]
        fault = f"collinear with {listing(others)}" if others else "zero throughout"
        raise InputError("collinear_terms", f"Among {owner}, `{terms[k].text}` is {fault}. Drop it.", pointer)
    return basis, triangle


def with_constant(instruments: Sequence[Term]) -> list[Term]:
    return [_CONSTANT, *(term for term in instruments if term.node != _CONSTANT.node)]


def require_instruments(equation: Equation, instruments: Sequence[Term]) -> None:
    if len(instruments) < len(equation.terms):
        detail = (
            f"The equation of {equation.name} has {len(equation.terms)} terms, so it needs as many instruments, and "
            f"has {len(instruments)} with the constant. List its exogenous and lagged terms too, or use ols."
        )
        raise InputError("too_few_instruments", detail, "/instruments")


def require_observations(equation: Equation, instruments: Sequence[Term], count: int) -> None:
    if count <= (needed := max(len(equation.terms), len(instruments))):
        what = "terms" if needed == len(equation.terms) else "instruments"
        detail = (
            f"The equation of {equation.name} has {max(count, 0)} observations after lags and leading blanks, and its "
            f"{needed} {what} need at least {needed + 1}. Give a longer history, or fewer {what} or lags."
        )
        raise InputError("history_too_short", detail, equation.pointer)


def sample(panel: Panel, equation: Equation, instruments: Sequence[Term]) -> EquationSample:
    """With no `instruments`, the terms are their own."""
    terms = (equation.left, *equation.terms)
    if instruments:
        require_instruments(equation, instruments)
    start = _first_row(panel, [*terms, *instruments])
    require_observations(equation, instruments, len(panel.index) - start)
    values = _evaluated(panel, terms, start, equation.pointer)
    basis, triangle = _factors(values[:, 1:], equation.terms, f"the terms of {equation.name}", equation.pointer)
    if instruments:
        given = _evaluated(panel, instruments, start, "/instruments")
        span = _factors(given, instruments, "the instruments", "/instruments")[0]
        basis, step = np.linalg.qr(span @ (span.T @ basis))
        for k in np.flatnonzero(np.abs(np.diag(step)) <= 1e-8)[:1]:
            detail = f"The instruments say nothing of `{equation.terms[k].text}` in the equation of {equation.name}."
            raise InputError("too_few_instruments", f"{detail} Add one that moves with it.", "/instruments")
        triangle = step @ triangle
    return EquationSample(equation, start, values[:, 0], values[:, 1:], basis, triangle)
