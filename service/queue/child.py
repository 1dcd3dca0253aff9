"""The program of a child process. It reads the settings, then one job id a line, and answers each with a line."""

import os
import signal
import sys
import threading
from queue import SimpleQueue


def _read_orders(orders: SimpleQueue[str]) -> None:
    for line in sys.stdin:
        orders.put(line.strip())
    # The pipe closes when the parent dies, however it dies.
    os._exit(0)


def main() -> None:
    # A signal to the whole process group is for the parent, which decides what becomes of the job.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    answers = os.dup(sys.stdout.fileno())
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    orders: SimpleQueue[str] = SimpleQueue()
    threading.Thread(target=_read_orders, args=(orders,), daemon=True).start()

    from service.logs import configure_logging
    from service.queue.execution import execute
    from service.settings import Settings
    from service.storage.database import Database

    settings = Settings.model_validate_json(orders.get())
    configure_logging(settings)
    database = Database(settings.database_url)
    while True:
        os.write(answers, b"ready\n")
        execute(database, settings, orders.get())


if __name__ == "__main__":
    main()
