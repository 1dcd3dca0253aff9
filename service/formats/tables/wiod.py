"""WIOD's national input-output tables (2016 release): all years on one sheet, domestic rows above imported ones."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from service.arrays import Array, array_record
from service.economy.tables import Sector, Table
from service.errors import InputError, listing
from service.formats.files.numerals import is_number
from service.formats.files.options import ImportOptions
from service.formats.files.report import Report
from service.formats.files.sheets import Sheet, folded, label
from service.formats.files.sources import Source
from service.formats.tables.assembly import assemble
from service.formats.tables.balance import check_balance, require_last_number, rounding_allowance
from service.formats.tables.clues import file_name
from service.formats.tables.reader import Reader, Reading
from service.formats.tables.vocabulary import IMPORTED_INPUTS, code_role

_STUBS = ("YEAR", "CODE", "ORIGIN")
_USE_COLUMNS = ("CONS_H", "CONS_NP", "CONS_G", "GFCF", "INVEN", "EXP")
_ADJUSTMENTS = ("TXSP", "EXP_ADJ", "PURR", "PURNR", "INTTTM")
_TOTALS = ("II_FOB", *_ADJUSTMENTS, "VA", "GO")
_HEADER_WITHIN = 60

# The sheet's row for each origin and code of one year.
_Rows = dict[tuple[str, str], int]


def _header(sheet: Sheet) -> int | None:
    for row, cells in enumerate(sheet.rows[:_HEADER_WITHIN]):
        if {label(cell).upper() for cell in cells} >= {*_STUBS, "CONS_H"}:
            return row
    return None


def _recognises(source: Source) -> bool:
    if not source.is_workbook and "CONS_H" not in source.head.upper():
        return False
    return any(_header(sheet) is not None for sheet in source.sheets)


def _broken(place: str, fault: str) -> InputError:
    return InputError("corrupt_file", f"{place}: {fault}. The file is cut short or altered; get it again.", "/files")


def _columns(sheet: Sheet, header: int) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, cell in enumerate(sheet.rows[header]):
        if cell != "" and columns.setdefault(label(cell).upper(), column) != column:
            raise _broken(sheet.place(header, column), f"the column {cell!r} is there twice")
    if missing := [code for code in _USE_COLUMNS if code not in columns]:
        raise _broken(sheet.place(header), f"the columns {listing(missing)} are missing")
    return columns


def _years(sheet: Sheet, header: int, columns: dict[str, int], sectors: Sequence[str]) -> dict[int, _Rows]:
    expected = dict.fromkeys([(origin, code) for origin in ("DOMESTIC", "IMPORTS") for code in sectors])
    expected |= dict.fromkeys(("TOT", code) for code in _TOTALS)
    years: dict[int, _Rows] = {}
    for row in range(header + 1, len(sheet.rows)):
        cells = sheet.rows[row]
        year, code, origin = (label(cells[columns[stub]]).upper() for stub in _STUBS)
        if not any(map(is_number, cells)):
            continue  # A blank line, the columns' descriptions or a note.
        sheet.require_width([row], max(columns.values()) + 1)
        if not (digits := re.fullmatch(r"([12])[ ,.\u00a0]?(\d{3})(?:[.,]0+)?", year, re.ASCII)):
            raise _broken(sheet.place(row, columns["YEAR"]), f"{year!r:.60} is not a year")
        if (origin, code) not in expected:
            raise _broken(sheet.place(row), f"no column or total matches the row {code!r:.60} of origin {origin!r:.60}")
        if years.setdefault(int(digits[1] + digits[2]), {}).setdefault((origin, code), row) != row:
            raise _broken(sheet.place(row), f"{year} has the {origin.lower()} row {code} twice")
    for held, rows in years.items():
        if missing := [f"{code} ({origin.lower()})" for origin, code in expected if (origin, code) not in rows]:
            raise _broken(sheet.place(max(rows.values())), f"{held} ends without the rows {listing(missing, 4)}")
    if not years:
        raise _broken(sheet.place(header), "no rows follow the header")
    return years


@array_record
class _Year:
    """The columns of `domestic` and `imported` are the sectors, then the final uses."""

    year: int
    codes: list[str]
    domestic: Array
    imported: Array
    totals: dict[str, Array]

    def table(self, domestic_only: bool) -> Table:
        n = len(self.codes)
        supplied = self.domestic if domestic_only else self.domestic + self.imported
        arrays = {"flows": supplied[:, :n], "output": self.totals["GO"], "value_added": self.totals["VA"]}
        arrays |= assemble(zip(map(code_role, _USE_COLUMNS), supplied[:, n:].T, strict=True))
        if domestic_only:
            return Table.from_arrays(self.year, arrays | {IMPORTED_INPUTS: self.imported[:, :n].sum(axis=0)})
        return Table.from_arrays(self.year, arrays | {"imports": self.imported.sum(axis=1)})

    def check(self, report: Report) -> None:
        table, rounding = self.table(False), rounding_allowance(self.domestic, 2 * len(self.codes) + len(_TOTALS))
        identity = "domestic + imported inputs = total intermediate consumption"
        report.compare(self.year, identity, table.flows.sum(axis=0), self.totals["II_FOB"], self.codes, rounding)
        check_balance(table, self.codes, rounding, report, sum(self.totals[code] for code in _ADJUSTMENTS))


def _readings(
    sheet: Sheet, header: int, country: str | None, options: ImportOptions, report: Report
) -> Iterator[Reading]:
    columns = _columns(sheet, header)
    codes = [code for code in columns if code not in (*_STUBS, "DESCRIPTION", *_USE_COLUMNS, "GO")]
    if not codes:
        raise _broken(sheet.place(header), "there is no column of an industry")
    years = _years(sheet, header, columns, codes)
    options.require_size(len(codes), 1 if options.year else len(years))
    first = next(iter(years.values()))
    codes.sort(key=lambda code: first["DOMESTIC", code])
    names = [sheet.rows[first["DOMESTIC", code]][columns.get("DESCRIPTION", columns["CODE"])] for code in codes]
    sectors = tuple(Sector(code, label(name) or None) for code, name in zip(codes, names, strict=True))
    used = [row for rows in years.values() for row in rows.values()]
    numbers = sheet.numbers(used, [columns[code] for code in (*codes, *_USE_COLUMNS)])
    line = dict(zip(used, numbers, strict=True))
    for year, rows in years.items():
        domestic, imported = (np.array([line[rows[at, code]] for code in codes]) for at in ("DOMESTIC", "IMPORTS"))
        totals = {code: line[rows["TOT", code]][: len(codes)] for code in _TOTALS}
        if (last := list(columns)[-1]) in codes:
            at, allowance = codes.index(last), rounding_allowance(domestic, len(columns))
            require_last_number(sheet, rows["TOT", "GO"], totals["GO"][at], domestic[at].sum(), allowance)
        found = _Year(year, codes, domestic, imported, totals)
        found.check(report)
        yield Reading(sheet.title, sectors, found.table(options.flow == "domestic"), country, "million USD", "current")
    flows = "domestic" if options.flow == "domestic" else "domestic plus imported"
    report.recognise(sheet.title, f"WIOD national tables of {len(codes)} industries, read as {flows} flows.")
    report.recognise(sheet.title, "`household` is CONS_h + CONS_np.")
    message = "The rows TXSP, EXP_adj, PURR, PURNR and IntTTM belong to no selling sector. They count in the checks."
    report.leave_out(sheet.title, message)
    if options.flow == "domestic":
        report.leave_out(sheet.title, "The imported rows, as `flow` asks for domestic flows.")


def _country(sheets: Sequence[Sheet]) -> str | None:
    """From the file's name, as in ROU_NIOT_nov16, or else from the notes."""
    if named := re.match(r"([a-z]{3})_niot", file_name(sheets[0]), re.IGNORECASE):
        return named[1].upper()
    lines = ([cell for cell in row if cell != ""] for sheet in sheets for row in sheet.rows[:10])
    return next((label(line[1]) for line in lines if len(line) == 2 and folded(line[0]) == "country"), None)


def _read(sources: Sequence[Source], options: ImportOptions, report: Report) -> Iterator[Reading]:
    for source in sources:
        if not _recognises(source):
            raise _broken(source.name, "there is no header with Year, Code, Origin and CONS_h")
        for sheet in source.sheets:
            if (header := _header(sheet)) is None:
                report.leave_out(sheet.title, "A sheet that holds no WIOD table.")
            else:
                yield from _readings(sheet, header, _country(source.sheets), options, report)


READER = Reader("wiod", "WIOD", _recognises, _read, frozenset({"flow"}))
