"""Which cells of an xlsx sheet are formatted as percentages. The library that reads the values does not say."""

import io
import re
import zipfile
import zlib
from xml.etree.ElementTree import ParseError, fromstring, iterparse

_BUILT_IN = {"9", "10"}
_LITERAL = re.compile(r'"[^"]*"|\\.')
_RELATION = "{http://schemas.openxmlformats.org/officeDocument/2006/relationships}id"


def percent_cells(content: bytes, sheet: str) -> set[tuple[int, int]]:
    """Rows and columns. Other kinds of workbook give none, so a caller must still doubt rates that look like 0.034."""
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as book:
            if not (styles := _percent_styles(book)):
                return set()
            with book.open(_part(book, sheet)) as part:
                cells = (node for _, node in iterparse(part) if node.tag.endswith("}c") and node.get("s") in styles)
                return {_position(node.attrib["r"]) for node in cells}
    except (zipfile.BadZipFile, zlib.error, LookupError, ValueError, ParseError):
        return set()


def _percent_styles(book: zipfile.ZipFile) -> set[str]:
    styles = fromstring(book.read("xl/styles.xml"))
    own = {node.get("numFmtId"): node.get("formatCode", "") for node in styles.iterfind("{*}numFmts/{*}numFmt")}
    formats = _BUILT_IN | {number for number, code in own.items() if "%" in _LITERAL.sub("", code)}
    return {str(at) for at, node in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if node.get("numFmtId") in formats}


def _part(book: zipfile.ZipFile, sheet: str) -> str:
    sheets = fromstring(book.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
    relation = {node.get("name"): node.get(_RELATION) for node in sheets}[sheet]
    targets = {node.get("Id"): node.attrib["Target"] for node in fromstring(book.read("xl/_rels/workbook.xml.rels"))}
    return targets[relation][1:] if targets[relation].startswith("/") else f"xl/{targets[relation]}"


def _position(reference: str) -> tuple[int, int]:
    letters, column = reference.rstrip("0123456789"), 0
    for letter in letters:
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(reference[len(letters) :]) - 1, column - 1
