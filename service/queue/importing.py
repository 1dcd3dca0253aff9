"""Import uploaded files in a process of their own.

A damaged workbook can abort the process that reads it, and a large one holds the interpreter for seconds. Neither
may happen to the API.
"""

import asyncio
import sys
from asyncio.subprocess import PIPE
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, Literal

import orjson

from service.errors import InputError, listing
from service.queue.pool import child_environment
from service.settings import Settings

Target = Literal["dataset", "extension", "series", "assumptions"]


class Importer:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._turns = asyncio.Semaphore(settings.job_processes)

    async def run(
        self, target: Target, files: Sequence[tuple[str, Path]], options: Mapping[str, Any]
    ) -> dict[str, Any]:
        """The `imported` summary, or the `problem` that refused the files."""
        order = {
            "settings": self._settings.model_dump(),
            "target": target,
            "files": [(name, str(path)) for name, path in files],
            "options": options,
        }
        names = listing([name for name, _ in files], 3)
        async with self._turns:
            command = [sys.executable, "-P", "-m", "service.queue.import_child"]
            child = await asyncio.create_subprocess_exec(*command, stdin=PIPE, stdout=PIPE, env=child_environment())
            try:
                answer, _ = await asyncio.wait_for(
                    child.communicate(orjson.dumps(order)), self._settings.max_job_seconds
                )
            except TimeoutError:
                detail = f"Reading {names} ran past SECTORAL_MAX_JOB_SECONDS. Send fewer files, or raise it."
                raise InputError("time_limit_exceeded", detail, "/files") from None
            finally:
                with suppress(ProcessLookupError):
                    child.kill()
                await child.wait()
        if not answer:
            detail = (
                f"Reading {names} ended the process that read it. A file is damaged, has a stray cell far from its "
                "table, or needs more than SECTORAL_MAX_IMPORT_MEMORY_BYTES. Save the table alone and try again."
            )
            raise InputError("unreadable_file", detail, "/files")
        outcome: dict[str, Any] = orjson.loads(answer)
        return outcome
