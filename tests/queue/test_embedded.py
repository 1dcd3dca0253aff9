"""The life of jobs on SQLite, where the API process runs them."""

import signal
import sqlite3
from contextlib import closing

import numpy as np

from tests.support.bodies import PROJECTION, RAS, RAS_ANSWER, slow_lsvar
from tests.support.http import WAIT, ended_job, job, listed_ids, post, problem_of, submit, wait_until_running
from tests.support.service import eventually, is_gone, running_service


def test_results_and_unfinished_jobs_survive_a_kill(tmp_path):
    with running_service(tmp_path, job_processes=1) as service:
        ended = ended_job(service.client, "projection", PROJECTION)
        year = service.client.get(f"/v1/projections/{ended['id']}/years/2017").json()
        running = submit(service.client, "lsvar", slow_lsvar())
        wait_until_running(service.client, running)
        queued = submit(service.client, "ras", RAS)
        (child,) = service.children()
        service.stop(signal.SIGKILL)
        eventually(lambda: is_gone(child))
    with running_service(tmp_path) as service:
        assert job(service.client, ended["id"]) == ended
        assert service.client.get(f"/v1/projections/{ended['id']}/years/2017").json() == year
        np.testing.assert_allclose(job(service.client, queued, WAIT)["result"]["matrix"], RAS_ANSWER)
        wait_until_running(service.client, running, attempts=2)


def test_a_job_past_its_time_limit_fails_and_frees_its_process(tmp_path):
    with running_service(tmp_path, job_processes=1, max_job_seconds=1.5) as service:
        failed = ended_job(service.client, "lsvar", slow_lsvar())
        assert (failed["status"], failed["error"]["code"]) == ("failed", "time_limit_exceeded")
        assert ended_job(service.client, "ras", RAS)["status"] == "succeeded"


def test_a_job_that_kills_its_child_every_time_fails(tmp_path):
    with running_service(tmp_path, job_processes=1, max_attempts=2) as service:
        job_id = submit(service.client, "lsvar", slow_lsvar())
        for attempt in (1, 2):
            wait_until_running(service.client, job_id, attempt)
            service.children()[0].kill()
        assert job(service.client, job_id, WAIT)["error"]["code"] == "job_crashed"


def test_a_database_that_cannot_be_written_answers_503_and_still_reads(tmp_path):
    with running_service(tmp_path, job_processes=1) as service:
        with closing(sqlite3.connect(tmp_path / "sectoral.db")) as other_program:
            other_program.execute("BEGIN IMMEDIATE")
            refused = post(service.client, "/v1/jobs/ras", RAS)
            assert problem_of(refused, 503)["code"] == "database_unavailable"
            assert int(refused.headers["retry-after"]) > 0
            assert listed_ids(service.client, "jobs") == []
        assert ended_job(service.client, "ras", RAS)["status"] == "succeeded"
