"""How soon a killed worker's job runs again: `python -m benchmarks.recovery`."""

import signal
import tempfile
import time

from tests.support.bodies import slow_lsvar
from tests.support.http import submit, wait_until_running
from tests.support.postgres import running_postgres
from tests.support.service import running_service, running_worker


def seconds_to_restart(client, folder, url):
    with running_worker(folder, database_url=url) as doomed:
        job_id = submit(client, "lsvar", slow_lsvar())
        wait_until_running(client, job_id)
        with running_worker(folder, database_url=url):
            doomed.stop(signal.SIGKILL)
            killed = time.monotonic()
            wait_until_running(client, job_id, attempts=2)
            seconds = time.monotonic() - killed
            client.post(f"/v1/jobs/{job_id}/cancel")
    return seconds


def main():
    with tempfile.TemporaryDirectory() as folder, running_postgres() as server:
        url = server.new_database()
        with running_service(folder, database_url=url) as api:
            print(", ".join(f"{seconds_to_restart(api.client, folder, url):.1f} s" for _ in range(3)))


if __name__ == "__main__":
    main()
