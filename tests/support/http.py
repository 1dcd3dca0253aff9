"""Requests that many tests make."""

import json

from api_schemas.common import Problem
from api_schemas.jobs import Job
from service.jobs.kinds import KINDS
from tests.support.service import eventually

WAIT = {"Prefer": "wait=60"}


def post(client, path, body, headers=None):
    """Like `client.post(json=...)`, but NaN and infinity are sent as Python writes them."""
    return client.post(path, content=json.dumps(body), headers={"Content-Type": "application/json", **(headers or {})})


def post_dataset(client, body):
    response = post(client, "/v1/datasets", body)
    assert response.status_code == 201, response.text
    return response.json()["id"]


def problem_of(response, status):
    assert response.status_code == status, response.text
    assert response.headers["content-type"] == "application/problem+json"
    assert Problem.model_validate_json(response.content).status == status
    return response.json()


def _undeclared(value):
    """Fields that a response holds and its model does not describe."""
    if isinstance(value, list | dict):
        return {name for item in (value.values() if isinstance(value, dict) else value) for name in _undeclared(item)}
    if hasattr(value, "model_extra"):
        return set(value.model_extra or ()) | _undeclared(value.__dict__)
    return set()


def ended_job(client, kind, body):
    response = post(client, f"/v1/jobs/{kind}", body, WAIT)
    assert response.status_code == 200, response.text
    assert not _undeclared(Job[KINDS[kind].result].model_validate_json(response.content))
    return response.json()


def run_job(client, kind, body):
    """The result of a job that must succeed, checked against its schema."""
    ended = ended_job(client, kind, body)
    assert ended["status"] == "succeeded", ended["error"]
    return ended["result"]


def refusal(client, kind, body):
    """The problem of a job that must be refused, at submission or later."""
    response = post(client, f"/v1/jobs/{kind}", body, WAIT)
    if response.status_code != 200:
        return problem_of(response, 422)
    ended = response.json()
    assert ended["status"] == "failed", ended
    assert ended["error"]["status"] == 422, ended["error"]
    return ended["error"]


def submit(client, kind, body, headers=None):
    """The id of an accepted job."""
    response = post(client, f"/v1/jobs/{kind}", body, headers)
    assert response.status_code == 202, response.text
    return response.json()["id"]


def job(client, job_id, headers=None):
    response = client.get(f"/v1/jobs/{job_id}", headers=headers)
    assert response.status_code == 200, response.text
    return response.json()


def wait_until_running(client, job_id, attempts=1):
    def is_running():
        found = job(client, job_id)
        assert found["status"] in ("queued", "running"), found["error"]
        return found["status"] == "running" and found["attempts"] == attempts

    eventually(is_running)


def listed_ids(client, collection, **filters):
    return [item["id"] for item in client.get(f"/v1/{collection}", params={"limit": 1000, **filters}).json()["items"]]
