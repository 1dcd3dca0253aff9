"""What a result's figures run along and are measured in.

A field declares both in its type, as in `gva: Money[BySector[float]]`. The OpenAPI document shows them as `x-axis`,
`x-unit` and `x-label`, and exports, reports and the client's frames read them from there through `Shape`.
"""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from functools import cache
from typing import Annotated, Any, Literal

from pydantic import BaseModel, GetJsonSchemaHandler

from api_schemas.common import Item


@dataclass(frozen=True)
class Meaning:
    """An annotation of a result's field.

    The `axis` of a list is the nearest field that labels its entries, or `position`. That of an object says what its
    keys are. A `unit` holds for everything within the field, except where a part declares another: `money` is the
    result's `unit`, and `own` is that of a satellite. A `label` is the title of a projection's field, in which
    `{level}` stands for the intervals' level in percent and `{base_year}` for the last table's year.
    """

    label: str | None = None
    axis: str | None = None
    unit: Literal["share", "money", "ratio", "percent", "own"] | None = None

    def __get_pydantic_json_schema__(self, schema: Any, handler: GetJsonSchemaHandler) -> dict[str, Any]:
        return handler(schema) | {f"x-{name}": value for name, value in asdict(self).items() if value}


BySector = Annotated[list[Item], Meaning(axis="sectors")]
ByPeriod = Annotated[list[Item], Meaning(axis="index")]
ByName = Annotated[list[Item], Meaning(axis="names")]
Numbered = Annotated[list[Item], Meaning(axis="position")]

Share = Annotated[Item, Meaning(unit="share")]
Money = Annotated[Item, Meaning(unit="money")]
Ratio = Annotated[Item, Meaning(unit="ratio")]
Percent = Annotated[Item, Meaning(unit="percent")]
OwnUnit = Annotated[Item, Meaning(unit="own")]


@dataclass(frozen=True)
class Shape:
    """A place in a result's JSON Schema. `path` holds the keys that lead to it, and `axes` says what each is."""

    schema: Mapping[str, Any]
    definitions: Mapping[str, Any]
    unit: str | None = None
    axis: str | None = None
    label: str | None = None
    path: tuple[str, ...] = ()
    axes: tuple[str, ...] = ()

    def part(self, key: str = "") -> "Shape":
        """The shape of a field, of a mapping's values, or of a list's entries."""
        own = self.schema.get("properties", {}).get(key) or self.schema.get("items") or self.named
        option = next(option for option in own.get("anyOf", [own]) if option.get("type") != "null")
        found = {**self.definitions.get(option.get("$ref", "").rpartition("/")[2], {}), **option, **own}
        meaning = found.get("x-unit", self.unit), found.get("x-axis"), found.get("x-label")
        return Shape(found, self.definitions, *meaning, (*self.path, key), (*self.axes, self.axis or "name"))

    @property
    def named(self) -> Mapping[str, Any]:
        """The schema of a mapping's values. It is empty for anything else, such as an object with fixed fields."""
        return found if isinstance(found := self.schema.get("additionalProperties"), dict) else {}

    def vectors(self, value: Any) -> Iterator[tuple[str, "Shape", list[float | None] | None]]:
        """Each list by sector within `value`, null or not, under a name such as `intervals/gva_share/lower`."""
        if isinstance(value, Mapping):
            for key, inner in value.items():
                yield from self.part(key).vectors(inner)
        elif self.axis == "sectors":
            yield "/".join(self.path), self, value


@cache
def shape_of(model: type[BaseModel]) -> Shape:
    schema = model.model_json_schema()
    return Shape(schema, schema.get("$defs", {}))
