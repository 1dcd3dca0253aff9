"""Nested results as flat names and values."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from service.formats.exports.workbook import Worksheet


def leaves(value: Any, path: str = "") -> Iterator[tuple[str, Any]]:
    """What is not null, under names such as `options/macro/1/gva`. Positions in a list count from 1."""
    if isinstance(value, Mapping | list):
        for key, inner in value.items() if isinstance(value, Mapping) else enumerate(value, 1):
            yield from leaves(inner, f"{path}/{key}" if path else str(key))
    elif value is not None:
        yield path, value


def warnings_worksheet(warnings: Mapping[str, Sequence[Mapping[str, Any]]]) -> Worksheet:
    """`warnings` holds the notices by what they are about."""
    fields = ("code", "year", "sector", "message")
    rows = [[about, *map(notice.get, fields)] for about, notices in warnings.items() for notice in notices]
    return Worksheet("Warnings", "Warnings", ("about", *fields), rows, note="" if rows else "There are none.")


def provenance_worksheet(facts: Mapping[str, Any]) -> Worksheet:
    return Worksheet("Provenance", "Provenance", ("name", "value"), list(leaves(facts)), 1, "General")
