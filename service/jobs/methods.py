"""From a request's `method` to the object that does the work. A new forecaster or method is registered here."""

from collections.abc import Callable

from api_schemas.forecasters import AverageForecast, ForecastMethod
from api_schemas.projections import AutoMethod, AverageMethod, DemandSideMethod, ProjectionMethod, SectoralModuleMethod
from service.forecasting.average import Average
from service.forecasting.bvar.method import Bvar
from service.forecasting.factor.method import Factor
from service.forecasting.forecaster import Forecaster
from service.forecasting.lsvar.method import Lsvar
from service.forecasting.moving_average.method import MovingAverage
from service.forecasting.no_change import NoChange
from service.forecasting.segmented_trend import SegmentedTrend
from service.forecasting.system.method import System
from service.projection.method import Method
from service.projection.methods.auto.method import Auto
from service.projection.methods.average import AverageProjection
from service.projection.methods.demand_side.method import DemandSide
from service.projection.methods.no_change import LastTable
from service.projection.methods.sectoral_module.method import SectoralModule

# Each is called with its schema's fields, less the name.
FORECASTERS: dict[str, Callable[..., Forecaster]] = {
    "bvar": Bvar,
    "factor": Factor,
    "lsvar": Lsvar,
    "moving-average": MovingAverage,
    "no-change": NoChange,
    "segmented-trend": SegmentedTrend,
    "system": System,
}

# Dobrescu (2013) normalises the final output shares at each step; Dobrescu (2018) only at the end.
_FEED_BACK = ("moving-average", "system")


def forecaster(asked: ForecastMethod) -> Forecaster:
    if isinstance(asked, AverageForecast):
        return Average([forecaster(member) for member in asked.methods], asked.weights)
    return FORECASTERS[asked.name](**asked.model_dump(exclude={"name"}))


def projection_method(asked: ProjectionMethod) -> Method:
    """A forecaster's name stands for the sectoral module with that forecaster."""
    if isinstance(asked, AutoMethod):
        return Auto()
    if isinstance(asked, AverageMethod):
        return AverageProjection([projection_method(member) for member in asked.methods], asked.weights)
    if isinstance(asked, DemandSideMethod):
        return DemandSide(asked.form, forecaster(asked.forecaster) if asked.forecaster else None)
    if isinstance(asked, SectoralModuleMethod):
        return SectoralModule(forecaster(asked.margins), forecaster(asked.shares), asked.shares.name in _FEED_BACK)
    if asked.name == "no-change":
        return LastTable()
    return SectoralModule(forecaster(asked), feed_back=asked.name in _FEED_BACK)
