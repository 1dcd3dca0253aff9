"""The `scenario` job: changes to a stored projection."""

from typing import Annotated, Literal

from pydantic import Field

from api_schemas.analysis import ModelChoice, ModelType
from api_schemas.common import Name, Number, Request, Response, Year
from api_schemas.figures import Money

FinalUse = Literal["household", "government", "gfcf", "inventories", "exports"]


class Change(Request):
    kind: Literal["final_demand", "output", "technology"]
    """`final_demand` with `sector` changes demand for its output, all of it met at home. With `of` alone it changes a
    national total, spread as the baseline spreads it, and part leaks into imports. `output` fixes the change in a
    sector's output. `technology` changes what `sector` buys from `supplier` per unit of its output."""
    sector: Name | None = None
    """A sector's code."""
    change: Number
    unit: Literal["amount", "percent"]
    """`amount` is in the baseline's unit, each year. For `technology` it is the change in purchases at the baseline's
    output. With `percent`, 10 is a rise of a tenth."""
    of: FinalUse | None = None
    """For `final_demand`: the final use that changes, and of which a percent is taken."""
    supplier: Name | None = None
    """For `technology`: the code of the product that is bought, at home or abroad."""
    replaced_by: Name | None = None
    """For `technology`: the product that is bought instead. Without it, value added takes up the difference."""
    from_year: Year | None = None
    """By default, the baseline's first year with levels."""
    to_year: Year | None = None
    """The last year in which the change holds. By default, the baseline's last year with levels."""


class ScenarioRequest(ModelChoice):
    baseline_id: Name
    """A projection with levels. It cannot be a scenario itself."""
    changes: Annotated[list[Change], Field(max_length=1000, fail_fast=True)]
    """They act together. A sector with fixed output takes no other change to its own output or demand in that year."""


class AppliedYear(Response):
    year: int
    amount: Money[float]


class AppliedChange(Response):
    description: str
    """The change in words."""
    years: list[AppliedYear]
    """What it came to in each year in which it holds."""


class Scenario(Response):
    """What a scenario did to its baseline."""

    changes: list[AppliedChange]
    """In the request's order."""
    type: ModelType
    propensity_to_consume: float | None
    """As it was asked for."""
    version: str
    """The service's. `provenance` is the baseline's."""
