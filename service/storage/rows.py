"""Queries that every resource shares."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, RowMapping, Select, Table

from service.errors import NotFoundError
from service.storage.models import EXAMPLE


def missing(resource: str, resource_id: str) -> NotFoundError:
    collection = resource if resource == "series" else f"{resource}s"
    detail = f"There is no {resource} with the id {resource_id!r}. GET /v1/{collection} lists those that exist."
    return NotFoundError(f"{resource}_not_found", detail)


def one(connection: Connection, query: Select[Any], resource: str, resource_id: str) -> RowMapping:
    """The row of a query that has an `id` parameter."""
    row = connection.execute(query, {"id": resource_id}).mappings().first()
    if row is None:
        raise missing(resource, resource_id)
    return row


def page(
    connection: Connection, query: Select[Any], table: Table, limit: int, cursor: str | None
) -> tuple[Sequence[RowMapping], str | None]:
    """The newest rows before `cursor`, without the bundled examples, and the cursor of the rows after them."""
    query = query.where(~table.c.id.startswith(EXAMPLE)).order_by(table.c.id.desc()).limit(limit + 1)
    if cursor is not None:
        query = query.where(table.c.id < cursor)
    rows = connection.execute(query).mappings().all()
    return rows[:limit], rows[limit - 1]["id"] if len(rows) > limit else None
