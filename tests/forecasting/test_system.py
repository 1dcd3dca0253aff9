"""The `system` forecaster over HTTP, against Dobrescu (2013), Klein's model, statsmodels and linearmodels."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from service.examples.series import example_series
from tests.support.dobrescu_2013 import PAPER
from tests.support.http import post_dataset, refusal, run_job
from tests.support.papers import DOBRESCU_2013
from tests.support.shared import shared_files, shared_json, shared_path

# Synthetic series.
X, Y, Z = 10 + np.random.default_rng(3).normal(size=(3, 30))


def body(columns, equations, horizon=0, **options):
    values = {name: [None if np.isnan(v) else float(v) for v in column] for name, column in columns.items()}
    series = {"index": list(range(1990, 1990 + len(next(iter(values.values()))))), "columns": values}
    return {"series": series, "horizon": horizon, "method": {"name": "system", "equations": equations, **options}}


def paper(horizon=0, **options):
    panel = example_series()
    return body(dict(zip(panel.names, panel.values.T, strict=True)), PAPER, horizon, **options)


def estimates(result, field="coefficient", names=None):
    return np.array([term[field] for name in names or result["models"] for term in result["models"][name]["terms"]])


@pytest.mark.parametrize(
    ("estimator", "t", "p"), [("ols", -2.879071, 0.0045), ("wls", -3.122791, 0.0021), ("sur", -3.88223, 0.0002)]
)
def test_annex_3(client, estimator, t, p):
    result = run_job(client, "forecast", paper(estimator=estimator))
    printed = DOBRESCU_2013["coefficient_and_std_error"][estimator]
    assert_allclose(np.transpose([estimates(result), estimates(result, "standard_error")]), printed, atol=5e-4, rtol=0)
    assert estimates(result, "t_statistic")[3] == pytest.approx(t, abs=2e-3)
    assert estimates(result, "p_value")[3] == pytest.approx(p, abs=5e-5)


def test_tables_2_and_6(client):
    result = run_job(client, "forecast", paper(5) | {"normalize": True})
    printed = DOBRESCU_2013["table6_system_forecast_by_sector"]
    assert_allclose(list(result["forecast"].values()), printed, atol=4e-4, rtol=0)
    table = {entry["estimator"]: entry for entry in result["system"]["comparison"]}
    for estimator, name, row in [
        ("ols", "wny1", [0.754063, 0.72513, 20]),
        ("wls", "wny7", [0.686302, 0.596674, 19]),
        ("sur", "wny10", [0.862468, 0.809572, 19]),
    ]:
        assert_allclose(list(table[estimator]["equations"][name].values()), row, atol=1e-4)
    assert "instruments" in table["3sls"]["reason"]
    # Table 6 swings wider every year.
    assert [warning["code"] for warning in result["warnings"]] == ["unstable_system"]


@pytest.mark.parametrize(
    ("estimator", "method", "debiased"), [("2sls", "ols", True), ("w2sls", "ols", False), ("3sls", "gls", False)]
)
def test_kleins_model(client, estimator, method, debiased):
    from linearmodels.system import IV3SLS

    data, book = (
        pd.read_csv(shared_path("reference/klein_model_1.csv")),
        shared_json("reference/textbook.json")["klein"],
    )
    terms, instruments = {name: list(own) for name, own in book["three_sls"].items()}, book["instruments"]
    equations = [f"{name} = c + {' + '.join(own[1:])}" for name, own in terms.items()]
    result = run_job(client, "forecast", body(data, equations, estimator=estimator, instruments=instruments))
    data, given = data.dropna().assign(const=1.0), ["const", *instruments]
    system = {
        name: {"dependent": data[name], "exog": data[[term for term in own if term in given]]}
        | {"endog": data[[term for term in own if term not in given]]}
        | {"instruments": data[[term for term in given if term not in own]]}
        for name, own in terms.items()
    }
    peer = IV3SLS(system).fit(method=method, cov_type="unadjusted", debiased=debiased)
    labels = [f"{name}_{term}" for name, own in terms.items() for term in own]
    assert_allclose(estimates(result, names=terms), peer.params[labels], rtol=1e-7)
    assert_allclose(estimates(result, "standard_error", terms), peer.std_errors[labels], rtol=1e-7)
    if estimator == "3sls":
        printed = [value for own in book["three_sls"].values() for value in own.values()]
        assert_allclose(estimates(result, names=terms), printed, atol=5e-5, rtol=0)


def test_exogenous_values_quotes_blanks_and_intervals_match_statsmodels(client):
    import statsmodels.api as sm

    columns = {"S&P 500": np.r_[np.nan, np.nan, Y[2:]], "t": X}
    request = body(columns, ["'S&P 500' = c + log(\"t\") + t^2"], 2, exogenous={"t": [9, 12]})
    result = run_job(client, "forecast", request)
    design = np.column_stack([np.ones(32), np.log([*X, 9, 12]), np.arange(1, 33) ** 2])
    peer = sm.OLS(Y[2:], design[2:30]).fit().get_prediction(design[30:])
    assert_allclose(result["forecast"]["S&P 500"], peer.predicted_mean)
    assert_allclose(list(result["intervals"]["S&P 500"].values()), peer.conf_int(obs=True, alpha=0.2).T)
    assert (result["forecast"]["t"], result["models"]["S&P 500"]["observations"]) == ([None, None], 28)


def test_an_autoregression_has_the_roots_and_intervals_of_lsvar(client):
    request = body({"x": X}, ["d(x) = c + x(-1) + x(-2)"], 4)
    result = run_job(client, "forecast", request)
    peer = run_job(client, "forecast", request | {"method": {"name": "lsvar", "lags": {"x": 2}}})
    assert_allclose(list(result["intervals"]["x"].values()), list(peer["intervals"]["x"].values()))
    assert result["system"]["largest_root"] == pytest.approx(peer["models"]["x"]["largest_root"])
    assert (result["system"]["stable"], result["warnings"]) == (True, [])


def test_a_nonlinear_solution_satisfies_every_equation(client):
    result = run_job(client, "forecast", body({"x": X, "y": Y}, ["dlog(x) = c + y", "y = c + x*y(-1)"], 1))
    (a, b, c, d), (x,), (y,) = estimates(result), *result["forecast"].values()
    assert_allclose([np.log(x / X[-1]), y], [a + b * y, c + d * x * Y[-1]], atol=1e-10)


def test_a_backtest_of_series(client):
    request = body({"x": X, "y": Y}, ["x = c", "y = c + x(-1)"], 2)
    request["methods"] = [request.pop("method")]
    (scored,) = run_job(client, "backtest", request | {"in_sample": True})["methods"].values()
    # White noise: the mean beats the last value.
    assert scored["overall"]["score"] < 1
    assert len(scored["in_sample"]["periods"]) == 29


@pytest.mark.parametrize("path", shared_files("data/scoreboard/*.json.gz"))
def test_it_projects_every_real_series_by_default(client, path):
    request = {"dataset_id": post_dataset(client, shared_json(path)), "horizon": 5, "method": {"name": "system"}}
    result = run_job(client, "projection", request)
    assert_allclose([sum(year["gva_share"]) for year in result["years"]], [1] * 5)
    for name, model in result["models"].items():
        assert model.get("equation") == f"d({name}) = c + {name}(-1)" or "last value stays" in model["note"]


def test_a_projection_mixes_given_and_default_equations(client):
    dataset = shared_json("data/scoreboard/wiod_ROU.json.gz")
    first, second, third = (f"wny{sector['code']}" for sector in dataset["sectors"][:3])
    equations = [f"d({first}) = c + {second}", f"{second} = c + t"]
    request = {"dataset_id": post_dataset(client, dataset), "horizon": 2}
    method = {"name": "system", "equations": equations, "estimator": "sur"}
    models = run_job(client, "projection", request | {"method": method})["models"]
    assert [models[name]["estimator"] for name in (first, second, third)] == ["sur", "sur", "ols"]
    (scored,) = run_job(client, "backtest", request | {"methods": [method], "in_sample": True})["methods"].values()
    assert scored["failures"] == []
    assert scored["in_sample"]["periods"]


@pytest.mark.parametrize(
    ("equations", "options", "code", "words"),
    [
        ([], {}, "no_equations", "Give `equations`"),
        ([""], {}, "invalid_equation", "character 1 "),
        (["x = c + $y"], {}, "invalid_equation", "character 9 of `x = c + ▶$y`"),
        (["x = c + d(y"], {}, "invalid_equation", "character 12"),
        (["x = c - y"], {}, "invalid_equation", "(a - b)"),
        (["x = y(1)"], {}, "invalid_equation", "Leads"),
        (["x = c(1) + c(2)*y"], {}, "invalid_equation", "c is the constant"),
        (["x(-1) = c"], {}, "invalid_equation", "without a lag"),
        (["x = " + "(" * 900 + "y" + ")" * 900], {}, "invalid_equation", "nested"),
        (["x = " + "d(" * 15 + "y" + ",4)" * 15], {}, "invalid_equation", "too long"),
        (["x = " + "y*" * 900 + "y"], {}, "invalid_equation", "too long"),
        (["x = c + gdp"], {}, "unknown_series", "'gdp'"),
        (["x = c", "d(x) = c"], {}, "duplicate_equation", "explain x"),
        (["x = c + y + y(-1) + d(y)"], {}, "collinear_terms", "`d(y)` is collinear with `y`, `y(-1)`"),
        (["x = c + y"], {"estimator": "2sls"}, "too_few_instruments", "x has 2 terms"),
        (["x = c + y"], {"estimator": "3sls", "instruments": ["t", "2*t"]}, "collinear_terms", "`2*t`"),
        (["x = c + holed"], {}, "missing_values", "holed in 1995"),
        (["x = c + y(-28)"], {}, "history_too_short", "x has 2 observations"),
        (["x = c + log(-y)"], {}, "undefined_term", "1990"),
        (["x = c + 1e999"], {}, "undefined_term", "1e999"),
        (["x = y + z(-1)"], {"exogenous": {"y": [1]}}, "missing_exogenous", "y in 2021 to 2022, z in 2020 to 2021"),
        (["x = c"], {"exogenous": {"x": [1]}}, "not_exogenous", "'x'"),
        (["x = c + log(y)"], {"exogenous": {"y": [1, -1, 1]}}, "no_solution", "x in 2021"),
        (["x = c + x"], {}, "no_solution", "x in 2020"),
        (["d(x) = x + x(-1)"], {}, "no_solution", "x in 2020"),
        (["x = c", "y = c", "total = c"], {"estimator": "sur"}, "singular_covariance", "x, y, total"),
    ],
    ids=lambda value: str(value)[:25],
)
def test_bad_input_is_named(client, equations, options, code, words):
    columns = {"x": X, "y": Y, "z": Z, "total": X + Y, "holed": np.where(np.arange(30) == 5, np.nan, Z)}
    problem = refusal(client, "forecast", body(columns, equations, 3, **options))
    assert (problem["code"], words in problem["detail"]) == (code, True), problem
    assert all(error["pointer"].startswith("/method/") for error in problem["errors"])
