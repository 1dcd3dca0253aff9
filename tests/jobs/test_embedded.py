"""The life of jobs on SQLite, where the API process runs them."""

import signal

import numpy as np
import psutil

from tests.support.bodies import PROJECTION, RAS, RAS_ANSWER, slow_lsvar
from tests.support.http import WAIT, ended_job, job, submit, wait_until_running
from tests.support.service import eventually, running_service


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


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
