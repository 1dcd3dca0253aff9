"""Queries on Procrastinate's tables that the library does not offer. PostgreSQL only."""

from collections.abc import Collection

from sqlalchemy import Connection, text

# A worker that has not been heard from for this long counts as dead, and its jobs go to others.
STALLED_SECONDS = 6

_ALIVE = text(
    "SELECT count(*) FROM procrastinate_workers WHERE last_heartbeat > now() - make_interval(secs => :seconds)"
)
_HEARTBEAT = text("UPDATE procrastinate_workers SET last_heartbeat = now() WHERE id = :worker")
# One statement tests an entry and puts it back, so it cannot take one that a live worker has fetched in between.
_PUT_BACK = """
    UPDATE procrastinate_jobs SET status = 'todo'
    WHERE status = 'doing' AND id <> ALL(CAST(:running AS bigint[])) AND ({holder})
    RETURNING args ->> 'job_id'
"""
_SILENT = """worker_id IS NULL OR worker_id = ANY(ARRAY(
    SELECT id FROM procrastinate_workers WHERE last_heartbeat < now() - make_interval(secs => :seconds)
))"""
_PUT_BACK_OWN, _PUT_BACK_STALLED = (text(_PUT_BACK.format(holder=who)) for who in ("worker_id = :worker", _SILENT))
_UNQUEUED = text("""
    SELECT id, lane FROM jobs
    WHERE status IN ('queued', 'running') AND NOT EXISTS (
        SELECT FROM procrastinate_jobs entry
        WHERE entry.status IN ('todo', 'doing') AND entry.args ->> 'job_id' = jobs.id
    )
    ORDER BY id
""")


def count_alive(connection: Connection) -> int:
    return int(connection.execute(_ALIVE, {"seconds": STALLED_SECONDS}).scalar_one())


def beat(connection: Connection, worker_id: int | None) -> bool:
    """Record a heartbeat. False if the worker is not registered, or was given up for dead."""
    return connection.execute(_HEARTBEAT, {"worker": worker_id}).rowcount == 1


def put_back_own(connection: Connection, worker_id: int | None, running: Collection[int | None]) -> list[str]:
    """Queue again the entries that this worker holds and is not `running`. Returns their jobs' ids."""
    return list(connection.scalars(_PUT_BACK_OWN, {"worker": worker_id, "running": list(running)}))


def put_back_stalled(connection: Connection, running: Collection[int | None]) -> list[str]:
    """Queue again the entries of silent workers, but for those that the caller is `running`. Returns the jobs' ids."""
    return list(connection.scalars(_PUT_BACK_STALLED, {"seconds": STALLED_SECONDS, "running": list(running)}))


def unqueued_jobs(connection: Connection) -> list[tuple[str, str]]:
    """The id and lane of each unfinished job that has no live entry in the queue."""
    return [(job_id, lane) for job_id, lane in connection.execute(_UNQUEUED)]
