"""Whether margins can be reached by scaling cells, which keeps every zero and every sign.

Think of row i as sending its target u[i] to the columns through its positive cells, and of column j as taking v[j].
Rows R that reach only the columns C can be balanced only if Σ u[R] ≤ Σ v[C]. If that holds for every R, and the totals
agree, a matrix with those sums exists (Gale 1957).
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from service.arrays import Array, Mask
from service.errors import InputError, listing

# SciPy's maximum flow counts in 32-bit integers.
_UNITS = 2**30


@dataclass(frozen=True)
class Wording:
    """How refusals name the rows and columns, and whether the targets they quote are net of fixed cells."""

    row_names: Sequence[str] | None = None
    column_names: Sequence[str] | None = None
    has_fixed: bool = False

    def lines(self, axis: int, positions: Sequence[int]) -> str:
        """Such as "row 2" or "columns A, B". Axis 0 is rows."""
        noun, names = (("row", self.row_names), ("column", self.column_names))[axis]
        shown = listing([position if names is None else names[position] for position in positions])
        return f"{noun}{'s' if len(positions) > 1 else ''} {shown}"

    def unreachable(self, reason: str, axis: int) -> InputError:
        counting = " Positions count from 0." if self.row_names is None else ""
        net = " Fixed cells are left out, and taken off the targets." if self.has_fixed else ""
        return InputError(
            "unreachable_margins",
            f"The margins cannot be reached: {reason}.{net}{counting} "
            "Scaling keeps zeros and signs, so change these targets or give the matrix a cell that can carry them.",
            ("/row_sums", "/column_sums")[axis],
        )


def clear_lines(matrix: Array, rows: Array, columns: Array, slack: float, wording: Wording) -> Array:
    """Return a copy without the cells that a zero target forces to 0; refuse a line whose signs cannot give its target.

    A target within `slack` of 0 counts as 0 where the line has no cell of its sign.
    """
    cleared = matrix.copy()
    changed = True
    while changed:
        changed = False
        for axis, (lines, original, targets) in enumerate(((cleared, matrix, rows), (cleared.T, matrix.T, columns))):
            rises, falls = lines.max(axis=1) > 0, lines.min(axis=1) < 0
            stuck = (~rises & (targets >= 0)) | (~falls & (targets <= 0))
            blocked = np.flatnonzero(stuck & (np.abs(targets) > slack)).tolist()
            if blocked:
                raise wording.unreachable(_line_fault(original, targets, blocked, axis, wording), axis)
            emptied = stuck & (rises | falls)
            if emptied.any():
                lines[emptied] = 0
                changed = True
    return cleared


def _line_fault(lines: Array, targets: Array, blocked: list[int], axis: int, wording: Wording) -> str:
    first = blocked[0]
    sign = "positive" if targets[first] > 0 else "negative"
    carriers = np.flatnonzero(lines[first] * np.sign(targets[first]) > 0).tolist()
    if carriers:
        fault = f"its {sign} cells lie only in {wording.lines(1 - axis, carriers)}, which a target of 0 empties"
    else:
        fault = f"it has no {sign} cell" if lines[first].any() else "all its cells are 0"
    others = f" (also blocked: {wording.lines(axis, blocked[1:])})" if blocked[1:] else ""
    return f"{wording.lines(axis, [first])} must add up to {targets[first]:.10g}, but {fault}{others}"


def refuse_blocks(matrix: Array, rows: Array, columns: Array, slack: float, wording: Wording) -> None:
    """Refuse a set of rows that must deliver more than the columns they reach can take, or the reverse.

    A positive cell is an arc from its row to its column, and a negative cell an arc back. The margins are reachable
    exactly when no set of lines without an outgoing arc has a surplus (Gale 1957); a minimum cut finds the worst set.
    """
    if matrix.min() > 0 or not (rows.any() or columns.any()):
        return
    surplus = np.concatenate((rows, -columns))
    sides = _cut(matrix, surplus)
    for axis in sorted((0, 1), key=lambda side: np.count_nonzero(sides[side])):
        members = [np.flatnonzero(part).tolist() for part in np.split(sides[axis], [len(rows)])]
        totals = rows[members[0]].sum(), columns[members[1]].sum()
        # The cut was found on rounded targets, so confirm it on the true ones.
        if totals[axis] - totals[1 - axis] > slack and all(members):
            own, other = wording.lines(axis, members[axis]), wording.lines(1 - axis, members[1 - axis])
            signs = f", and the negative cells of {other} only in {own}" if matrix.min() < 0 else ""
            raise wording.unreachable(
                f"{own} must add up to {totals[axis]:.10g} and {other} to only {totals[1 - axis]:.10g}, "
                f"but the positive cells of {own} lie only in {other}{signs}",
                axis,
            )


def _cut(matrix: Array, surplus: Array) -> tuple[Mask, Mask]:
    """The lines (rows, then columns) left with an unsent surplus after a maximum flow, and with an unmet need."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    count, offset = len(surplus), len(matrix)
    source, sink = count, count + 1
    units = np.rint(surplus / np.abs(surplus).sum() * _UNITS)
    (up_row, up_column), (down_row, down_column) = np.nonzero(matrix > 0), np.nonzero(matrix < 0)
    givers, takers = np.flatnonzero(units > 0), np.flatnonzero(units < 0)
    tails = np.concatenate((up_row, down_column + offset, np.full(len(givers), source), takers))
    heads = np.concatenate((up_column + offset, down_row, givers, np.full(len(takers), sink)))
    capacity = np.concatenate((np.full(len(up_row) + len(down_row), _UNITS), units[givers], -units[takers]))
    arcs = (tails.astype(np.int32), heads.astype(np.int32))
    network = csr_array((capacity.astype(np.int32), arcs), shape=(count + 2, count + 2))
    spare = (network - maximum_flow(network, source, sink).flow) > 0
    lines = np.arange(count)
    return (
        np.isin(lines, breadth_first_order(spare, source, return_predecessors=False)),
        np.isin(lines, breadth_first_order(spare.T.tocsr(), sink, return_predecessors=False)),
    )
