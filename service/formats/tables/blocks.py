"""The labelled blocks of numbers on a sheet, stacked or side by side, whatever they hold."""

import re
from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from itertools import groupby, pairwise

import numpy as np

from service.arrays import Array, array_record
from service.formats.files.numerals import is_nothing, is_number, unmarked
from service.formats.files.sheets import Cell, Sheet, label
from service.formats.tables.vocabulary import code_role, loose_key, plain_role, role_of, word_role, words_of

CODE_HEADING = re.compile(r"(\w+ )?(code|kod|cod|codigo|codice)")

_EMPTY, _NOTHING, _NUMBER, _WORD = range(4)
_DIGITS = re.compile(r"-?\d{1,30}(\.\d+)?", re.ASCII)
_MOST_HEADER_ROWS = 7


@dataclass(frozen=True)
class Line:
    """A row or a column. `cells` has its text in each of the block's stub columns, or header rows.

    `index` is its position on the sheet. `over` are the headings that it shares with its neighbours. A `blank` line
    has no figures: it is a sector's zeros, or a caption. `given` is the role that the caller gave it.
    """

    cells: tuple[str, ...]
    place: str
    index: int = 0
    over: tuple[str, ...] = ()
    blank: bool = False
    given: str | None = None

    @cached_property
    def names(self) -> list[str]:
        return [text for text in self.cells if text and text not in self.over]

    @cached_property
    def role(self) -> str | None:
        return self.given or role_of(self.names, self.over)

    @cached_property
    def is_plain(self) -> bool:
        """Whether a name, or the caller, says what the line is and nothing else."""
        said = (judge(text) for judge in (plain_role, code_role) for text in (*self.names, *self.over))
        return self.role is not None and self.role in (self.given, *said)

    @property
    def name(self) -> str:
        return next((text for text in self.names if self.role and word_role(text) == self.role), " ".join(self.names))


@array_record
class Block:
    """`title` is the text above the numbers and in the corner, `corner` that above each stub column."""

    sheet: Sheet
    place: str
    rows: tuple[Line, ...]
    columns: tuple[Line, ...]
    title: tuple[str, ...]
    corner: tuple[tuple[str, ...], ...]
    load: Callable[[], Array]

    @cached_property
    def values(self) -> Array:
        """Shape (rows, columns), with 0 for an empty cell and NaN for text."""
        return self.load()

    def numbers(self, rows: Sequence[int], columns: Sequence[int]) -> Array:
        """Those `values`. Text among them is refused, with its place."""
        found = self.values[np.ix_(rows, columns)]
        for row, column in np.argwhere(np.isnan(found))[:1]:
            self.sheet.numbers([self.rows[rows[row]].index], [self.columns[columns[column]].index])
        return found


@lru_cache(maxsize=1 << 16)
def _text_kind(text: str) -> int:
    if _DIGITS.fullmatch(text) or is_number(text):
        return _NUMBER
    # A flagged figure or a spreadsheet's error stands where a number should, and is no heading.
    if is_nothing(text) or text.startswith("#") or (" " in text and is_number(unmarked(text))):
        return _NOTHING if text else _EMPTY
    return _WORD


def _values(sheet: Sheet, rows: Sequence[int], columns: Sequence[int]) -> Array:
    texts = {cell for row in rows for column in columns if isinstance(cell := sheet.rows[row][column], str)}
    stray = {
        text
        for text in texts
        if text.casefold() in ("nan", "null") or not (_DIGITS.fullmatch(text) or is_nothing(text) or is_number(text))
    }
    cells = [[np.nan if cell in stray else cell for cell in row] for row in sheet.rows] if stray else sheet.rows
    return replace(sheet, rows=cells).numbers(rows, columns)


def _lines(labels: list[tuple[str, ...]], places: list[str], indices: Sequence[int], blank: list[bool]) -> list[Line]:
    """A heading in a sparse row of the header runs on over the empty cells to its right, as merged cells do."""
    over: list[list[str]] = [[] for _ in labels]
    for level in range(len(labels[0]) - 1):
        starts = [at for at, cells in enumerate(labels) if any(cells[: level + 1])]
        if starts == [0] or 2 * sum(bool(cells[level]) for cells in labels) > len(labels):
            continue
        for start, end in pairwise([*starts, len(labels)]):
            below = next((deeper for deeper, text in enumerate(labels[start]) if text and deeper > level), None)
            end = next((at for at in range(start, end) if below is None or not any(labels[at][level + 1 :])), end)
            for at in range(start, end) if labels[start][level] and end > start + 1 else ():
                over[at].append(labels[start][level])
    return [Line(*line) for line in zip(labels, places, indices, map(tuple, over), blank, strict=True)]


