"""Queries on jobs. Every change of status is one conditional UPDATE, so a job ends once even if it runs twice."""

from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import (
    ColumnElement,
    Connection,
    FromClause,
    RowMapping,
    and_,
    bindparam,
    delete,
    func,
    insert,
    or_,
    select,
    update,
)

from service.arrays import Array
from service.errors import ConflictError, NotFoundError, SectoralError, listing
from service.storage import rows
from service.storage.encoding import pack, unpack
from service.storage.models import job_matrices, job_results, jobs, now

ENDED_CHANNEL = "sectoral_job_ended"
UNFINISHED = ("queued", "running")
PROJECTIONS = ("projection", "scenario")
IS_UNFINISHED = or_(*(jobs.c.status == status for status in UNFINISHED))

_SUMMARY = [column for column in jobs.c if column.name not in ("lane", "idempotency_key", "request")]
_THIS = jobs.c.id == bindparam("id")
_GET_SUMMARY = select(*_SUMMARY).where(_THIS)
_GET = select(*_SUMMARY, jobs.c.request, job_results.c.result).outerjoin_from(jobs, job_results).where(_THIS)
_CHANGE = update(jobs).where(jobs.c.id == bindparam("job"), IS_UNFINISHED)
_CLAIM = _CHANGE.values(attempts=jobs.c.attempts + 1).returning(jobs.c.kind, jobs.c.request, jobs.c.attempts)
_ANNOUNCE = select(func.pg_notify(ENDED_CHANNEL, bindparam("id")))
_WAITING = select(func.count()).where(jobs.c.status == "queued")
_INSERT, _INSERT_RESULT, _INSERT_MATRICES = insert(jobs), insert(job_results), insert(job_matrices)


def add(connection: Connection, job_id: str, kind: str, request: bytes, lane: str, **links: str | None) -> None:
    """Store a queued job. `links` are its `name`, `idempotency_key` and the ids of what it reads."""
    state = {"status": "queued", "progress": 0.0, "attempts": 0, "created_at": now()}
    connection.execute(_INSERT, {"id": job_id, "kind": kind, "request": request, "lane": lane, **state, **links})


def hold_projection(connection: Connection, projection_id: str) -> bool:
    """Keep a projection from being deleted until the transaction ends. False if it is gone already."""
    return (
        connection.scalar(select(jobs.c.id).where(_THIS).with_for_update(read=True), {"id": projection_id}) is not None
    )


def needs(job: FromClause, projection_id: str | ColumnElement[str]) -> ColumnElement[bool]:
    """Whether a row of `job` cannot do without the projection: it has not ended, or is a scenario on it."""
    is_scenario = and_(job.c.kind == "scenario", job.c.status == "succeeded")
    return and_(job.c.projection_id == projection_id, or_(job.c.status.in_(UNFINISHED), is_scenario))


def rename(connection: Connection, job_id: str, name: str) -> None:
    """The stored request keeps its own `name`, so that a repeated submission still matches it."""
    connection.execute(update(jobs).where(jobs.c.id == job_id).values(name=name))


def summary(connection: Connection, job_id: str) -> RowMapping:
    return rows.one(connection, _GET_SUMMARY, "job", job_id)


def get(connection: Connection, job_id: str) -> RowMapping:
    """The summary, with `request` and `result` as JSON bytes."""
    return rows.one(connection, _GET, "job", job_id)


def projection(connection: Connection, projection_id: str, *, whole: bool = True) -> RowMapping:
    """A projection or scenario job that has succeeded, or only its summary."""
    job = rows.one(connection, _GET if whole else _GET_SUMMARY, "projection", projection_id)
    if job["kind"] not in PROJECTIONS:
        raise rows.missing("projection", projection_id)
    if job["status"] != "succeeded":
        detail = (
            f"Projection {projection_id} has no result: its status is {job['status']}. See /v1/jobs/{projection_id}."
        )
        raise ConflictError("projection_not_ready", detail)
    return job


def with_idempotency_key(connection: Connection, key: str) -> RowMapping | None:
    query = select(jobs.c.id, jobs.c.kind, jobs.c.request).where(jobs.c.idempotency_key == key)
    return connection.execute(query).mappings().first()


