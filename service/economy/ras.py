"""Balance a matrix to given row and column sums: RAS, and GRAS when cells are negative.

    x[i, j] = r[i]·m[i, j]·s[j],   with   Σj x[i, j] = u[i]   and   Σi x[i, j] = v[j]

m is the starting matrix, u and v are the target sums, and r and s are the positive multipliers that are sought. Of all
matrices with those sums, x is the nearest to m in cross-entropy. GRAS divides a negative cell by r[i]·s[j] instead, so
every cell keeps its sign. `scaling` finds r and s, and `reachability` says why there may be none.

Sources: Miller and Blair (2009), chapter 7; Junius and Oosterhaven (2003).
"""

from collections.abc import Mapping, Sequence
from typing import Literal

import numpy as np

from service.arrays import Array, array_record, beyond_rounding
from service.economy.reachability import Wording, clear_lines, refuse_blocks
from service.economy.scaling import margin_error, newton, newton_together, sweep
from service.errors import InputError, Notice

TOLERANCE = 1e-10
MAX_ITERATIONS = 10_000

_TOTALS_TOLERANCE = 1e-9
# What subtracting fixed cells may leave of a target that is really 0, relative to the largest margin.
_ROUNDING = 1e-13
# From this many cells, looking for a blocked set of lines costs less than Newton steps that are bound to fail.
_MANY_CELLS = 40_000
# Up to this many columns, Newton steps on a whole stack cost less than sweeps.
_FEW_COLUMNS = 80


@array_record
class Balanced:
    """`residual` is the largest margin error over the largest absolute margin."""

    matrix: Array
    iterations: int
    residual: float
    method: Literal["ras", "gras"]
    warnings: tuple[Notice, ...] = ()


def ras(
    matrix: Array,
    row_sums: Array,
    column_sums: Array,
    *,
    fixed: Mapping[tuple[int, int], float] | None = None,
    tolerance: float = TOLERANCE,
    max_iterations: int = MAX_ITERATIONS,
    rescale: bool = False,
    row_names: Sequence[str] | None = None,
    column_names: Sequence[str] | None = None,
) -> Balanced:
    """Scale `matrix` (m, n) to `row_sums` (m,) and `column_sums` (n,).

    `fixed` cells take the given values, and the others are balanced to what remains. `rescale` scales the column sums
    to the total of the row sums.
    Raises `InputError` with the code `unequal_totals`, `unreachable_margins` or `not_converged`.
    """
    wording = Wording(row_names, column_names, bool(fixed))
    column_sums, warnings = _agree_totals(row_sums, column_sums, rescale, tolerance)
    margins = np.concatenate((row_sums, column_sums))
    free, rows, columns = _without_fixed(matrix, row_sums, column_sums, fixed)
    scale = float(np.abs(margins).max() or np.abs(matrix).max() or 1)
    allowed = max(tolerance * scale, np.finfo(np.float64).smallest_subnormal)
    signed = bool(free.min() < 0)

    with np.errstate(all="ignore"):
        residual = np.inf
        if not (signed or fixed) and margins.min() > 0:
            # The common case needs no preparation: an empty line only makes the first sweep fail.
            balanced, iterations = sweep(free, rows, columns, False, allowed, max_iterations)
            residual = margin_error(balanced, rows, columns) / scale
        if not residual <= tolerance:
            free = clear_lines(free, rows, columns, _ROUNDING * scale, wording)
            balanced, iterations = _balance(free, rows, columns, signed, allowed, max_iterations, wording)
            for cell, value in (fixed or {}).items():
                balanced[cell] = value
            residual = margin_error(balanced, row_sums, column_sums) / scale
        if not residual <= tolerance:
            refuse_blocks(free, rows, columns, _ROUNDING * scale, wording)
            raise _not_converged(balanced, margins, iterations, tolerance, wording)
    return Balanced(balanced, iterations, residual, "gras" if signed else "ras", warnings)


def ras_together(matrices: Array, rows: Array, columns: Array) -> tuple[Array, list[int], Array]:
    """`ras` on a stack (H, m, n): the matrices, and each one's iterations and residual.

    One whose margins are out of reach stays as it was, with a residual of NaN.
    """
    scale = np.maximum(np.abs(rows).max(axis=1), np.abs(columns).max(axis=1))
    balanced, steps, errors = matrices, 0, np.full(len(matrices), np.nan)
    if matrices.shape[2] <= _FEW_COLUMNS:
        with np.errstate(all="ignore"):
            balanced, steps, errors = newton_together(matrices, rows, columns, TOLERANCE * scale)
    balanced, iterations, residuals = balanced.copy(), [steps] * len(matrices), errors / np.where(scale > 0, scale, 1)
    for h in np.flatnonzero(~(residuals <= TOLERANCE)).tolist():
        try:
            one = ras(matrices[h], rows[h], columns[h])
        except InputError:
            one = Balanced(matrices[h], 0, np.nan, "ras")
        balanced[h], iterations[h], residuals[h] = one.matrix, one.iterations, one.residual
    return balanced, iterations, residuals


