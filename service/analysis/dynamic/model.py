"""The dynamic Leontief model (Šafr 2016, equation 7).

    x(t) = Ax(t) + B(x(t+1) - x(t)) + y(t)

Output x goes to inputs Ax, to the capital that next year's extra output needs, and to the other final demand y. A holds
the input coefficients and B the capital coefficients, both (n, n). The equation can be solved forward from the base
year, or backward from a last year that grows at the rate g. A path is (years, n), and starts with the base year.
"""

import numpy as np

from service.arrays import Array, array_record, ratio
from service.errors import InputError

# A singular value or eigenvalue below this part of the largest is rounding.
_NEGLIGIBLE = 1e-10


@array_record
class Recursion:
    """The eigenvalues of one year's step, largest modulus first. An error dies out if the step is `stable`."""

    roots: list[complex]
    radius: float
    stable: bool


@array_record
class DynamicModel:
    coefficients: Array
    capital: Array

    @property
    def rank(self) -> int:
        return int(np.linalg.matrix_rank(self.capital, rtol=_NEGLIGIBLE))

    @property
    def _net(self) -> Array:
        return np.asarray(np.eye(len(self.capital)) - self.coefficients)

    def static(self, final_output: Array) -> Array:
        """x = (I - A)^-1 f in each year, where f includes all investment (equation 9)."""
        return _solve(self._net, final_output.T, "I - A").T

    def backward(self, demand: Array, growth: float) -> tuple[Array, Recursion]:
        """x(t) = (I - A + B)^-1 (y(t) + Bx(t+1)), from x = (I - A - gB)^-1 y in the last year (Leontief 1970)."""
        solved = _solve(self._net + self.capital, np.hstack((self.capital, demand.T)), "I - A + B")
        step, path = solved[:, : len(solved)], solved[:, len(solved) :].T.copy()
        path[-1] = _solve(self._net - growth * self.capital, demand[-1], "I - A - gB")
        for year in reversed(range(len(path) - 1)):
            path[year] += step @ path[year + 1]
        return path, _recursion(step)

    def forward(self, demand: Array, output: Array) -> tuple[Array, Recursion]:
        """x(t+1) = x(t) + B⁺((I - A)x(t) - y(t)) from the base year's `output`, with the pseudo-inverse B⁺.

        This is equation 35 where B is invertible. Where it is not, the printed form would drop the part of x(t) in
        B's null space every year.
        """
        inverse = np.linalg.pinv(self.capital, rcond=_NEGLIGIBLE)
        step, path = np.eye(len(output)) + inverse @ self._net, [output]
        for final in demand[:-1]:
            path.append(step @ path[-1] - inverse @ final)
        return np.array(path), _recursion(step)

    def balanced_growth(self) -> tuple[float, Array] | None:
        """The closed model's rate 1/μ and output shares, where μ is the top root of (I - A)^-1 B (equation 10)."""
        needs = _solve(self._net, self.capital, "I - A")
        roots, vectors = np.linalg.eig(needs)
        dominant = int(roots.real.argmax())
        root, vector = roots[dominant], vectors[:, dominant].real
        if root.real <= _NEGLIGIBLE * np.abs(needs).max() or abs(root.imag) > _NEGLIGIBLE * root.real:
            return None
        return float(1 / root.real), ratio(vector, vector.sum(), np.nan)


def exogenous_demand(final_output: Array, extra_investment: Array, expansion: Array, growth: float) -> Array:
    """y(t) = f(t) - i(t) + (i(0) - gBx(0))(1 + g)^t: final output without investment, plus replacement investment.

    `extra_investment` is the path i(t) - i(0)(1 + g)^t, and `expansion` (n,) is gBx(0).
    """
    trend = (1 + growth) ** np.arange(len(final_output))
    return np.asarray(final_output - extra_investment - np.outer(trend, expansion))


def misallocated(output: Array, observed: Array) -> float:
    """Half the sum of absolute errors in output shares: the part of output that is in the wrong sector."""
    return float(np.abs(ratio(output, output.sum(), np.nan) - ratio(observed, observed.sum(), np.nan)).sum() / 2)


def _recursion(step: Array) -> Recursion:
    if not np.isfinite(step).all():
        raise InputError("capital_out_of_range", "B is too small to invert. Check its unit.", "/capital")
    roots = sorted(np.linalg.eigvals(step).astype(complex).tolist(), key=abs, reverse=True)
    return Recursion(roots, abs(roots[0]), abs(roots[0]) < 1 - _NEGLIGIBLE)


def _solve(system: Array, right: Array, name: str) -> Array:
    if np.isfinite(system).all() and np.linalg.cond(system, 1) < 1e14:
        solution = np.asarray(np.linalg.solve(system, right), dtype=np.float64)
        if np.isfinite(solution).all():
            return solution
    raise InputError(
        "singular_matrix",
        f"{name} is singular, or the figures overflow, so output has no unique solution. "
        "Check that capital and output are in one unit, or give another `growth`.",
        "/capital",
    )
