import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.support.http import WAIT, ended_job, post, post_dataset, problem_of, refusal, run_job
from tests.support.shared import shared_files, shared_json

TERMS = ("technology", "demand_level", "demand_mix", "coefficient")
FIRST = {"year": 2015, "flows": [[0, 0], [0, 0]], "output": [50, 50], "satellites": {"jobs": [100, 50]}}
LAST = {"year": 2016, "flows": [[0, 75], [0, 0]], "output": [125, 150], "satellites": {"jobs": [125, 150]}}


def asking(client, last=LAST, **fields):
    body = {"name": "Synthetic", "sectors": [{"code": "A"}, {"code": "B"}], "tables": [FIRST, last], **fields}
    return {"dataset_id": post_dataset(client, body), "from_year": 2015, "to_year": 2016}


def assert_exact(result):
    for part in (result["output"], result["value_added"], *result["satellites"].values()):
        change, rounding = np.subtract(part["end"], part["start"]), 1e-11 * np.abs(part["end"]).sum()
        assert_allclose(np.sum([part[term] for term in TERMS], axis=0), change, rtol=0, atol=rounding)
        assert_allclose(sum(part["total"][term] for term in TERMS), change.sum(), rtol=0, atol=rounding)
    assert not any(result["output"]["coefficient"])


def test_two_sectors_worked_by_hand(client):
    # L goes from I to [[1, 0.5], [0, 1]], the level from 100 to 200, and the mix from (0.5, 0.5) to (0.25, 0.75).
    result = run_job(client, "decomposition", asking(client))
    assert_allclose([result["output"][term] for term in TERMS], [[50, 0], [56.25, 62.5], [-31.25, 37.5], [0, 0]])
    assert_allclose([result["satellites"]["jobs"][term][0] for term in TERMS], [87.5, 81.25, -56.25, -87.5])
    assert_allclose([result["value_added"][term][1] for term in TERMS], [0, 43.75, 31.25, -50])
    assert [warning["code"] for warning in result["warnings"]] == ["inflation_included"]


def test_constant_prices_bring_no_warning(client):
    assert run_job(client, "decomposition", asking(client, prices="constant"))["warnings"] == []


@pytest.mark.parametrize("name", shared_files("data/detailed/*.json.gz"))
def test_the_terms_sum_to_the_change_in_real_tables(client, name):
    body = shared_json(name)
    first, last = body["tables"][0], body["tables"][-1]
    dataset_id = post_dataset(client, body | {"tables": [first, last]})
    result = run_job(
        client, "decomposition", {"dataset_id": dataset_id, "from_year": first["year"], "to_year": last["year"]}
    )
    assert_allclose(result["output"]["change"], np.subtract(last["output"], first["output"]))
    assert_exact(result)


def test_a_sector_that_closes_but_keeps_inputs_and_jobs(client):
    result = run_job(client, "decomposition", asking(client, LAST | {"output": [125, 0]}))
    assert_exact(result)
    assert "amount_without_output" in [warning["code"] for warning in result["warnings"]]


def test_a_projected_year(client):
    asked = {"dataset_id": "example", "horizon": 1, "method": {"name": "no-change"}}
    projection = ended_job(client, "projection", asked | {"macro": [{"year": 2017, "gva": 800_000}]})
    result = run_job(client, "decomposition", {"projection_id": projection["id"], "from_year": 2010, "to_year": 2017})
    assert result["value_added"]["total"]["end"] == pytest.approx(800_000)
    assert_exact(result)


@pytest.mark.parametrize(
    ("change", "named"),
    [({"to_year": 2030}, "2030"), ({"to_year": 2010}, "different years"), ({"satellites": ["co2"]}, "co2")],
)
def test_bad_requests_are_refused_at_submission(client, change, named):
    body = {"dataset_id": "example", "from_year": 2010, "to_year": 2016} | change
    assert named in str(problem_of(post(client, "/v1/jobs/decomposition", body, WAIT), 422))


def test_a_singular_year_is_named(client):
    problem = refusal(client, "decomposition", asking(client, LAST | {"flows": [[125, 0], [0, 0]]}))
    assert (problem["code"], problem["errors"][0]["pointer"]) == ("singular_matrix", "/to_year")
