"""Several projections or scenarios, set against the first."""

from typing import Any, Literal

from api_schemas.common import Notice, Response
from api_schemas.figures import BySector
from api_schemas.projections import ProjectedSector


class Variable(Response):
    name: str
    """As in a projection's export: `gva`, `real_gva_growth`, `satellites/employment` and so on."""
    label: str
    measured_in: Literal["money", "share", "percent", "own"]
    """`money` is the comparison's `unit`, and `own` is a satellite's."""


class ComparedTotal(Response):
    value: float
    difference: float | None
    percent: float | None


class Compared(Response):
    """One variable of one projection in one year."""

    value: BySector[float | None]
    difference: BySector[float | None]
    """`value` less the first projection's, and `null` where either is missing. For a growth rate it is in points."""
    percent: BySector[float | None]
    """The difference in percent of the first's value; `null` where that is not positive, and for a growth rate."""
    total: ComparedTotal
    """The same for the whole economy."""


class ComparedYear(Response):
    year: int
    variables: dict[str, Compared]
    """Those that this projection has in this year."""


class ComparedProjection(Response):
    id: str
    name: str | None
    baseline_id: str | None
    dataset_name: str
    years: list[ComparedYear]


class DifferentAssumption(Response):
    name: str
    """Such as `method/name`, `macro/2027/gva` or `changes/1`."""
    values: list[Any]
    """One for each projection, and `null` for one that does not state it."""


class Comparison(Response):
    sectors: list[ProjectedSector]
    years: list[int]
    """Those that all the projections cover."""
    unit: str | None
    """Of the amounts. They are left out, with a warning, if the projections' units differ."""
    variables: list[Variable]
    assumptions: list[DifferentAssumption]
    """Only those that differ."""
    projections: list[ComparedProjection]
    """In the order asked for, the first included."""
    warnings: list[Notice]
