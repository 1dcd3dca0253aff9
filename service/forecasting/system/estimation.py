"""Six estimators of a system of equations.

    yi = Xi·bi + ei,   cov(ei(t), ej(t)) = Σij

yi is the left side of equation i, Xi its terms, bi their coefficients and ei its errors. ols fits each equation alone.
wls weights the equations by the diagonal of Σ. sur uses all of Σ, and gains where their errors move together. 2sls,
w2sls and 3sls do the same after replacing X by its fit on instruments, for terms that are correlated with the errors.

Source: Dobrescu (2013), section II and Annex 3.
"""

from collections.abc import Sequence

import numpy as np

from service.arrays import Array, array_record
from service.errors import InputError, listing
from service.forecasting.panel import Panel
from service.forecasting.periods import require_consecutive
from service.forecasting.system.expressions import Equation, Term
from service.forecasting.system.grammar import parse_system
from service.forecasting.system.samples import EquationSample, sample, with_constant

PLAIN, INSTRUMENTED = ("ols", "wls", "sur"), ("2sls", "w2sls", "3sls")


@array_record
class EquationFit:
    """`dependent` (T,) = `design` (T, k) @ `coefficients` + `residuals`, on the panel's rows from `start` to the last.

    `freedom` is the whole system's observations less its coefficients, which the paper's p-values use.
    """

    equation: Equation
    estimator: str
    start: int
    dependent: Array
    design: Array
    coefficients: Array
    covariance: Array
    residuals: Array
    freedom: int

    @property
    def name(self) -> str:
        return self.equation.name

    @property
    def terms(self) -> tuple[str, ...]:
        return tuple(term.text for term in self.equation.terms)

    @property
    def own_freedom(self) -> int:
        return len(self.residuals) - len(self.coefficients)


def padded(blocks: Sequence[Array]) -> Array:
    """Samples that end together, side by side, with zeros before the shorter ones."""
    longest = max(map(len, blocks))
    return np.column_stack([np.concatenate([np.zeros((longest - len(b), *b.shape[1:])), b]) for b in blocks])


def _precision(samples: Sequence[EquationSample], covariance: Array, residuals: Array, estimator: str) -> Array:
    """Σ⁻¹, refused where the residuals themselves are dependent."""
    sizes = np.linalg.norm(residuals, axis=0)
    if not (faulty := sizes <= 1e-120).any():
        scaled = residuals / sizes
        roots, vectors = np.linalg.eigh(scaled.T @ scaled)
        faulty = (np.abs(vectors[:, roots < 1e-10]) > 1e-4).any(axis=1)
    if faulty.any():
        names = [samples[k].equation.name for k in np.flatnonzero(faulty).tolist()]
        detail = (
            f"{estimator} cannot weight the equations of {listing(names)}: their residuals are zero or add up to "
            "one another, as with an identity or more equations than periods. Drop an equation, or use ols or 2sls."
        )
        raise InputError("singular_covariance", detail, "/estimator")
    return np.asarray(np.linalg.inv(covariance))


def estimate(
    panel: Panel, equations: Sequence[Equation], estimator: str, instruments: Sequence[Term] = ()
) -> tuple[list[EquationFit], Array]:
    """The fits, and the covariance of all their coefficients.

    With X the designs, projected on the instruments for the last three estimators, b = (X'X)⁻¹X'y per equation, and
    e its residuals. ols and 2sls divide e'e by T - k; wls and w2sls, whose coefficients are the same, by T. sur and
    3sls add (X'WX)⁻¹X'We, where W is Σ⁻¹ ⊗ I less the missing observations, and Σij = ei'ej / max(Ti, Tj).
    """
    from scipy.linalg import block_diag

    used = with_constant(instruments) if estimator in INSTRUMENTED else []
    samples = [sample(panel, equation, used) for equation in equations]
    counts, sizes = np.array([own.design.shape for own in samples]).T
    owner = np.repeat(np.arange(len(samples)), sizes)
    parts = [slice(end - size, end) for end, size in zip(sizes.cumsum(), sizes, strict=True)]
    # Working on orthonormal bases keeps the terms' units out of the linear algebra.
    basis, restore = padded([own.basis for own in samples]), block_diag(*(np.linalg.inv(s.triangle) for s in samples))
    coefficients = restore @ np.concatenate([own.basis.T @ own.dependent for own in samples])
    errors = padded([own.residuals(coefficients[part]) for own, part in zip(samples, parts, strict=True)])
    if estimator in ("sur", "3sls"):
        weights = _precision(samples, errors.T @ errors / np.maximum.outer(counts, counts), errors, estimator)
        inner = np.linalg.inv(weights[np.ix_(owner, owner)] * (basis.T @ basis))
        coefficients = coefficients + restore @ inner @ (basis * (errors @ weights)[:, owner]).sum(axis=0)
    else:
        scaled = errors / np.sqrt(counts - sizes * (estimator in ("ols", "2sls")))
        inner = (scaled.T @ scaled)[np.ix_(owner, owner)] * (basis.T @ basis)
    with np.errstate(all="ignore"):
        joint, freedom = restore @ inner @ restore.T, int((counts - sizes).sum())
    return [
        EquationFit(s.equation, estimator, s.start, s.dependent, s.design, b, joint[k, k], s.residuals(b), freedom)
        for s, k, b in zip(samples, parts, (coefficients[k] for k in parts), strict=True)
    ], joint


def estimate_system(
    panel: Panel, equations: Sequence[str], estimator: str = "ols", instruments: Sequence[str] = ()
) -> list[EquationFit]:
    """Parse and estimate. An error's pointer starts at the options, as in `/equations/2`."""
    if not equations:
        raise no_equations()
    require_consecutive(panel.index, "system")
    parsed, terms = parse_system(equations, instruments, panel.names)
    return estimate(panel, parsed, estimator, terms)[0]


def no_equations() -> InputError:
    detail = "Give `equations`, such as `d(x) = c + x(-1)`. Only a projection can do without."
    return InputError("no_equations", detail, "/equations")
