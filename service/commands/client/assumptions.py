"""The files of `--macro` and `--known`, and the JSON of `--method`."""

import io
import json
import math
from pathlib import Path
from typing import Any, Literal

from api_schemas.projections import KnownValue, MacroYear
from service.commands.client.terminal import say
from service.errors import InputError
from service.formats.files.numerals import DecimalMark, is_nothing
from service.formats.files.options import ImportOptions
from service.formats.files.report import Report
from service.formats.files.sheets import Sheet, folded, label
from service.formats.files.sources import open_sources

_FIELDS = {"macro": MacroYear.model_fields, "known": KnownValue.model_fields}


def strict_json(text: str, place: str) -> Any:
    """JSON without repeated keys, of which the last would win unseen, and without NaN or infinity."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(found := dict(pairs)) < len(pairs):
            raise ValueError("an object repeats a key")
        return found

    def finite(numeral: str) -> float:
        if not math.isfinite(number := float(numeral)):
            raise ValueError(f"{numeral} is not a finite number")
        return number

    try:
        return json.loads(text, object_pairs_hook=unique, parse_float=finite, parse_constant=finite)
    except (ValueError, RecursionError) as error:
        raise InputError("invalid_json", f"{place} is not valid JSON: {error}.") from None


def read_rows(path: Path, field: Literal["macro", "known"], decimal: DecimalMark | None) -> list[Any]:
    """The rows of a JSON list, or of a table whose first line names its columns."""
    # Read once, since it may be a pipe.
    content, report = path.read_bytes(), Report()
    sources = open_sources([(path.name, lambda: io.BytesIO(content))], ImportOptions(decimal=decimal), report)
    if len(sources) == 1 and sources[0].head.lstrip().startswith(("[", "{")):
        with sources[0].text() as text:
            rows = strict_json(text.read(), path.name)
        rows = rows[field] if isinstance(rows, dict) and list(rows) == [field] else rows
    else:
        sheets = [sheet for source in sources for sheet in source.sheets]
        if len(sheets) > 1:
            raise InputError("several_tables", f"{path.name} holds {len(sheets)} tables. Save one on its own.")
        rows = _table_rows(sheets[0], field)
    if not isinstance(rows, list) or not rows:
        detail = f"{path.name} holds no list of rows. Give a row for each year, with {', '.join(_FIELDS[field])}."
        raise InputError("no_rows", detail)
    say(*(f"Warning: {notice.message}" for notice in report.warnings), err=True)
    return rows


def _table_rows(sheet: Sheet, field: str) -> list[dict[str, Any]]:
    filled = [row for row, cells in enumerate(sheet.rows) if any(cell != "" for cell in cells)]
    if len(filled) < 2:
        return []
    top, *lines = filled
    columns: dict[str, int] = {}
    for column, cell in enumerate(sheet.rows[top]):
        if all(sheet.rows[row][column] == "" for row in filled):
            continue
        name = folded(cell).replace(" ", "_")
        if name not in _FIELDS[field] or name in columns:
            fault = "is repeated" if name in columns else f"is not a column of --{field}"
            detail = f"{sheet.place(top, column)}: {label(cell)!r} {fault}. The first line names the columns, from: "
            raise InputError("unknown_column", f"{detail}{', '.join(_FIELDS[field])}.")
        columns[name] = column
    sheet.require_width(lines, max(columns.values()) + 1)
    sector = columns.pop("sector", None)
    for row in lines:
        for column in columns.values():
            # A dash may mean zero or unknown. R writes NA for an empty cell.
            if is_nothing(cell := sheet.rows[row][column]) and cell not in ("", "NA"):
                detail = f"{sheet.place(row, column)}: {cell!r} is not a number. Write 0, or clear the cell."
                raise InputError("not_a_number", detail)
    numbers = sheet.numbers(lines, list(columns.values()), nothing=math.nan).tolist()
    return [
        {name: value for name, value in zip(columns, values, strict=True) if not math.isnan(value)}
        | ({} if sector is None else {"sector": label(sheet.rows[row][sector])})
        for row, values in zip(lines, numbers, strict=True)
    ]
