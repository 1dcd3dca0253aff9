"""The OECD's national input-output tables: one matrix per country and year, total or domestic plus imports."""

import re
from collections.abc import Iterator, Sequence

import numpy as np

from service.arrays import Array, array_record
from service.economy.nace import label_of
from service.economy.tables import FINAL_USES, Sector, Table
from service.errors import InputError, Notice, listing
from service.formats.files.numerals import is_nothing, is_number
from service.formats.files.options import ImportOptions
from service.formats.files.report import Report
from service.formats.files.sheets import Cell, Sheet, label
from service.formats.files.sources import Source
from service.formats.tables.assembly import as_imports, assemble, field_of
from service.formats.tables.balance import check_balance, require_last_number, rounding_allowance
from service.formats.tables.clues import YEAR, file_name, stated_year, title_lines, without_other_years, year_unknown
from service.formats.tables.reader import Reader, Reading
from service.formats.tables.vocabulary import IMPORTED_INPUTS, code_role, role_of

_USE_COLUMNS = ("HFCE", "NPISH", "CONS_ABR", "DPABR", "GGFC", "GFCF", "INVNT", "EXPO", "CONS_NONRES")
_OTHER_COLUMNS = (*_USE_COLUMNS, "IMPO", "TOTAL")
_UNALLOCATED_INPUTS = {
    "TXS_IMP_FNL": "taxes on products paid abroad",
    "TXS_INT_FNL": "taxes on products paid at home",
    "IMP_OTHER": "imports of no particular industry",
}
_VALUE_ADDED_PARTS = ("LABR", "OTXS", "CFC", "NOPS", "GOPS")
_OTHER_ROWS = (*_UNALLOCATED_INPUTS, *_VALUE_ADDED_PARTS, "TTL_INT_FNL", "VALU", "OUTPUT")
_FLOW_ROW = re.compile(r"(TTL|DOM|IMP)_(\w+)")
# A country and a year: the OECD's own spelling in any case, and then any three capitals before a year.
_NAMES = (
    re.compile(rf"(?<![a-z])([a-z]{{2}}[a-z\d])[_ -]?({YEAR}).?(?:ttl|dom)", re.IGNORECASE),
    re.compile(rf"(?<![A-Za-z])([A-Z]{{2}}[A-Z\d])[_ -]?({YEAR})(?!\d)"),
)
_NO_COUNTRIES = ("IOT", "TTL", "USD")
_HEADER_WITHIN = 60


def _code(cell: Cell) -> str:
    return label(cell).upper().replace(" ", "_")


def _corner(sheet: Sheet) -> tuple[int, int] | None:
    """The row of column codes and the column of row codes."""
    for header, cells in enumerate(sheet.rows[:_HEADER_WITHIN]):
        if len(set(map(_code, cells)).intersection(_USE_COLUMNS)) >= 2:
            for row in sheet.rows[header + 1 :]:
                for column, cell in enumerate(row):
                    if isinstance(cell, str) and _FLOW_ROW.fullmatch(cell.upper()):
                        return header, column
    return None


def _recognises(source: Source) -> bool:
    if not source.is_workbook and not re.search(r"\b(TTL|DOM)_\w", source.head, re.IGNORECASE):
        return False
    return (source.is_workbook or "HFCE" in source.head.upper()) and any(map(_corner, source.sheets))


@array_record
class _Matrix:
    """Every number of a sheet. A row of flows is keyed by its origin and its column's code, as `DOM_D01T03`."""

    sheet: Sheet
    sectors: list[str]
    rows: dict[str, int]
    columns: dict[str, int]
    values: Array

    def cells(self, rows: Sequence[str], columns: Sequence[str]) -> Array:
        """Those of the rows and columns that the file has."""
        down = [self.rows[row] for row in rows if row in self.rows]
        across = [self.columns[column] for column in columns if column in self.columns]
        return self.values.take(down, axis=0).take(across, axis=1)

    def sum_of(self, *rows: str) -> Array:
        return np.asarray(self.cells(rows, self.sectors).sum(axis=0))

    def flow_rows(self, origin: str) -> list[str]:
        return [f"{origin}_{sector}" for sector in self.sectors]

    def has(self, origin: str) -> bool:
        return any(row in self.rows for row in self.flow_rows(origin))


def _refusal(place: str, fault: str) -> InputError:
    return InputError("corrupt_file", f"{place} {fault}. Correct the file, or download it again.", "/files")


