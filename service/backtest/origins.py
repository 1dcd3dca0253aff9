"""Where a backtest cuts history, and which later observations each cut is judged on.

The origin rolls forward one observation at a time, and a method sees all that came before it (Tashman 2000).
"""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass

from service.errors import InputError
from service.forecasting.panel import Period

_DEFAULT_HISTORY = 0.6
_SAMPLED_ORIGINS = 8


@dataclass(frozen=True)
class Origin:
    """A forecast made at `period` from the first `size` observations. The next ones lie `steps` periods ahead."""

    period: Period
    time: int
    size: int
    steps: tuple[int, ...]

    @property
    def future(self) -> slice:
        return slice(self.size, self.size + len(self.steps))

    @property
    def rows(self) -> list[int]:
        """Where the observations fall in a forecast."""
        return [step - 1 for step in self.steps]


def origins(index: Sequence[Period], times: Sequence[int], horizon: int, min_history: int | None) -> list[Origin]:
    """Every cut whose whole horizon lies within the data and holds an observation. `times` counts periods.

    By default the first cut keeps 60% of the observations, or as many as leave one cut.
    """
    possible = [
        Origin(index[size - 1], time, size, tuple(later - time for later in times[size:end]))
        for size, time in enumerate(times, start=1)
        if time + horizon <= times[-1] and (end := bisect_right(times, time + horizon)) > size
    ]
    if not possible:
        detail = (
            f"From {index[0]} to {index[-1]}, no forecast with a horizon of {horizon} can be checked. The whole "
            "horizon must lie within the data and hold an observation. Change the horizon, or give a longer history."
        )
        raise InputError("no_origins", detail, "/horizon")
    most = possible[-1].size
    least = min_history or min(math.ceil(_DEFAULT_HISTORY * len(times)), most)
    if least > most:
        detail = f"A min_history of {least} leaves no room for a horizon of {horizon}. Lower it to {most} or less."
        raise InputError("no_origins", detail, "/min_history")
    return [origin for origin in possible if origin.size >= least]


def spread(cuts: Sequence[Origin]) -> list[Origin]:
    """A few evenly spaced origins, ending with the last."""
    return [*cuts[: -1 : len(cuts) // _SAMPLED_ORIGINS + 1], cuts[-1]]
