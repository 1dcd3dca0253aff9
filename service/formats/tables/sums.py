"""Checking a publisher's sums: what rounding explains, the sign of imports, and a last number that was cut short."""

import numpy as np

from service.arrays import Array
from service.errors import InputError
from service.formats.files.sheets import Sheet


def rounding_allowance(values: Array, terms: int) -> float:
    """How far a sum of `terms` such rounded values may stray: five standard deviations of uniform errors."""
    for digits in range(7):
        if np.abs(values - values.round(digits)).max(initial=0.0) < 1e-9:
            return float(10.0**-digits * min(terms / 2, 5 * np.sqrt(terms / 12)))
    return 0.0


def as_imports(column: Array) -> Array:
    """Imports as positive numbers, whichever sign the file gives the column."""
    return 0.0 - column if column.sum() < 0 else column


def require_last_number(sheet: Sheet, row: int, read: float, expected: float, allowance: float) -> None:
    """A text file that stops without a line end, on a number that its other cells contradict, was cut there."""
    if sheet.ends_mid_line and row == len(sheet.rows) - 1 and abs(read - expected) > 0.01 * abs(expected) + allowance:
        detail = (
            f"{sheet.place(row)} ends in {read:g} where the other cells give {expected:g}. "
            "The file is cut short; download or save it again."
        )
        raise InputError("corrupt_file", detail, "/files")
