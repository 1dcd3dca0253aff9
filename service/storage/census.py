"""Counts of jobs, for monitoring."""

from sqlalchemy import Connection, func, select

from service.storage.models import jobs, now

_COUNTS = select(jobs.c.kind, jobs.c.status, func.count()).group_by(jobs.c.kind, jobs.c.status)
_OLDEST_WAITING = select(func.min(jobs.c.created_at)).where(jobs.c.status == "queued")


def job_counts(connection: Connection) -> dict[tuple[str, str], int]:
    """By kind and status."""
    return {(kind, status): count for kind, status, count in connection.execute(_COUNTS)}


def longest_wait_seconds(connection: Connection) -> float:
    oldest = connection.scalar(_OLDEST_WAITING)
    return 0.0 if oldest is None else max(0.0, float((now() - oldest).total_seconds()))
