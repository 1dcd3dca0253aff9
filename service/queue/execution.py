"""Run one stored job from start to end."""

import logging
import time
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from sqlalchemy import Connection

from service.arrays import Progress
from service.errors import SectoralError
from service.jobs.inputs import Inputs
from service.jobs.kind import Outcome
from service.jobs.kinds import KINDS
from service.settings import Settings
from service.storage import datasets, jobs
from service.storage.database import UNAVAILABLE, Database
from service.storage.encoding import to_json

Value = TypeVar("Value")
logger = logging.getLogger(__name__)

_RETRY_SECONDS = 0.5
_PROGRESS_SECONDS = 0.2


def _patiently(job_id: str, action: Callable[[], Value]) -> Value:
    """Outlast a database that is down. The job's time limit bounds the wait."""
    while True:
        try:
            return action()
        except UNAVAILABLE as error:
            logger.warning("Cannot read or store job %s; trying again: %s", job_id, getattr(error, "orig", error))
            time.sleep(_RETRY_SECONDS)


def _progress_reporter(database: Database, job_id: str) -> Progress:
    reported = time.monotonic()

    def report(fraction: float) -> None:
        nonlocal reported
        if time.monotonic() - reported >= _PROGRESS_SECONDS:
            # Progress is not worth losing the work for.
            with suppress(*UNAVAILABLE), database.writing(durable=False) as connection:
                jobs.set_progress(connection, job_id, min(max(float(fraction), 0.0), 1.0))
            reported = time.monotonic()

    return report


def _store(connection: Connection, job_id: str, result: bytes, outcome: Outcome) -> None:
    if jobs.succeed(connection, job_id, result, outcome.matrices):
        for new in outcome.datasets:
            datasets.add(connection, new.dataset, new.warnings, new.id, parent_id=new.parent_id)


def execute(database: Database, settings: Settings, job_id: str) -> None:
    """On return the job has ended, by this run or another."""

    def write(change: Callable[[Connection], Value], *, durable: bool = True) -> Value:
        def transaction() -> Value:
            with database.writing(durable=durable) as connection:
                return change(connection)

        return _patiently(job_id, transaction)

    job = write(lambda connection: jobs.claim(connection, job_id), durable=False)
    if job is None:
        return
    try:
        if job["attempts"] > settings.max_attempts:
            detail = (
                f"The process running this job died {settings.max_attempts} times, most likely for lack of memory. "
                "Ask for less, or give the service more."
            )
            raise SectoralError("job_crashed", detail)
        kind = KINDS[job["kind"]]
        request = kind.request.model_validate_json(job["request"])
        outcome = _patiently(
            job_id, lambda: kind.run(request, Inputs(database, settings, _progress_reporter(database, job_id)))
        )
        result = to_json(outcome.result)
        write(lambda connection: _store(connection, job_id, result, outcome))
        logger.info("Job %s (%s) ran to its end", job_id, kind.name)
        return
    except SectoralError as error:
        failure = error
    except Exception:
        logger.exception("Job %s failed unexpectedly", job_id)
        failure = SectoralError("internal_error", f"The job hit a fault in the service. Its log names job {job_id}.")
    write(lambda connection: jobs.fail(connection, job_id, failure))
