"""The `analysis` job, and the choice of model that it shares with `impact` and `scenario`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from api_schemas.common import Flag, JobRequest, Number, Response
from api_schemas.figures import BySector, Money, OwnUnit, Percent, Share
from api_schemas.years import EconomyResult, YearRequest

Flows = Literal["total", "domestic"]
ModelType = Literal["I", "II"]
Values = BySector[float | None]


class ModelChoice(JobRequest):
    type: ModelType = "I"
    """`II` adds what households buy from their wages, and needs `wages` and `household`."""
    propensity_to_consume: Annotated[Number, Field(ge=0, le=10)] | None = None
    """For type II: household spending per unit of new wages. By default, total `household` over total `wages`."""

    @model_validator(mode="after")
    def _propensity_is_used(self) -> Self:
        if self.propensity_to_consume is not None and self.type == "I":
            raise ValueError('propensity_to_consume applies only with "type": "II"')
        return self


class ModelRequest(ModelChoice, YearRequest):
    flows: Flows = "total"
    """`total` treats imported inputs as made at home, which overstates effects at home. `domestic` takes them out by
    each product's import share, and needs `imports`. A dataset whose `flow` is `domestic` always gives `domestic`."""


class ModelResult(EconomyResult):
    year: int
    projected: bool
    flows: Flows
    """The flows that were used."""
    type: ModelType
    import_shares: Share[Values | None]
    """Where imports were taken out of total flows: the part of each product's use at home that is imported."""
    propensity_to_consume: float | None
    """In type II: the household spending per unit of wages that was used."""


class AnalysisRequest(ModelRequest):
    inverses: Flag | None = None
    """Whether to return the Leontief and Ghosh inverses. By default they come with up to 200 sectors."""


class Linkages(Response):
    """From the type I model."""

    backward: Values
    """Column sums of the Leontief inverse."""
    forward: Values
    """Row sums of the Ghosh inverse."""
    backward_index: Values
    """`backward` over its mean among the sectors that have output."""
    forward_index: Values
    classes: BySector[Literal["key", "backward", "forward", "weak"] | None]
    """Which indices are above 1: both, one or neither."""


class Extraction(Response):
    """What the whole economy loses without each sector, its own part included. From the type I model."""

    output: Money[Values]
    """Output lost without the sector's purchases, sales and final demand."""
    output_percent: Percent[Values]
    """`output` as a percent of total output."""
    value_added: Money[Values]
    satellites: OwnUnit[dict[str, Values]]
    backward: Money[Values]
    """Output lost if the sector imported all its inputs."""
    forward: Money[Values]
    """Output lost, in the Ghosh model, if the sector sold to no other."""


class AnalysisResult(ModelResult):
    """Multipliers are per unit of final demand for a sector's output, and `null` for a sector that has none."""

    output_multiplier: Values
    """Column sums of `leontief`. Type II leaves out the households' own row."""
    value_added_multiplier: Values
    wage_multiplier: Values | None
    """`null` without `wages`."""
    satellite_multipliers: dict[str, Values]
    linkages: Linkages
    key_sectors: list[str]
    """Codes of the sectors whose backward and forward indices are both above 1."""
    extraction: Extraction
    leontief: BySector[Values] | None
    """`(I - A)^-1`. In type II, the sectors' block of the closed model's inverse."""
    ghosh: BySector[Values] | None
    """`(I - B)^-1`, where `B` is each row of flows over that row's output. Always type I."""
