"""Jobs on a projection take and give amounts in its unit, and see its final uses."""

import io

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from tests.support.bodies import small_dataset
from tests.support.http import ended_job, post_dataset, run_job
from tests.support.shared import shared_json

PRICES = [{"year": year, "output": dict.fromkeys("ABC", 1)} for year in (2016, 2017)]


@pytest.fixture(scope="module")
def linked(client):
    """The table's GVA is 280, so a crown is a tenth of its unit. Money then grows by half, jobs by a fifth."""
    body = small_dataset(satellites={"jobs": [5, 10, 6]}, capital=(100 * np.eye(3)).tolist())
    request = {
        "dataset_id": post_dataset(client, body),
        "horizon": 1,
        "method": {"name": "no-change"},
        "link": {"unit": "crowns"},
        "macro": [
            {"year": 2016, "gva": 2800},
            {"year": 2017, "basis": "growth", "gva": 50, "satellites": {"jobs": 20}},
        ],
    }
    return {"projection_id": ended_job(client, "projection", request)["id"]}


@pytest.mark.parametrize(("year", "jobs"), [(2016, 0.5), (2017, 0.4)])
def test_a_shock_is_in_the_projections_unit_and_jobs_are_not(client, linked, year, jobs):
    shock = {"kind": "output", "sector": "A", "change": 100, "unit": "amount"}
    result = run_job(client, "impact", linked | {"year": year, "shocks": [shock]})
    # 5 jobs make 1,000 crowns of output, and then 6 make 1,500.
    assert (result["unit"], result["satellites"]["jobs"]["total"][0]) == ("crowns", pytest.approx(jobs))


def test_observed_years_are_converted(client, linked):
    result = run_job(client, "decomposition", linked | {"from_year": 2016, "to_year": 2017})
    assert_allclose(result["output"]["change"], [500, 1250, 600])
    assert_allclose([result["satellites"]["jobs"][end] for end in ("start", "end")], [[5, 10, 6], [6, 12, 7.2]])
    dynamic = run_job(client, "dynamic", linked | {"year": 2016, "horizon": 1, "growth": 0.03})
    assert_allclose(np.diag(dynamic["capital_matrix"]), [1, 0.4, 100 / 120])
    volumes = run_job(client, "volumes", linked | {"price_indices": PRICES})
    assert_allclose([year["value_added"]["total"] for year in volumes["years"]], [2800, 4200])
    assert client.get(f"/v1/datasets/{volumes['constant_price_dataset_id']}").json()["unit"] == "crowns"


def test_the_workbook_is_in_one_unit(client, linked):
    content = client.get(f"/v1/projections/{linked['projection_id']}/export?format=xlsx").content
    book = openpyxl.load_workbook(io.BytesIO(content))
    for sheet, stub, expected in (("GVA", "A", (650, 975)), ("Path", "gva", (2800, 4200))):
        assert "crowns" in book[sheet]["A1"].value
        assert next(row[2:] for row in book[sheet].values if row[0] == stub) == pytest.approx(expected)


def test_volumes_and_impact_see_the_totals_that_were_given(client):
    case = shared_json("cases/projected_final_uses_miss_macro.json")
    body = shared_json(case["dataset"]["file"])
    job = ended_job(client, "projection", case["body"] | {"dataset_id": post_dataset(client, body)})
    source, demand = {"projection_id": job["id"]}, job["result"]["years"][0]["demand"]
    prices = [{"year": 2020, "output": {sector["code"]: 1 for sector in body["sectors"]}}]
    made = run_job(client, "volumes", source | {"years": [2020], "price_indices": prices})["constant_price_dataset_id"]
    table = client.get(f"/v1/datasets/{made}/tables/2020").json()
    assert {name: sum(table[name]) for name in case["expected"]} == pytest.approx(case["expected"], abs=1)
    shock = {"kind": "final_demand", "sector": "8", "of": "gfcf", "change": 100, "unit": "percent"}
    impact = run_job(client, "impact", source | {"year": 2020, "shocks": [shock]})
    assert impact["shocks"][0]["base"] == pytest.approx(demand["gfcf"][7])
