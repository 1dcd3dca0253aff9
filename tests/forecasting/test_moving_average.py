import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from service.forecasting.moving_average.length_selection import select
from tests.support.dobrescu_2013 import NAMES
from tests.support.http import post_dataset, refusal, run_job
from tests.support.papers import DOBRESCU_2013
from tests.support.shared import shared_files, shared_json

METHOD = {"name": "moving-average"}
PAPERS_LENGTHS = DOBRESCU_2013["moving_average_lengths"]


def request(columns, horizon=2, **options):
    index = list(range(2000, 2000 + len(next(iter(columns.values())))))
    return {"series": {"index": index, "columns": columns}, "horizon": horizon, "method": METHOD | options}


def annex_6():
    """AIC, τ and CV, each by series and length."""
    sectors = DOBRESCU_2013["annex6_by_sector_for_lengths_2_to_12"]
    return np.array([[sector[criterion] for sector in sectors] for criterion in ("aic", "tau", "cv")])


def test_table_11(client):
    method = METHOD | {"lengths": dict(zip(NAMES, PAPERS_LENGTHS, strict=True))}
    result = run_job(client, "forecast", {"series_id": "example", "horizon": 5, "normalize": True, "method": method})
    printed = DOBRESCU_2013["table11_moving_average_forecast_by_sector"]
    assert_allclose([result["forecast"][name] for name in NAMES], printed, rtol=0, atol=1e-5)


def test_annex_6s_aic_and_the_choice_that_is_shown(client):
    models = run_job(client, "forecast", {"series_id": "example", "horizon": 0, "method": METHOD})["models"]
    assert_allclose([models[name]["length_selection"]["aic"] for name in NAMES], annex_6()[0], rtol=0.04)
    for model in models.values():
        shown = model["length_selection"]
        assert_allclose(shown["sli"], sum(weight * np.array(shown[key]) for key, weight in shown["weights"].items()))
        assert model["length"] == shown["lengths"][np.argmax(shown["sli"])]


def test_table_10_and_the_lengths_follow_from_annex_6_but_for_sectors_5_and_7():
    selection, kept = select(*annex_6()), [0, 1, 2, 3, 5, 7, 8, 9]
    table = np.array(DOBRESCU_2013["table10_weights_by_sector"])
    # Annex 6 prints some AICs with two digits.
    assert_allclose(selection.weights[kept], table[kept], rtol=0, atol=2e-3)
    assert [selection.best[k] + 2 for k in kept] == [PAPERS_LENGTHS[k] for k in kept]


def test_tau_and_cv_by_hand(client):
    # With two terms, 1, 2 continues as 7/4 + (-1/3)^h / 4. Step h changes it by 3^-h, below 0.0001 of it from h = 8.
    shown = run_job(client, "forecast", request({"y": [5, 3, 1, 2]}))["models"]["y"]["length_selection"]
    path = 7 / 4 + (-1 / 3) ** np.arange(1, 8) / 4
    assert (shown["lengths"], shown["tau"]) == ([2], [7])
    assert_allclose(shown["cv"], [path.std() / path.mean()])


def test_given_lengths_and_intervals_by_hand(client):
    result = run_job(client, "forecast", request({"a": [0, 3, 6, 9], "b": [1, 2, 1, 2]}, length=2, lengths={"b": 1}))
    assert_allclose([result["forecast"]["a"], result["forecast"]["b"]], [[8, 25 / 3], [2, 2]])
    # a's errors are 4 and 4, so s = 4 and ρ = 1/2; ψ1 = 2/3.
    widths = stats.t.ppf(0.9, 2) * 4 * np.sqrt([1, 1 + 4 / 9 + 2 / 3])
    assert_allclose(result["intervals"]["a"]["upper"], np.add([8, 25 / 3], widths))


def test_constant_and_zero_series_stay(client):
    result = run_job(client, "forecast", request({"flat": [0.1] * 20, "zero": [0] * 20}))
    assert_allclose([result["forecast"]["flat"], result["forecast"]["zero"]], [[0.1, 0.1], [0, 0]])
    assert [model["length"] for model in result["models"].values()] == [2, 2]


def test_a_length_that_takes_the_whole_history_has_no_interval(client):
    result = run_job(client, "forecast", request({"y": [6, 0, 2]}, horizon=1, length=3))
    assert (result["forecast"]["y"], result["intervals"]["y"]["lower"]) == (pytest.approx([2]), [None])


@pytest.mark.parametrize(
    ("values", "options", "code", "words"),
    [
        ([1, 2, 3], {}, "history_too_short", "at least 4"),
        ([1, 2, 3], {"length": 4}, "history_too_short", "/method/length"),
        ([1, 2, 3], {"lengths": {"y": 4}}, "history_too_short", "/method/lengths/y"),
        ([1, 2, 3, 4], {"lengths": {"x": 2}}, "unknown_series", "/method/lengths/x"),
        ([1, None, 3, 4], {}, "missing_values", "y in 2001"),
    ],
)
def test_bad_input_is_named(client, values, options, code, words):
    problem = refusal(client, "forecast", request({"y": values}, **options))
    assert problem["code"] == code
    assert words in str(problem)


@pytest.mark.parametrize("source", ["dataset_id", "series_id"])
def test_backtests(client, source):
    result = run_job(client, "backtest", {source: "example", "horizon": 2, "methods": [METHOD]})
    assert not result["methods"]["moving-average"]["failures"]
    assert result["methods"]["moving-average"]["overall"]["score"] > 0


@pytest.mark.parametrize("path", shared_files("data/scoreboard/*.json.gz"))
def test_projects_every_scoreboard_economy(client, path):
    body = {"dataset_id": post_dataset(client, shared_json(path)), "horizon": 4, "method": METHOD}
    result = run_job(client, "projection", body)
    assert_allclose([sum(year["gva_share"]) for year in result["years"]], [1] * 4)
    assert {model["method"] for model in result["models"].values()} == {"moving-average"}
