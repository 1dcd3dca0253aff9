import pytest

from tests.support.files import published, upload
from tests.support.http import ended_job, post, problem_of

SERIES = {"name": "Rates", "index": ["2019Q3", "2019Q4", "2020Q1"], "columns": {"b": [None, 1.5, 2], "a": [1, 2, 3]}}


def test_a_panel_comes_back_as_posted(client):
    response = post(client, "/v1/series", SERIES)
    assert response.json() in client.get("/v1/series").json()["items"]
    stored = client.get(response.headers["location"]).json()
    assert {name: stored[name] for name in SERIES} == SERIES
    assert stored["series"] == ["b", "a"]


@pytest.mark.parametrize(
    ("change", "pointer"),
    [
        ({"columns": {"a": [1, 2]}}, "/columns/a"),
        ({"index": [2019, 2019, 2020]}, "/index"),
        ({"columns": {"a": [1, float("nan"), 3]}}, "/columns/a/1"),
    ],
)
def test_a_faulty_panel_is_refused(client, change, pointer):
    assert problem_of(post(client, "/v1/series", SERIES | change), 422)["errors"][0]["pointer"] == pointer


def test_a_panel_with_results_is_deleted_only_by_cascade(client):
    body = {"name": "Level", "index": list(range(2000, 2008)), "columns": {"a": [3, 1, 4, 1, 5, 9, 2, 6]}}
    series_id = post(client, "/v1/series", body).json()["id"]
    ended_job(client, "lsvar", {"series_id": series_id, "horizon": 1})
    problem_of(client.delete(f"/v1/series/{series_id}"), 409)
    assert client.delete(f"/v1/series/{series_id}?cascade=true").status_code == 204
    problem_of(client.get(f"/v1/series/{series_id}"), 404)


def test_transformation_codes_are_kept_and_not_applied(client):
    stored = client.get(post(client, "/v1/series", SERIES | {"transformations": {"a": 5}}).headers["location"]).json()
    assert (stored["transformations"], stored["columns"]) == ({"a": 5}, SERIES["columns"])
    assert (
        problem_of(post(client, "/v1/series", SERIES | {"transformations": {"c": 5}}), 422)["code"] == "unknown_series"
    )


def test_fred_md_is_imported_with_its_codes(client):
    response = upload(client, published("fred_md/*.csv"), "/v1/series/import")
    assert response.status_code == 201
    stored = client.get(response.headers["location"]).json()
    assert (stored["periods"], stored["transformations"]["RPI"], stored["columns"]["RPI"][0]) == (729, 5, 2437.296)
    assert stored["columns"]["CMRMTSPLx"][-1] is None
