"""Warm child processes that can be killed. Work on a thread could not be stopped, and would starve the event loop."""

import asyncio
import logging
import os
import sys
from asyncio.subprocess import PIPE, Process
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress

from service.settings import ONE_BLAS_THREAD, Settings

logger = logging.getLogger(__name__)

# glibc would hand freed arrays back to the kernel, and each job would pay to fault them in again.
_KEEP_FREED_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(64 << 20), "MALLOC_MMAP_THRESHOLD_": str(16 << 20)}


def child_environment() -> dict[str, str]:
    return _KEEP_FREED_MEMORY | dict(os.environ) | ONE_BLAS_THREAD


class Child:
    def __init__(self, process: Process) -> None:
        self._process = process
        self.idle = False

    @property
    def alive(self) -> bool:
        return self._process.returncode is None

    async def ask(self, line: str) -> bool:
        """Send an order and wait until it is carried out; False if the child dies first."""
        assert self._process.stdin
        assert self._process.stdout
        self.idle = False
        # A pipe to a dead child raises one of these, depending on the event loop.
        with suppress(ConnectionError, RuntimeError):
            self._process.stdin.write(line.encode() + b"\n")
            self.idle = bool(await self._process.stdout.readline())
        return self.idle

    async def kill(self) -> None:
        with suppress(ProcessLookupError):
            self._process.kill()
        await self._process.wait()


class Pool:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        # The child used last has the warmest caches.
        self._idle: list[Child] = []
        self._vacancies = asyncio.Semaphore(0)
        self._children: set[Child] = set()
        self._starting: set[asyncio.Task[None]] = set()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        try:
            for _ in range(self._settings.job_processes):
                self._replace(None)
            await asyncio.gather(*self._starting)
            yield
        finally:
            for task in self._starting:
                task.cancel()
            await asyncio.gather(*self._starting, return_exceptions=True)
            await asyncio.gather(*(child.kill() for child in self._children))

    @asynccontextmanager
    async def child(self) -> AsyncIterator[Child]:
        """Lend an idle child. One that comes back busy or dead is killed and replaced."""
        await self._vacancies.acquire()
        child = self._idle.pop()
        try:
            yield child
        finally:
            if child.idle and child.alive:
                self._offer(child)
            else:
                self._replace(child)

    def _offer(self, child: Child) -> None:
        self._idle.append(child)
        self._vacancies.release()

    def _replace(self, old: Child | None) -> None:
        task = asyncio.create_task(self._start_child(old))
        self._starting.add(task)
        task.add_done_callback(self._starting.discard)

    async def _start_child(self, old: Child | None) -> None:
        # -P keeps the working directory, which may hold another `service`, off the import path.
        command = [sys.executable, "-P", "-m", "service.queue.child"]
        while True:
            if old is not None:
                await old.kill()
                self._children.discard(old)
            try:
                process = await asyncio.create_subprocess_exec(
                    *command, stdin=PIPE, stdout=PIPE, env=child_environment()
                )
            except OSError as error:
                logger.error("A job process could not be started; trying again: %s", error)
            else:
                old = child = Child(process)
                self._children.add(child)
                if await child.ask(self._settings.model_dump_json()):
                    self._offer(child)
                    return
                logger.error("A job process died while starting; trying again")
            await asyncio.sleep(1)
