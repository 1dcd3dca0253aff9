"""Several forecasters in one request."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from service.jobs.methods import FORECASTERS
from tests.support.http import post_dataset, refusal, run_job
from tests.support.shared import shared_files, shared_json

MACRO = [{"year": 2017, "gva": 770_000}, {"year": 2018, "gva": 830_000}]


def project(client, method, **fields):
    return run_job(client, "projection", {"dataset_id": "example", "horizon": 2, "method": method, **fields})


def test_margins_and_shares_can_have_a_forecaster_each(client):
    mixed = project(client, {"name": "sectoral-module", "margins": {"name": "lsvar"}, "shares": {"name": "no-change"}})
    lsvar, unchanged = project(client, {"name": "lsvar"}), project(client, {"name": "no-change"})
    assert_allclose(mixed["years"][1]["row_sums"], lsvar["years"][1]["row_sums"])
    assert_allclose(mixed["years"][1]["final_output_share"], unchanged["years"][1]["final_output_share"])
    assert [mixed["models"][name]["method"] for name in ("sra1", "wny1")] == ["lsvar", "no-change"]


def test_an_average_of_projections_is_the_weighted_mean_of_their_levels(client):
    methods, given = (
        [{"name": "auto"}, {"name": "lsvar"}],
        {"macro": MACRO, "known": [{"year": 2018, "sector": "3", "gva": 30_000}]},
    )
    mean = project(client, {"name": "average", "methods": methods, "weights": [3, 1]}, **given)["years"][1]
    first, second = (project(client, method, **given)["years"][1] for method in methods)
    for name in ("output", "gva", "final_output"):
        assert_allclose(mean[name], 0.75 * np.array(first[name]) + 0.25 * np.array(second[name]))
    assert mean["gva"][2] == pytest.approx(30_000)


def test_an_average_meets_a_known_value_although_its_members_infer_different_totals(client):
    method = {"name": "average", "methods": [{"name": "auto"}, {"name": "lsvar"}]}
    result = project(client, method, known=[{"year": 2017, "sector": "8", "gva": 50_000}])
    assert result["years"][0]["gva"][7] == pytest.approx(50_000)


def test_an_average_of_forecasters(client):
    series = {"index": list(range(2000, 2010)), "columns": {"x": list(range(10))}}
    method = {"name": "average", "methods": [{"name": "no-change"}, {"name": "segmented-trend"}]}
    assert_allclose(
        run_job(client, "forecast", {"series": series, "horizon": 2, "method": method})["forecast"]["x"], [9.5, 10]
    )
    assert run_job(client, "backtest", {"series": series, "horizon": 1, "methods": [method]})["methods"]


def test_a_member_that_cannot_be_fitted_fails_the_average_by_name(client):
    method = {"name": "average", "methods": [{"name": "auto"}, {"name": "lsvar", "lags": {"sra99": 1}}]}
    problem = refusal(client, "projection", {"dataset_id": "example", "horizon": 1, "method": method})
    assert problem["errors"][0]["pointer"] == "/method/methods/1/lags/sra99"
    assert "Method 2 of the average" in problem["detail"]


@pytest.mark.parametrize("name", shared_files("data/detailed/wiod_ROU_56.json.gz", "data/detailed/ons_GBR_104.json.gz"))
def test_every_forecaster_projects_detailed_tables_with_its_defaults(client, name):
    dataset_id = post_dataset(client, shared_json(name))
    for method in FORECASTERS:
        result = run_job(client, "projection", {"dataset_id": dataset_id, "horizon": 4, "method": {"name": method}})
        assert min(min(year["output_share"]) for year in result["years"]) >= 0, method


def test_every_forecaster_can_be_backtested_with_the_in_sample_check(client):
    request = {
        "dataset_id": "example",
        "horizon": 2,
        "min_history": 25,
        "methods": list(FORECASTERS),
        "in_sample": True,
    }
    result = run_job(client, "backtest", request)
    assert sorted(result["ranking"]) == sorted(FORECASTERS)


def test_a_backtest_scores_only_its_targets_and_shows_the_methods_every_series(client):
    # y is last period's x, so the equation is exact although x has no forecast of its own.
    x = np.random.default_rng(0).normal(size=21).tolist()
    series = {"index": list(range(20)), "columns": {"x": x[1:], "y": x[:-1]}}
    method = {"name": "system", "equations": ["y = c + x(-1)"]}
    result = run_job(client, "backtest", {"series": series, "horizon": 1, "methods": [method], "targets": ["y"]})
    assert result["names"] == ["y"]
    assert result["methods"]["system"]["overall"]["score"] == pytest.approx(0, abs=1e-9)
