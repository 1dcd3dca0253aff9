"""The series on one sheet: wide, with periods down or across, or long."""

import math
import re
from collections.abc import Iterable, Iterator, Sequence

from service.arrays import Array, array_record
from service.errors import InputError, listing
from service.forecasting.panel import Period
from service.formats.files.numerals import is_nothing, is_number
from service.formats.files.report import Report
from service.formats.files.sheets import Cell, Sheet, label
from service.formats.panels.axes import Axis, heading, with_parts_joined
from service.formats.panels.period_labels import is_period, read_periods

_TRANSFORMATION = ("transform", "transformation", "tcode")
_SUMMARY = re.compile(r"(grand )?total|sum|average|mean")
_VALUE = re.compile(r"(obs[_ ]?)?values?")
_KEY = re.compile(r"(series|variable|indicator|sector)([_ ](id|code|name))?|code|id|name")
_REMARK = re.compile(r"(obs|conf)_.*|flags?|status|(foot)?notes?|comments?|last update")


@array_record
class Column:
    """One series, or a stretch of it, in the file's order."""

    name: str
    place: str
    periods: Sequence[Period]
    values: Array
    transformation: int | None = None


def read_columns(sheet: Sheet, axis: Axis, report: Report) -> list[Column]:
    for row in range(axis.header):
        _leave_out_row(sheet, row, "A title or note above the header.", report)
    return list(_across(sheet, axis, report) if axis.across else _down(sheet, axis, report))


def _leave_out_row(sheet: Sheet, row: int, message: str, report: Report) -> None:
    if any(cell != "" for cell in sheet.rows[row]):
        report.leave_out(sheet.place(row), message)


def _is_text(cell: Cell) -> bool:
    return not is_nothing(cell) and not is_number(cell)


def _only_text(cells: Iterable[Cell]) -> bool:
    """Words, and no figure: a column of `12%` or `3.1 p` holds values, and is refused rather than left out."""
    filled = [cell for cell in cells if not is_nothing(cell)]
    return bool(filled) and all(_is_text(cell) and (is_period(cell) or label(cell)[0].isalpha()) for cell in filled)


def _require_headed(sheet: Sheet, header: int, rows: Sequence[int], columns: Iterable[int]) -> None:
    sheet.require_width(rows, max(column for column, cell in enumerate(sheet.rows[header]) if cell != "") + 1)
    for column in columns:
        if sheet.rows[header][column] == "" and any(sheet.rows[row][column] != "" for row in rows):
            detail = f"{sheet.place(header, column)} is blank, but its column has values. Give it a heading."
            raise InputError("unnamed_series", detail, "/files")


def _not_a_period(sheet: Sheet, row: int, column: int) -> InputError:
    detail = (
        f"{sheet.place(row, column)}: {label(sheet.rows[row][column])!r:.60} heads numbers, but is not a period. "
        "Write it like 2019, 2019Q3 or 2019-09, or remove its numbers."
    )
    return InputError("invalid_period", detail, "/files")


def _periods(sheet: Sheet, cells: Sequence[tuple[int, int]], report: Report) -> list[Period]:
    first = {sheet.rows[row][column]: (row, column) for row, column in reversed(cells)}
    periods = read_periods({cell: sheet.place(*first[cell]) for cell in reversed(first)}, sheet.title, report)
    return [periods[sheet.rows[row][column]] for row, column in cells]


def _body(sheet: Sheet, axis: Axis, report: Report) -> tuple[list[int], int | None]:
    """The rows that have a period, and the row of transformation codes."""
    rows, codes = [], None
    for row in range(axis.header + 1, len(sheet.rows)):
        cell = sheet.rows[row][axis.column]
        if is_period(cell):
            rows.append(row)
        elif heading(cell) in _TRANSFORMATION and codes is None:
            codes = row
            report.recognise(sheet.place(row), "Transformation codes. They are kept; the values are not transformed.")
        elif heading(cell) == "factors":
            report.leave_out(sheet.place(row), "The row that marks the series which FRED-QD uses for its factors.")
        elif _SUMMARY.fullmatch(heading(cell)):
            report.leave_out(sheet.place(row), "A total or an average, not a period.")
        elif any(is_number(other) for column, other in enumerate(sheet.rows[row]) if column != axis.column):
            raise _not_a_period(sheet, row, axis.column)
        else:
            _leave_out_row(sheet, row, "A note: it has no period and no numbers.", report)
    return rows, codes


