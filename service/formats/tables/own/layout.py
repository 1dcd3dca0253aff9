"""Find the matrix on a sheet: the header row and the column that spell the same sectors."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import islice, takewhile
from typing import Literal, cast, get_args

from service.arrays import array_record
from service.economy.tables import Group, Sector
from service.errors import InputError
from service.formats.files.numerals import DecimalMark, is_nothing, is_number, parse
from service.formats.files.sheets import Cell, Sheet, folded, label
from service.formats.tables.own.grid import Grid, Item
from service.formats.tables.own.matching import names_no_sector, paired_names
from service.formats.tables.own.vocabulary import (
    BUYERS,
    TOTALS,
    loose_key,
    may_be_sector,
    role_of,
    text_of,
    word_role,
    words_of,
)
from service.formats.tables.years import YEAR

# The first cell of a sheet that `dataset_workbook` wrote.
MARK = "Sectoral input-output table"
STUB_HEADINGS = ("code", "label", "group")

_HEADER_ROWS, _STUB_COLUMNS = 40, 8
_CODE_HEADING = re.compile(r"(\w+ )?(code|kod|cod)")


def group_named(text: str, place: str) -> Group | None:
    if text and folded(text) not in get_args(Group):
        raise InputError(
            "bad_group", f"{place}: a group is primary, secondary or tertiary, not {text!r:.60}.", "/files"
        )
    return cast(Group, folded(text)) if text else None


def _own_stubs(header: Sequence[Cell]) -> int:
    return len(list(takewhile(STUB_HEADINGS.__contains__, header)))


def _is_figure(cell: Cell) -> bool:
    return cell != "" and is_number(cell)


def _mostly_figures(cells: Sequence[Cell]) -> bool:
    filled = [cell for cell in cells if not is_nothing(cell)]
    return 2 * sum(map(is_number, filled)) >= len(filled) > 0


def _beside(line: int, sectors: Sequence[int], filled: Sequence[int]) -> bool:
    """Whether no filled line parts `line` from the span of the sectors."""
    return not any(line < other < min(sectors) or max(sectors) < other < line for other in filled)


def _alike(one: Cell, other: Cell) -> bool:
    """Two statements of one figure, but for rounding or a small imbalance. The decimal mark is not yet known."""
    ours, theirs = (
        [value for mark in get_args(DecimalMark) if (value := parse(label(cell), mark)) is not None]
        for cell in (one, other)
    )
    return any(math.isclose(a, b, rel_tol=0.05) for a in ours for b in theirs)


@array_record
class Layout:
    """`pairs` gives each sector's row its column, by the names in row `header` and column `stub`."""

    sheet: Sheet
    header: int
    stub: int
    pairs: dict[int, int]

    @property
    def literal(self) -> bool:
        return self.sheet.rows[0][0] == MARK

    def _down(self, column: int) -> list[Cell]:
        return [self.sheet.rows[row][column] for row in self.pairs]

    def _across(self, row: int) -> list[Cell]:
        return [self.sheet.rows[row][column] for column in self.pairs.values()]

    def _repeats_names(self, cells: Sequence[Cell], columns: Sequence[int]) -> bool:
        """Whether `cells` spell the sectors as one of `columns` does."""
        return len(cells) > 1 and any(
            all(loose_key(label(a)) == loose_key(label(b)) for a, b in zip(cells, self._down(column), strict=True))
            for column in columns
        )

    @cached_property
    def headers(self) -> list[int]:
        """The rows that name columns, lowest first. One that numbers them 1, 2, 3 is among them."""

        def names_columns(row: int) -> bool:
            cells = [label(self.sheet.rows[row][column]) for column in sorted(self.pairs.values())]
            numbered = cells == [str(number + 1) for number in range(len(cells))]
            codes = numbered or self._repeats_names(self._across(row), range(min(self.pairs.values())))
            return not _mostly_figures(cells) or (codes and not role_of(self._names_in(row, range(self.stub + 1))))

        below = [row for row in range(self.header + 1, min(self.pairs)) if names_columns(row)]
        return [self.header] if self.literal else [*range(max(self.header - 4, 0), self.header + 1), *below][::-1]

    @cached_property
    def stubs(self) -> list[int]:
        """The columns that name rows."""

        def names_rows(column: int) -> bool:
            headings = self._headings(column)
            if column == self.stub or any(_CODE_HEADING.fullmatch(words_of(text)) for text in headings):
                return True
            before = column < self.stub and role_of(headings) in (None, *TOTALS)
            return before or not _mostly_figures(self._down(column))

        if self.literal:
            return list(range(_own_stubs(self.sheet.rows[self.header])))
        if self.stub < (first := min(self.pairs.values())):
            return [column for column in range(first) if names_rows(column)]
        others = sorted(set(range(len(self.sheet.rows[0]))).difference(self.pairs.values()))
        return [
            c for c in others if c == self.stub or not (_mostly_figures(self._down(c)) or role_of(self._headings(c)))
        ]

    def _headings(self, column: int) -> list[str]:
        return [label(cell) for row in self.headers if (cell := self.sheet.rows[row][column]) != ""]

    def _names_in(self, row: int, columns: Sequence[int]) -> list[str]:
        return [label(cell) for column in columns if (cell := self.sheet.rows[row][column]) != ""]

    def without_accounts(self) -> "Layout":
        """Drop the pairs that are no sectors: Total and Total, or row 5, value added, and column 5, exports."""
        names = [label(cell) for cell in self._down(self.stub)]

        def is_sector(row: int, column: int, name: str) -> bool:
            if self.literal or names_no_sector(name, names):
                return not names_no_sector(name, names)
            ours = {word_role(text) for text in self._names_in(row, self.stubs)} - {None}
            theirs = {word_role(text) for text in self._headings(column)} - {None}
            return ours <= BUYERS | {"satellite"} and not (theirs & BUYERS) - ours

        kept = {row: c for (row, c), name in zip(self.pairs.items(), names, strict=True) if is_sector(row, c, name)}
        for row, column in self.pairs.items() if kept and not self.literal else ():
            if row not in kept and self._trades_like_a_sector(row, column, kept):
                kept[row] = column
        return replace(self, pairs=dict(sorted(kept.items())))

    def _trades_like_a_sector(self, row: int, column: int, sectors: Mapping[int, int]) -> bool:
        """A sector called Production lies beside the others, and its row is not its column over again."""
        cells = self.sheet.rows
        accounts = [text for text in (*self._names_in(row, self.stubs), *self._headings(column)) if word_role(text)]
        if not accounts or not all(map(may_be_sector, accounts)):
            return False
        rows = [r for r in range(self.header + 1, len(cells)) if any(cells[r][c] != "" for c in self.pairs.values())]
        columns = [c for c in range(len(cells[0])) if any(cells[r][c] != "" for r in self.pairs)]
        if not (_beside(row, list(sectors), rows) and _beside(column, list(sectors.values()), columns)):
            return False
        mirrored = [(cells[row][c], cells[r][column]) for r, c in sectors.items()]
        figures = [pair for pair in mirrored if all(map(_is_figure, pair))]
        return 2 * sum(_alike(*pair) for pair in figures) < len(figures)

    @cached_property
    def title(self) -> list[str]:
        """The text above the table and in its corner."""
        texts, sectors = [], set(self.pairs.values())
        beyond = {column for column in range(len(self.sheet.rows[0])) if column not in sectors and column > self.stub}
        for row in range(max(self.headers) + 1):
            full = 2 * sum(cell != "" for cell in self._across(row)) > len(sectors)
            for column, cell in enumerate(self.sheet.rows[row]):
                heading = (full and column not in self.stubs) or (column in beyond and role_of([label(cell)]))
                if cell != "" and not heading:
                    texts.append(label(cell))
        return texts

    def _sectors(self) -> tuple[Sector, ...]:
        texts = {column: [label(cell) for cell in self._down(column)] for column in self.stubs}
        headings = {column: [words_of(text) for text in self._headings(column)] for column in self.stubs}
        group = next((column for column in self.stubs if {"group", "sector group"} & set(headings[column])), None)
        if group is not None and not self.literal and {folded(text) for text in texts[group]} - {"", *get_args(Group)}:
            group = None
        named = [column for column in self.stubs if column != group and any(texts[column])]
        unique = [column for column in named if all(texts[column]) and len(set(texts[column])) == len(self.pairs)]

        def length(column: int) -> int:
            return sum(map(len, texts[column]))

        def rank(column: int) -> tuple[bool, bool, int]:
            counting = texts[column] == [str(number + 1) for number in range(len(self.pairs))]
            coded = any(_CODE_HEADING.fullmatch(heading) for heading in headings[column])
            return not coded, counting and column != self.stub and len(unique) > 2, length(column)

        code = self.stub if self.literal else min(unique, key=rank, default=self.stub)
        name = max((column for column in named if column != code), key=length, default=None)
        labels = texts[name] if name is not None and not _mostly_figures(texts[name]) else None
        labels = texts[name] if self.literal and name is not None else labels
        return tuple(
            Sector(
                text_of(texts[code][index]),
                text_of(labels[index]) if labels and labels[index] else None,
                None if group is None else group_named(texts[group][index], self.sheet.place(row, group)),
            )
            for index, row in enumerate(self.pairs)
        )

    def _lines(self, names: Mapping[int, list[str]], is_row: bool) -> dict[int, Item]:
        """The rows or columns of figures that are no sectors."""
        sectors = set(self.pairs if is_row else self.pairs.values())
        first, last, lines = min(sectors), max(sectors), dict[int, Item]()
        codes = [loose_key(label(cell)) for cell in self._down(self.stub)]
        for index, texts in names.items():
            cells, role = self._across(index) if is_row else self._down(index), role_of(texts)
            row, column = (index, self.stub) if is_row else (self.header, index)
            code, place = label(self.sheet.rows[row][column]), self.sheet.place(row, column)
            repeats_codes = not role and self._repeats_names(cells, self.stubs)
            needed = role is not None and role not in TOTALS and any(cell != "" for cell in cells)
            if repeats_codes or not (needed or _mostly_figures(cells)):
                continue
            if code and not role and loose_key(code) in codes:
                detail = f"{place}: {code!r:.60} is there twice. Keep one table on a sheet, and each sector once."
                raise InputError("repeated_sector", detail, "/files")
            after_known = any(last < other < index and line.role for other, line in lines.items())
            position: Literal["among", "beside", "apart"] = "apart" if after_known else "beside"
            name = next((text for text in texts if word_role(text)), None) or " ".join(texts if is_row else texts[::-1])
            lines[index] = Item(name, place, role, "among" if first < index < last else position, code=code)
        return lines

    def _spanned(self, columns: dict[int, Item]) -> dict[int, Item]:
        """Columns such as EU and Others, under one heading Exports, are its parts."""
        cells = self.sheet.rows
        for column, line in list(columns.items()):
            top = next((row for row in self.headers if word_role(label(cells[row][column])) == line.role), None)
            if line.role not in BUYERS - {"consumption"} or top is None:
                continue
            following = column + 1
            while following in columns and not columns[following].role and cells[top][following] == "":
                if not any(row > top and cells[row][column] and cells[row][following] for row in self.headers):
                    break
                columns[column] = replace(line, part=True)
                columns[following] = replace(columns[following], role=line.role, part=True)
                following += 1
        return columns

    def grid(self) -> Grid:
        sheet, paired = self.sheet, set(self.pairs.values())
        below = [r for r in range(self.header + 1, len(sheet.rows)) if r not in self.pairs and r not in self.headers]
        beside = [c for c in range(len(sheet.rows[0])) if c not in paired and c not in self.stubs]
        rows = self._lines({row: self._names_in(row, self.stubs) for row in below}, is_row=True)
        columns = self._spanned(self._lines({column: self._headings(column) for column in beside}, is_row=False))
        if sheet.widths:
            width = 1 + max(column for column in (*paired, *beside, *self.stubs) if self._headings(column))
            sheet.require_width(self.pairs, width)
            for row in rows:
                sheet.require_width([row], min(width, max(sheet.widths[row], max(paired) + 1)))
        # Text is forgiven only in cells that no vector is read from.
        cells = list(sheet.rows)
        for row in (*self.pairs, *rows):
            cells[row] = list(cells[row])
            for column in (*paired, *columns) if row in rows and not rows[row].role else columns:
                if (row in rows or not columns[column].role) and not _is_figure(cells[row][column]):
                    cells[row][column] = ""
        values = replace(sheet, rows=cells).numbers([*self.pairs, *rows], [*self.pairs.values(), *columns])
        sectors = self._sectors()
        seen: set[str] = set()
        for row, sector in zip(self.pairs, sectors, strict=True):
            if sector.code in seen:
                detail = f"{sheet.place(row, self.stub)}: {sector.code!r:.60} is there twice. Give each its own code."
                raise InputError("repeated_sector", detail, "/files")
            seen.add(sector.code)
        return Grid(sheet.title, sectors, tuple(rows.values()), tuple(columns.values()), values, self.literal)


