import numpy as np
import pytest

from tests.support.http import post, problem_of
from tests.support.shared import shared_json


@pytest.mark.parametrize(("detailed", "expected"), [("oecd_POL_45", "oecd_POL"), ("wiod_ROU_56", "wiod_ROU")])
def test_detailed_tables_aggregate_to_the_scoreboard(client, detailed, expected):
    parent = post(client, "/v1/datasets", shared_json(f"data/detailed/{detailed}.json.gz")).json()
    response = post(client, f"/v1/datasets/{parent['id']}/aggregate", {"scheme": "nace-14", "name": "Fourteen"})
    assert response.status_code == 201
    place = response.headers["location"]
    stored = client.get(place).json()
    assert (stored["parent_id"], stored["name"], stored["years"]) == (parent["id"], "Fourteen", parent["years"])
    tables = shared_json(f"data/scoreboard/{expected}.json.gz")["tables"]
    shared = [table for table in tables if table["year"] in stored["years"]]
    assert len(shared) == len(stored["years"])
    for table in shared:
        ours = client.get(f"{place}/tables/{table['year']}").json()
        for name, values in table.items():
            np.testing.assert_allclose(ours[name], values, rtol=1e-5, atol=0.01, err_msg=name)


def test_a_synthetic_parent_stays_labelled(client):
    stored = post(client, "/v1/datasets/example/aggregate", {"scheme": "nace-3"}).json()
    assert "Synthetic" in stored["name"]
    assert [warning["code"] for warning in stored["warnings"]] == ["synthetic_data"]
    assert [sector["group"] for sector in stored["sectors"]] == ["primary", "secondary", "tertiary"]


def test_a_refusal_stores_nothing(client):
    before = client.get("/v1/datasets").json()
    problem = problem_of(post(client, "/v1/datasets/example/aggregate", {"mapping": {"1": "a"}}), 422)
    assert problem["code"] == "incomplete_mapping"
    problem_of(post(client, "/v1/datasets/absent/aggregate", {"scheme": "nace-3"}), 404)
    assert client.get("/v1/datasets").json() == before
