"""Models, NumPy arrays and pandas frames as JSON values. Neither library is imported."""

import math
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel


def plain(value: Any, pointer: str = "", *, gaps: bool = False) -> Any:
    """NaN is refused, unless `gaps` lets it stand for a missing value."""
    if isinstance(value, BaseModel):
        # Defaults are left to the service, but a `name` tells the members of a union apart.
        value = {name: item for name, item in value if name in value.model_fields_set or (name == "name" and item)}
    elif hasattr(value, "to_numpy"):
        value = value.to_numpy().tolist()
    elif hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {str(key): plain(item, f"{pointer}/{key}", gaps=gaps) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item, f"{pointer}/{position}", gaps=gaps) for position, item in enumerate(value)]
    if isinstance(value, float) and not math.isfinite(value):
        if gaps and math.isnan(value):
            return None
        raise ValueError(f"{pointer} is {value}. Give a finite number.")
    return value


def given(**fields: Any) -> dict[str, Any]:
    return {name: value for name, value in fields.items() if value is not None}


def method(value: Any) -> Any:
    return {"name": value} if isinstance(value, str) else value


def link(value: Any) -> Any:
    if isinstance(value, bool):
        return {} if value else None
    return {"unit": value} if isinstance(value, str) else value


def _columns(frame: Any) -> dict[str, list[Any]]:
    """A frame's columns, with None in the empty cells."""
    columns = {
        str(name): [None if empty else cell for cell, empty in zip(column.tolist(), column.isna(), strict=True)]
        for name, column in frame.items()
    }
    if len(columns) != len(frame.columns):
        raise ValueError("Two of the frame's columns have the same name. Rename or drop one.")
    return columns


def rows(value: Any, name: str) -> Any:
    """`macro` or `known` as a list of objects, from such a list, a frame, or columns by name."""
    if hasattr(value, "to_frame"):
        value = value.to_frame(value.name or "gva")
    if hasattr(value, "columns"):
        if any(value.index.names):
            value = value.reset_index()
        elif "year" not in value.columns:
            if value.index.tolist() == list(range(len(value))):
                raise ValueError(f"The frame for `{name}` needs a column `year`, or the years as its index.")
            value = value.rename_axis("year").reset_index()
        value = _columns(value)
    elif hasattr(value, "dtype") and value.dtype.kind != "O":
        if not value.dtype.names:
            raise ValueError(f"An array names no years. Give `{name}` as {{'year': years, 'gva': values}}.")
        value = {field: value[field] for field in value.dtype.names}
    if isinstance(value, Mapping):
        columns = plain(value, f"/{name}")
        lengths = {len(column) if isinstance(column, list) else None for column in columns.values()}
        if len(lengths) != 1 or None in lengths:
            raise ValueError(f"The columns of `{name}` must be lists or arrays of one length.")
        value = [given(**dict(zip(columns, cells, strict=True))) for cells in zip(*columns.values(), strict=True)]
    found = plain(value, f"/{name}")
    for row in found if isinstance(found, list) else ():
        # pandas reads the codes 1 to 14 as numbers.
        if isinstance(row, dict) and type(row.get("sector")) is int:
            row["sector"] = str(row["sector"])
    return found


def panel(value: Any) -> Any:
    """A panel as `{index, columns}`, from that or from a frame with the periods as its index."""
    if hasattr(value, "to_numpy"):
        frame = value.to_frame() if hasattr(value, "to_frame") else value
        periods = frame.index.tolist() if frame.index.dtype.kind in "iuf" else frame.index.astype(str).tolist()
        value = {"index": periods, "columns": _columns(frame)}
    return plain(value, "/series", gaps=True)


def source(value: Any) -> dict[str, Any]:
    """The field that names a stored panel, or holds an inline one."""
    return {} if value is None else {"series_id": value} if isinstance(value, str) else {"series": panel(value)}
