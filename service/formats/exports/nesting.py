"""Nested results as flat names and values."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from service.formats.exports.workbook import Grid


def leaves(value: Any, *, into_lists: bool, path: str = "") -> Iterator[tuple[str, Any]]:
    """What is not null, under names such as `intervals/gva_share/lower`. Positions in a list count from 1."""
    if isinstance(value, Mapping) or (into_lists and isinstance(value, list)):
        for key, inner in value.items() if isinstance(value, Mapping) else enumerate(value, 1):
            yield from leaves(inner, into_lists=into_lists, path=f"{path}/{key}" if path else str(key))
    elif value is not None:
        yield path, value


def warnings_grid(warnings: Mapping[str, Sequence[Mapping[str, Any]]]) -> Grid:
    """`warnings` holds the notices by what they are about."""
    fields = ("code", "year", "sector", "message")
    rows = [[about, *map(notice.get, fields)] for about, notices in warnings.items() for notice in notices]
    return Grid("Warnings", "Warnings", ("about", *fields), rows, note="" if rows else "There are none.")


def provenance_grid(facts: Mapping[str, Any]) -> Grid:
    return Grid("Provenance", "Provenance", ("name", "value"), list(leaves(facts, into_lists=True)), 1, "General")