def _columns(sheet: Sheet, header: int, stub: int, report: Report) -> dict[str, int]:
    columns: dict[str, int] = {}
    sellers = {_code(row[stub])[4:] for row in sheet.rows[header + 1 :]}
    for column, code in enumerate(map(_code, sheet.rows[header])):
        if not code or column == stub:
            continue
        if code not in _OTHER_COLUMNS and sellers.isdisjoint((code, code.removeprefix("D"))):
            below = [row[column] for row in sheet.rows[header + 1 :]]
            if column < stub or not (any(map(is_number, below)) or all(map(is_nothing, below))):
                report.leave_out(sheet.title, f"The column {code!r:.60} describes the rows, and is no sector.")
                continue
        if columns.setdefault(code, column) != column:
            raise _refusal(sheet.place(header, column), f"repeats the column {code!r}")
    return columns


def _rows(sheet: Sheet, header: int, stub: int, columns: dict[str, int], report: Report) -> dict[str, int]:
    rows: dict[str, int] = {}
    for row in range(header + 1, len(sheet.rows)):
        code = _code(sheet.rows[row][stub])
        if code not in _OTHER_ROWS and (match := _FLOW_ROW.fullmatch(code)):
            # Rows drop the D that begins the columns' codes in some editions.
            sector = next((name for name in (match[2], f"D{match[2]}") if name in columns), None)
            if sector is None:
                raise _refusal(sheet.place(row, stub), f"has the row {code!r}, which no column matches")
            code = f"{match[1]}_{sector}"
        elif code not in _OTHER_ROWS:
            if any(is_number(sheet.rows[row][column]) for column in columns.values()):
                message = f"The row {code!r:.60} is unknown in OECD tables, and was left out."
                report.leave_out(sheet.place(row), message)
                report.warn(Notice("unknown_row", message))
            continue
        if rows.setdefault(code, row) != row:
            raise _refusal(sheet.place(row, stub), f"repeats the row {code!r}")
    return rows


def _matrix(sheet: Sheet, header: int, stub: int, options: ImportOptions, report: Report) -> _Matrix:
    columns = _columns(sheet, header, stub, report)
    rows = _rows(sheet, header, stub, columns, report)
    headed = [column for column, cell in enumerate(sheet.rows[header]) if cell != ""]
    sheet.require_width(rows.values(), max(stub, *headed) + 1)
    # The rows' order is the dataset's, so that moving columns changes nothing.
    named = dict.fromkeys(code[4:] for code in rows if code not in _OTHER_ROWS)
    sectors = [code for code in named | dict.fromkeys(columns) if code not in _OTHER_COLUMNS]
    if not sectors:
        raise _refusal(sheet.place(header), "has no column of an industry")
    options.require_size(len(sectors), 1)
    origins = {code[:3] for code in rows if code not in _OTHER_ROWS}
    needed = ("TTL",) if origins <= {"TTL"} else ("DOM", "IMP")
    wanted = [*(f"{origin}_{sector}" for origin in needed for sector in sectors), "VALU", "OUTPUT"]
    if missing := [code for code in wanted if code not in rows]:
        place = sheet.place(max(rows.values(), default=header))
        raise _refusal(place, f"ends the table without the rows {listing(missing, 4)}: it is cut short or altered")
    values = sheet.numbers(list(rows.values()), list(columns.values()))
    down, across = ({code: at for at, code in enumerate(axis)} for axis in (rows, columns))
    matrix = _Matrix(sheet, sectors, down, across, values)
    last_row, last_column = list(rows)[-1], list(columns)[-1]
    if last_row == "OUTPUT" and last_column in (*sectors, "TOTAL"):
        inputs = matrix.cells(["TTL_INT_FNL", "VALU"], [last_column]).sum()
        expected = matrix.sum_of("OUTPUT").sum() if last_column == "TOTAL" else inputs
        allowance = rounding_allowance(values, len(sectors))
        require_last_number(sheet, rows[last_row], values[-1, -1], expected, allowance)
    return matrix


def _imports(matrix: _Matrix) -> Array | None:
    if matrix.has("IMP"):
        stated = matrix.cells(matrix.flow_rows("IMP"), ["IMPO"]).sum(axis=1)
        used = matrix.cells(matrix.flow_rows("IMP"), [*matrix.sectors, *_USE_COLUMNS]).sum(axis=1)
        return as_imports(stated) if stated.any() else used
    if "IMPO" not in matrix.columns:
        return None
    return as_imports(matrix.cells(matrix.flow_rows("TTL"), ["IMPO"])[:, 0])


def _supplied(matrix: _Matrix, columns: Sequence[str], domestic: bool = False) -> Array:
    origins = ("DOM",) if domestic else ("DOM", "IMP") if matrix.has("DOM") else ("TTL",)
    return np.asarray(np.sum([matrix.cells(matrix.flow_rows(origin), columns) for origin in origins], axis=0))


