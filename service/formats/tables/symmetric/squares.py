"""The ways in which a block may hold a square of sectors. Its accounts then tell which way is right."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import cast, get_args

import numpy as np

from service.arrays import Array
from service.economy.tables import FINAL_USES, Group, Sector
from service.errors import InputError
from service.formats.files.numerals import is_number
from service.formats.files.sheets import folded
from service.formats.tables.balance import agree, rounding_allowance, subtotals
from service.formats.tables.blocks import CODE_HEADING, Block, Line
from service.formats.tables.symmetric.grid import Grid, sums_of_sectors, without_subtotals
from service.formats.tables.symmetric.matching import Pairs, matched, names_no_sector, pairings
from service.formats.tables.vocabulary import BUYERS, TOTALS, loose_key, plain_role, text_of, word_role, words_of

# Sectors bear these accounts' names too: the UK calls its sections B to E "Production".
EITHER = frozenset({"output", "supply", "satellite"})
_ORIGIN = re.compile(r"^(dom|imp)(estic|orted|orts)?[\W_]+|[\W_]+(dom|imp)(estic|orted|orts)?\W*$", re.IGNORECASE)


def group_named(text: str, place: str) -> Group | None:
    if text and folded(text) not in get_args(Group):
        detail = f"{place}: a group is primary, secondary or tertiary, not {text!r:.60}."
        raise InputError("bad_group", detail, "/files")
    return cast(Group, folded(text)) if text else None


def _sectors(block: Block, lines: Sequence[Line], paired: int) -> tuple[Sector, ...]:
    """The tersest labels that differ for all sectors are the codes, and the wordiest are the names."""
    texts = list(zip(*(line.cells for line in lines), strict=True))
    headings = [set(map(words_of, corner)) for corner in block.corner] + [set()] * len(texts)
    groups = (at for at in range(len(texts)) if {"group", "sector group"} & headings[at])
    group = next((at for at in groups if set(map(folded, texts[at])) <= {"", *get_args(Group)}), None)
    named = [at for at in range(len(texts)) if at != group and any(texts[at])]
    unique = [at for at in named if all(texts[at]) and len(set(texts[at])) == len(lines)]

    def length(at: int) -> int:
        return sum(map(len, texts[at]))

    def rank(at: int) -> tuple[bool, bool, int]:
        counting = list(texts[at]) == [str(number + 1) for number in range(len(lines))]
        return (
            not any(map(CODE_HEADING.fullmatch, headings[at])),
            counting and at != paired and len(unique) > 2,
            length(at),
        )

    code = min(unique, key=rank, default=paired)
    worded = (at for at in named if at != code and 2 * sum(map(is_number, texts[at])) < sum(map(bool, texts[at])))
    name = max(worded, key=length, default=None)
    return tuple(
        Sector(
            text_of(line.cells[code]),
            None if name is None else text_of(line.cells[name]) or None,
            None if group is None else group_named(line.cells[group], line.place),
        )
        for line in lines
    )


def grid_of(block: Block, pairs: Pairs, level: int = 0, skipped: Sequence[int] = ()) -> Grid:
    """`pairs` gives each sector's row its column. A line with no number at all is not available.

    Other text is forgiven only in lines that no vector is read from.
    """
    sheet, inner = block.sheet, (list(pairs), list(pairs.values()))
    rows, columns = (
        [at for at, line in enumerate(lines) if at not in taken and not line.blank and not unknown[at].all()]
        for lines, taken, unknown in (
            (block.rows, {*inner[0], *skipped}, np.isnan(block.values[:, inner[1]])),
            (block.columns, set(inner[1]), np.isnan(block.values[inner[0]].T)),
        )
    )
    if sheet.widths:
        header = sheet.widths[: block.rows[0].index]
        for at in (*inner[0], *rows):
            if (line := block.rows[at]).place.startswith(sheet.title) and not line.blank:
                last = max(
                    column.index
                    for column in block.columns
                    if any(column.cells) and column.place.startswith(sheet.title)
                )
                least = last if at in pairs else min(last, max(block.columns[column].index for column in inner[1]))
                if sheet.widths[line.index] <= least or any(sheet.rows[line.index][max(header) :]):
                    sheet.require_width([line.index], max(header))
    read = [
        [at for at in ats if lines[at].role not in (None, "detail", *TOTALS)]
        for ats, lines in ((rows, block.rows), (columns, block.columns))
    ]
    block.numbers(inner[0], [*inner[1], *read[1]])
    block.numbers(read[0], inner[1])
    sellers = tuple(block.rows[at] for at in inner[0])
    return Grid(
        block.place,
        _sectors(block, sellers, level),
        sellers,
        tuple(block.columns[at] for at in inner[1]),
        tuple(block.rows[at] for at in rows),
        tuple(block.columns[at] for at in columns),
        np.nan_to_num(block.values[np.ix_([*inner[0], *rows], [*inner[1], *columns])]),
    )


def grid_like(block: Block, model: Grid) -> Grid | None:
    """The block as a second matrix of the model's sectors, in their order."""
    rows, columns = matched(model.sellers, block.rows), matched(model.buyers, block.columns)
    if min(len(rows), len(columns)) < model.size:
        return None
    return replace(grid_of(block, {rows[at]: columns[at] for at in range(model.size)}), sectors=model.sectors)


