"""Mistakes that a matrix gives away: a total left among its lines, negative cells, margins in another unit."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from service.arrays import Array
from service.economy.tables import Table
from service.errors import InputError, Notice, listing

MatrixName = Literal["flows", "coefficients"]


def check_total_line(lines: Array, vector: Array, noun: str, pointer: str) -> list[Notice]:
    """Refuse a line that is the sum of the other lines, both in every cell and in `vector`: a "Total" left in.

    Among three lines that happens by chance, so it is only a warning there.
    """
    both = np.column_stack((lines, vector))
    filled = np.count_nonzero(lines.any(axis=1))
    if filled < 3 or lines.shape[1] < 2:
        return []
    totals = (np.abs(2 * both - both.sum(axis=0)) <= 1e-4 * np.abs(both).sum(axis=0)).all(axis=1)
    if not totals.any():
        return []
    message = f"{noun} {totals.argmax()} (counting from 0) is the sum of the others. If it is a total, leave it out."
    if filled > 3:
        raise InputError("total_among_sectors", message, pointer)
    return [Notice("total_among_sectors", message)]


def negative_cells(matrix: Array, codes: Sequence[str] | None, consequence: str) -> list[Notice]:
    """A warning that names the negative cells, if there are any."""
    cells = np.argwhere(matrix < 0).tolist()
    if not cells:
        return []
    named = [f"({i}, {j})" if codes is None else f"({codes[i]}, {codes[j]})" for i, j in cells]
    return [Notice("negative_cells", f"Negative cells, as (row, column): {listing(named)}. {consequence}")]


def matrix_to_balance(table: Table, row_sums: Array, asked: MatrixName | None) -> tuple[MatrixName, list[Notice]]:
    """The matrix to balance. The margins fit the one whose total is nearer to theirs, as a ratio."""
    total, flows, coefficients = (float(np.abs(a).sum()) for a in (row_sums, table.flows, table.coefficients))
    nearer_flows = (total - flows**0.5 * coefficients**0.5) * (flows - coefficients) > 0
    fits: MatrixName = "flows" if nearer_flows else "coefficients"
    sizes = f"The row sums total {total:.6g}, the year's flows {flows:.6g} and its coefficients {coefficients:.6g}"
    if asked is None and fits == "flows":
        message = f"{sizes}, so the flows were balanced. Set `of` to choose."
        return fits, [Notice("margins_read_as_flows", message, table.year)]
    if asked is not None and asked != fits:
        message = f"{sizes}: the margins look like sums of {fits}, and the result is in their unit. Check `of`."
        return asked, [Notice("margins_out_of_scale", message, table.year)]
    return fits, []
