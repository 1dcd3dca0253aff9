import numpy as np
import pytest
from numpy.testing import assert_allclose
from statsmodels.tsa.ar_model import AutoReg

from service.errors import InputError
from service.forecasting.forecaster import Task
from service.forecasting.lsvar import method as lsvar
from service.forecasting.lsvar.method import Lsvar
from service.forecasting.lsvar.stability import is_stable, largest_roots
from service.forecasting.panel import Panel
from tests.support.papers import DOBRESCU_2018


def panel(values):
    values = np.asarray(values, dtype=float).reshape(len(values), -1)
    return Panel(tuple(range(len(values))), tuple(f"y{k}" for k in range(values.shape[1])), values)


def walks(periods, count):
    return 5 + np.random.default_rng(periods).normal(0.1, 1, (periods, count)).cumsum(axis=0)


def longest_stable(series, longest):
    fits = (AutoReg(series, order).fit() for order in range(longest, 0, -1))
    return next((fit for fit in fits if np.abs(fit.roots).min() > 1), None)


@pytest.mark.parametrize(("periods", "max_lags"), [(4, None), (5, None), (15, None), (28, None), (28, 3), (90, None)])
def test_equals_statsmodels_autoreg(periods, max_lags):
    values = walks(periods, 12)
    forecast = Lsvar(max_lags).forecast(panel(values), Task(5, in_sample=True))
    for k, model in enumerate(forecast.models.values()):
        fit = longest_stable(values[:, k], max_lags or (periods - 2) // 2)
        if fit is None:
            assert model["lags"] == 0
            assert (forecast.values[:, k] == values[-1, k]).all()
            continue
        assert model["lags"] == len(fit.ar_lags)
        assert_allclose([model["intercept"], *model["coefficients"]], fit.params, rtol=1e-8, atol=1e-9)
        assert_allclose(model["largest_root"], 1 / np.abs(fit.roots).min(), rtol=1e-9)
        assert_allclose(forecast.values[:, k], fit.forecast(5), rtol=1e-8)
        assert_allclose(forecast.fitted[:, k], fit.predict(), rtol=1e-8)


def test_batches_do_not_change_the_answer(monkeypatch):
    data = panel(walks(40, 9))
    whole = Lsvar().forecast(data, Task(3))
    monkeypatch.setattr(lsvar, "_CELLS_AT_ONCE", 1)
    monkeypatch.setattr(lsvar, "_ORDERS_AT_ONCE", 3)
    assert_allclose(Lsvar().forecast(data, Task(3)).values, whole.values, rtol=1e-9)


def test_the_papers_43_autoregressions_are_stable():
    printed = DOBRESCU_2018["autoregressions"]
    coefficients = np.array([model["lags"] + [0] * (13 - len(model["lags"])) for model in printed.values()]).T
    assert coefficients.shape == (13, 43)
    assert is_stable(coefficients[None]).all()
    assert largest_roots(coefficients).max() < 1


@pytest.mark.parametrize("order", [1, 2, 3, 7, 16, 20])
def test_stability_and_largest_roots_agree_with_eigenvalues(order):
    coefficients = np.random.default_rng(order).normal(0, 0.9 / order**0.5, (order, 300))
    expected = np.array([np.abs(np.roots([1, *-column])).max() for column in coefficients.T])
    assert_allclose(largest_roots(coefficients), expected, rtol=1e-9)
    assert (is_stable(coefficients[None])[0] == (expected < 1)).all()
    assert 0 < (expected < 1).sum() < 300


@pytest.mark.parametrize("value", [0.0, 0.1, -3e12])
def test_a_constant_series_is_forecast_as_itself(value):
    forecast = Lsvar().forecast(panel([value] * 13), Task(2))
    assert forecast.values.tolist() == [[value], [value]]
    assert forecast.models["y0"]["lags"] == 0
    assert not forecast.warnings


def test_collinear_orders_are_passed_over():
    forecast = Lsvar().forecast(panel(1 + 0.5 ** np.arange(12)), Task(1))
    assert forecast.models["y0"]["lags"] == 1
    assert_allclose(forecast.values, [[1 + 0.5**12]], rtol=1e-12)


@pytest.mark.parametrize("series", [np.arange(12) / 10, 1.5 ** np.arange(12)])
def test_a_series_with_no_stable_model_is_repeated_with_a_warning(series):
    forecast = Lsvar().forecast(panel(series), Task(1))
    assert forecast.values[0, 0] == series[-1]
    assert [warning.code for warning in forecast.warnings] == ["no_stable_model"]


@pytest.mark.parametrize("unit", [1e-90, 1e90])
def test_the_unit_does_not_matter(unit):
    values = walks(25, 10)
    scaled = Lsvar().forecast(panel(values * unit), Task(4))
    assert_allclose(scaled.values / unit, Lsvar().forecast(panel(values), Task(4)).values, rtol=1e-8)


def test_given_lags_are_used_even_when_unstable():
    values = np.column_stack([2.0 ** np.arange(10), walks(10, 2)])
    forecast = Lsvar(max_lags=1, lags={"y0": 1, "y1": 3, "y2": 0}).forecast(panel(values), Task(1))
    assert_allclose(forecast.values[0], [1024, AutoReg(values[:, 1], 3).fit().forecast(1)[0], values[-1, 2]])
    assert forecast.warnings[0].code == "unstable_model"
    assert "y0" in forecast.warnings[0].message


def test_given_lags_that_cannot_work_are_refused():
    with pytest.raises(InputError, match="y0 varies too little"):
        Lsvar(lags={"y0": 2}).forecast(panel([1] * 10), Task(1))
    with pytest.raises(InputError, match="y0 grows without bound"):
        Lsvar(lags={"y0": 1}).forecast(panel(10.0 ** np.arange(6)), Task(600))


def test_normalised_values_are_fed_back():
    values = walks(12, 3) + 20
    forecast = Lsvar(lags={"y0": 1, "y1": 1, "y2": 1}).forecast(panel(values), Task(3, normalize=True))
    intercepts, slopes = np.array([AutoReg(series, 1).fit().params for series in values.T]).T
    expected = values[-1]
    for row in forecast.values:
        expected = intercepts + slopes * expected
        expected /= expected.sum()
        assert_allclose(row, expected, rtol=1e-9)