def _is_account(line: Line) -> bool:
    return line.given is not None or any(plain_role(text) not in (None, *BUYERS) for text in line.names)


def _trades_like_a_sector(block: Block, row: int, column: int, sectors: Pairs) -> bool:
    """A sector called Production has an output, and its row is not its column over again."""
    ours, theirs = block.rows[row], block.columns[column]
    is_among = min(sectors) < row < max(sectors) and min(sectors.values()) < column < max(sectors.values())
    if ours.given or theirs.given or not (ours.role in EITHER or (is_among and ours.role not in TOTALS)):
        return False
    values, closing = np.nan_to_num(block.values), ("output", "total")
    outputs = [values[at, column] for at, line in enumerate(block.rows) if at != row and line.role in closing]
    outputs += [values[row, at] for at, line in enumerate(block.columns) if at != column and line.role in closing]
    sales, purchases = values[row, list(sectors.values())], values[list(sectors), column]
    mirrored = np.isclose(sales, purchases, rtol=0.05)[(sales != 0) | (purchases != 0)]
    return any(outputs) and theirs.role in (None, ours.role) and 2 * mirrored.sum() < len(mirrored)


def _follows_sectors(block: Block, row: int, pairs: Pairs) -> bool:
    """Margins or an adjustment may have both a row and a column. So may output, under a name that is not known."""
    if word_role(block.rows[row].name) not in (None, *FINAL_USES, *EITHER):
        return True
    rows, columns = [at for at in pairs if at != row], [column for at, column in pairs.items() if at != row]
    if row - 1 in pairs or len(rows) < 2:
        return False
    sales, purchases = block.values[row, columns], block.values[rows, pairs[row]]
    return bool(sales.sum() > block.values[np.ix_(rows, columns)].sum()) and agree(sales, purchases, 1.0)


def named_squares(block: Block) -> Iterator[tuple[int, Pairs]]:
    """Rows and columns with one label, less those that are accounts: Total and Total, or row 5 and column 5."""
    for level, pairs in pairings(block.rows, block.columns):
        names = [block.rows[row].cells[level] for row in pairs]
        kept = {}
        for (row, column), name in zip(pairs.items(), names, strict=True):
            ours, theirs = block.rows[row], block.columns[column]
            buys = any(plain_role(text) in BUYERS - {ours.role} for text in theirs.names)
            if not (names_no_sector(name, names) or _is_account(ours) or theirs.given or (buys and is_number(name))):
                kept[row] = column
        kept |= {
            row: c
            for row, c in pairs.items()
            if kept and row not in kept and _trades_like_a_sector(block, row, c, kept)
        }
        while kept and _follows_sectors(block, max(kept), kept):
            del kept[max(kept)]
        # A few chance matches in a large sheet of numbers are no matrix.
        numbered = sum(any(map(is_number, line.names)) for line in block.columns)
        if len(kept) > 1 and (3 * len(kept) >= numbered or not all(map(is_number, names))):
            yield level, dict(sorted(kept.items()))


