"""The queue on SQLite: the API process runs the jobs itself, and the `jobs` table is the only record of them."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from sqlalchemy import Connection

from service.errors import Notice
from service.queue.interface import Endings, Lane
from service.queue.supervisor import Supervisor
from service.settings import Settings
from service.storage import jobs
from service.storage.database import Database


class EmbeddedQueue:
    def __init__(self, database: Database, settings: Settings, endings: Endings) -> None:
        self._database = database
        self._supervisor = Supervisor(database, settings, endings)
        self._tasks: set[asyncio.Task[None]] = set()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        self._loop = asyncio.get_running_loop()
        async with self._supervisor.pool.running():
            with self._database.reading() as connection:
                for job_id, lane in jobs.unfinished(connection):
                    self._start(job_id, lane)
            try:
                yield
            finally:
                for task in self._tasks:
                    task.cancel()
                await asyncio.gather(*self._tasks, return_exceptions=True)

    def enqueue(self, connection: Connection, job_id: str, lane: Lane) -> None:
        """The job's own row is its place in the queue."""

    def committed(self, job_id: str, lane: Lane) -> None:
        self._loop.call_soon_threadsafe(self._start, job_id, lane)

    def warnings(self, connection: Connection) -> list[Notice]:
        return []

    def _start(self, job_id: str, lane: str) -> None:
        task = asyncio.create_task(self._supervisor.run(job_id, lane))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)
