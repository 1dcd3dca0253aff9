"""A database read that concurrent requests share."""

import asyncio
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Generic, TypeVar

Value = TypeVar("Value")

_PATIENCE_SECONDS = 5


class SharedRead(Generic[Value]):
    """One query at a time, on a thread of its own: a flood of callers costs little, and busy routes delay none."""

    def __init__(self, read: Callable[[], Value]) -> None:
        self._read = read
        self._thread = ThreadPoolExecutor(1)
        self._started = float("-inf")
        self._latest: asyncio.Future[Value] | None = None

    async def since(self, moment: float) -> Value:
        """The value of a read begun at `moment` (of `time.monotonic`) or later. Raises its error, or TimeoutError."""
        latest = self._latest
        if latest and latest.done() and not latest.exception():
            if self._started >= moment:
                return latest.result()
        elif latest and latest.done():
            self._latest = None
        async with asyncio.timeout(_PATIENCE_SECONDS):
            while self._latest is None or self._started < moment:
                if self._latest is None or self._latest.done():
                    self._started = time.monotonic()
                    self._latest = asyncio.wrap_future(self._thread.submit(self._read))
                else:
                    await asyncio.shield(self._latest)
            return await asyncio.shield(self._latest)
