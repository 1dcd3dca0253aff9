"""The matrix that a `ras` or `solver` job works on: posted with the request, or taken from a dataset's year."""

from collections.abc import Sequence

import numpy as np

from service.arrays import Array
from service.economy.tables import Table
from service.errors import InputError, Notice, listing
from service.jobs import conversion
from service.jobs.inputs import Inputs


def source(
    field: str, posted: list[list[float]] | None, dataset_id: str | None, year: int | None, inputs: Inputs
) -> tuple[Array | Table, tuple[str, ...] | None]:
    """The matrix posted as `field` and no codes, or the dataset's table and its sector codes."""
    if posted is None and dataset_id is not None and year is not None:
        return inputs.table(dataset_id, year), inputs.outline(dataset_id).codes
    pointer = f"/{field}"
    if posted is None or dataset_id is not None or year is not None:
        raise InputError("invalid_source", f"Give either {field}, or both dataset_id and year.", pointer)
    width = len(posted[0]) if posted else 0
    inputs.settings.require_within("max_sectors", len(posted), "rows", pointer)
    inputs.settings.require_within("max_sectors", width, "columns", pointer)
    inputs.settings.require_within("max_cells", len(posted) * width, "cells", pointer)
    return conversion.matrix(posted, pointer), None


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