def summaries(
    connection: Connection,
    limit: int,
    cursor: str | None,
    *,
    kinds: Sequence[str] = (),
    with_request: bool = False,
    **equal: str | None,
) -> tuple[Sequence[RowMapping], str | None]:
    """A page of the jobs whose columns equal the given values; None matches anything."""
    query = select(*_SUMMARY, *([jobs.c.request] if with_request else []))
    query = query.where(*(jobs.c[name] == value for name, value in equal.items() if value is not None))
    return rows.page(connection, query.where(jobs.c.kind.in_(kinds)) if kinds else query, jobs, limit, cursor)


def unfinished(connection: Connection) -> list[tuple[str, str]]:
    """The id and lane of every job that has not ended, oldest first."""
    query = select(jobs.c.id, jobs.c.lane).where(IS_UNFINISHED).order_by(jobs.c.id)
    return [(job_id, lane) for job_id, lane in connection.execute(query)]


def is_unfinished(connection: Connection, job_id: str) -> bool:
    return connection.scalar(select(jobs.c.status).where(_THIS), {"id": job_id}) in UNFINISHED


def count_waiting(connection: Connection) -> int:
    return int(connection.execute(_WAITING).scalar_one())


def claim(connection: Connection, job_id: str) -> RowMapping | None:
    """Mark a job running and return its `kind`, `request` and `attempts`; None if it has ended."""
    started = {"job": job_id, "status": "running", "progress": 0.0, "started_at": now()}
    return connection.execute(_CLAIM, started).mappings().first()


def release(connection: Connection, job_id: str) -> None:
    """Put back a job that a shutdown interrupted. That attempt does not count against it."""
    running = _CHANGE.where(jobs.c.status == "running").values(attempts=jobs.c.attempts - 1)
    connection.execute(running, {"job": job_id, "status": "queued", "progress": 0.0, "started_at": None})


def set_progress(connection: Connection, job_id: str, fraction: float) -> None:
    connection.execute(_CHANGE, {"job": job_id, "progress": fraction})


def _end(connection: Connection, job_id: str, status: str, **columns: Any) -> bool:
    ended = connection.execute(_CHANGE, {"job": job_id, "status": status, "finished_at": now(), **columns}).rowcount
    if ended and connection.dialect.name == "postgresql":
        connection.execute(_ANNOUNCE, {"id": job_id})
    return bool(ended)


def succeed(connection: Connection, job_id: str, result: bytes, matrices: Mapping[str, Mapping[str, Array]]) -> bool:
    """Whether this call ended the job. If it had ended already, nothing is stored."""
    if ended := _end(connection, job_id, "succeeded", progress=1.0):
        connection.execute(_INSERT_RESULT, {"job_id": job_id, "result": result})
        if matrices:
            blobs = [{"job_id": job_id, "key": key, "arrays": pack(arrays)} for key, arrays in matrices.items()]
            connection.execute(_INSERT_MATRICES, blobs)
    return ended


def fail(connection: Connection, job_id: str, error: SectoralError) -> None:
    _end(connection, job_id, "failed", error=error.problem())


def cancel(connection: Connection, job_id: str, reason: SectoralError | None = None) -> None:
    _end(connection, job_id, "cancelled", error=reason.problem() if reason else None)


def remove(connection: Connection, job_id: str) -> None:
    # The lock keeps a new job from attaching itself between the check and the delete.
    if rows.one(connection, _GET_SUMMARY.with_for_update(), "job", job_id)["status"] in UNFINISHED:
        detail = f"Job {job_id} has not ended. POST /v1/jobs/{job_id}/cancel first, then delete it."
        raise ConflictError("job_not_ended", detail)
    readers = select(jobs.c.id, jobs.c.kind, jobs.c.name).where(needs(jobs, job_id)).order_by(jobs.c.id)
    if users := [
        f"the {job.kind} job {job.id}" + (f" ({job.name!r})" if job.name else "") for job in connection.execute(readers)
    ]:
        detail = (
            f"Projection {job_id} is used by {listing(users, 5)}. "
            "Delete its scenarios first, and let unfinished jobs end or cancel them."
        )
        raise ConflictError("projection_in_use", detail)
    connection.execute(delete(jobs).where(jobs.c.id == job_id))


def matrices(connection: Connection, job_id: str, key: str) -> dict[str, Array]:
    query = select(job_matrices.c.arrays).where(job_matrices.c.job_id == job_id, job_matrices.c.key == key)
    if (blob := connection.scalar(query)) is None:
        raise NotFoundError("matrices_not_found", f"Job {job_id} holds no matrices for {key}.")
    return unpack(blob)
