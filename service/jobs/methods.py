"""From a request's `method` to the object that does the work. A new forecaster or method is registered here."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, cast

from api_schemas.forecasters import ForecastMethod
from api_schemas.projections import DemandSideMethod, ProjectionMethod
from service.errors import InputError
from service.forecasting.forecaster import Forecaster
from service.forecasting.lsvar import Lsvar
from service.forecasting.no_change import NoChange
from service.projection.auto.method import Auto
from service.projection.demand_side import DemandSide
from service.projection.method import Method
from service.projection.no_change import LastTable
from service.projection.sectoral_module import SectoralModule

# Each is called with its schema's fields, less the name.
FORECASTERS: dict[str, Callable[..., Forecaster]] = {
    "lsvar": Lsvar,
    "no-change": NoChange,
}


def _demand_side(**options: Any) -> DemandSide:
    asked = DemandSideMethod(name="demand-side", **options)
    return DemandSide(asked.form, forecaster(asked.forecaster) if asked.forecaster else None)


# Methods with a projection of their own. Any other name is a forecaster inside the sectoral module.
METHODS: dict[str, Callable[..., Method]] = {
    "auto": Auto,
    "demand-side": _demand_side,
    "no-change": LastTable,
}


def forecaster(asked: ForecastMethod) -> Forecaster:
    return FORECASTERS[asked.name](**asked.model_dump(exclude={"name"}))


def projection_method(asked: ProjectionMethod) -> Method:
    if asked.name in METHODS:
        return METHODS[asked.name](**asked.model_dump(exclude={"name"}))
    return SectoralModule(forecaster(cast(ForecastMethod, asked)))


@contextmanager
def options_at(pointer: str) -> Iterator[None]:
    """Lead the pointer of a method's error to where its options stand in the request."""
    try:
        yield
    except InputError as error:
        if error.pointer:
            error.pointer = pointer + error.pointer
        raise
