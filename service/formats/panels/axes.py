"""Find where a sheet of time series has its periods and its header."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from service.errors import InputError
from service.formats.files.numerals import is_nothing, is_number
from service.formats.files.sheets import Cell, Sheet, folded, label
from service.formats.panels.period_labels import is_period

_PERIOD_HEADING = re.compile(
    r"(sas|observation[_ ]|ref_)?dates?|years?|time([_ ]period)?|periods?|quarter|month|an|rok|jahr|annee|anno|ano"
)
# The date beside these words is the file's, and no period.
_STAMP = re.compile(r"(last (update|change|modified)|(data )?extracted|downloaded)")
_QUARTERS = {"i": 1, "ii": 2, "iii": 3, "iv": 4} | {form.format(n): n for n in range(1, 5) for form in ("q{}", "{}q")}
_PART_HEADINGS = {"quarter": "Q", "qtr": "Q", "month": "M"}
WHOLE_YEAR = ("year", "annual", "full year", "fy", "total", "i-iv", "q1-q4")
# How far down a header is looked for, and how far across a column of periods.
_REACH = 100


@dataclass(frozen=True)
class Axis:
    """Periods run down `column` below the row `header`, or, if `across`, along that row from `column` on."""

    header: int
    column: int
    across: bool = False


def heading(cell: Cell) -> str:
    return folded(cell).rstrip(": ")


def find_axis(sheet: Sheet) -> Axis | None:
    rows = sheet.rows[:_REACH]
    downs = [axis for column in range(min(len(rows[0]), _REACH)) if (axis := _down(sheet, column))] if rows else []
    if named := [axis for axis in downs if _PERIOD_HEADING.fullmatch(heading(rows[axis.header][axis.column]))]:
        return named[0]
    across = next(filter(None, (across_at(row, position) for position, row in enumerate(rows))), None)
    if across:
        # Among other figures, an amount near 2000 is no year.
        downs = [one for one in downs if all(is_period(row[one.column]) for row in rows if is_number(row[one.column]))]
    if not across and not downs:
        return next(filter(None, (across_at(row, position, 1) for position, row in enumerate(rows))), None)
    if not across or not downs:
        return across or next(iter(downs), None)
    down = downs[0]
    if down.column >= across.column:
        return across
    # Years across, and each forecast's month down the side.
    sides = [row[down.column] for row in rows]
    if not any(map(is_period, sides[: across.header + 1])) and not any(label(cell)[:4].isdecimal() for cell in sides):
        return across
    if down.header < across.header:
        return down
    detail = (
        f"{sheet.place(across.header)} and the column of {sheet.place(down.header, down.column)} both look like "
        "periods. Head a column of periods `period`, or give the series names that are not years."
    )
    raise InputError("ambiguous_layout", detail, "/files")


def across_at(row: list[Cell], position: int, fewest: int = 2) -> Axis | None:
    columns = [column for column, cell in enumerate(row) if is_period(cell)]
    if len(columns) < fewest or columns[0] == 0 or _STAMP.match(heading(row[0])):
        return None
    others = [cell for cell in row[columns[0] :] if not is_period(cell)]
    return None if any(map(is_number, others)) else Axis(position, columns[0], across=True)


def _down(sheet: Sheet, column: int) -> Axis | None:
    """The header is the fullest row, and of those the highest, in the block above the first period."""
    block: list[int] = []
    interrupted = False

    def fullness(position: int) -> tuple[bool, int]:
        row = sheet.rows[position]
        names = {cell for other, cell in enumerate(row) if other != column and cell != ""}
        return bool(_PERIOD_HEADING.fullmatch(heading(row[column]))), len(names)

    for position, row in enumerate(sheet.rows[:_REACH]):
        if _STAMP.match(heading(row[0])):
            continue
        if is_period(row[column]):
            if block:
                body = [line[column] for line in sheet.rows[position:] if sum(cell != "" for cell in line) > 1]
                return Axis(_header(sheet, block, fullness), column) if _mostly_periods(body) else None
        elif not any(cell != "" for other, cell in enumerate(row) if other != column):
            interrupted = True
        else:
            # A title may hold a separator; a blank row then sets it apart from the header.
            titles = interrupted and not any(map(is_number, row)) and not any(fullness(above)[0] for above in block)
            block, interrupted = [*([] if titles else block), position], False
    return None


def _header(sheet: Sheet, block: list[int], fullness: Callable[[int], tuple[bool, int]]) -> int:
    worded = [row for row in block if fullness(row)[0] or not any(map(is_number, sheet.rows[row]))]
    return max(worded or block[:1], key=fullness)


def _mostly_periods(cells: list[Cell]) -> bool:
    filled = [cell for cell in cells if not is_nothing(cell)]
    return 2 * sum(map(is_period, filled)) >= len(filled)


def quarter_in(cell: Cell) -> int | None:
    return _QUARTERS.get(heading(cell))


def with_parts_joined(sheet: Sheet, axis: Axis) -> tuple[Sheet, int | None]:
    """Write a column of quarters or months into the column of years beside it. Also returns that column."""
    body = sheet.rows[axis.header + 1 :]
    for column, cell in enumerate(sheet.rows[axis.header]):
        letter = _PART_HEADINGS.get(heading(cell))
        beside = column == axis.column + 1 and len({quarter_in(row[column]) for row in body[:_REACH]} - {None}) == 4
        if column != axis.column and (letter or beside):
            rows, year = [list(row) for row in sheet.rows], ""
            for row in rows[axis.header + 1 :]:
                part = label(row[column])
                year = label(row[axis.column]) or year
                if year.isdecimal() and part:
                    part = f"Q{quarter}" if (quarter := quarter_in(part)) else part
                    whole = heading(part) in WHOLE_YEAR
                    row[axis.column] = year if whole else f"{year} {letter or 'Q' if part.isdecimal() else ''}{part}"
            return replace(sheet, rows=rows), column
    return sheet, None
