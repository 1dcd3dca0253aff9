import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from service.api.parameters import seconds_to_wait
from tests.support.bodies import PROJECTION, RAS, RAS_ANSWER, slow_lsvar, small_dataset
from tests.support.http import (
    WAIT,
    ended_job,
    job,
    listed_ids,
    post,
    post_dataset,
    problem_of,
    submit,
    wait_until_running,
)
from tests.support.service import eventually


def test_a_job_is_accepted_and_fetched(client):
    accepted = post(client, "/v1/jobs/ras", RAS)
    assert accepted.status_code == 202
    ended = client.get(accepted.headers["location"], headers=WAIT).json()
    assert (ended["status"], ended["progress"], ended["request"], ended["error"]) == ("succeeded", 1, RAS, None)
    assert ended["created_at"] <= ended["started_at"] <= ended["finished_at"]
    np.testing.assert_allclose(ended["result"]["matrix"], RAS_ANSWER)
    assert ended["id"] in listed_ids(client, "jobs", kind="ras", status="succeeded")
    assert ended["id"] not in listed_ids(client, "jobs", kind="lsvar")


@pytest.mark.parametrize(
    ("headers", "seconds"),
    [
        (["wait=5"], 5),
        (["respond-async, Wait = 10"], 10),
        (["handling=lenient", 'wait="7"; x=y'], 7),
        (["wait=1, wait=2"], 1),
        (["nowait=3", "wait=-1", "wait=soon"], 0),
        (None, 0),
    ],
)
def test_prefer_is_read_as_a_list_of_preferences(headers, seconds):
    assert seconds_to_wait(headers) == seconds


def test_one_idempotency_key_gives_one_job(client):
    headers = {"Idempotency-Key": "one-job"}
    with ThreadPoolExecutor(8) as threads:
        ids = set(threads.map(lambda _: submit(client, "ras", RAS, headers), range(16)))
    reordered = post(client, "/v1/jobs/ras", dict(reversed(RAS.items())), headers | WAIT)
    assert (reordered.status_code, {reordered.json()["id"]}) == (200, ids)
    other_body = post(client, "/v1/jobs/ras", RAS | {"row_sums": [2, 2]}, headers)
    assert problem_of(other_body, 409)["code"] == "idempotency_key_reused"


@pytest.mark.slow
def test_a_long_job_shows_progress_lets_short_ones_by_and_can_be_cancelled(client):
    first = post(client, "/v1/jobs/lsvar", slow_lsvar(), {"Prefer": "wait=0.1"})
    assert first.status_code == 202
    running, queued = first.json()["id"], submit(client, "lsvar", slow_lsvar())
    wait_until_running(client, running)
    eventually(lambda: 0 < job(client, running)["progress"] < 1)
    assert ended_job(client, "ras", RAS)["status"] == "succeeded"
    assert [job(client, job_id)["status"] for job_id in (running, queued)] == ["running", "queued"]
    assert problem_of(client.delete(f"/v1/jobs/{running}"), 409)["code"] == "job_not_ended"
    for job_id in (queued, running):
        cancelled = client.post(f"/v1/jobs/{job_id}/cancel").json()
        assert (cancelled["status"], cancelled["result"]) == ("cancelled", None)
    # The only process for long jobs is free again.
    following = submit(client, "lsvar", slow_lsvar())
    wait_until_running(client, following)
    client.post(f"/v1/jobs/{following}/cancel")


def test_cancelling_an_ended_job_changes_nothing_and_deleting_removes_it(client):
    ended = ended_job(client, "ras", RAS)
    assert client.post(f"/v1/jobs/{ended['id']}/cancel").json() == ended
    assert client.delete(f"/v1/jobs/{ended['id']}").status_code == 204
    assert problem_of(client.get(f"/v1/jobs/{ended['id']}"), 404)["code"] == "job_not_found"


def test_a_refused_job_is_not_stored(client):
    before = listed_ids(client, "jobs")
    problem = problem_of(post(client, "/v1/jobs/projection", PROJECTION | {"dataset_id": "absent"}), 422)
    assert (problem["code"], problem["errors"][0]["pointer"]) == ("dataset_not_found", "/dataset_id")
    problem = problem_of(post(client, "/v1/jobs/projection", PROJECTION | {"method": {"name": "lsvar", "lag": 1}}), 422)
    assert problem["errors"][0]["pointer"] == "/method/lag"
    assert listed_ids(client, "jobs") == before


def test_a_projection_is_read_by_its_jobs_id(client):
    dataset_id = post_dataset(client, small_dataset())
    ended = ended_job(client, "projection", {"dataset_id": dataset_id, "horizon": 2, "method": {"name": "no-change"}})
    assert listed_ids(client, "projections", dataset_id=dataset_id) == [ended["id"]]
    assert client.get(f"/v1/projections/{ended['id']}").json() == ended["result"]
    year = client.get(f"/v1/projections/{ended['id']}/years/2018").json()
    coefficients = [[0.1, 0.12, 5 / 120], [0.2, 0.32, 10 / 120], [0.05, 0.04, 20 / 120]]
    np.testing.assert_allclose(year.pop("coefficients"), coefficients)
    np.testing.assert_allclose(year.pop("leontief") @ (np.eye(3) - coefficients), np.eye(3), atol=1e-12)
    assert year == ended["result"]["years"][1]
    assert "2017 to 2018" in problem_of(client.get(f"/v1/projections/{ended['id']}/years/2016"), 404)["detail"]
    problem_of(client.get(f"/v1/projections/{ended_job(client, 'ras', RAS)['id']}"), 404)


def test_a_cancel_that_races_the_finish_leaves_one_final_state(client):
    def race(delay):
        job_id = submit(client, "projection", PROJECTION)
        time.sleep(delay)
        return client.post(f"/v1/jobs/{job_id}/cancel").json()

    answers = [race(delay) for delay in np.linspace(0, 0.04, 30)]
    # A job submitted after them all ends after every child has let go of them.
    ended_job(client, "projection", PROJECTION)
    for answer in answers:
        assert job(client, answer["id"]) == answer
        assert (answer["status"], answer["result"] is None) in [("cancelled", True), ("succeeded", False)]


def test_deleting_its_input_under_a_queued_job_cancels_it_with_the_reason(client):
    series_id = post(client, "/v1/series", {"name": "Explosive", **slow_lsvar()["series"]}).json()["id"]
    running, queued = (submit(client, "lsvar", {"series_id": series_id, "horizon": 1}) for _ in range(2))
    wait_until_running(client, running)
    problem_of(client.delete(f"/v1/series/{series_id}"), 409)
    assert client.delete(f"/v1/series/{series_id}?cascade=true").status_code == 204
    for ended in (job(client, running), job(client, queued)):
        assert (ended["status"], ended["error"]["code"], ended["result"]) == ("cancelled", "series_deleted", None)
