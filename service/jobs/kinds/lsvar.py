"""The `lsvar` job: the `forecast` job with the longest stable autoregression's options at the top level."""

from api_schemas.forecast import ForecastResult, LsvarRequest
from service.forecasting.forecaster import require_complete
from service.forecasting.lsvar.method import Lsvar
from service.jobs.inputs import Inputs
from service.jobs.kind import JobKind, Outcome
from service.jobs.kinds.forecast import checked_panel, forecast_seconds, outcome


def check(request: LsvarRequest, inputs: Inputs) -> None:
    panel = checked_panel(request, inputs)
    Lsvar(request.max_lags, request.lags).check(panel.index, panel.names)
    require_complete(panel, "lsvar")


def seconds(request: LsvarRequest, inputs: Inputs) -> float:
    return forecast_seconds(Lsvar(request.max_lags, request.lags), request, inputs)


def run(request: LsvarRequest, inputs: Inputs) -> Outcome:
    return outcome(Lsvar(request.max_lags, request.lags), request, inputs, options="")


KIND = JobKind(
    name="lsvar",
    summary="Forecast series by the longest stable autoregression",
    description=(
        "Fits each series by least squares with an intercept, using the most lags that leave every root inside the "
        "unit circle (Dobrescu 2018), and forecasts it recursively. A series with no stable autoregression repeats its "
        "last value and reports 0 lags. The example forecasts Romania's final output shares from Dobrescu (2013)."
    ),
    request=LsvarRequest,
    result=ForecastResult,
    example={"series_id": "example", "horizon": 4, "normalize": True},
    check=check,
    seconds=seconds,
    run=run,
)
