"""Queries on Procrastinate's tables that the library does not offer. PostgreSQL only."""

from sqlalchemy import Connection, text

# A worker that has not been heard from for this long counts as dead, and its jobs go to others.
STALLED_SECONDS = 6

_ALIVE = text(
    "SELECT count(*) FROM procrastinate_workers WHERE last_heartbeat > now() - make_interval(secs => :seconds)"
)
_HEARTBEAT = text("UPDATE procrastinate_workers SET last_heartbeat = now() WHERE id = :worker")
_HELD = text("SELECT id FROM procrastinate_jobs WHERE status = 'doing' AND worker_id = :worker")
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


def held_entries(connection: Connection, worker_id: int) -> set[int]:
    """The queue entries that the database believes this worker is running."""
    return set(connection.scalars(_HELD, {"worker": worker_id}))


def unqueued_jobs(connection: Connection) -> list[tuple[str, str]]:
    """The id and lane of each unfinished job that has no live entry in the queue."""
    return [(job_id, lane) for job_id, lane in connection.execute(_UNQUEUED)]
