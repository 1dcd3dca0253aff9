"""Any job's result as a list of single values, each with its name, year, sector and unit, as its schema declares."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

from api_schemas.figures import Shape
from service.errors import json_pointer
from service.formats.exports.delimited import Value

# What names an entry of a list.
_PERIOD_FIELDS, _ITEM_FIELDS = ("year", "period"), ("horizon", "origin", "term", "distance")


class Fact(NamedTuple):
    """`pointer` is the JSON Pointer of `value` in the result."""

    variable: str = ""
    item: str | None = None
    period: int | str | None = None
    sector: str | None = None
    to_sector: str | None = None
    value: Value = None
    unit: str | None = None
    pointer: str = ""


def _within(fact: Fact, item: object) -> Fact:
    return fact._replace(item=str(item) if fact.item is None else f"{fact.item} / {item}")


def _is_left_out(parent: str, key: str, value: object) -> bool:
    """The result's warnings, and the lists that only label other lists."""
    return isinstance(value, list) and (key in ("sectors", "index", "names") or (not parent and key == "warnings"))


@dataclass(frozen=True)
class _Walk:
    """`scope` holds the fields of the enclosing objects, among which a list finds the labels of its axis."""

    money: str | None
    names_are_sectors: bool

    def facts(self, value: Any, shape: Shape, at: Fact, scope: Mapping[str, Any]) -> Iterator[Fact]:
        if isinstance(value, dict):
            yield from self.fields(value, shape, at, scope if shape.named else {**scope, **value})
        elif isinstance(value, list):
            yield from self.entries(value, shape, at, scope)
        else:
            unit = self.money if shape.unit == "money" else shape.unit if shape.unit in ("share", "percent") else None
            yield at._replace(value=value, unit=None if isinstance(value, str) else unit)

    def fields(self, value: Mapping[str, Any], shape: Shape, at: Fact, scope: Mapping[str, Any]) -> Iterator[Fact]:
        for key, inner in value.items():
            place = at._replace(pointer=at.pointer + json_pointer(key))
            if shape.named:
                place = place._replace(sector=key) if shape.axis == "sectors" else _within(place, key)
            else:
                place = place._replace(variable=f"{at.variable}/{key}" if at.variable else key)
            if inner is not None and (shape.named or not _is_left_out(at.variable, key, inner)):
                yield from self.facts(inner, shape.part(key), place, scope)

    def entries(self, values: list[Any], shape: Shape, at: Fact, scope: Mapping[str, Any]) -> Iterator[Fact]:
        axis, inner = shape.axis or "", shape.part()
        # A posted matrix has no sector codes.
        labels = scope.get(axis) or (range(1, len(values) + 1) if axis == "sectors" else ())
        labelled = len(labels) == len(values)
        # A square matrix is laid out like one of sectors.
        if axis == "names" and (self.names_are_sectors or inner.axis == axis or at.sector is not None):
            axis = "sectors"
        for position, value in enumerate(values):
            place = at._replace(pointer=f"{at.pointer}/{position}")
            place = self.along(place, axis, labels[position]) if labelled else self.entry(place, value, position)
            yield from self.facts(value, inner, place, scope)

    def along(self, fact: Fact, axis: str, label: Any) -> Fact:
        if axis == "index":
            return fact._replace(period=label)
        if axis != "sectors":
            return _within(fact, label if axis == "names" else f"{axis.removesuffix('s')} {label}")
        code = str(label["code"] if isinstance(label, dict) else label)
        return fact._replace(sector=code) if fact.sector is None else fact._replace(to_sector=code)

    def entry(self, fact: Fact, value: Any, position: int) -> Fact:
        given = value if isinstance(value, dict) else {}
        # Warnings and the like may share a year, so only a field that stands first names its entry.
        first = next(iter(given), None)
        if first in _PERIOD_FIELDS and fact.period is None:
            return fact._replace(period=given[first])
        named = next((field for field in _ITEM_FIELDS if field in given), None)
        return _within(fact, f"{named} {given[named]}" if named else position + 1)


def facts_of(result: Mapping[str, Any], shape: Shape, *, names_are_sectors: bool) -> Iterator[Fact]:
    """Every value but the result's warnings and the lists that label other lists. A null in a list is kept."""
    return _Walk(result.get("unit"), names_are_sectors).facts(result, shape, Fact(), {})
