"""Any job's result as a list of single values, each with its name, year and sector.

The result's JSON Schema tells a field from a name of the caller's. Numbers in a list follow the result's `sectors`
unless `_AXES` says otherwise; a list that follows nothing known is numbered.
"""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from service.errors import json_pointer
from service.formats.exports.delimited import Value

# For the variables that match, the nearest fields that label their rows and columns.
_AXES = {
    r"forecast|intervals/(lower|upper)|methods/by_origin/misallocation": ("index",),
    r"methods/by_origin/values": ("index", "names"),
    r".*/error_parts": ("names",),
    r".*correlations/matrix": ("names", "names"),
    r".*/bds/(statistic|z|p_normal|p_bootstrap)": ("dimensions",),
    r"bvar/search/table/theil_u": ("horizons",),
    r".*/length_selection/(aic|tau|cv|ici|tpi|sii|sli)": ("lengths",),
    r"linkages/classes": ("sectors",),
}
_COUNTED = ("dimensions", "horizons", "lengths")
_AXIS_FIELDS = ("sectors", "index", "names", *_COUNTED)
# What names an entry of a list.
_PERIOD_FIELDS, _ITEM_FIELDS = ("year", "period"), ("horizon", "origin", "term", "distance")
_LEVELS = "output|value_added|wages|gva|final_output|final_demand|exogenous_demand|observed_output"
_PERCENTS = r".*percent|prices/.*"
_SHARES = r".*_shares?|.*/(misallocated|coverage)|.*/misallocation(/method|/no_change)?"
_AMOUNTS = (
    rf"(years/((backward|forward|static)/)?)?({_LEVELS})(/.*)?|extraction/({_LEVELS}|backward|forward)"
    r"|shocks/(base|amount)"
)


class Fact(NamedTuple):
    """`pointer` is the JSON Pointer of `value` in the result."""

    variable: str = ""
    item: str | None = None
    period: int | str | None = None
    sector: str | None = None
    to_sector: str | None = None
    value: Value = None
    pointer: str = ""


def unit_of(variable: str, money: str | None) -> str | None:
    """None for counts, ratios and statistics, and for what is in a unit that only the caller knows."""
    units = ((_PERCENTS, "percent"), (_SHARES, "share"), (_AMOUNTS, money))
    return next((unit for pattern, unit in units if re.fullmatch(pattern, variable)), None)


def _within(fact: Fact, item: object) -> Fact:
    return fact._replace(item=str(item) if fact.item is None else f"{fact.item} / {item}")


def _is_left_out(parent: str, key: str, value: object) -> bool:
    """The result's warnings, and the lists that only label other lists."""
    return isinstance(value, list) and (key in ("sectors", "index", "names") or (not parent and key == "warnings"))


def _is_numeric(values: Sequence[Any]) -> bool:
    return all(
        _is_numeric(value) if isinstance(value, list) else not isinstance(value, str | dict | bool) for value in values
    )


@dataclass(frozen=True)
class _Walk:
    definitions: Mapping[str, Any]
    names_are_sectors: bool

    def shape(self, schema: Any, kind: str) -> Mapping[str, Any]:
        """The alternative of `schema` that is of this JSON type."""
        for option in schema.get("anyOf", [schema]) if isinstance(schema, dict) else ():
            found: Mapping[str, Any] = self.definitions.get(option.get("$ref", "").rpartition("/")[2], option)
            if found.get("type") == kind:
                return found
        return {}

    def facts(self, value: Any, schema: Any, at: Fact, scope: Mapping[str, Any]) -> Iterator[Fact]:
        if isinstance(value, dict):
            yield from self.fields(value, self.shape(schema, "object"), at, scope)
        elif isinstance(value, list):
            axes = next((axes for pattern, axes in _AXES.items() if re.fullmatch(pattern, at.variable)), None)
            if axes is None:
                axes = ("sectors", "sectors") if "sectors" in scope and _is_numeric(value) else ()
            yield from self.entries(value, self.shape(schema, "array").get("items"), at, scope, axes)
        elif value is not None:
            yield at._replace(value=value)

    def fields(
        self, value: Mapping[str, Any], schema: Mapping[str, Any], at: Fact, scope: Mapping[str, Any]
    ) -> Iterator[Fact]:
        named = schema.get("additionalProperties")
        if not isinstance(named, dict):
            scope = {**scope, **{field: value[field] for field in _AXIS_FIELDS if field in value}}
        for key, inner in value.items():
            place = at._replace(pointer=at.pointer + json_pointer(key))
            if isinstance(named, dict):
                place = place._replace(sector=key) if at.variable.endswith("by_sector") else _within(place, key)
                yield from self.facts(inner, named, place, scope)
            elif not _is_left_out(at.variable, key, inner):
                place = place._replace(variable=f"{at.variable}/{key}" if at.variable else key)
                yield from self.facts(inner, schema.get("properties", {}).get(key), place, scope)

    def entries(
        self, values: list[Any], schema: Any, at: Fact, scope: Mapping[str, Any], axes: Sequence[str]
    ) -> Iterator[Fact]:
        labels = scope.get(axes[0]) if axes else None
        if axes and axes[0] == "sectors" and labels is None:
            labels = range(1, len(values) + 1)
        for position, value in enumerate(values):
            place = at._replace(pointer=f"{at.pointer}/{position}")
            if isinstance(labels, Sequence) and len(labels) == len(values):
                place = self.along(place, axes[0], labels[position])
            else:
                place = self.entry(place, value, position)
            if isinstance(value, list):
                yield from self.entries(value, self.shape(schema, "array").get("items"), place, scope, axes[1:])
            elif value is None:
                yield place
            else:
                yield from self.facts(value, schema, place, scope)

    def along(self, fact: Fact, axis: str, label: Any) -> Fact:
        if axis == "index":
            return fact._replace(period=label)
        if axis in _COUNTED:
            return _within(fact, f"{axis.removesuffix('s')} {label}")
        if axis == "names" and not self.names_are_sectors and not fact.variable.endswith("matrix"):
            return _within(fact, label)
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


def facts_of(result: Mapping[str, Any], schema: Mapping[str, Any], *, names_are_sectors: bool) -> Iterator[Fact]:
    """Every value but the result's warnings and the lists that label other lists. A null in a list is kept."""
    return _Walk(schema.get("$defs", {}), names_are_sectors).fields(result, schema, Fact(), {})
