"""What the caller settles where a sheet leaves doubt: the options `range` and `roles`."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import reduce

from service.economy.tables import VECTORS
from service.errors import InputError, listing
from service.formats.files.options import ImportOptions
from service.formats.files.sheets import Sheet, folded
from service.formats.tables.blocks import Block, Line, find_blocks
from service.formats.tables.clues import title_lines
from service.formats.tables.vocabulary import IMPORTED_INPUTS, TAXES_ON_INPUTS

_ROLES = {name: name for name in VECTORS} | {
    "value_added_part": "component",
    "imported_inputs": IMPORTED_INPUTS,
    "taxes_on_inputs": TAXES_ON_INPUTS,
    "satellite": "satellite",
    "ignore": "detail",
}
_RANGE = re.compile(r"\$?([a-z]{1,3})\$?([1-9]\d{0,6}):\$?([a-z]{1,3})\$?([1-9]\d{0,6})", re.ASCII)


def _column(letters: str) -> int:
    return reduce(lambda number, letter: 26 * number + ord(letter) - ord("a") + 1, letters, 0) - 1


def _within(sheet: Sheet, area: str) -> list[Block]:
    """The blocks of the range. The few lines above it still give their title."""
    found = _RANGE.fullmatch(area.replace(" ", "").lower())
    rows = range(int(found[2]) - 1, int(found[4])) if found else range(0)
    columns = range(_column(found[1]), _column(found[3]) + 1) if found else range(0)
    if not rows or not columns:
        detail = f"{area!r:.60} is no range. Give the table's first and last cell, labels included, as in A5:CZ120."
        raise InputError("bad_range", detail, "/range")
    cells = [
        [cell if row in rows and column in columns else "" for column, cell in enumerate(line)]
        for row, line in enumerate(sheet.rows)
    ]
    above = [row for row in sheet.rows[max(rows.start - 5, 0) : rows.start] if sum(cell != "" for cell in row) < 4]
    title = title_lines(replace(sheet, rows=above), len(above))
    part = replace(sheet, rows=cells, ends_mid_line=sheet.ends_mid_line and rows.stop >= len(cells))
    return [replace(block, title=(*title, *block.title)) for block in find_blocks(part)]


def _given(entry: str) -> tuple[str, str]:
    role, _, line = map(str.strip, entry.partition("="))
    if role.lower() not in _ROLES or not line:
        detail = (
            f"{entry!r:.80} must be a role and a line, as in `output=row 120` or `exports=Rest of the world`. "
            f"The roles are {listing(list(_ROLES), 30)}."
        )
        raise InputError("bad_role", detail, "/roles")
    return _ROLES[role.lower()], folded(line)


def with_given(lines: Sequence[Line], axis: str, roles: Sequence[str]) -> tuple[Line, ...]:
    given = {}
    for role, name in map(_given, roles):
        place = re.fullmatch(r"row ([0-9]{1,7})" if axis == "row" else r"column ([a-z]{1,3})", name)
        index = place and (int(place[1]) - 1 if axis == "row" else _column(place[1]))
        for line in lines:
            if line.index == index or name in map(folded, (*line.cells, " ".join(line.names))):
                given[line] = role
    return tuple(replace(line, given=given[line]) if line in given else line for line in lines)


def with_roles(block: Block, roles: Sequence[str]) -> Block:
    if not roles:
        return block
    return replace(block, rows=with_given(block.rows, "row", roles), columns=with_given(block.columns, "column", roles))


def blocks_of(sheet: Sheet, options: ImportOptions) -> list[Block]:
    blocks = _within(sheet, options.range) if options.range else find_blocks(sheet)
    return [with_roles(block, options.roles) for block in blocks]


def require_lines_found(sides: Sequence[tuple[Sequence[Line], str]], roles: Sequence[str]) -> None:
    for entry in roles:
        pairs = (pair for lines, axis in sides for pair in zip(with_given(lines, axis, [entry]), lines, strict=True))
        if all(new is old for new, old in pairs):
            detail = f"No row or column of figures matches {entry!r:.80}. Give its label, `row 120` or `column DT`."
            raise InputError("line_not_found", detail, "/roles")


def require_roles_found(blocks: Sequence[Block], roles: Sequence[str]) -> None:
    require_lines_found([side for b in blocks for side in ((b.rows, "row"), (b.columns, "column"))], roles)
