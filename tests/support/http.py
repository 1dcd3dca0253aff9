"""Requests that many tests make."""

import json

from api_schemas.common import Problem
from api_schemas.jobs import Job
from service.jobs.kinds import KINDS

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
    job = ended_job(client, kind, body)
    assert job["status"] == "succeeded", job["error"]
    return job["result"]


def refusal(client, kind, body):
    """The problem of a job that must be refused, at submission or later."""
    response = post(client, f"/v1/jobs/{kind}", body, WAIT)
    if response.status_code != 200:
        return problem_of(response, 422)
    job = response.json()
    assert job["status"] == "failed", job
    assert job["error"]["status"] == 422, job["error"]
    return job["error"]
