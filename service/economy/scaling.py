"""The iterations behind RAS and GRAS.

Both seek X = r·P·s - N/(r·s) with given margins, where P and N are the positive and negative parts of the starting
matrix. Every row and column passed here has a cell that can carry its target. Callers silence NumPy's floating-point
warnings: a step that leaves the finite numbers is dropped.
"""

import math

import numpy as np

from service.arrays import Array

_LONGEST_RUN = 24
_MOST_NEWTON_STEPS, _MOST_STEPS_TOGETHER = 200, 12
_LARGEST_LOG_STEP = 8.0
# Adding a constant to log r and taking it from log s changes nothing, so the Hessian is singular without a ridge.
_RIDGE = 1e-13


def margin_error(matrix: Array, rows: Array, columns: Array) -> float:
    """The largest absolute gap between a row or column sum and its target."""
    return float(np.abs(np.concatenate((matrix.sum(axis=1) - rows, matrix.sum(axis=0) - columns))).max())


def sweep(matrix: Array, rows: Array, columns: Array, signed: bool, allowed: float, most: int) -> tuple[Array, int]:
    """Scale rows and columns in turn; return the matrix and the number of sweeps.

    Stops when no margin is off by more than `allowed`, after `most` sweeps, or when Newton steps would be quicker.
    """
    positive, negative = (np.maximum(matrix, 0), np.maximum(-matrix, 0)) if signed else (matrix, None)
    transposed = positive.T
    patience = 150 + min(matrix.shape) // 2
    s = np.ones(len(columns))
    supply = positive.dot(s)
    kept: tuple[Array, Array] | None = None
    done, run, previous = 0, 1, math.inf
    while True:
        if negative is None:
            for _ in range(run):
                r = rows / supply
                s = columns / transposed.dot(r)
                supply = positive.dot(s)
            sums = r * supply
        else:
            for _ in range(run):
                r = _multiplier(supply, negative.dot(1 / s), rows)
                s = _multiplier(transposed.dot(r), (1 / r).dot(negative), columns)
                supply = positive.dot(s)
            sums = r * supply - negative.dot(1 / s) / r
        error = float(np.abs(sums - rows).max())
        if not math.isfinite(error):
            break
        kept, done = (r, s), done + run
        if error <= allowed or done >= most:
            break
        # Measuring the error costs as much as a small sweep, so run as far as the rate of convergence says is needed.
        rate = math.log(previous / error) / run
        needed = math.log(error / allowed) / rate if rate > 0 else math.inf
        if done > 4 and (needed > patience or done > 2 * patience):
            break
        run = min(3 if done == 1 else math.ceil(min(needed, _LONGEST_RUN)) or 1, most - done)
        previous = error

    if kept is None:
        return matrix.copy(), 0
    r, s = kept
    balanced = positive * r[:, None]
    balanced *= s
    if negative is not None:
        balanced -= negative / r[:, None] / s
    return balanced, done


def newton_together(matrices: Array, rows: Array, columns: Array, allowed: Array) -> tuple[Array, int, Array]:
    """Newton steps on a stack (H, m, n) at once, for the easy case: the matrices, the steps, and each one's error.

    It stops when every margin is within `allowed` (H,), or after a few steps.
    """
    sign, diagonal = np.sign(matrices), np.arange(matrices.shape[2])
    for steps in range(_MOST_STEPS_TOGETHER + 1):
        row_gap, column_gap = rows - matrices.sum(axis=2), columns - matrices.sum(axis=1)
        errors = np.maximum(np.abs(row_gap).max(axis=1), np.abs(column_gap).max(axis=1))
        if steps == _MOST_STEPS_TOGETHER or not (errors > allowed).any():
            break
        weight = np.abs(matrices)
        row_weight, column_weight = weight.sum(axis=2, keepdims=True), weight.sum(axis=1)
        row_weight += row_weight == 0
        part = weight / row_weight
        hessian = -(weight.swapaxes(1, 2) @ part)
        hessian[:, diagonal, diagonal] += column_weight * (1 + _RIDGE) + (column_weight == 0)
        try:
            column_step = np.linalg.solve(hessian, column_gap[..., None] - part.swapaxes(1, 2) @ row_gap[..., None])
        except np.linalg.LinAlgError:
            break
        change = sign * (row_gap[..., None] / row_weight - part @ column_step + column_step.swapaxes(1, 2))
        change /= np.maximum(np.abs(change).max(axis=(1, 2), keepdims=True), 1)
        matrices = matrices * np.exp(change)
    return matrices, steps, errors


def _multiplier(positive: Array, negative: Array, target: Array) -> Array:
    """The positive root of m·p - n/m = target, in the form that never subtracts near-equal numbers.

    Where p is 0 it is -n/target, the correction of Temurshoev, Miller and Bouwmeester (2013).
    """
    half = (np.abs(target) + np.sqrt(target * target + 4 * positive * negative)) / 2
    return np.asarray(np.where(target >= 0, half / positive, negative / half))


def newton(matrix: Array, rows: Array, columns: Array, allowed: float, most: int) -> tuple[Array, int]:
    """Finish by damped Newton steps on the convex dual, Σ|X| - u'log r - v'log s; return the matrix and the steps.

    It has the same solution as the sweeps, but weak links between blocks and cells that must vanish do not slow it.
    """
    if matrix.shape[0] < matrix.shape[1]:
        balanced, steps = newton(matrix.T, columns, rows, allowed, most)
        return np.ascontiguousarray(balanced.T), steps
    sign = np.sign(matrix)
    steps = 0
    while steps < min(most, _MOST_NEWTON_STEPS) and margin_error(matrix, rows, columns) > allowed:
        stepped = _newton_step(matrix, sign, rows - matrix.sum(axis=1), columns - matrix.sum(axis=0))
        if stepped is None:
            break
        # A Newton step shrinks a line by a factor of e at most; a sweep corrects any scale at once.
        swept, _ = sweep(stepped, rows, columns, bool(sign.min() < 0), allowed, 1)
        matrix, steps = swept if np.isfinite(swept).all() else stepped, steps + 1
    return matrix, steps


def _newton_step(matrix: Array, sign: Array, row_gap: Array, column_gap: Array) -> Array | None:
    weight = np.abs(matrix)
    row_weight, column_weight = weight.sum(axis=1), weight.sum(axis=0)
    # Eliminate the rows' unknowns, and scale what is left so that sectors of any size count alike.
    row_root, column_root = np.sqrt(row_weight), np.sqrt(column_weight)
    link = weight / row_root[:, None] / column_root
    hessian = -(link.T @ link)
    hessian.flat[:: len(hessian) + 1] += 1 + _RIDGE
    try:
        column_step = np.linalg.solve(hessian, column_gap / column_root - (row_gap / row_root) @ link) / column_root
    except np.linalg.LinAlgError:
        return None
    row_step = (row_gap - weight @ column_step) / row_weight
    change = sign * (row_step[:, None] + column_step)
    descent, largest = row_gap @ row_step + column_gap @ column_step, np.abs(change).max()
    if not (descent > 0 and 0 < largest < math.inf):
        return None
    length = min(1.0, _LARGEST_LOG_STEP / largest)
    for _ in range(30):
        growth = np.expm1(length * change)
        # Armijo's rule, on the change in the dual rather than its level, which would drown in rounding.
        if np.vdot(weight, growth - length * change) <= 0.9 * length * descent:
            return np.asarray(matrix + matrix * growth)
        length /= 2
    return None
