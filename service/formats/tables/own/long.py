"""Anyone's own table in long form: a year, a row, a column and a value on each line."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import numpy as np

from service.economy.tables import Sector
from service.errors import InputError, Notice, listing
from service.formats.files.options import ImportOptions
from service.formats.files.report import Report
from service.formats.files.sheets import delimited_sheet, label
from service.formats.files.sources import Source
from service.formats.tables.own import titles
from service.formats.tables.own.accounts import check_unended_line, table_of
from service.formats.tables.own.grid import Grid, Item, without_subtotals
from service.formats.tables.own.matching import names_no_sector
from service.formats.tables.own.records import Records, find_records
from service.formats.tables.own.tidy import tidy_readings
from service.formats.tables.own.vocabulary import loose_key, may_be_sector, role_of
from service.formats.tables.reader import Reader, Reading


def _sector_by_output(name: str, account: str, on_both_sides: bool) -> bool:
    """Production is a sector where it buys, sells and has an output under a name that only an account bears."""
    return on_both_sides and may_be_sector(name) and not may_be_sector(account)


def _sectors(sellers: list[str], buyers: list[str]) -> tuple[list[str], dict[str, int]]:
    """The codes in the order of the rows, and the position of each spelling of them.

    A sector is on both sides, or has an output: a file that leaves zeros out may show it on one side only.
    """
    rows, columns = dict.fromkeys(sellers), dict.fromkeys(buyers)
    keys = {name: loose_key(name) for name in rows | columns}
    shared = {keys[name] for name in rows} & {keys[name] for name in columns}
    both = [name for name in rows if keys[name] in shared]
    accounts = {keys[name] for name in both if names_no_sector(name, both)}
    sector_keys = shared - accounts
    outputs = {name for name in keys if role_of([name]) == "output" and keys[name] not in sector_keys}
    for seller, buyer in zip(sellers, buyers, strict=True):
        for account, name in ((seller, buyer), (buyer, seller)):
            if account in outputs and (not role_of([name]) or _sector_by_output(name, account, keys[name] in shared)):
                sector_keys.add(keys[name])
    spellings = defaultdict(list)
    for name, key in keys.items():
        if key in sector_keys:
            spellings[key].append(name)
    code_of: dict[str, str] = {}
    for names in spellings.values():
        # 01 and 1 are two sectors where each is on both sides.
        distinct = sum(name in rows and name in columns for name in names) > 1
        code_of |= {name: name if distinct else names[0] for name in names}
    codes = list(dict.fromkeys(code_of[name] for name in keys if name in code_of))
    position = {code: index for index, code in enumerate(codes)}
    return codes, {name: position[code] for name, code in code_of.items()}


def _axis(
    records: Records, names: list[str], indices: list[int], position: dict[str, int], field: str
) -> tuple[list[int], tuple[Item, ...]]:
    """Where each record goes along one axis, and the lines that follow the sectors."""
    size, extra, lines = len(set(position.values())), dict[str, int](), list[Item]()
    places = dict(position)
    for index in indices:
        if (name := names[index]) not in places:
            if (key := loose_key(name)) not in extra:
                extra[key] = size + len(lines)
                lines.append(Item(name, records.place(index, field), role_of([name]), "beside", code=name))
            places[name] = extra[key]
    return [places[names[index]] for index in indices], tuple(lines)


def _require_output(grid: Grid, cells: dict[tuple[int, int], int]) -> None:
    """A missing line is a zero, but an active sector's output is never zero for that reason."""
    rows, columns = (
        [grid.size + i for i, line in enumerate(lines) if line.role == "output"] for lines in (grid.rows, grid.columns)
    )
    for index in np.flatnonzero(grid.flows.any(axis=0)).tolist() if rows or columns else ():
        if not any(cell in cells for cell in [(row, index) for row in rows] or [(index, c) for c in columns]):
            detail = (
                f"{grid.place}: {grid.sectors[index].code!r} has no output. Add it, or check that the file is whole."
            )
            raise InputError("missing_output", detail, "/files")


