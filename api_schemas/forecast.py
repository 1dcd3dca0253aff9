"""Forecasts of a panel of time series."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from api_schemas.bvar import BvarResult
from api_schemas.common import Flag, Integer, JobRequest, Name, Notice, Number, Response
from api_schemas.factor import FactorSummary
from api_schemas.figures import ByPeriod
from api_schemas.forecasters import FittedModel, ForecastMethod, LsvarOptions
from api_schemas.series import SeriesData
from api_schemas.system import SystemSummary


class PanelRequest(JobRequest):
    """A request about a stored panel or an inline one."""

    series_id: Name | None = None
    """A stored panel. Give this or `series`."""
    series: SeriesData | None = None

    @model_validator(mode="after")
    def _one_panel(self) -> Self:
        if (self.series_id is None) == (self.series is None):
            raise ValueError("Give exactly one of series_id and series")
        return self


class _Forecasting(PanelRequest):
    normalize: Flag = False
    """Treat the series as shares: divide each period's forecasts by their sum before forecasting the next."""
    interval_level: Annotated[Number, Field(gt=0, lt=1)] = 0.8
    """The probability that an interval holds the outcome."""


class LsvarRequest(LsvarOptions, _Forecasting):
    horizon: Annotated[Integer, Field(ge=1)]
    """Periods ahead."""


class ForecastRequest(_Forecasting):
    horizon: Annotated[Integer, Field(ge=0)]
    """Periods ahead; 0 only estimates."""
    method: ForecastMethod


class SeriesInterval(Response):
    """Bounds for each period ahead; `null` where the history cannot give one."""

    lower: ByPeriod[float | None]
    upper: ByPeriod[float | None]


class ForecastResult(Response):
    index: list[int | str]
    """The periods ahead, written like the history's."""
    forecast: dict[str, ByPeriod[float | None]]
    """`null` for a series that the method only reads."""
    intervals: dict[str, SeriesInterval] = Field(default_factory=dict)
    """Prediction intervals at `interval_level`, by series name."""
    models: dict[str, FittedModel]
    system: SystemSummary | None = None
    """`system`: its stability, and the comparison of estimators."""
    bvar: BvarResult | None = None
    warnings: list[Notice]
    factor: FactorSummary | None = None
    """`factor`: the sample, the numbers of factors, and the variance that they explain."""
