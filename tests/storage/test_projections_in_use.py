from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta

import pytest
from alembic import command
from alembic.config import Config
from sqlalchemy import insert, select

from service.errors import ConflictError
from service.examples.dataset import example_dataset
from service.storage import datasets, jobs, models, schema
from service.storage.clearing import count_jobs_ended_before, delete_jobs_ended_before
from service.storage.deletion import delete_source


def store(connection, job_id, kind="projection", *, ended=True, **links):
    jobs.add(connection, job_id, kind, b"{}", "short", **links)
    if ended:
        jobs.succeed(connection, job_id, b"{}", {})


def remove(database, job_id):
    with database.writing() as connection:
        jobs.remove(connection, job_id)


def statuses(database):
    with database.reading() as connection:
        return dict(connection.execute(select(models.jobs.c.id, models.jobs.c.status)).all())


def test_clearing_keeps_what_a_remaining_job_needs(database):
    schema.migrate(database)
    with database.writing() as connection:
        for baseline in "abcde":
            store(connection, baseline)
        store(connection, "old on a", "scenario", projection_id="a")
        store(connection, "old on b", "scenario", projection_id="b")
        store(connection, "waiting", "impact", ended=False, projection_id="old on b")
        moment = models.now() + timedelta(microseconds=1)
    with database.writing() as connection:
        store(connection, "new on c", "scenario", projection_id="c")
        store(connection, "ended on d", "impact", projection_id="d")
        store(connection, "cancelled on e", "scenario", ended=False, projection_id="e")
        jobs.cancel(connection, "cancelled on e")
    assert count_jobs_ended_before(database, moment) == delete_jobs_ended_before(database, moment) == 4
    assert set(statuses(database)) == {"b", "old on b", "waiting", "c", "new on c", "ended on d", "cancelled on e"}


def test_a_delete_waits_for_a_submission_and_then_sees_it(database):
    schema.migrate(database)
    with database.writing() as connection:
        store(connection, "baseline")
    with ThreadPoolExecutor(1) as pool:
        with database.writing() as connection:
            store(connection, "reader", "impact", ended=False, projection_id="baseline", name="Roads")
            assert jobs.hold_projection(connection, "baseline")
            deleting = pool.submit(remove, database, "baseline")
            with pytest.raises(TimeoutError):
                deleting.result(0.2)
        with pytest.raises(ConflictError, match=r"impact job reader \('Roads'\)"):
            deleting.result()
    with database.writing() as connection:
        jobs.cancel(connection, "reader")
        jobs.remove(connection, "baseline")
        assert not jobs.hold_projection(connection, "baseline")


def test_a_dataset_takes_its_scenarios_and_cancels_the_readers_of_its_projections(database):
    schema.migrate(database)
    with database.writing() as connection:
        datasets.add(connection, example_dataset(), [], "tables")
        store(connection, "baseline", dataset_id="tables")
        store(connection, "scenario", "scenario", dataset_id="tables", projection_id="baseline")
        store(connection, "reader", "impact", ended=False, projection_id="scenario")
        store(connection, "other", "ras", ended=False)
    assert delete_source(database, "dataset", "tables", cascade=True) == ["reader"]
    assert statuses(database) == {"reader": "cancelled", "other": "queued"}


def test_the_migration_ties_unfinished_jobs_to_their_projections(database):
    with database.writing() as connection:
        config = Config(attributes={"connection": connection})
        config.set_main_option("script_location", str(schema._MIGRATIONS))
        command.upgrade(config, "0004")
        row = {"kind": "impact", "progress": 0, "lane": "short", "attempts": 0, "created_at": models.now()}
        for job_id, status, request in (
            ("a", "queued", b'{"projection_id": "p"}'),
            ("b", "running", b'{"dataset_id": "d"}'),
            ("c", "succeeded", b'{"projection_id": "p"}'),
        ):
            connection.execute(insert(models.jobs), row | {"id": job_id, "status": status, "request": request})
    schema.migrate(database)
    with database.reading() as connection:
        assert [jobs.summary(connection, job_id)["projection_id"] for job_id in "abc"] == ["p", None, None]
