"""JSON-stat 2, and the bundle of version 1: a cube whose values are numbered with the last dimension fastest."""

import json
import math
import re
from collections.abc import Iterable
from typing import Any

from service.errors import InputError
from service.formats.files.report import Report
from service.formats.files.sheets import Cell
from service.formats.files.sources import Source
from service.formats.tables.eurostat.codes import ROLE_OF, code_of
from service.formats.tables.eurostat.observations import MISSING, Observations

# Eurostat writes the values before the dimensions, so the start of a large file does not name them.
_SIGNS = re.compile(r'"class"\s*:\s*"dataset"|"dimension"\s*:\s*\{|"value"\s*:\s*\{\s*"\d+"')


def recognises(source: Source) -> bool:
    return source.head.lstrip().startswith("{") and _SIGNS.search(source.head) is not None


def read(source: Source, found: Observations, report: Report) -> None:
    try:
        with source.text() as text:
            document = json.load(text, object_pairs_hook=_without_conflicts)
        _collect(document.get("dataset", document), source.name, found)
    except json.JSONDecodeError as error:
        detail = f"{source.name}, line {error.lineno}, column {error.colno}, is damaged or cut short ({error.msg})."
        raise InputError("corrupt_file", f"{detail} Download it again.", "/files") from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        reason = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
        detail = f"{source.name} is not an input-output table in JSON-stat ({reason:.200}). Download it again."
        raise InputError("corrupt_file", detail, "/files") from None
    report.recognise(source.name, "JSON-stat.")


def _without_conflicts(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        for name, value in pairs:
            if members[name] != value:
                raise ValueError(f"{name!r} is given twice, with different values")
    return members


def _categories(name: str, category: dict[str, Any], size: int) -> list[str]:
    index = category["index"] if "index" in category else list(category["label"])
    positions = index if isinstance(index, dict) else {code: at for at, code in enumerate(index)}
    if len(positions) != size or sorted(positions.values()) != list(range(size)):
        raise ValueError(f"dimension {name!r} does not have its {size} categories")
    return [code_of(code) for code in sorted(positions, key=positions.__getitem__)]


def _numbered(values: Any) -> Iterable[tuple[int, Any]]:
    return ((int(at), value) for at, value in values.items()) if isinstance(values, dict) else enumerate(values)


def _entries(cube: dict[str, Any], size: int) -> Iterable[tuple[int, Cell, str]]:
    """Position, value and status of each cell that has either."""
    values, status = cube["value"], cube.get("status")
    if not isinstance(values, dict) and len(values) != size:
        raise ValueError(f"it has {len(values)} values for {size} cells")
    flags = dict(_numbered(status)) if isinstance(status, dict | list) else {}
    for at, value in _numbered(values):
        if value is None:
            continue
        if not 0 <= at < size:
            raise ValueError(f"value {at} is outside its {size} cells")
        if not isinstance(value, str) and (isinstance(value, bool) or not abs(value) <= 1e100):
            raise ValueError(f"value {at} is not a number")
        yield at, value if isinstance(value, str) else float(value), flags.pop(at, None) or ""
    yield from ((at, MISSING, flag) for at, flag in flags.items() if flag and flag != MISSING and 0 <= at < size)


def _collect(cube: dict[str, Any], file: str, found: Observations) -> None:
    dimensions = cube["dimension"]
    layout = cube if "id" in cube else dimensions
    names, sizes = layout["id"], layout["size"]
    axes = {}
    for position, (name, size) in enumerate(zip(names, sizes, strict=True)):
        codes = _categories(name, dimensions[name]["category"], size)
        axes[ROLE_OF.get(code_of(name))] = (code_of(name), math.prod(sizes[position + 1 :]), codes)
    if not {"row", "column", "year"} <= axes.keys():
        raise ValueError("it needs the dimensions time and prd_ava with prd_use, or ind_ava with ind_use")
    found.axes.add((axes["row"][0], axes["column"][0]))
    extension = cube.get("extension") or {}
    found.dataflows[file].update(
        str(name) for name in (extension.get("id"), extension.get("datasetId"), cube.get("label"))
    )
    axes.setdefault("flow", ("", 1, ["TOTAL"]))
    wanted = [axes.get(role, ("", 1, [""])) for role in ("geo", "unit", "row", "column", "flow", "year")]
    years = {code: found.year(code, file) for code in axes["year"][2]}
    for at, value, flag in _entries(cube, math.prod(sizes)):
        geo, unit, row, column, flow, period = [codes[at // step % len(codes)] for _, step, codes in wanted]
        if found.takes(geo, unit, row, column) and (year := years[period]):
            found.flags.update(filter(str.isalpha, flag[:4].lower()))
            found.pending.append(
                (year, found.flow(flow, lambda: file), found.key(row, column, lambda: file), value, at)
            )
    found.settle(lambda at: f"{file}, value {at}", points_expected=True)