def block_at(
    sheet: Sheet,
    headers: Sequence[int],
    stubs: Sequence[int],
    rows: Sequence[int],
    columns: Sequence[int],
    title: Sequence[str] = (),
) -> Block:
    """The block whose labels are in the rows `headers` and the columns `stubs`."""
    cells = sheet.rows
    down = _lines(
        [tuple(label(cells[row][stub]) for stub in stubs) for row in rows],
        [sheet.place(row) for row in rows],
        rows,
        [all(cells[row][column] == "" for column in columns) for row in rows],
    )
    across = _lines(
        [tuple(label(cells[header][column]) for header in headers) for column in columns],
        [sheet.place(headers[-1], column) for column in columns],
        columns,
        [all(cells[row][column] == "" for row in rows) for column in columns],
    )
    corner = tuple(tuple(label(cells[header][stub]) for header in headers) for stub in stubs)
    load = partial(_values, sheet, rows, columns)
    return Block(sheet, sheet.title, tuple(down), tuple(across), tuple(title), corner, load)


def _keys(cells: Sequence[Cell]) -> set[str]:
    return {loose_key(label(cell)) for cell in cells if cell != ""}


def _are_codes(figures: Sequence[Cell], own: Sequence[Cell], crossing: Collection[str], peers: Collection[str]) -> bool:
    """Whether a line's numbers are labels: they count upwards, or spell what its `peers` are called.

    A line whose `own` label is also that of a `crossing` line belongs to a sector.
    """
    keys = [loose_key(label(cell)) for cell in figures]
    if len(keys) < 2 or len(set(keys)) < 0.8 * len(keys) or any(key in crossing for key in _keys(own)):
        return False
    whole = [int(key[:-1]) for key in keys if key[:-1].isdecimal() and len(key) < 12 and key[-1] == "."]
    rising = sum(a < b for a, b in pairwise(whole))
    counting = len(keys) > 2 and whole == list(range(1, len(keys) + 1))
    return counting or rising >= max(7, 0.9 * (len(keys) - 1)) or sum(key in peers for key in keys) > 0.7 * len(keys)