def _readings(
    records: Records, years: list[int], title: list[str], options: ImportOptions, report: Report
) -> Iterator[Reading]:
    sheet, sellers, buyers, values = records.sheet, records.texts("row"), records.texts("column"), records.values()
    for field, names in (("row", sellers), ("column", buyers)):
        if "" in names:
            detail = f"{records.place(names.index(''), field)} is empty. Name a sector or a vector, or delete the row."
            raise InputError("unknown_sector", detail, "/files")
    codes, position = _sectors(sellers, buyers)
    if not codes:
        raise InputError("not_square", f"{sheet.title}: no sector is both a row and a column.", "/files")
    by_year = defaultdict(list)
    for index, year in enumerate(years):
        by_year[year].append(index)
    options.require_size(len(codes), len(by_year))
    unit = records.single("unit", records.texts("unit")) or titles.unit_in(title)
    prices = titles.prices_named(records.single("prices", records.texts("prices")), sheet.title) or titles.prices_in(
        title
    )
    for year, indices in by_year.items():
        place = f"{sheet.title}, year {year}"
        down, rows = _axis(records, sellers, indices, position, "row")
        across, columns = _axis(records, buyers, indices, position, "column")
        if max(len(rows), len(columns)) > 1000:
            raise InputError("not_square", f"{place}: over 1,000 names are on one side only.", "/files")
        cells: dict[tuple[int, int], int] = {}
        for index, cell in zip(indices, zip(down, across, strict=True), strict=True):
            if (earlier := cells.setdefault(cell, index)) != index:
                raise records.repeated(index, earlier)
        matrix = np.zeros((len(codes) + len(rows), len(codes) + len(columns)))
        matrix[down, across] = values[indices]
        grid = Grid(place, tuple(map(Sector, codes)), rows, columns, matrix)
        _require_output(grid, cells)
        if absent := len(codes) ** 2 - sum(max(cell) < len(codes) for cell in cells):
            report.warn(Notice("absent_flows", f"{place}: {absent} flows have no line, and are taken as zero.", year))
        grid = without_subtotals(grid, report)
        report.recognise(place, f"Long form, with {grid.size} sectors.")
        table = table_of(grid, year, report)
        if sheet.ends_mid_line and indices[-1] == len(years) - 1:
            last = min(down[-1], across[-1])
            check_unended_line(records.place(indices[-1]), codes[last] if last < len(codes) else None, year, report)
        yield Reading(place, grid.sectors, table, None, unit, prices)


def _read(sources: Sequence[Source], options: ImportOptions, report: Report) -> Iterator[Reading]:
    for source in sources:
        found = {sheet: find_records(sheet) for sheet in source.sheets}
        if not any(found.values()):
            detail = f"{source.name} has no header such as year,row,column,value. Add one, or leave `format` out."
            raise InputError("unrecognised_file", detail, "/files")
        for sheet, records in found.items():
            if records is None:
                report.leave_out(sheet.title, "No header such as year,row,column,value.")
                continue
            title = [label(cell) for row in sheet.rows[: records.header] for cell in row if cell != ""]
            used = set(records.columns.values())
            if unused := [repr(cell) for i, cell in enumerate(sheet.rows[records.header]) if cell and i not in used]:
                report.leave_out(sheet.title, f"The columns {listing(unused)}: their names are not known.")
            if "year" in records.columns:
                years = records.years()
            else:
                years = [titles.year_of(sheet, title, len(found) == 1, options.year, report)] * len(records.rows)
            if records.tidy:
                yield from tidy_readings(records, years, source, options, report)
            else:
                yield from _readings(records, years, title, options, report)


def _recognises(source: Source) -> bool:
    if source.is_workbook:
        return any(find_records(sheet) for sheet in source.sheets)
    return find_records(delimited_sheet(source.name, source.head, None)) is not None


READER = Reader("long", None, _recognises, _read)