def _run(lines: Sequence[Line], values: Array, skipped: set[int], with_blanks: bool) -> tuple[list[int], set[int]]:
    """The lines that may be sectors, and after how many of them the sectors may end."""
    summing = subtotals(values, rounding_allowance(values, len(values)), lambda line, parts: len(parts) > 1)
    kept, ends = list[int](), set[int]()
    for at, line in enumerate(lines):
        if line.role or at in summing or line.blank:
            ends.add(len(kept))
        if not (at in skipped or at in summing or _is_account(line) or (line.blank and not with_blanks)):
            kept.append(at)
    return kept, ends | {len(kept)}


def _positional_squares(block: Block, skipped: set[int]) -> Iterator[Pairs]:
    """The first so many rows with the first so many columns."""
    values = np.nan_to_num(block.values)
    columns, column_ends = _run(block.columns, values.T, set(), True)
    for with_blanks in (False, True):
        rows, row_ends = _run(block.rows, values, skipped, with_blanks)
        # The last sector's row is no cost, and its column no final use.
        sizes = [
            size
            for size in range(min(len(rows), len(columns)), max(1, len(rows) // 2 - 8), -1)
            if (role := block.rows[rows[size - 1]].role) in (None, *BUYERS, *EITHER)
            and block.columns[columns[size - 1]].role in (None, role, "household", "government", *EITHER)
        ]
        for ends in (row_ends & column_ends, row_ends | column_ends):
            for size in [size for size in sizes if size in ends][:3]:
                yield dict(zip(rows[:size], columns[:size], strict=True))


def _twins(block: Block) -> Pairs:
    """Where the products are listed twice, as domestic and then as imported: each first row's second."""
    levels = zip(*(line.cells for line in block.rows), strict=True)
    keys = max(([loose_key(_ORIGIN.sub("", text)) for text in level] for level in levels), key=lambda k: len(set(k)))
    counts, first, twins = Counter(keys), dict[str, int](), {}
    for at, key in enumerate(keys):
        if key and counts[key] == 2 and first.setdefault(key, at) != at and not _is_account(block.rows[at]):
            twins[first[key]] = at
    return twins if len(twins) >= max(2, len(keys) / 6) else {}


def squares(block: Block) -> Iterator[Grid]:
    """Those paired by name come first."""
    twins, seen = _twins(block), []

    def ways() -> Iterator[tuple[int, Pairs, bool]]:
        yield from ((level, pairs, True) for level, pairs in named_squares(block))
        yield from ((0, pairs, False) for pairs in _positional_squares(block, set(twins.values())))

    for level, pairs, by_name in ways():
        if pairs in seen:
            continue
        seen.append(pairs)
        second = {at: twins[row] for at, row in enumerate(pairs) if row in twins and twins[row] not in pairs}
        grid = replace(grid_of(block, pairs, level, list(second.values())), by_name=by_name and not second)
        if second:
            across = {line: at for at, line in enumerate(block.columns)}
            values = np.zeros((grid.size, grid.values.shape[1]))
            values[list(second)] = block.numbers(
                list(second.values()), [across[c] for c in (*grid.buyers, *grid.columns)]
            )
            n = grid.size
            sums = sums_of_sectors(values[:, :n], grid.values[n:, :n], grid.rounding)
            kept = [at for at, is_sum in enumerate(sums) if not is_sum]
            rows, imported = tuple(grid.rows[at] for at in kept), replace(grid, rows=(), values=values)
            grid = replace(
                grid, rows=rows, values=np.vstack([grid.values[:n], grid.values[n:][kept]]), imported=imported
            )
        grid = without_subtotals(grid)
        yield grid.with_imported_inputs(grid.imported.flows.sum(axis=0)) if grid.imported else grid
