"""The lines of a sheet whose periods run along a row."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

from service.errors import listing
from service.formats.files.sheets import Cell, label
from service.formats.panels.axes import WHOLE_YEAR, Axis, across_at, heading, quarter_in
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


def lines_across(page: Page, axis: Axis) -> Iterator[Line]:
    """A table ends where another row of periods follows it."""
    cells = page.sheet.rows
    named = {cell for cell in cells[axis.header][axis.column :] if is_period(cell)}
    axes = [axis]
    for row in range(axis.header + 1, len(cells)):
        shares_years = len(named.intersection(cells[row])) > 1
        dated = shares_years or sum(map(is_period, cells[row][axis.column : axis.column + 4])) > 1
        if dated and (found := across_at(cells[row], row)):
            own, header = cells[row][found.column :], cells[axis.header][found.column :]
            stands_apart = not any(cells[row][: found.column]) or not any(cells[row - 1])
            if own == header or _follows(own, header, 2 if stands_apart else 3):
                axes.append(found)
    tops = [_top(page, one) for one in axes]
    for row in range(tops[0][0]):
        page.title(row)
    for one, top, end in zip(axes, tops, [*(top[0] for top in tops[1:]), len(cells)], strict=True):
        yield from _table(page, one, top, end)


def _follows(row: list[Cell], header: list[Cell], fewest: int) -> bool:
    """Figures near 2000 can pass for years, but seldom for consecutive ones next to the header's."""
    years, before = (
        [int(label(cell)[:4]) for cell in cells if is_period(cell) and label(cell)[:4].isdecimal()]
        for cells in (row, header)
    )
    near = any(abs(year - other) <= 5 for year in years for other in before)
    return near and len(years) >= fewest and all(later - year == 1 for year, later in pairwise(years))


def _top(page: Page, axis: Axis) -> list[int]:
    """The header's rows: that of the periods, and those of words over or under them."""
    cells, first, last = page.sheet.rows, axis.header, axis.header

    def worded(row: int) -> int:
        return sum(map(is_words, cells[row][axis.column :])) if only_words(cells[row][axis.column :]) else 0

    while first > max(axis.header - 3, 0) and worded(first - 1) and role_of(cells[first - 1][0]) != "frequency":
        first -= 1
    while last + 1 < len(cells) and worded(last + 1) > 1 and not _is_legend(cells[last + 1], axis):
        last += 1
    return list(range(first, last + 1))


def _is_legend(row: list[Cell], axis: Axis) -> bool:
    return any(row[: axis.column]) and all(len(label(cell)) < 2 for cell in row[axis.column :])


def _columns(page: Page, axis: Axis, top: list[int]) -> dict[int, tuple[str, tuple[Label, ...]]]:
    """Each column's period as written, and what else the header says of it."""
    cells, span = page.sheet.rows, range(axis.column, len(page.sheet.rows[0]))
    above, below = top[: top.index(axis.header)], top[top.index(axis.header) + 1 :]
    over = spread([cells[row] for row in above], span, last_too=True)
    found, period, under = {}, label(""), list[str]()
    for column in span:
        own = [label(cells[row][column]) for row in below]
        # Words under a year, such as a unit, hold for the years after it too.
        carries = under and cells[axis.header][column] != "" and not any(own) and not any(map(quarter_in, under))
        under = under if carries else own
        period = label(cells[axis.header][column]) or period
        if not is_period(period) or (cells[axis.header][column] == "" and not any(under)):
            continue
        quarter = next(filter(None, map(quarter_in, under)), None)
        said = tuple(
            Label(role_of(cells[row][0]), text)
            for row, text in zip(above + below, over[column] + under, strict=True)
            if text and not (is_status(text) or quarter_in(text) or heading(text) in WHOLE_YEAR)
        )
        found[column] = f"{period[:4]}Q{quarter}" if quarter else period, said
    return found


def _table(page: Page, axis: Axis, top: list[int], end: int) -> Iterator[Line]:
    sheet, cells = page.sheet, page.sheet.rows
    header, dated = cells[axis.header], _columns(page, axis, top)
    codes = next((column for column, cell in enumerate(header) if heading(cell) in TRANSFORMATION), None)
    sides = [column for column in range(axis.column) if column != codes]
    roles = {column: role_of(header[column]) for column in sides}
    for row in top:
        # A lone remark over the periods, such as a unit in the corner, is meant for all of them.
        if row < axis.header and sum(cell != "" for cell in cells[row][axis.column :]) == 1:
            page.title(row)
    page.corner(header[column] for column in sides if not roles[column])
    body: dict[int, Context] = {}
    for row in range(top[-1] + 1, end):
        figures = [cells[row][column] for column in dated]
        if any(cell != "" for cell in figures) and not only_words(figures):
            body[row] = page.context()
        elif not body and any("(" in label(cell) and role_of(cell) for cell in cells[row][: axis.column]):
            roles = {column: role_of(cells[row][column]) for column in sides}
        else:
            page.head(cells[row])
            page.leave_out(row, "A note or a heading: it has no numbers.")
    rows = list(body)
    page.require_headed(top, rows, range(axis.column, len(header)))
    for column, cell in enumerate(header):
        if (
            cell == ""
            or column in dated
            or column == codes
            or (column < axis.column and not label(cell)[0].isdecimal())
        ):
            continue
        if any(is_figure(cells[row][column]) for row in rows) and not SUMMARY.fullmatch(heading(cell)):
            page.not_a_period(axis.header, column)
            roles[column] = "remark"
        elif column >= axis.column:
            page.report.leave_out(sheet.place(axis.header, column), "A column of totals or notes, not a period.")
    distinct = {column: {cells[row][column] for row in rows} for column in sides}
    unique = [column for column in sides if len(distinct[column] - {""}) == len(rows)]
    keys = unique[:1] or [column for column in sides if len(distinct[column]) > 1] or sides
    unused = [repr(label(header[column])) for column in sides if column not in keys and distinct[column] - {""}]
    if unused and page.strict:
        page.report.leave_out(sheet.title, f"Columns that are not needed to name the series: {listing(unused)}.")
    found = page.periods([(axis.header, column, period) for column, (period, _) in dated.items()])
    periods = {column: period for column, period in zip(dated, found, strict=True) if period is not None}
    if rows and periods:
        page.report.recognise(sheet.title, "Periods across the columns.")
    groups: dict[tuple[Label, ...], list[int]] = {}
    for column in periods:
        groups.setdefault(dated[column][1], []).append(column)
    runs = [(said, columns, [periods[column] for column in columns]) for said, columns in groups.items()]
    block, before = Block(sheet, rows, list(periods)), dict.fromkeys(sides, "")
    sides = [column for column in sides if roles[column] != "remark"]
    for row in rows:
        if not (name := " / ".join(filter(None, (label(cells[row][column]) for column in keys)))):
            page.unnamed(sheet.place(row), "has values but no series name. Give it one.")
            continue
        # An outer label is often written only on the first of its rows.
        start = next((column for column in sides if cells[row][column] != ""), 0)
        before |= {column: label(cells[row][column]) for column in sides if column >= start}
        own = [Label(roles[column], before[column]) for column in sides if before[column]]
        code = None if codes is None else transformation_code(sheet, row, codes)
        for said, columns, index in runs:
            labels = (*page.stated, *(one for one in said if one.role), *own)
            spans = tuple(one.text for one in said if not one.role)
            context = replace(body[row], headings=spans + body[row].headings) if spans else body[row]
            yield Line(name, sheet.place(row), labels, context, index, block, [row], columns, code)
