"""A labelled matrix whose rows and columns list different things, as supply and use tables do."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from service.arrays import Array, array_record
from service.errors import InputError
from service.formats.files.numerals import is_nothing, is_number
from service.formats.files.sheets import Cell, Sheet, folded, label

_MOST_STUB_COLUMNS = 4
_MOST_HEADER_ROWS = 5
_NOTE = re.compile(r"\s*(/\d/|\[\d\])$")


@dataclass(frozen=True)
class Heading:
    """Of a row or a column."""

    code: str
    name: str | None
    place: str

    @cached_property
    def key(self) -> str:
        """The code, for matching: a spreadsheet drops the zero of 01."""
        return re.sub(r"^0+(?=\d+$)", "", folded(self.code))


@array_record
class Rectangle:
    rows: list[Heading]
    columns: list[Heading]
    values: Array

    def transposed(self) -> Self:
        return replace(self, rows=self.columns, columns=self.rows, values=self.values.T)


def _is_words(cell: Cell) -> bool:
    return not is_nothing(cell) and not is_number(cell)


def _mostly_words(cells: Sequence[Cell]) -> bool:
    return 2 * sum(map(_is_words, cells)) > sum(cell != "" for cell in cells)


def _headings(lines: list[list[str]], places: list[str]) -> list[Heading]:
    """`lines` run along the headings. The tersest holds the codes and the wordiest the names."""
    counting = [str(number) for number in range(1, len(places) + 1)]
    lines = sorted(filter(any, lines), key=lambda line: sum(map(len, line)) / sum(map(bool, line)))
    if len(lines) > 2:
        lines = [line for line in lines if line != counting] or lines
    headings = []
    for at, place in enumerate(places):
        texts = [line[at] for line in lines if line[at]]
        if not texts:
            raise InputError("missing_label", f"{place} holds numbers but has no label. Give it one.", "/files")
        headings.append(Heading(texts[0], _NOTE.sub("", texts[-1]) if len(texts) > 1 else None, place))
    return headings


@array_record
class Frame:
    """Where a sheet has its labels: `header` are rows, and `stub` columns."""

    sheet: Sheet
    header: range
    stub: range

    @property
    def corner(self) -> str:
        return " ".join(folded(self.sheet.rows[row][column]) for row in self.header for column in self.stub)

    def read(self) -> Rectangle:
        sheet, cells = self.sheet, self.sheet.rows
        across = range(self.stub.stop, len(cells[0]))
        # A line with only a label is a note, unless it is a row of blank zeros: keep it for the caller to judge.
        rows = [row for row in range(self.header.stop, len(cells)) if any(cell != "" for cell in cells[row])]
        filled = [row for row in rows if any(cells[row][column] != "" for column in across)]
        headed = [column for column in across if any(cells[row][column] != "" for row in self.header)]
        sheet.require_width(filled, headed[-1] + 1)
        columns = [at for at in across if at in headed or any(cells[row][at] != "" for row in filled)]
        stubs = [[label(cells[row][at]) for row in rows] for at in self.stub]
        full = set(filled)
        # Notes under the table would make its column of codes look wordy.
        stubs = [
            [text if row in full or len(text) < 40 else "" for row, text in zip(rows, line, strict=True)]
            if len(self.stub) > 1
            else line
            for line in stubs
        ]
        kept = [at for at, row in enumerate(rows) if row in full or any(line[at] for line in stubs)]
        rows, stubs = [rows[at] for at in kept], [[line[at] for at in kept] for line in stubs]
        heads = [[label(cells[row][column]) for column in columns] for row in self.header]
        return Rectangle(
            _headings(stubs, [sheet.place(row) for row in rows]),
            _headings(heads, [sheet.place(self.header.start, column) for column in columns]),
            sheet.numbers(rows, columns),
        )


def find_frame(sheet: Sheet) -> Frame | None:
    """The header starts at the first well-filled row. Labels reach as far as words outnumber numbers."""
    cells = sheet.rows
    counts = [sum(cell != "" for cell in row) for row in cells]
    top = next((row for row, count in enumerate(counts) if count >= max(2, max(counts) / 2)), None)
    body = [] if top is None else [row for row in cells[top + 1 :] if sum(cell != "" for cell in row) > 1]
    if top is None or not body:
        return None
    left = min(next(column for column, cell in enumerate(row) if cell != "") for row in body)
    right = min(left + _MOST_STUB_COLUMNS, len(cells[0]) - 1)
    wordy = [column for column in range(left, right) if _mostly_words([row[column] for row in body[-200:]])]
    stub = range(left, max(wordy, default=left) + 1)
    bottom = top + 1
    while bottom < min(top + _MOST_HEADER_ROWS, len(cells)):
        line = cells[bottom]
        if not _mostly_words(line[stub.stop :]) and any(line[column] != "" for column in stub):
            break
        bottom += 1
    headed = any(cell != "" for cell in cells[top][stub.stop :])
    if not headed or not any(is_number(cell) for row in cells[bottom:] for cell in row[stub.stop :]):
        return None
    return Frame(sheet, range(top, bottom), stub)
