"""`known` for groups of sectors, over HTTP. The tables are synthetic."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.http import post_dataset, refusal, run_job

CODES = ["A", "B", "C10T12", "C13T33", "D35", "F", "G-T", "U"]
GVA = np.array([4.0, 6, 10, 20, 4, 16, 140, 0])
MACRO = [{"year": 2017, "gva": 220}, {"year": 2018, "gva": 440 / 1.6}]


@pytest.fixture(scope="module")
def dataset_id(client):
    table = {"year": 2016, "output": (2 * GVA).tolist(), "flows": np.outer(GVA / GVA.sum(), GVA).tolist()}
    return post_dataset(client, {"name": "Synthetic", "sectors": [{"code": c} for c in CODES], "tables": [table]})


def request(dataset_id, *known, macro=MACRO, method="no-change"):
    entries = [{"year": 2017} | entry for entry in known]
    return {"dataset_id": dataset_id, "horizon": 2, "macro": macro, "known": entries, "method": {"name": method}}


def widths(year):
    return np.subtract(year["intervals"]["gva_share"]["upper"], year["intervals"]["gva_share"]["lower"])


@pytest.mark.parametrize("method", ["auto", "no-change"])
def test_nested_groups_are_met_and_carried_on(client, dataset_id, method):
    known = [{"sector": "C", "gva": 45}, {"sector": "B-E", "gva": 50}, {"sectors": ["A", "F"], "gva": 30}]
    result = run_job(client, "projection", request(dataset_id, *known, {"sector": "U", "gva": 0}, method=method))
    first, second = result["years"]
    # C grows by half, the rest of B-E halves, A and F grow by half, and services take the 140 that are left.
    assert_allclose(first["gva"], [6, 3, 15, 30, 2, 24, 140, 0], atol=1e-12)
    assert_allclose(second["gva_share"], first["gva_share"], atol=1e-12)
    assert (widths(first) > 1e-6).tolist() == [True] * 6 + [False] * 2
    assert (widths(second)[:7] > widths(first)[:7]).all()
    assert [warning["code"] for warning in result["warnings"]] == ["empty_sector"]


def test_a_groups_output_is_shared_out(client, dataset_id):
    known = [{"sector": "C", "output": 90}, {"sector": "C10T12", "output": 20}, {"sectors": ["B", "D35"], "output": 10}]
    first, _ = run_job(client, "projection", request(dataset_id, *known))["years"]
    assert_allclose(first["output"][1:5], [6, 20, 70, 4])


def test_figures_that_differ_by_rounding_are_scaled_to_their_total(client, dataset_id):
    known = [{"sector": "A-F", "gva": 60.04}, {"sector": "G-U", "gva": 160.07}, {"sector": "C", "gva": 33}]
    result = run_job(client, "projection", request(dataset_id, *known))
    gva = np.array(result["years"][0]["gva"])
    assert_allclose([gva[:6].sum(), gva[6], gva[2:4].sum()], np.array([60.04, 160.07, 33]) * 220 / 220.11)
    assert "known_reconciled" in [warning["code"] for warning in result["warnings"]]


def test_one_small_sector_does_not_rescale_the_economy(client, dataset_id):
    first, second = run_job(client, "projection", request(dataset_id, {"sector": "B", "gva": 3}, macro=None))["years"]
    assert_allclose(first["gva"], [4, 3, 10, 20, 4, 16, 140, 0], atol=1e-12)
    assert second["gva"] is None


def test_a_value_in_another_unit_draws_a_warning(client, dataset_id):
    result = run_job(client, "projection", request(dataset_id, {"sector": "F", "gva": 0.0176}))
    (message,) = [each["message"] for each in result["warnings"] if each["code"] == "known_far_from_tables"]
    assert "'F'" in message
    assert "1,000 times too large" in message


def test_a_steady_fall_draws_no_warning(client, dataset_id):
    known = [{"sector": "F", "gva": 8}, {"sector": "F", "gva": 4, "year": 2018}]
    result = run_job(client, "projection", request(dataset_id, *known))
    assert [warning["code"] for warning in result["warnings"]] == ["empty_sector"]


def test_the_papers_groups_and_nace_codes_can_be_named_on_fourteen_sectors(client):
    known = [{"year": 2017, "sector": "secondary", "gva": 250_000}, {"year": 2017, "sector": "C", "gva": 190_000}]
    body = {"dataset_id": "example", "horizon": 1, "macro": [{"year": 2017, "gva": 770_000}], "known": known}
    (year,) = run_job(client, "projection", body)["years"]
    assert [sum(year["gva"][3:7]), year["gva"][7]] == pytest.approx([190_000, 60_000])


@pytest.mark.parametrize(
    ("known", "code", "words"),
    [
        ([{"sector": "C10", "gva": 1}], "straddling_sector", "C10T12"),
        ([{"sector": "K", "gva": 1}], "straddling_sector", "G-T"),
        ([{"sectors": ["A", "Z"], "gva": 1}], "unknown_sector", "'Z'"),
        ([{"sector": "E", "gva": 1}], "unknown_sector", "only be 0"),
        ([{"sector": "A", "sectors": ["A"], "gva": 1}], "invalid_request", "not both"),
        ([{"sector": "A-C", "gva": 40}, {"sector": "B-E", "gva": 40}], "overlapping_groups", "'A-C'"),
        (
            [{"sector": "B-E", "gva": 40}, {"sector": "C", "gva": 41}],
            "contradictory_known",
            "nothing for sectors B, D35",
        ),
        ([{"sector": "A-F", "gva": 60}, {"sector": "G-U", "gva": 161}], "contradictory_known", "221"),
    ],
)
def test_a_fault_is_named(client, dataset_id, known, code, words):
    problem = refusal(client, "projection", request(dataset_id, *known))
    assert (problem["code"], words in problem["detail"]) == (code, True), problem
