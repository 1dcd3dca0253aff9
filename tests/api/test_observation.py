import json
import logging
import sqlite3
from contextlib import closing

import pytest
from prometheus_client.parser import text_string_to_metric_families

from service.logs import JsonFormatter
from tests.support.bodies import RAS
from tests.support.http import run_job, submit
from tests.support.service import eventually, running_service


def metric(client, name, **labels):
    families = text_string_to_metric_families(client.get("/metrics").text)
    samples = [sample for family in families for sample in family.samples]
    return sum(sample.value for sample in samples if sample.name == f"sectoral_{name}" and sample.labels == labels)


@pytest.mark.parametrize("name", ["http_requests_total", "http_request_duration_seconds_count"])
def test_requests_are_counted_by_template(client, name):
    labels = {"method": "GET", "route": "/v1/datasets/{id}", "status": "404"}
    before = metric(client, name, **labels)
    for path in ("/v1/datasets/absent-1", "/v1/datasets/absent-2", "/absent-3"):
        client.get(path)
    assert metric(client, name, **labels) == before + 2
    assert "absent" not in client.get("/metrics").text


def test_jobs_and_workers_are_counted(client):
    before = metric(client, "jobs", kind="ras", status="succeeded")
    run_job(client, "ras", RAS)
    assert metric(client, "jobs", kind="ras", status="succeeded") > before
    assert metric(client, "workers_alive") == metric(client, "database_up") == 1


def test_metrics_answer_when_the_database_does_not(tmp_path):
    with running_service(tmp_path) as service, closing(sqlite3.connect(tmp_path / "sectoral.db")) as database:
        database.execute("ALTER TABLE jobs RENAME TO hidden")
        text = service.client.get("/metrics").text
    assert "sectoral_database_up 0.0" in text
    assert "sectoral_http_requests_total" in text


def test_a_request_id_is_echoed_if_sane_and_replaced_if_not(client):
    def answered(offered):
        return client.get("/absent", headers={"X-Request-ID": offered}).headers["X-Request-ID"]

    assert answered("run-7") == "run-7"
    assert {len(answered(offered)) for offered in ("", 'a "b"', "x" * 200)} == {24}


def test_the_log_is_json_and_ties_a_request_to_its_job(service):
    job_id = submit(service.client, "ras", RAS, {"X-Request-ID": "run-8"})
    eventually(lambda: service.log.count('"run-8"') >= 2)
    entries = [json.loads(line) for line in service.log.splitlines()]
    tied = [entry for entry in entries if entry.get("request_id") == "run-8"]
    assert tied[0]["job_id"] == job_id
    assert [(entry["path"], entry["status"]) for entry in tied if "path" in entry] == [("/v1/jobs/ras", 202)]


@pytest.mark.parametrize("url", ["postgresql://me:s3%40cret@db/x", "postgresql://me@db/x?password=s3%40cret"])
def test_the_databases_password_is_hidden(url):
    error = ValueError("s3@cret")
    record = logging.makeLogRecord({"msg": f"No {url}", "url": url, "exc_info": (ValueError, error, None)})
    line = JsonFormatter(url).format(record)
    assert "cret" not in line
    assert json.loads(line)["exception"] == "ValueError: ***"
