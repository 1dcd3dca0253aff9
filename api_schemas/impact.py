"""The `impact` job."""

from typing import Annotated, Literal

from pydantic import Field

from api_schemas.analysis import ModelRequest, ModelResult, Values
from api_schemas.common import Name, Number, Request, Response
from api_schemas.figures import Money, OwnUnit, Percent

ShockKind = Literal["final_demand", "output", "cost"]


class Shock(Request):
    kind: ShockKind
    """`final_demand` changes demand for the sector's output, all of it met at home. `output` fixes the change in its
    output, and 0 holds it still. `cost` changes its costs, which it passes on in its price."""
    sector: Name
    """A sector's code."""
    change: Number
    unit: Literal["amount", "percent"]
    """`amount` is in the dataset's unit. With `percent`, 10 is a rise of a tenth."""
    of: Literal["household", "government", "gfcf", "inventories", "exports", "value_added", "wages"] | None = None
    """What a percent is taken of. For `final_demand`, one final use instead of all. For `cost`, `value_added` or
    `wages` instead of the value of output."""


class ImpactRequest(ModelRequest):
    shocks: Annotated[list[Shock], Field(min_length=1, max_length=10_000, fail_fast=True)]
    """Shocks to one sector's demand or costs add up. A sector with fixed output takes no other shock but `cost`."""


class AppliedShock(Response):
    kind: ShockKind
    sector: str
    base: Money[float | None]
    """What the percent was taken of; `null` for an amount."""
    amount: Money[float | None]


class Totals(Response):
    direct: float | None
    indirect: float | None
    induced: float | None
    total: float | None


class Effects(Response):
    direct: Values
    """The shocks themselves."""
    indirect: Values
    """Every round of the supply chain, from the first."""
    induced: Values | None
    """What households add. `null` in type I."""
    total: Values


class QuantityEffects(Effects):
    """Changes by sector, at the table's prices."""

    percent: Percent[Values]
    """`total` as a percent of the sector's level; `null` where that is not positive."""
    economy: Totals
    """Sums over sectors."""
    economy_percent: Percent[float | None]


class PriceEffects(Effects):
    """Percent changes in each sector's price. Induced effects come from wages that follow consumer prices in full."""

    economy: Totals
    """Means weighted by output."""
    consumer_prices: Totals | None
    """Means weighted by `household`, if the dataset has it. On domestic flows, imports keep their prices."""


class ImpactResult(ModelResult):
    shocks: list[AppliedShock]
    """The request's shocks, as amounts."""
    output: Money[QuantityEffects]
    value_added: Money[QuantityEffects]
    wages: Money[QuantityEffects | None]
    satellites: OwnUnit[dict[str, QuantityEffects]]
    final_demand: Money[Values]
    """The change in final demand. For a sector with fixed output, the change that balances its supply and use."""
    prices: Percent[PriceEffects | None]
    """`null` without a `cost` shock."""