def _table(matrix: _Matrix, year: int, domestic: bool) -> Table:
    if domestic and not matrix.has("DOM"):
        detail = f"{matrix.sheet.title} holds total flows only. Send the `dom` file, or leave `flow` out."
        raise InputError("flow_not_found", detail, "/flow")
    lines = [(code, _supplied(matrix, [code], domestic)[:, 0]) for code in _USE_COLUMNS if code in matrix.columns]
    lines += [(code, matrix.sum_of(code)) for code in ("OUTPUT", "VALU", "LABR") if code in matrix.rows]
    arrays = {"flows": _supplied(matrix, matrix.sectors, domestic), **assemble((role_of([c]), v) for c, v in lines)}
    if domestic:
        arrays[IMPORTED_INPUTS] = matrix.sum_of(*matrix.flow_rows("IMP"))
    elif (imports := _imports(matrix)) is not None:
        arrays["imports"] = imports
    return Table.from_arrays(year, arrays)


def _check(matrix: _Matrix, year: int, report: Report) -> None:
    rounding = rounding_allowance(matrix.values, len(matrix.rows) + len(matrix.columns))
    table, other = _table(matrix, year, False), matrix.sum_of(*_UNALLOCATED_INPUTS)
    if "TTL_INT_FNL" in matrix.rows:
        identity, inputs = "intermediate inputs + taxes = total intermediate consumption", table.flows.sum(axis=0)
        report.compare(year, identity, inputs + other, matrix.sum_of("TTL_INT_FNL"), matrix.sectors, rounding)
    check_balance(table, matrix.sectors, rounding, report, other, has_uses=table.imports is not None)


def _describe(matrix: _Matrix, domestic: bool, report: Report) -> None:
    place = matrix.sheet.title
    flows = "domestic flows" if domestic else "domestic plus imported flows" if matrix.has("DOM") else "total flows"
    report.recognise(place, f"An OECD national table of {len(matrix.sectors)} industries, read as {flows}.")
    for name in FINAL_USES:
        if codes := [code for code in _USE_COLUMNS if code in matrix.columns and field_of(code_role(code)) == name]:
            report.recognise(place, f"`{name}` is {' + '.join(codes)}.")
    for code, meaning in _UNALLOCATED_INPUTS.items():
        if code in matrix.rows:
            report.leave_out(place, f"The row {code} ({meaning}) is no sector. It counts in the checks only.")
    if parts := [code for code in _VALUE_ADDED_PARTS[1:] if code in matrix.rows]:
        report.leave_out(place, f"The rows {listing(parts)} are parts of VALU, which is read whole.")
    if domestic:
        report.leave_out(place, "The IMP rows, as `flow` asks for domestic flows.")


def _identity(sheet: Sheet, header: int) -> tuple[str | None, int | None]:
    """The country and the year. The OECD's own way of naming, as in POL2019ttl, comes before any other."""
    texts = [sheet.name, file_name(sheet), *title_lines(sheet, header)]
    matches = (match for name in _NAMES for text in texts for match in name.finditer(without_other_years(text)))
    named = next((match for match in matches if match[1].upper() not in _NO_COUNTRIES), None)
    year = stated_year([sheet.name, named[2] if named else "", *texts[1:]])
    return named[1].upper() if named else None, year


def _read(sources: Sequence[Source], options: ImportOptions, report: Report) -> Iterator[Reading]:
    found = []
    for source in sources:
        corners = [(sheet, _corner(sheet)) for sheet in source.sheets]
        if not any(corner for _, corner in corners):
            raise _refusal(source.name, "has no header with HFCE and GGFC above rows such as TTL_A01 or DOM_01T03")
        for sheet, corner in corners:
            if corner:
                found.append((sheet, corner, *_identity(sheet, corner[0])))
            else:
                report.leave_out(sheet.title, "A sheet that holds no OECD table.")
    countries = sorted({country for _, _, country, _ in found if country})
    geo = options.geo.strip().upper() if options.geo else None
    if (geo and countries and geo not in countries) or (not geo and len(countries) > 1):
        detail = f"The files hold tables of {listing(countries, 100)}. Set `geo` to one of them."
        raise InputError("geo_not_found" if geo else "mixed_economy", detail, "/geo")
    for sheet, corner, country, stated in found:
        if geo and country not in (None, geo):
            report.leave_out(sheet.title, f"Countries other than {geo}, as `geo` asks.")
            continue
        matrix = _matrix(sheet, *corner, options, report)
        if (year := stated or options.year) is None:
            raise year_unknown(sheet)
        table = _table(matrix, year, options.flow == "domestic")
        _check(matrix, year, report)
        _describe(matrix, options.flow == "domestic", report)
        sectors = tuple(Sector(code, label_of(code)) for code in matrix.sectors)
        yield Reading(sheet.title, sectors, table, country or geo, "million USD", "current")


READER = Reader("oecd", "OECD", _recognises, _read, frozenset({"flow", "geo"}))
