"""The `decomposition` job: why each sector changed between two years."""

from typing import Generic, Self, TypeVar

from pydantic import model_validator

from api_schemas.common import Name, Response, Year
from api_schemas.datasets import Prices
from api_schemas.figures import BySector, Money, OwnUnit
from api_schemas.years import EconomyRequest, EconomyResult

Amount = TypeVar("Amount")


class DecompositionRequest(EconomyRequest):
    from_year: Year
    to_year: Year
    satellites: list[Name] | None = None
    """The satellites to decompose. By default, all that every year of the dataset holds."""

    @model_validator(mode="after")
    def _two_years(self) -> Self:
        if self.from_year == self.to_year:
            raise ValueError("Give two different years as from_year and to_year")
        return self


class _Terms(Response, Generic[Amount]):
    start: Amount
    """The value in `from_year`."""
    end: Amount
    change: Amount
    """`end` less `start`, and the sum of the four terms."""
    technology: Amount
    """Due to the change in the Leontief inverse."""
    demand_level: Amount
    """Due to the change in total final output."""
    demand_mix: Amount
    """Due to the change in the sectors' shares of final output."""
    coefficient: Amount
    """Due to the change in the amount per unit of output. It is 0 for output itself."""


class DecomposedTotal(_Terms[float | None]):
    """A change in the whole economy."""


class DecomposedChange(_Terms[BySector[float | None]]):
    """A change by sector."""

    total: DecomposedTotal


class DecompositionResult(EconomyResult):
    from_year: int
    to_year: int
    prices: Prices
    output: Money[DecomposedChange]
    value_added: Money[DecomposedChange]
    satellites: OwnUnit[dict[str, DecomposedChange]]
