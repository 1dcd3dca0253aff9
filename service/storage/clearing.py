"""Delete old jobs. Their results and matrices go with them."""

from datetime import datetime

from sqlalchemy import ColumnElement, and_, delete, func, select

from service.storage.database import Database
from service.storage.jobs import IS_UNFINISHED
from service.storage.models import EXAMPLE, jobs

# Short transactions, so that a running service never waits long to write.
_BATCH = 100


def _ended_before(moment: datetime) -> ColumnElement[bool]:
    return and_(~IS_UNFINISHED, jobs.c.finished_at < moment, ~jobs.c.id.startswith(EXAMPLE))


def count_jobs_ended_before(database: Database, moment: datetime) -> int:
    with database.reading() as connection:
        return int(connection.execute(select(func.count()).where(_ended_before(moment))).scalar_one())


def delete_jobs_ended_before(database: Database, moment: datetime) -> int:
    """Returns how many were deleted."""
    deleted, after = 0, ""
    oldest = select(jobs.c.id).where(_ended_before(moment)).order_by(jobs.c.id).limit(_BATCH)
    while True:
        with database.reading() as connection:
            batch = connection.scalars(oldest.where(jobs.c.id > after)).all()
        if not batch:
            return deleted
        with database.writing() as connection:
            deleted += connection.execute(delete(jobs).where(jobs.c.id.in_(batch))).rowcount
        after = batch[-1]
