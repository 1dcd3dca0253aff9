"""The forecasters' options, and the models that they fit."""

from typing import Annotated, Literal

from pydantic import Field

from api_schemas.common import Integer, Request, Response

Lags = Annotated[Integer, Field(ge=0, le=1_000_000)]


class LsvarOptions(Request):
    max_lags: Lags | None = None
    """Start the search here, if it is below the (T - 2) // 2 lags that T periods allow."""
    lags: dict[str, Lags] = Field(default_factory=dict)
    """Lags to use outright, by series name; an unstable result gets a warning. A projection's series are `sra<code>`,
    `sca<code>`, `wny<code>` and `total`."""


class LsvarMethod(LsvarOptions):
    """The longest stable autoregression of each series (Dobrescu 2018). It needs four consecutive periods."""

    name: Literal["lsvar"]


class NoChangeMethod(Request):
    """The last period stays. It needs one period, and accepts gaps."""

    name: Literal["no-change"]


Forecasters = LsvarMethod | NoChangeMethod
ForecastMethod = Annotated[Forecasters, Field(discriminator="name")]


class FittedModel(Response):
    """The model of one series. Which fields it has depends on the method."""

    method: str
    lags: int | None = None
    """0 means that the last value is repeated."""
    intercept: float | None = None
    coefficients: list[float] | None = None
    """Lag 1 first."""
    largest_root: float | None = None
    """The largest modulus among the characteristic roots. The model is stable when it is below 1."""
    responses: dict[str, float] | None = None
    """`auto`: the change in the sector's log GVA share per log change in each total's ratio to GVA (for inventories,
    per change in that ratio)."""
    output_elasticity: float | None = None
    """`auto`: the change in the sector's log output share per change in its log GVA share."""
