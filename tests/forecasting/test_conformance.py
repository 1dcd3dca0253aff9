"""What every registered forecaster must do with its default options."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from service.errors import InputError
from service.forecasting.forecaster import Task
from service.forecasting.panel import Panel
from service.jobs.methods import FORECASTERS

INDEX, NAMES = tuple(range(1990, 2015)), ("a", "b", "c", "d")


@pytest.fixture(params=FORECASTERS)
def forecaster(request):
    return FORECASTERS[request.param]()


@pytest.fixture
def values():
    return 0.25 + np.random.default_rng(1).normal(0, 0.005, (len(INDEX), len(NAMES))).cumsum(axis=0)


def test_a_forecast_is_complete_and_repeatable(forecaster, values):
    values.flags.writeable = False
    panel = Panel(INDEX, NAMES, values)
    assert forecaster.check(INDEX, NAMES) >= 0
    forecast = forecaster.forecast(panel, Task(3, in_sample=True))
    assert forecast.values.shape == (3, 4)
    assert np.isfinite(forecast.values).all()
    assert forecast.fitted.shape == values.shape
    assert tuple(forecast.models) == NAMES
    assert_array_equal(forecaster.forecast(panel, Task(3)).values, forecast.values)


def test_normalised_forecasts_add_up_to_one(forecaster, values):
    forecast = forecaster.forecast(Panel(INDEX, NAMES, values), Task(3, normalize=True))
    assert_allclose(forecast.values.sum(axis=1), 1)
    with pytest.raises(InputError, match="not shares"):
        forecaster.forecast(Panel(INDEX, NAMES, -values), Task(3, normalize=True))


def test_a_missing_value_is_named(forecaster, values):
    values[-1, 2] = np.nan
    with pytest.raises(InputError, match="c in 2014"):
        forecaster.forecast(Panel(INDEX, NAMES, values), Task(3))
