"""Queries on panels of time series."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from sqlalchemy import Connection, bindparam, insert, select

from service.errors import Notice
from service.forecasting.panel import Panel
from service.storage import rows
from service.storage.encoding import pack, unpack
from service.storage.models import new_id, now, series

_ROW = select(series).where(series.c.id == bindparam("id"))


def _summary(row: Mapping[Any, Any]) -> dict[str, Any]:
    periods = row["periods"]
    extent = {"series": row["names"], "periods": len(periods), "first_period": periods[0], "last_period": periods[-1]}
    return {name: row[name] for name in ("id", "name", "warnings", "created_at")} | extent


def describe(name: str, panel: Panel, warnings: Sequence[Notice]) -> dict[str, Any]:
    """The summary of a panel that is not stored."""
    row = {"id": None, "name": name, "warnings": warnings, "created_at": now()}
    return _summary(row | {"periods": panel.index, "names": panel.names})


def add(
    connection: Connection, name: str, panel: Panel, warnings: Sequence[Notice] = (), series_id: str | None = None
) -> dict[str, Any]:
    """Store a panel and return its summary."""
    codes = np.array([panel.transformations.get(column, 0) for column in panel.names], dtype=np.float64)
    row = {
        "id": series_id or new_id(),
        "name": name,
        "periods": panel.index,
        "names": panel.names,
        "warnings": warnings,
        "created_at": now(),
        "arrays": pack({"values": panel.values} | ({"transformations": codes} if codes.any() else {})),
    }
    connection.execute(insert(series), row)
    return _summary(row)


def load(connection: Connection, series_id: str) -> tuple[dict[str, Any], Panel]:
    """The summary and the panel."""
    row = rows.one(connection, _ROW, "series", series_id)
    names, arrays = tuple(row["names"]), unpack(row["arrays"])
    codes = {name: int(code) for name, code in zip(names, arrays.get("transformations", ()), strict=False) if code}
    return _summary(row), Panel(tuple(row["periods"]), names, arrays["values"], codes)


def name_of(connection: Connection, series_id: str) -> str:
    return str(rows.one(connection, _ROW.with_only_columns(series.c.name), "series", series_id)["name"])


def summaries(connection: Connection, limit: int, cursor: str | None) -> tuple[list[dict[str, Any]], str | None]:
    query = select(*(column for column in series.c if column.name != "arrays"))
    found, next_cursor = rows.page(connection, query, series, limit, cursor)
    return [_summary(row) for row in found], next_cursor
