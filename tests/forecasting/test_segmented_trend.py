import numpy as np
import pytest
import statsmodels.api as sm
from numpy.testing import assert_allclose

from tests.support.http import refusal, run_job

YEARS = np.arange(1990, 2015)


def request(values, **options):
    series = {"index": YEARS.tolist(), "columns": {"x": np.asarray(values, float).tolist()}}
    return {"series": series, "horizon": 2, "method": {"name": "segmented-trend", **options}}


def test_the_breaks_of_a_broken_line_are_found_and_its_last_slope_goes_on(client):
    # It falls by 2 a year to 1996, rises by 3 to 2008, and then by 1.
    result = run_job(client, "forecast", request(np.interp(YEARS, [1990, 1996, 2008, 2014], [100, 88, 124, 130])))
    assert result["models"]["x"]["knots"] == [1996, 2008]
    assert_allclose(result["forecast"]["x"], [131, 132])


def test_a_straight_line_gets_no_knot(client):
    assert run_job(client, "forecast", request(3 * YEARS))["models"]["x"]["knots"] == []


@pytest.mark.parametrize("degree", [1, 2, 3])
def test_given_knots_equal_statsmodels(client, degree):
    values = np.random.default_rng(3).normal(size=len(YEARS)).cumsum()
    time = (np.arange(1990, 2017) - 1990) / 24
    design = np.column_stack([*(time**power for power in range(degree + 1)), np.maximum(time - 10 / 24, 0) ** degree])
    fit = sm.OLS(values, design[:-2]).fit()
    expected = fit.get_prediction(design[-2:])
    result = run_job(client, "forecast", request(values, degree=degree, knots=[2000]))
    assert_allclose(result["models"]["x"]["coefficients"], fit.params[1:])
    assert_allclose(result["forecast"]["x"], expected.predicted_mean)
    assert_allclose(list(result["intervals"]["x"].values()), expected.conf_int(obs=True, alpha=0.2).T)
    anchored = run_job(client, "forecast", request(values, degree=degree, knots=[2000], anchor=True))
    assert_allclose(anchored["forecast"]["x"], expected.predicted_mean + fit.resid[-1])


@pytest.mark.parametrize("knots", [[1990], [2030], [2000, 2000], ["2000Q1"]])
def test_a_knot_outside_the_history_is_named(client, knots):
    problem = refusal(client, "forecast", request(YEARS, knots=knots))
    assert problem["errors"][0]["pointer"] == f"/method/knots/{len(knots) - 1}"
    assert str(knots[-1]) in problem["detail"]
