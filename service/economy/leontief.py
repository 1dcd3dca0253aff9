"""The static Leontief model: the output that a given final output calls for.

    Q = AQ + NY,   so   Q = (I - A)⁻¹·NY

Q is each sector's output. A[i, j] is what sector j buys from sector i per unit of its own output, so AQ is what the
sectors use up, and NY, final output, is what is left. (I - A)⁻¹ = I + A + A² + ... adds the inputs, the inputs to those
inputs, and so on. The sum converges, and A is called productive, when every eigenvalue of A is below 1 in modulus.

Source: Miller and Blair (2009), chapter 2; the symbols are Dobrescu's (2018).
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from service.arrays import Array, array_record, beyond_rounding
from service.errors import InputError, listing

# Nearer to singular than this, a solution would be mostly rounding error.
_MARGIN = 1e-9
_POWER_STEPS = 40


@array_record
class Solution:
    """Levels by sector, each of shape (n,)."""

    output: Array
    gva: Array
    final_output: Array


def require_productive(coefficients: Array, codes: Sequence[str], pointer: str | None = None) -> None:
    """Refuse an A (n, n) that looks like flows, makes I - A singular, or has a spectral radius of 1 or more."""
    size = np.abs(coefficients)
    reach = size.sum(axis=0)
    if reach.max() < 1 - _MARGIN:
        return
    refuse_flows(coefficients, codes, pointer)
    # Any norm of any power of |A| that is below 1 bounds the spectral radius, at far less cost than eigenvalues.
    bound = reach
    with np.errstate(over="ignore", invalid="ignore"):
        for _ in range(_POWER_STEPS):
            bound = bound @ size
            if bound.max() < 1 - _POWER_STEPS * _MARGIN:
                return

    roots, vectors = np.linalg.eig(coefficients)
    if (radius := np.abs(roots).max()) < 1 - _MARGIN:
        return
    # Rounding splits a repeated root of 1 by far more than it moves a single one.
    ones = np.abs(roots - 1) <= 1e-6
    failing = ones if ones.any() else np.abs(roots) >= (1 - _MARGIN) * radius
    # The eigenvectors tell which of the sectors that use up their output take part in the failing loops.
    involved = (np.abs(vectors[:, failing]) > _MARGIN).any(axis=1)
    heavy = involved & (reach >= 1 - _MARGIN)
    culprits = np.flatnonzero(heavy if heavy.any() else involved).tolist()
    named = listing([f"{codes[j]} ({reach[j]:.6g})" for j in culprits])
    cause = (
        f"The inputs of these sectors, per unit of output, use up all that they make: {named}. "
        "Check that each column holds flows divided by that sector's output."
    )
    if ones.any():
        raise InputError("singular_matrix", f"I - A is singular, so output has no unique solution. {cause}", pointer)
    detail = f"The spectral radius of A is {radius:.6g}; it must be below 1. {cause}"
    raise InputError("unproductive_matrix", detail, pointer)


def refuse_flows(coefficients: Array, codes: Sequence[str], pointer: str | None = None) -> None:
    """Refuse an A (n, n) in which a cell and most column sums are above 1."""
    # Real tables have a few columns that sum past 1 (negative value added), but never most of them.
    over = np.count_nonzero(coefficients.sum(axis=0) > 1 + _MARGIN)
    if coefficients.max() > 1 + _MARGIN and 2 * over > np.count_nonzero(coefficients.any(axis=0)):
        row, column = divmod(int(coefficients.argmax()), len(codes))
        raise InputError(
            "flows_as_coefficients",
            f"The coefficients look like flows or percentages: {over} of {len(codes)} columns add up to more than 1, "
            f"and the cell in row {codes[row]}, column {codes[column]} is {coefficients[row, column]:.6g}. "
            "Divide each column of flows by that sector's output.",
            pointer,
        )


def leontief_inverse(coefficients: Array) -> Array:
    """L = (I - A)^-1, of shape (n, n) (Miller and Blair, chapter 2)."""
    identity = np.eye(len(coefficients))
    return _solve(identity - coefficients, identity)


def solve(
    coefficients: Array,
    final_output_share: Array,
    gva: float = 1.0,
    *,
    other_input_share: Array | float = 0.0,
    pinned: Mapping[int, float] | None = None,
) -> Solution:
    """Solve (I - A)Q = wny·NY, with the level NY such that ΣQ(1 - sca - o) = `gva` (Dobrescu 2013, equation I.23).

    `final_output_share` (n,) is divided by its sum. `other_input_share` is o, the part of a column that is neither
    intermediate input nor value added. `pinned` maps a sector's position to its share of total output, which is 0
    for an empty sector; its final output is then the residual Q - AQ. Negative output is returned as it is.
    """
    total = final_output_share.sum()
    if abs(total) <= _MARGIN * np.abs(final_output_share).sum():
        raise InputError("invalid_shares", "The final output shares add up to 0. Send shares that add up to 1.")
    demand = final_output_share / total
    system = -coefficients
    system.flat[:: len(system) + 1] += 1
    for sector, share in (pinned or {}).items():
        system[sector] = -share
        system[sector, sector] += 1
        demand[sector] = 0
    output = _solve(system, demand)
    output = beyond_rounding(output, np.abs(output).max())
    output[[sector for sector, share in (pinned or {}).items() if share == 0]] = 0

    value_added = output * beyond_rounding(1 - coefficients.sum(axis=0) - other_input_share, 1.0)
    unit_gva = value_added.sum()
    if not unit_gva > _MARGIN * np.abs(value_added).sum():
        raise InputError(
            "no_value_added",
            "These final output shares yield no positive value added in total, so no level of output gives the GVA. "
            "Give more weight to sectors that have output and positive value added.",
        )
    output *= gva / unit_gva
    return Solution(output, value_added * (gva / unit_gva), output - coefficients @ output)


def _solve(system: Array, right: Array) -> Array:
    with suppress(np.linalg.LinAlgError):
        solution = np.asarray(np.linalg.solve(system, right), dtype=np.float64)
        # Rounding may leave a singular matrix a tiny pivot, and then the solution is enormous.
        if np.abs(solution).max() <= 1e13 * np.abs(right).max():
            return solution
    raise InputError(
        "singular_matrix",
        "I - A is singular, so output has no unique solution. Check for sectors whose inputs use up all their output.",
    )
