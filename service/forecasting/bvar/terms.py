"""The terms with a flat prior: the constant, the seasons and the caller's dummies."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from service.arrays import Array
from service.errors import InputError, json_pointer
from service.forecasting.panel import Period
from service.forecasting.periods import positions


def _row(index: Sequence[Period], period: Period, pointer: str) -> int:
    """Where a period of the history, or a later one, stands."""
    if period in index:
        return index.index(period)
    with suppress(InputError):
        _, step, later = positions([*index[-2:], period])
        if step == 1:
            return len(index) - 2 + later
    detail = f"{period!r} is not a period from {index[0]!r} on. Write it as the index does, or remove it."
    raise InputError("invalid_dummy", detail, pointer)


def flat_terms(
    index: Sequence[Period], horizon: int, constant: bool, seasons: int, dummies: Mapping[str, Sequence[Period]]
) -> Array:
    """The constant, seasons 2 and up, then the dummies. Season 1 is the first period's. Shape (T + horizon, d)."""
    time = np.arange(len(index) + horizon)
    columns = [time >= 0] * constant + [time % seasons == season for season in range(1, seasons)]
    for name, periods in dummies.items():
        rows = [_row(index, period, json_pointer("dummies", name, place)) for place, period in enumerate(periods)]
        columns.append(np.isin(time, rows))
    return np.array(columns, dtype=np.float64).reshape(len(columns), len(time)).T