def find_layout(sheet: Sheet) -> Layout | None:
    """The header row and the column that share the most names, if they share two."""
    cells = sheet.rows
    if not cells or not cells[0]:
        return None
    literal = cells[0][0] == MARK
    filled = [column for column in range(len(cells[0])) if any(row[column] != "" for row in cells)]
    down = {
        column: {row: label(line[column]) for row, line in enumerate(cells) if line[column] != ""}
        for column in (filled[:1] if literal else filled[:_STUB_COLUMNS] + filled[-2:])
    }
    keys = {column: {loose_key(text) for text in set(texts.values())} for column, texts in down.items()}
    fewest, best = 1 if literal else 2, None
    for header in islice((row for row, line in enumerate(cells) if any(cell != "" for cell in line)), _HEADER_ROWS):
        if best and header >= min(best.pairs):
            break
        if literal and cells[header][0] != "code":
            continue
        for stub, texts in down.items():
            corner = cells[header][stub]
            if _is_figure(corner) and not re.fullmatch(YEAR, label(corner)):
                continue
            start = _own_stubs(cells[header]) if literal else 0
            names = {c: label(cell) for c, cell in enumerate(cells[header]) if start <= c != stub and cell != ""}
            if sum(loose_key(text) in keys[stub] for text in names.values()) < (
                len(best.pairs) + 1 if best else fewest
            ):
                continue
            pairs = paired_names({row: text for row, text in texts.items() if row > header}, names)
            layout = Layout(sheet, header, stub, pairs).without_accounts() if pairs else None
            if layout and len(layout.pairs) >= (len(best.pairs) + 1 if best else fewest) and _holds_figures(layout):
                best = layout
    return best


def _holds_figures(layout: Layout) -> bool:
    """A few chance matches in a large sheet of numbers are no matrix, and neither is a square of text."""
    cells, pairs = layout.sheet.rows, layout.pairs
    names = [cells[row][layout.stub] for row in pairs]
    if layout.literal:
        return True
    if all(is_nothing(name) for name in names):
        return False
    if all(map(is_number, names)) and 3 * len(pairs) < sum(map(_is_figure, cells[layout.header])):
        return False
    return _mostly_figures([cells[row][column] for row in islice(pairs, 50) for column in pairs.values()])
