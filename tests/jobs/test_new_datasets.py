"""A job's dataset is stored with its result, or not at all."""

from dataclasses import replace

import orjson
import pytest

from service.examples.dataset import example_dataset
from service.jobs.kinds import KINDS
from service.queue.execution import execute
from service.settings import Settings
from service.storage import datasets, jobs
from service.storage.database import Database
from service.storage.schema import migrate

VOLUMES = KINDS["volumes"]


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, tmp_path):
    on_sqlite = request.param == "sqlite"
    database = Database(
        f"sqlite:///{tmp_path}/test.db" if on_sqlite else request.getfixturevalue("postgres").new_database()
    )
    migrate(database)
    with database.writing() as connection:
        datasets.add(connection, example_dataset(), [], "example")
        jobs.add(connection, "job", "volumes", orjson.dumps(VOLUMES.example), "short")
    yield database
    database.close()


def run_with(database, monkeypatch, meddle):
    """Run the job, calling `meddle` between its work and its storing. Returns the job and the new datasets' ids."""

    def run(request, inputs):
        monkeypatch.setitem(KINDS, "volumes", VOLUMES)
        return meddle(VOLUMES.run(request, inputs))

    monkeypatch.setitem(KINDS, "volumes", replace(VOLUMES, run=run))
    execute(database, Settings(), "job")
    with database.reading() as connection:
        return jobs.get(connection, "job"), [row["id"] for row in datasets.summaries(connection, 10, None)[0]]


def test_a_job_that_runs_twice_leaves_the_one_dataset_that_its_result_names(database, monkeypatch):
    def overtake(outcome):
        execute(database, Settings(), "job")
        return outcome

    job, made = run_with(database, monkeypatch, overtake)
    assert job["attempts"] == 2
    assert made == [orjson.loads(job["result"])["constant_price_dataset_id"]]


def test_a_job_cancelled_while_it_runs_leaves_none(database, monkeypatch):
    def cancel(outcome):
        with database.writing() as connection:
            jobs.cancel(connection, "job")
        return outcome

    job, made = run_with(database, monkeypatch, cancel)
    assert (job["status"], job["result"], made) == ("cancelled", None, [])


def test_a_dataset_that_cannot_be_stored_takes_the_result_with_it(database, monkeypatch):
    job, made = run_with(database, monkeypatch, lambda outcome: replace(outcome, datasets=[*outcome.datasets] * 2))
    assert (job["status"], job["result"], made) == ("failed", None, [])
