"""What the caller says to settle what the files leave open."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

from service.errors import InputError, listing
from service.formats.files.sheets import folded
from service.formats.panels.assumptions.vocabulary import FIELDS
from service.formats.panels.lines import Line

_PICK = re.compile(r"(?:(\w+) *(?:: *(level|growth|real_growth) *)?=)? *(.+)")


class Pick(NamedTuple):
    """An entry of `line`. Without a `total`, it only chooses among lines that compete."""

    total: str | None
    basis: str | None
    wanted: str

    def matches(self, line: Line) -> bool:
        texts = (line.name, line.place, line.place.rpartition(", ")[2], *(one.text for one in line.labels))
        return folded(self.wanted) in map(folded, (*texts, *line.context.headings))


@dataclass(frozen=True)
class Choices:
    """The fields of `api_schemas.imports.AssumptionOptions` that are not about files as such."""

    basis: str | None = None
    line: Sequence[str] = ()
    rates: Literal["percent", "fraction"] | None = None
    inflation: float | None = None
    branches: Literal["gva", "output"] | None = None
    link: bool | None = None
    horizon: int | None = None

    @cached_property
    def picks(self) -> list[Pick]:
        picks = []
        for entry in self.line:
            found = _PICK.fullmatch(" ".join(entry.split()))
            if not found or found[1] not in (None, *FIELDS):
                detail = f"`line` is {entry!r:.60}. Write it like `gdp=row 7`, for one of {listing(FIELDS, 20)}."
                raise InputError("invalid_line", detail, "/line")
            picks.append(Pick(found[1], found[2], found[3]))
        return picks