def check_margins(
    matrix: Array,
    row_sums: Array,
    column_sums: Array,
    *,
    fixed: Mapping[tuple[int, int], float] | None = None,
    rescale: bool = False,
    row_names: Sequence[str] | None = None,
    column_names: Sequence[str] | None = None,
) -> None:
    """Make those refusals of `ras` that need no iteration: unequal totals, and single blocked rows or columns."""
    column_sums, _ = _agree_totals(row_sums, column_sums, rescale, TOLERANCE)
    slack = _ROUNDING * max(np.abs(row_sums).max(), np.abs(column_sums).max())
    free, rows, columns = _without_fixed(matrix, row_sums, column_sums, fixed)
    clear_lines(free, rows, columns, slack, Wording(row_names, column_names, bool(fixed)))


def _agree_totals(rows: Array, columns: Array, rescale: bool, tolerance: float) -> tuple[Array, tuple[Notice, ...]]:
    """Column sums with the total of the row sums, and a warning if that moved them by more than `tolerance`."""
    row_total, column_total = float(beyond_rounding(rows.sum(), np.abs(rows).sum())), float(columns.sum())
    gap = row_total - column_total
    if gap == 0:
        return columns, ()
    size = np.abs(columns)
    gross = float(size.sum())
    totals = f"The row sums total {row_total:.12g} and the column sums {column_total:.12g}"
    if abs(gap) <= _TOTALS_TOLERANCE * max(gross, float(np.abs(rows).sum())):
        agreed = columns + size / (gross or 1) * gap
        if abs(gap) <= tolerance * gross:
            return agreed, ()
    elif not rescale:
        raise InputError(
            "unequal_totals",
            f"{totals}, but both add up the same cells. Correct them, or set rescale to scale the column sums.",
            "/column_sums",
        )
    elif abs(column_total) > _TOTALS_TOLERANCE * gross and np.sign(row_total) == np.sign(column_total):
        agreed = columns / column_total * row_total
    else:
        raise InputError(
            "unequal_totals", f"{totals}, and no positive factor makes them equal. Correct them.", "/column_sums"
        )
    return agreed, (Notice("margins_rescaled", f"{totals}; the column sums were scaled to the rows' total."),)


def _without_fixed(
    matrix: Array, rows: Array, columns: Array, fixed: Mapping[tuple[int, int], float] | None
) -> tuple[Array, Array, Array]:
    if not fixed:
        return matrix, rows, columns
    free, rows, columns = matrix.copy(), rows.copy(), columns.copy()
    for (row, column), value in fixed.items():
        free[row, column] = 0
        rows[row] -= value
        columns[column] -= value
    return free, rows, columns


def _balance(
    matrix: Array, rows: Array, columns: Array, signed: bool, allowed: float, most: int, wording: Wording
) -> tuple[Array, int]:
    """Balance the rows and columns that are not empty, by sweeps and then, if those are slow, by Newton steps."""
    live_rows, live_columns = matrix.any(axis=1), matrix.any(axis=0)
    balanced = np.zeros(matrix.shape)
    if not live_rows.any():
        return balanced, 0
    targets = rows[live_rows], columns[live_columns]
    core, iterations = sweep(matrix[live_rows].compress(live_columns, axis=1), *targets, signed, allowed / 2, most)
    if not margin_error(core, *targets) <= allowed / 2:
        if core.size >= _MANY_CELLS:
            refuse_blocks(matrix, rows, columns, allowed, wording)
        core, steps = newton(core, *targets, allowed / 2, most - iterations)
        iterations += steps
    balanced[np.outer(live_rows, live_columns)] = core.ravel()
    return balanced, iterations


def _not_converged(matrix: Array, margins: Array, iterations: int, tolerance: float, wording: Wording) -> InputError:
    gaps = np.nan_to_num(np.abs(np.concatenate((matrix.sum(axis=1), matrix.sum(axis=0))) - margins), nan=np.inf)
    worst = int(gaps.argmax())
    line = wording.lines(0, [worst]) if worst < len(matrix) else wording.lines(1, [worst - len(matrix)])
    return InputError(
        "not_converged",
        f"Balancing did not reach a residual of {tolerance:g} in {iterations} iterations: {line} is still "
        f"{gaps[worst]:.3g} from its target of {margins[worst]:.10g}. Raise max_iterations or tolerance, "
        "or check that the matrix and the margins are in the same unit.",
    )