class _Finder:
    def __init__(self, sheet: Sheet) -> None:
        self.sheet, self.cells = sheet, sheet.rows
        kinds = [[_text_kind(cell) if isinstance(cell, str) else _NUMBER for cell in row] for row in sheet.rows]
        self.kinds = np.array(kinds, np.int8)
        self.words, self.numbers, self.filled = self.kinds == _WORD, self.kinds == _NUMBER, self.kinds != _EMPTY

    def _headings(self) -> list[bool]:
        """Which rows name columns."""
        counted = self.numbers.any(axis=1)
        is_stub = self.words[counted].sum(axis=0) >= np.maximum(self.numbers[counted].sum(axis=0), 2)
        is_stub[self.filled[counted].any(axis=0).argmax()] = True
        stubs, body = np.flatnonzero(is_stub).tolist(), ~is_stub
        peers = _keys([row[stub] for row in self.cells for stub in stubs[:4]])
        widths = (self.filled & body).sum(axis=1)
        found, named, after_figures = list[bool](), set[str](), False
        for row, cells in enumerate(self.cells):
            words = [cells[column] for column in np.flatnonzero(self.words[row] & body)]
            count, own = int((self.numbers[row] & body).sum()), [cells[stub] for stub in stubs]
            is_heading = len(set(words)) >= (2 if len(words) > count else 4)
            is_heading |= not named and 2 * widths[row] >= widths.max() > 0
            if not is_heading and not after_figures and count > 1:
                figures = [cells[column] for column in np.flatnonzero(self.numbers[row] & body)]
                is_heading = (any(found[-1:]) and not _keys(own)) or _are_codes(figures, own, named, peers)
            if is_heading:
                named |= _keys([cells[column] for column in np.flatnonzero(body)])
            found.append(bool(is_heading))
            after_figures = count > 0 and not is_heading
        return found

    def _bands(self) -> Iterator[tuple[int, list[int], list[int]]]:
        """Where each table's title may start, its rows of headings, and the rows below them."""
        headings, top = self._headings(), 0
        figures = (self.filled & ~self.words).sum(axis=1)
        bands: list[tuple[list[int], list[int]]] = []
        for row in np.flatnonzero(self.filled.any(axis=1)).tolist():
            if headings[row] and (not bands or figures[bands[-1][1]].sum() > 2):
                bands.append(([row], []))
            elif headings[row]:
                bands[-1] = ([*bands[-1][0], row], [])
            elif bands:
                bands[-1][1].append(row)
        for heads, rows in bands:
            if counted := [row for row in rows if figures[row] > 1] or [row for row in rows if figures[row]]:
                # Text that follows the figures without a gap may be the label of a row of blanks.
                yield (
                    top,
                    heads,
                    [row for at, row in enumerate(rows) if row - counted[-1] <= max(0, at - rows.index(counted[-1]))],
                )
                top = counted[-1] + 1

    def _stubs(self, heads: list[int], rows: list[int]) -> tuple[list[int], set[int]]:
        """The columns in use, and those of them that name rows."""
        counted = [row for row in rows if (self.filled[row] & ~self.words[row]).any()]
        words, numbers = self.words[counted].sum(axis=0), self.numbers[counted].sum(axis=0)
        used = np.flatnonzero(self.filled[[*heads, *counted]].any(axis=0)).tolist()
        stubs = {column for column in used if words[column] > numbers[column] and 3 * words[column] >= len(counted)}
        peers = _keys([cell for head in heads for cell in self.cells[head]])
        spelt: list[list[Cell]] = []
        is_leading = True
        for at, column in enumerate(used):
            down = [self.cells[row][column] for row in counted]
            own = [self.cells[head][column] for head in heads if self.filled[head, column]]
            if is_leading and column not in stubs:
                figures = [cell for row, cell in zip(counted, down, strict=True) if self.numbers[row, column]]
                is_leading = (
                    not own
                    or (not stubs and at == 0)
                    or (not spelt and not figures)
                    or words[column] > 1
                    or (
                        at < 3
                        and not stubs.isdisjoint(used[at + 1 : min(4, len(used) - 2)])
                        and not stubs.intersection(used[:at])
                    )
                    or any(CODE_HEADING.fullmatch(words_of(text)) for text in own)
                    or _are_codes(figures, own, _keys([cell for line in spelt for cell in line]), peers)
                )
            repeats = len(down) > 2 and any(
                sum(a == b != "" for a, b in zip(down, line, strict=True)) > max(2, 0.7 * len(down))
                for line in spelt[:4]
            )
            if is_leading or repeats or column in stubs or (not own and column + 1 in stubs):
                stubs.add(column)
                spelt.append(down)
        return used, stubs

    def _title(self, above: range, first: int, span: range, columns: list[int]) -> Iterator[str]:
        headings = set(columns[1:])
        for row in above:
            is_full = row >= first and self.filled[row, columns].sum() > min(len(columns) / 2, 3)
            for column in span:
                text = label(self.cells[row][column])
                is_name = row >= first - 1 and column in headings and word_role(text)
                if text and not is_name and not (is_full and column in columns):
                    yield text

    def blocks(self) -> Iterator[Block]:
        for top, heads, rows in self._bands():
            used, stubs = self._stubs(heads, rows)
            runs = [list(run) for _, run in groupby(used, stubs.__contains__)]
            for at, columns in enumerate(runs):
                if columns[0] in stubs or len(runs) == 1 or not self.numbers[np.ix_(rows, columns)].any():
                    continue
                # Labels to the right of the last block are its own, as in a table in two languages.
                names = [*(runs[at - 1] if at else ()), *(runs[-1] if at == len(runs) - 2 else ())] or runs[1]
                figures = (self.filled & ~self.words)[:, columns].any(axis=1)
                start = next(row for row in rows if figures[row])
                headed = [row for row in range(max(top, heads[0] - 2), start) if self.filled[row, columns].any()]
                headers = headed[-_MOST_HEADER_ROWS:] or heads[-1:]
                body = [row for row in rows if row > headers[-1] and self.filled[row, [*names, *columns]].any()]
                end = runs[at + 1][0] if at + 2 < len(runs) else len(self.cells[0])
                span = range(names[0] if at > 1 else 0, end)
                title = self._title(range(top, start if start - body[0] < 3 else body[0]), heads[0], span, columns)
                yield block_at(self.sheet, headers, names, body, columns, list(title))


def find_blocks(sheet: Sheet) -> list[Block]:
    """From top to bottom, and left to right. Where there are several, each one's place names its first cell."""
    blocks = list(_Finder(sheet).blocks()) if sheet.rows and sheet.rows[0] else []
    if len(blocks) == 1:
        return blocks
    return [replace(block, place=sheet.place(block.rows[0].index, block.columns[0].index)) for block in blocks]
