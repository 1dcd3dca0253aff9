"""The `lsvar` job: forecast a panel by the longest stable autoregression."""

import numpy as np

from api_schemas.forecast import ForecastResult, LsvarRequest, PanelRequest
from service.forecasting.forecaster import Task, require_complete
from service.forecasting.lsvar import Lsvar
from service.forecasting.panel import Panel
from service.forecasting.periods import continue_index
from service.jobs import conversion
from service.jobs.inputs import Inputs
from service.jobs.kind import JobKind, Outcome


def _panel(request: PanelRequest, inputs: Inputs) -> Panel:
    if request.series is not None:
        return conversion.panel(request.series, inputs.settings, "/series")
    assert request.series_id is not None
    return inputs.panel(request.series_id)


def check(request: LsvarRequest, inputs: Inputs) -> float:
    inputs.settings.require_within("max_horizon_periods", request.horizon, "periods ahead", "/horizon")
    panel = _panel(request, inputs)
    seconds = Lsvar(request.max_lags, request.lags).check(panel.index, panel.names)
    require_complete(panel, "lsvar")
    continue_index(panel.index, request.horizon)
    return seconds + len(panel.names) * (1e-4 + 3e-6 * request.horizon)


def run(request: LsvarRequest, inputs: Inputs) -> Outcome:
    panel = _panel(request, inputs)
    task = Task(request.horizon, request.normalize, progress=inputs.progress, interval_level=request.interval_level)
    forecast = Lsvar(request.max_lags, request.lags).forecast(panel, task)
    assert forecast.lower is not None
    assert forecast.upper is not None
    bounds = zip(panel.names, forecast.lower.T.tolist(), forecast.upper.T.tolist(), strict=True)
    return Outcome(
        {
            "index": continue_index(panel.index, request.horizon),
            "forecast": dict(zip(panel.names, np.ascontiguousarray(forecast.values.T), strict=True)),
            "intervals": {name: {"lower": lower, "upper": upper} for name, lower, upper in bounds},
            "models": forecast.models,
            "warnings": forecast.warnings,
        }
    )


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
    run=run,
)
