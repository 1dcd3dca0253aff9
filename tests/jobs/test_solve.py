import pytest

from tests.support.http import run_job


@pytest.mark.parametrize("method", ["auto", "lsvar", "no-change"])
def test_solve_equals_a_new_projection_until_it_is_deleted(client, method):
    request = {"dataset_id": "example", "horizon": 1, "method": {"name": method}}
    job_id = client.post("/v1/jobs/projection", json=request, headers={"Prefer": "wait=30"}).json()["id"]
    url, asked = f"/v1/projections/{job_id}/solve", {"macro": [{"year": 2017, "gva": 770_000}]}
    new = run_job(client, "projection", request | asked)
    assert client.post(url, json=asked).json() == {"years": new["years"], "warnings": new["warnings"]}
    assert client.post(url, json={}).status_code == 422
    client.delete(f"/v1/jobs/{job_id}")
    assert client.post(url, json=asked).status_code == 404


def test_the_documented_example_succeeds(client):
    operation = client.get("/openapi.json").json()["paths"]["/v1/projections/{id}/solve"]["post"]
    body = operation["requestBody"]["content"]["application/json"]["examples"]["example"]["value"]
    assert client.post("/v1/projections/example/solve", json=body).status_code == 200
