"""Start a worker."""

import asyncio
import signal
from pathlib import Path

from service.errors import InputError
from service.logs import configure_logging
from service.queue.worker import Worker
from service.settings import Settings
from service.storage.database import Database
from service.storage.schema import migrate


def run_worker(settings: Settings, heartbeat_file: Path | None) -> None:
    configure_logging(settings)
    database = Database(settings.database_url)
    if not database.is_postgresql:
        detail = "A worker needs a PostgreSQL SECTORAL_DATABASE_URL. On SQLite, `sectoral serve` runs the jobs itself."
        raise InputError("worker_needs_postgresql", detail)
    if heartbeat_file and not heartbeat_file.parent.is_dir():
        raise InputError("bad_heartbeat_file", f"The folder of --heartbeat-file {heartbeat_file} does not exist.")
    migrate(database)

    async def work() -> None:
        worker = Worker(database, settings, heartbeat_file)
        for stop_signal in (signal.SIGTERM, signal.SIGINT):
            asyncio.get_running_loop().add_signal_handler(stop_signal, worker.stop)
        await worker.run()

    asyncio.run(work())
    database.close()
