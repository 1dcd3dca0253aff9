"""The workbook that the service writes, and its template: read to the letter, whatever the figures."""

from dataclasses import replace
from itertools import takewhile

from service.economy.tables import SATELLITE, VECTORS, Sector, Table
from service.errors import listing
from service.formats.files.report import Report
from service.formats.files.sheets import Sheet
from service.formats.tables.assembly import assemble
from service.formats.tables.balance import check_balance
from service.formats.tables.blocks import Block, block_at
from service.formats.tables.clues import stated
from service.formats.tables.symmetric.grid import Grid
from service.formats.tables.symmetric.matching import matched, names_no_sector
from service.formats.tables.symmetric.squares import grid_of, group_named
from service.formats.tables.vocabulary import IMPORTED_INPUTS, text_of

# The first cell of each sheet.
MARK = "Sectoral input-output table"
STUB_HEADINGS = ("code", "label", "group")


def own_block(sheet: Sheet) -> Block | None:
    cells = sheet.rows
    header = next((at for at, row in enumerate(cells[:40]) if row[:1] == ["code"]), None)
    if header is None or cells[0][0] != MARK:
        return None
    stubs = range(len(list(takewhile(STUB_HEADINGS.__contains__, cells[header]))))
    rows = [at for at in range(header + 1, len(cells)) if any(cell != "" for cell in cells[at])]
    columns = [at for at in range(len(stubs), len(cells[0])) if any(row[at] != "" for row in cells[header:])]
    return block_at(sheet, [header], stubs, rows, columns) if rows and columns else None


def about(block: Block, key: str) -> str | None:
    """What a line above the table says, as in `unit` and `million EUR`."""
    text = stated(block.sheet, range(min(block.rows[0].index - 1, 40)), key)
    return text and text_of(text)


def own_grid(block: Block) -> Grid | None:
    """None where someone has added lines that are no fields, so that the table must be read as any other."""
    labels = {
        line.index: dict(zip((name for name, *_ in block.corner), line.cells, strict=True)) for line in block.rows
    }
    block = replace(block, rows=tuple(replace(line, cells=line.cells[:1]) for line in block.rows))
    pairs = matched(block.rows, block.columns)
    names = [block.rows[row].name for row in pairs]
    pairs = {row: column for row, column in pairs.items() if not names_no_sector(block.rows[row].name, names)}
    if not pairs:
        return None
    grid = grid_of(block, pairs)
    fields = [line.name for line in (*grid.rows, *grid.columns)]
    is_whole = ("output" in fields or about(block, "matrix")) and len(set(fields)) == len(fields)
    if not is_whole or not all(name in VECTORS or name.startswith(SATELLITE) for name in fields):
        return None
    sectors = []
    for line in grid.sellers:
        name, group = (labels[line.index].get(key, "") for key in STUB_HEADINGS[1:])
        sectors.append(Sector(text_of(line.name), text_of(name) if name else None, group_named(group, line.place)))
    return replace(grid, sectors=tuple(sectors))


def own_table(grid: Grid, year: int, is_domestic: bool, report: Report) -> Table:
    n = grid.size
    lines = zip((*grid.rows, *grid.columns), (*grid.values[n:, :n], *grid.values[:n, n:].T), strict=True)
    named = (
        (SATELLITE + text_of(line.name[len(SATELLITE) :]) if line.role == "satellite" else line.name, v)
        for line, v in lines
    )
    table = Table.from_arrays(year, {"flows": grid.flows.copy(), **assemble(named)})
    report.recognise(grid.place, f"The service's own layout, with {n} sectors and {listing(list(table.arrays()), 30)}.")
    check_stated(table, grid.codes, is_domestic, grid.rounding, report)
    return table


def check_stated(table: Table, codes: list[str], is_domestic: bool, rounding: float, report: Report) -> None:
    """A domestic table of our own need not state its imported inputs, and its `imports` are a memorandum."""
    is_whole = not is_domestic or IMPORTED_INPUTS in table.arrays()
    check_balance(
        table.modelled("domestic" if is_domestic else "total"), codes, rounding, report, 0.0 if is_whole else None
    )