def _down(sheet: Sheet, axis: Axis, report: Report) -> Iterator[Column]:
    sheet, part = with_parts_joined(sheet, axis)
    header = sheet.rows[axis.header]
    rows, codes = _body(sheet, axis, report)
    others = [column for column in range(len(header)) if column not in (axis.column, part)]
    _require_headed(sheet, axis.header, rows, others)
    others = [column for column in others if header[column] != ""]
    periods = _periods(sheet, [(row, axis.column) for row in rows], report)
    texts = [column for column in others if _only_text(sheet.rows[row][column] for row in rows)]
    keys, columns = _roles(header, others, texts, repeats=len(set(periods)) < len(periods))
    # A column that never changes tells no series apart.
    varying = [key for key in keys if len({sheet.rows[row][key] for row in rows}) > 1]
    keys = varying or [key for key in keys if _KEY.fullmatch(heading(header[key]))][:1]
    if unused := [repr(label(header[column])) for column in sorted(set(others) - {*keys, *columns})]:
        report.leave_out(sheet.title, f"Columns that neither hold values nor tell series apart: {listing(unused)}.")
    report.recognise(sheet.title, "Long form: a row per series and period." if keys else "Periods down the rows.")
    values = sheet.numbers(rows, columns, math.nan)
    groups: dict[str, list[int]] = {}
    for position, row in enumerate(rows):
        groups.setdefault(_name(sheet, row, keys) if keys else "", []).append(position)
    for key, positions in groups.items():
        own = [periods[position] for position in positions]
        for column, series in zip(columns, values[positions].T, strict=True):
            name = key if key and len(columns) == 1 else " / ".join(filter(None, (key, label(header[column]))))
            place = sheet.place(rows[positions[0]] if keys else axis.header, column)
            yield Column(name, place, own, series, None if codes is None else transformation_code(sheet, codes, column))


def _roles(header: list[Cell], columns: list[int], texts: list[int], repeats: bool) -> tuple[list[int], list[int]]:
    """The columns that may name a series, and those that hold values."""
    plain = [column for column in columns if not _REMARK.fullmatch(heading(header[column]))]
    values = [column for column in columns if _VALUE.fullmatch(heading(header[column]))]
    named = [column for column in plain if _KEY.fullmatch(heading(header[column]))]
    if len(values) == 1 and (repeats or named):
        return [column for column in plain if column not in values and (repeats or column in texts + named)], values
    keys = [column for column in plain if column in texts + named] if repeats else []
    return keys, [column for column in columns if column not in {*texts, *keys}]


def _name(sheet: Sheet, row: int, columns: Sequence[int]) -> str:
    if name := " / ".join(filter(None, (label(sheet.rows[row][column]) for column in columns))):
        return name
    raise InputError("unnamed_series", f"{sheet.place(row)} has values but no series name. Give it one.", "/files")


def transformation_code(sheet: Sheet, row: int, column: int) -> int | None:
    cell = sheet.rows[row][column]
    if found := re.fullmatch(r"([1-7])([.,]0*)?", label(cell)):
        return int(found[1])
    if is_nothing(cell):
        return None
    detail = f"{sheet.place(row, column)}: {label(cell)!r:.60} is not a transformation code. Use 1 to 7, or clear it."
    raise InputError("invalid_transformation", detail, "/files")


def _across(sheet: Sheet, axis: Axis, report: Report) -> Iterator[Column]:
    header = sheet.rows[axis.header]
    columns = [column for column in range(axis.column, len(header)) if is_period(header[column])]
    rows = []
    for row in range(axis.header + 1, len(sheet.rows)):
        cells = [sheet.rows[row][column] for column in columns]
        if all(cell == "" for cell in cells) or _only_text(cells):
            _leave_out_row(sheet, row, "A note or a heading: it has no numbers.", report)
        else:
            rows.append(row)
    _require_headed(sheet, axis.header, rows, range(axis.column, len(header)))
    codes = next((column for column, cell in enumerate(header) if heading(cell) in _TRANSFORMATION), None)
    for column in range(axis.column, len(header)):
        if header[column] != "" and not is_period(header[column]) and column != codes:
            figures = any(is_number(sheet.rows[row][column]) for row in rows)
            if figures and not _SUMMARY.fullmatch(heading(header[column])):
                raise _not_a_period(sheet, axis.header, column)
            report.leave_out(sheet.place(axis.header, column), "A column of totals or notes, not a period.")
    labels = [column for column in range(axis.column) if column != codes]
    for column in labels:
        if label(header[column])[:1].isdecimal() and any(is_number(sheet.rows[row][column]) for row in rows):
            raise _not_a_period(sheet, axis.header, column)
    distinct = {column: {sheet.rows[row][column] for row in rows} for column in labels}
    unique = [column for column in labels if len(distinct[column] - {""}) == len(rows)]
    keys = unique[:1] or [column for column in labels if len(distinct[column]) > 1] or labels
    if unused := [repr(label(header[column])) for column in labels if column not in keys and distinct[column] - {""}]:
        report.leave_out(sheet.title, f"Columns that are not needed to name the series: {listing(unused)}.")
    report.recognise(sheet.title, "Periods across the columns.")
    periods = _periods(sheet, [(axis.header, column) for column in columns], report)
    for row, values in zip(rows, sheet.numbers(rows, columns, math.nan), strict=True):
        code = None if codes is None else transformation_code(sheet, row, codes)
        yield Column(_name(sheet, row, keys), sheet.place(row), periods, values, code)
