import numpy as np
from numpy.testing import assert_allclose
from scipy.signal import lfilter
from statsmodels.api import OLS

from service.forecasting.forecaster import Task
from service.forecasting.lsvar.method import Lsvar
from service.forecasting.no_change import NoChange
from service.forecasting.panel import Panel


def panel(values):
    return Panel(tuple(range(len(values))), tuple(f"y{k}" for k in range(values.shape[1])), values)


def autoregressions(periods, count):
    return 10 + lfilter([1], [1, -0.5, -0.2], np.random.default_rng(0).normal(size=(periods + 50, count)), axis=0)[50:]


def test_one_step_is_the_prediction_interval_of_least_squares():
    y = autoregressions(7, 1)
    design = np.column_stack([np.ones(6), y[1:, 0], y[:-1, 0]])
    expected = OLS(y[2:, 0], design[:-1]).fit().get_prediction(design[-1:]).conf_int(obs=True, alpha=0.2)[0]
    forecast = Lsvar(lags={"y0": 2}).forecast(panel(y), Task(1, interval_level=0.8))
    assert_allclose([forecast.lower[0, 0], forecast.upper[0, 0]], expected)


def test_intervals_cover_simulated_outcomes_at_every_step():
    values = autoregressions(64, 1500)
    forecast = Lsvar(max_lags=2).forecast(panel(values[:60]), Task(4, interval_level=0.8))
    assert_allclose(((forecast.lower <= values[60:]) & (values[60:] <= forecast.upper)).mean(axis=1), 0.8, atol=0.04)


def test_no_change_spreads_a_change_over_its_gap():
    # A change of 6 in 4 periods is σ = 3, and Student's t with 1 degree of freedom has its quartiles at ±1.
    forecast = NoChange().forecast(Panel((2000, 2004), ("y",), np.array([[1.0], [7.0]])), Task(1, interval_level=0.5))
    assert_allclose([forecast.lower[0, 0], forecast.upper[0, 0]], [4, 10])


def test_intervals_come_only_when_asked():
    for forecaster in (Lsvar(), NoChange()):
        assert forecaster.forecast(panel(autoregressions(9, 2)), Task(2)).lower is None
