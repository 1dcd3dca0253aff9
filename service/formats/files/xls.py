"""Old Excel workbooks, read with xlrd."""

import io
import re
from typing import Any

# A compound document, or the first record of a bare sheet from Excel 2 to 4. UTF-16 text has no such start.
_START = re.compile(rb"\xd0\xcf\x11\xe0|\x09(\x00\x04|[\x02\x04]\x06)\x00..(\x10\x00|\x00\x01)", re.DOTALL)


def recognises(start: bytes) -> bool:
    return _START.match(start) is not None


def grids(content: bytes) -> dict[str, list[list[object]]]:
    import xlrd

    # xlrd prints its remarks to standard output, which carries an import's answer.
    book = xlrd.open_workbook(file_contents=content, logfile=io.StringIO())

    def value(cell: Any) -> object:
        # An error, a truth value and a date are all held as numbers, and none may pass for an amount.
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return xlrd.error_text_from_code.get(cell.value, "#ERROR")
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return bool(cell.value)
        if cell.ctype == xlrd.XL_CELL_DATE and 0 <= cell.value < 2_900_000:
            return xlrd.xldate_as_datetime(cell.value, book.datemode)
        return cell.value

    return {sheet.name: [[value(cell) for cell in row] for row in sheet.get_rows()] for sheet in book.sheets()}
