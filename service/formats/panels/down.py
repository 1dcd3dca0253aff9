"""The lines of a sheet whose periods run down a column: wide, or long with a row per series and period."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from service.errors import InputError, listing
from service.formats.files.sheets import Cell, label
from service.formats.panels.axes import Axis, heading, with_parts_joined
from service.formats.panels.layouts import (
    SUMMARY,
    TRANSFORMATION,
    Page,
    is_status,
    only_words,
    spread,
    transformation_code,
)
from service.formats.panels.lines import Block, Context, Label, Line, is_figure, is_words, role_of
from service.formats.panels.period_labels import is_period

_VALUE = re.compile(r"(obs[_ ]?)?values?")
_KEY = re.compile(r"(series|variable|indicator|sector)([_ ](id|code|name))?|code|id|name")


def lines_down(page: Page, axis: Axis) -> Iterator[Line]:
    """A table ends where another header follows it."""
    page.sheet, part = with_parts_joined(page.sheet, axis)
    cells, at = page.sheet.rows, axis.column
    others = [column for column in range(len(cells[0])) if column not in (at, part)]
    top = [axis.header]
    while top[0] and any(cells[top[0] - 1][at + 1 :]) and not any(map(is_figure, cells[top[0] - 1])):
        top.insert(0, top[0] - 1)
    for row in range(top[0]):
        page.title(row)
    body: dict[int, Context] = {}
    context, codes, following = None, None, list[int]()
    for row in range(axis.header + 1, len(cells)):
        cell = cells[row][at]
        if is_period(cell):
            if following:
                yield from _table(page, top, at, others, body, codes)
                top, body, codes, following = following, {}, None, []
            body[row] = context = context or page.context()
        elif heading(cell) in TRANSFORMATION and codes is None:
            codes = row
            message = "Transformation codes. They are kept; the values are not transformed."
            page.report.recognise(page.sheet.place(row), message)
        elif heading(cell) == "factors":
            page.leave_out(row, "The row that marks the series which FRED-QD uses for its factors.")
        elif SUMMARY.fullmatch(heading(cell)):
            page.leave_out(row, "A total or an average, not a period.")
        elif any(is_figure(cells[row][column]) for column in others):
            page.not_a_period(row, at)
        elif not body and any(cells[row][at + 1 :]):
            top.append(row)
        elif body and sum(map(is_words, cells[row][at + 1 :])) + (cell == cells[axis.header][at] != "") > 1:
            following.append(row)
        elif any(cells[row]):
            page.head(cells[row])
            page.leave_out(row, "A note: it has no period and no numbers.")
            context = None
    yield from _table(page, top, at, others, body, codes, axis.header if axis.header in top else None)


def _table(
    page: Page,
    top: list[int],
    at: int,
    others: list[int],
    body: dict[int, Context],
    codes: int | None,
    main: int | None = None,
) -> Iterator[Line]:
    sheet, cells = page.sheet, page.sheet.rows
    main = top[0] if main is None else main
    header, texts = cells[main], spread([cells[row] for row in top], others, last_too=False)
    page.require_headed(top, list(body), others)
    found = page.periods([(row, at, cells[row][at]) for row in body])
    periods = {row: period for row, period in zip(body, found, strict=True) if period is not None}
    rows, others = list(periods), [column for column in others if any(texts[column])]
    for column in others:
        if header[column] == header[at] != "" and any(cells[row][column] not in ("", cells[row][at]) for row in rows):
            detail = f"{sheet.place(main, column)} starts a second table with other periods. Give it its own sheet."
            raise InputError("ambiguous_layout", detail, "/files")
    worded = [column for column in others if only_words(cells[row][column] for row in rows)]
    repeats = len({(period, body[row].headings) for row, period in periods.items()}) < len(rows)
    keys, columns = _roles(header, others, worded, repeats)
    described = [column for column in others if column not in columns and role_of(header[column]) != "remark"]
    # A column that never changes tells no series apart.
    varying = [key for key in keys if len({cells[row][key] for row in rows}) > 1]
    keys = varying or [key for key in keys if _KEY.fullmatch(heading(header[key]))][:1]
    if page.strict and (unused := [repr(label(header[column])) for column in sorted(set(others) - {*keys, *columns})]):
        message = f"Columns that neither hold values nor tell series apart: {listing(unused)}."
        page.report.leave_out(sheet.title, message)
    if rows:
        layout = "Long form: a row per series and period." if keys else "Periods down the rows."
        page.report.recognise(sheet.title, layout)
    # A unit that changes from row to row makes stretches of one series.
    splits = keys + [column for column in described if role_of(header[column]) in ("unit", "basis")]
    groups: dict[tuple[Context, tuple[Cell, ...]], list[int]] = {}
    for row in rows:
        groups.setdefault((body[row], tuple(cells[row][column] for column in splits)), []).append(row)
    block, taken = Block(sheet, rows, columns), Counter(header[column] for column in columns)
    roles = [role_of(cells[row][at]) for row in top]
    for (context, _), own in groups.items():
        first = cells[own[0]]
        if keys and not any(first[key] != "" for key in keys):
            page.unnamed(sheet.place(own[0]), "has values but no series name. Give it one.")
            continue
        key = " / ".join(filter(None, (label(first[column]) for column in keys)))
        steady = [column for column in described if all(cells[row][column] == first[column] for row in own)]
        # A, E, F, P and R mark a figure's status, but are NACE sections too.
        said = [
            Label(role_of(header[column]), label(first[column]))
            for column in steady
            if _holds_codes(header[column]) or not is_status(label(first[column]))
        ]
        for column in columns:
            distinct = header[column] != "" and taken[header[column]] == 1
            title = label(header[column]) if distinct else " / ".join(filter(None, texts[column]))
            name = key if key and len(columns) == 1 else " / ".join(filter(None, (key, title)))
            above = [] if _VALUE.fullmatch(heading(title)) else map(Label, roles, texts[column])
            named = (one for one in above if not is_status(one.text) or (len(title) == 1 and one.text == title))
            labels = tuple(one for one in (*page.stated, *said, *named) if one.text)
            place = sheet.place(own[0] if keys else main, column)
            code = None if codes is None else transformation_code(sheet, codes, column)
            yield Line(name, place, labels, context, [periods[row] for row in own], block, own, [column], code)


def _holds_codes(header: Cell) -> bool:
    return role_of(header) in ("nace", "branch") or bool(_KEY.fullmatch(heading(header)))


def _roles(header: Sequence[Cell], columns: list[int], texts: list[int], repeats: bool) -> tuple[list[int], list[int]]:
    """The columns that may name a series, and those that hold values."""
    plain = [column for column in columns if role_of(header[column]) != "remark"]
    values = [column for column in columns if _VALUE.fullmatch(heading(header[column]))]
    named = [column for column in plain if _KEY.fullmatch(heading(header[column]))]
    if len(values) == 1 and (repeats or named or texts):
        if repeats or named:
            return [column for column in plain if column not in values and (repeats or column in texts + named)], values
        columns = [column for column in columns if column in plain or column in values]
    sectors = [column for column in plain if heading(header[column]) == "sector"]
    keys = [column for column in plain if column in texts + named] if repeats else sectors
    return keys, [column for column in columns if column not in {*texts, *keys}]
