import runpy
from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.economies import dataset_body, synthetic_economy
from tests.support.http import post_dataset, refusal, run_job
from tests.support.shared import shared_json, shared_path

METHODS = ["auto", "lsvar", "no-change"]
GIVENS = ["nothing", "macro", "sector-gva"]
EXOGENOUS = {"name": "system", "equations": ["wny1 = c + wny4"], "exogenous": {"wny4": [0.1, 0.1]}}


def backtest(client, body, **options):
    return run_job(client, "backtest", {"dataset_id": post_dataset(client, body), "horizon": 2} | options)


def panel(**columns):
    return {"index": list(range(2000, 2000 + len(next(iter(columns.values()))))), "columns": columns}


@pytest.mark.parametrize("given", GIVENS)
def test_agrees_with_the_score_taken_from_outside(service, client, given):
    score, name = runpy.run_path(str(shared_path("tools/score.py"))), "data/scoreboard/wiod_ROU.json.gz"
    body = shared_json(name)
    result = backtest(client, body, horizon=4, given=given)
    for method in METHODS:
        expected, inside = score["score_country"](service.url, shared_path(name), body, method, given)
        overall = result["methods"][method]["overall"]
        assert_allclose([overall["score"], overall["coverage"]], [expected, np.mean(inside)], rtol=1e-9)


@pytest.mark.parametrize("given", GIVENS)
def test_later_tables_leave_earlier_forecasts_as_they_were(client, given):
    economy, other = synthetic_economy(), synthetic_economy(seed=1)
    changed = replace(economy, tables=economy.tables[:9] + other.tables[9:])
    before, after = (backtest(client, dataset_body(one), min_history=5, given=given) for one in (economy, changed))
    # 2009 is the first table changed. What is given comes from the two years after the origin.
    untouched = 2008 if given == "nothing" else 2006
    for method in METHODS:
        old, new = ({e["origin"]: e["values"] for e in run["methods"][method]["by_origin"]} for run in (before, after))
        assert all(old[origin] == new[origin] for origin in range(2004, untouched + 1))
        assert old[2009] != new[2009]


def test_later_values_leave_earlier_forecasts_as_they_were(client):
    values = np.random.default_rng(0).normal(size=20).cumsum().tolist()
    before, after = (
        run_job(client, "backtest", {"series": panel(y=y), "horizon": 3})["methods"]["lsvar"]["by_origin"]
        for y in (values, [*values[:15], 9, 7, 8, 5, 6])
    )
    same = {old["origin"]: old["values"] == new["values"] for old, new in zip(before, after, strict=True)}
    assert same == {2011: True, 2012: True, 2013: True, 2014: True, 2015: False, 2016: False}


def test_measures_of_tables_by_hand(client):
    # GVA shares go from (.5, .5) to (.25, .75); A from [[.1, .2], [.3, .2]] to [[.2, .2], [.3, .05]].
    tables = [
        {"year": 2000, "flows": [[10, 20], [30, 20]], "output": [100, 100]},
        {"year": 2001, "flows": [[20, 40], [30, 10]], "output": [100, 200]},
    ]
    body = {"name": "By hand", "sectors": [{"code": "a"}, {"code": "b"}], "tables": tables}
    report = backtest(client, body, horizon=1, methods=["no-change"], in_sample=True)["methods"]["no-change"]
    overall, (fitted,) = report["overall"], report["in_sample"]["periods"]
    assert_allclose([overall["error"], overall["score"], overall["theil_u"]], [0.25, 1, 1])
    assert_allclose(overall["misallocation"]["output_share"]["method"], 1 / 6)
    assert_allclose(report["by_sector"]["a"]["error"], 0.125)
    squares = {"row_sums": [1 / 16, 9 / 49], "column_sums": [0.04, 0.36], "coefficients": [0.25, 0, 0, 9]}
    for name, values in squares.items():
        found = [overall["ste"][name]["method"], overall["ste"][name]["no_change"], fitted["ste"][name]]
        assert_allclose(found, np.sqrt(np.mean(values)))
    assert_allclose(fitted["error_parts"]["column_sums"], [0.1, 0.9])
    assert "needs 4 origins" in overall["diebold_mariano"]["reason"]


def test_measures_of_series_by_hand(client):
    # y = 1 + y(-1) / 2 gives 2.5 and 2.25 after 3. The errors are 1.5 and 3.75, and those of no change 1 and 3.
    series = panel(y=[18, 10, 6, 4, 3, 4, 6], flat=[1] * 7)
    result = run_job(client, "backtest", {"series": series, "horizon": 2, "min_history": 5})
    report = result["methods"]["lsvar"]
    y = report["by_series"]["y"]
    assert_allclose([y["error"], y["no_change_error"], y["theil_u"]], [2.625, 2, np.sqrt((1.5**2 + 3.75**2) / 10)])
    assert_allclose([report["overall"]["score"], *(h["score"] for h in report["by_horizon"])], [1.3125, 1.5, 1.25])
    assert y["coverage"] == 0
    assert report["by_series"]["flat"]["score"] is None
    assert result["ranking"] == ["no-change", "lsvar"]
    assert [warning["code"] for warning in result["warnings"]] == ["series_not_scored"]


def test_in_sample_errors_are_those_of_least_squares(client):
    y = np.array([5, 7, 6, 8, 7.5, 6, 7, 9])
    request = {"series": panel(y=y.tolist()), "horizon": 1, "methods": [{"name": "lsvar", "max_lags": 1}]}
    check = run_job(client, "backtest", request | {"in_sample": True})["methods"]["lsvar"]["in_sample"]
    fitted = np.polyval(np.polyfit(y[:-1], y[1:], 1), y[:-1])
    assert_allclose([entry["ste"]["series"] for entry in check["periods"]], np.abs(fitted / y[1:] - 1))


