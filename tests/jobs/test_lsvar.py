import pytest
from numpy.testing import assert_allclose

from tests.support.http import refusal, run_job

QUARTERS = ["2018Q3", "2018Q4", "2019Q1", "2019Q2", "2019Q3"]
# y = 1 + y(-1) / 2
HALVING = [18, 10, 6, 4, 3]


def test_forecasts_an_inline_panel_and_shows_its_models(client):
    series = {"index": QUARTERS, "columns": {"halving": HALVING, "flat": [7] * 5}}
    result = run_job(client, "lsvar", {"series": series, "horizon": 2})
    assert result["index"] == ["2019Q4", "2020Q1"]
    assert_allclose(result["forecast"]["halving"], [2.5, 2.25])
    model = result["models"]["halving"]
    assert_allclose(
        [model["lags"], model["intercept"], *model["coefficients"], model["largest_root"]], [1, 1, 0.5, 0.5]
    )
    assert result["forecast"]["flat"] == [7, 7]
    assert result["models"]["flat"]["lags"] == 0


def test_forecasts_a_stored_panel_of_shares(client):
    result = run_job(client, "lsvar", {"series_id": "example", "horizon": 3, "normalize": True, "max_lags": 2})
    assert result["index"] == [2010, 2011, 2012]
    assert_allclose([sum(shares) for shares in zip(*result["forecast"].values(), strict=True)], 1)
    assert max(model["lags"] for model in result["models"].values()) == 2


@pytest.mark.parametrize(
    ("index", "values", "change", "code", "words"),
    [
        (QUARTERS[:3], HALVING[:3], {}, "history_too_short", "at least 4"),
        ([1, 2, 3, 5, 6], HALVING, {}, "gap_in_history", "misses 4"),
        (QUARTERS, [1, 2, None, 4, 5], {}, "missing_values", "y in 2019Q1"),
        (QUARTERS, HALVING, {"lags": {"x": 1}}, "unknown_series", "'x'"),
        (QUARTERS, HALVING, {"horizon": 601}, "limit_exceeded", "SECTORAL_MAX_HORIZON_PERIODS"),
    ],
)
def test_refused_at_submission(client, index, values, change, code, words):
    problem = refusal(client, "lsvar", {"series": {"index": index, "columns": {"y": values}}, "horizon": 1} | change)
    assert problem["code"] == code
    assert words in problem["detail"]


@pytest.mark.parametrize("panels", [{}, {"series_id": "example", "series": {"index": [1], "columns": {"y": [1]}}}])
def test_needs_exactly_one_panel(client, panels):
    assert "exactly one of series_id and series" in str(refusal(client, "lsvar", {"horizon": 1} | panels))