def test_in_sample_years_are_the_papers(client):
    """The bundled tables span 1989-2016, like those of Dobrescu (2018)."""
    methods = run_job(client, "backtest", {"dataset_id": "example", "horizon": 1, "in_sample": True})["methods"]
    assert [entry["period"] for entry in methods["lsvar"]["in_sample"]["periods"]][-10:] == list(range(2007, 2017))
    assert "fits no model" in methods["auto"]["in_sample"]["reason"]


def test_a_failure_is_reported_and_costs_every_method_that_origin(client):
    body, methods = dataset_body(synthetic_economy()), ["auto", "lsvar", {"name": "lsvar", "max_lags": 1}]
    early, late = (backtest(client, body, methods=methods, min_history=least) for least in (2, 4))
    assert list(early["methods"]) == ["auto", "lsvar#1", "lsvar#2"]
    failures = [(failure["origin"], failure["code"]) for failure in early["methods"]["lsvar#1"]["failures"]]
    assert failures == [(2001, "history_too_short"), (2002, "history_too_short")]
    assert early["compared_origins"] == late["origins"] == list(range(2003, 2010))
    assert early["methods"]["auto"]["overall"] == late["methods"]["auto"]["overall"]
    assert early["warnings"][0]["code"] == "origins_left_out"


@pytest.mark.parametrize("given", GIVENS)
def test_gaps_between_years(client, given):
    economy = synthetic_economy()
    result = backtest(client, dataset_body(replace(economy, tables=economy.tables[::2])), given=given, min_history=2)
    assert result["compared_origins"] == [2002, 2004, 2006, 2008]
    assert sorted(result["ranking"]) == ["auto", "no-change"]
    assert [entry["horizon"] for entry in result["methods"]["auto"]["by_horizon"]] == [2]
    assert result["methods"]["lsvar"]["failures"][-1]["code"] == "gap_in_history"
    assert ("totals_interpolated" in str(result["warnings"])) == (given == "macro")


def test_a_targets_errors_stand_under_its_own_name(client):
    series = panel(x=[1, 2, 3, 4], y=[10, 20, 30, 40], z=[100, 200, 300, 400])
    result = run_job(client, "backtest", {"series": series, "horizon": 1, "methods": ["no-change"], "targets": ["y"]})
    assert {name: own["error"] for name, own in result["methods"]["no-change"]["by_series"].items()} == {"y": 10}


def test_missing_outcomes_are_not_scored(client):
    request = {"series": panel(y=[1, 2, 4, None], z=[1, 2, 3, 4]), "horizon": 1, "min_history": 2}
    result = run_job(client, "backtest", request | {"methods": ["no-change"]})
    y = result["methods"]["no-change"]["by_series"]["y"]
    assert (y["forecasts"], y["error"], result["warnings"][0]["code"]) == (1, 2, "missing_outcomes")


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"dataset_id": "example", "series_id": "example"}, "exactly one of"),
        ({"dataset_id": "absent"}, "/dataset_id"),
        ({"dataset_id": "example", "horizon": 40}, "no_origins"),
        ({"dataset_id": "example", "min_history": 27}, "Lower it to 26"),
        ({"dataset_id": "example", "methods": ["oracle"]}, "/methods/0"),
        ({"dataset_id": "example", "methods": []}, "/methods"),
        ({"dataset_id": "example", "methods": ["auto", {"name": "lsvar", "lags": {"x": 1}}]}, "/methods/1/lags/x"),
        ({"dataset_id": "example", "normalize": True}, "not_for_datasets"),
        ({"series_id": "example", "given": "macro"}, "not_for_series"),
        ({"series_id": "example", "methods": ["auto"]}, "method_needs_tables"),
        ({"series_id": "example", "targets": ["wny1"], "methods": [EXOGENOUS]}, "/methods/0/exogenous"),
        ({"series_id": "example", "methods": [{"name": "average", "methods": [EXOGENOUS]}]}, "/0/methods/0/exogenous"),
        ({"series": panel(y=[1, 2, 3, 4]), "methods": ["lsvar"]}, "history_too_short"),
        ({"series": panel(y=[None] * 9)}, "No method ran"),
    ],
)
def test_bad_input_is_refused(client, change, words):
    assert words in str(refusal(client, "backtest", {"horizon": 2} | change))


def test_the_lsvar_job_returns_intervals(client):
    # Changes of ±1 and no lags: t(4 degrees of freedom, 0.95) = 2.1318, times sqrt(h).
    request = {"series": panel(y=[0, 1, 0, 1, 0]), "horizon": 4, "max_lags": 0, "interval_level": 0.9}
    band = run_job(client, "lsvar", request)["intervals"]["y"]
    assert_allclose([band["lower"], band["upper"]], np.outer([-2.1318, 2.1318], np.sqrt([1, 2, 3, 4])), rtol=1e-4)


def test_given_accounts_tells_the_branches_that_the_sectors_can_meet(client):
    body = {"dataset_id": "example", "horizon": 2, "methods": ["no-change"], "min_history": 25}
    result = run_job(client, "backtest", body | {"given": "accounts"})
    errors = [sector["error"] for sector in result["methods"]["no-change"]["by_sector"].values()]
    # Agriculture, construction, finance with real estate, and two kinds of services are whole branches.
    assert [k + 1 for k, error in enumerate(errors) if error < 1e-12] == [1, 8, 11, 12, 14]
    assert "G-I + J + R-U" in next(each["message"] for each in result["warnings"] if each["code"] == "branches_joined")
    bare = post_dataset(client, dataset_body(synthetic_economy()))
    assert (
        refusal(client, "backtest", {"dataset_id": bare, "horizon": 1, "given": "accounts"})["code"]
        == "unknown_sector_code"
    )
