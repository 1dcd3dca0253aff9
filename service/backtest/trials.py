"""Run methods at every origin, and settle the origins on which they are compared."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

import numpy as np

from service.arrays import Array, Progress, array_record, beyond_rounding
from service.backtest.origins import Origin
from service.errors import InputError, Notice, listing
from service.forecasting.panel import Period

Candidate = TypeVar("Candidate")


@array_record
class Trial:
    """One forecast beside the outcome. Every array has shape (observed steps, k), with NaN where it is undefined.

    `terms` has the signed `error`, 1 or 0 for `covered`, and whatever else is averaged. `shown` is for the caller.
    """

    terms: Mapping[str, Array]
    shown: Mapping[str, Any] = field(default_factory=dict)
    warnings: Sequence[Notice] = ()


@dataclass(frozen=True)
class Failure:
    origin: Period
    code: str
    detail: str


@array_record
class TrackRecord:
    """What became of one method at each origin."""

    trials: dict[Origin, Trial] = field(default_factory=dict)
    failures: list[Failure] = field(default_factory=list)


def covered(lower: Array | None, truth: Array, upper: Array | None) -> Array:
    if lower is None or upper is None:
        return np.full(truth.shape, np.nan)
    inside = beyond_rounding(np.maximum(lower - truth, truth - upper).clip(min=0), truth) == 0
    return np.where(np.isnan(lower) | np.isnan(truth), np.nan, inside)


def replay(
    methods: Mapping[str, Candidate],
    origins: Sequence[Origin],
    attempt: Callable[[Candidate, Origin], Trial],
    progress: Progress,
) -> dict[str, TrackRecord]:
    records = {label: TrackRecord() for label in methods}
    for done, origin in enumerate(origins):
        for position, (label, method) in enumerate(methods.items(), start=1):
            try:
                records[label].trials[origin] = attempt(method, origin)
            except InputError as error:
                records[label].failures.append(Failure(origin.period, error.code, error.detail))
            progress((done + position / len(methods)) / len(origins))
    return records


def common_ground(
    records: Mapping[str, TrackRecord], origins: Sequence[Origin]
) -> tuple[list[str], list[Origin], list[Notice]]:
    """The methods to compare, the origins at which they all ran, and warnings of what that leaves out.

    Methods join by their number of successes. One that would leave no origin stays out.
    """
    compared, shared, warnings = [], list(origins), []
    for label, record in sorted(records.items(), key=lambda item: -len(item[1].trials)):
        left = [origin for origin in shared if origin in record.trials]
        if left:
            compared.append(label)
            shared = left
        if record.failures:
            code, effect = (
                ("origins_left_out", "Every method is scored without those origins.")
                if left
                else ("method_not_scored", "It shares no origin with the other methods, so it has no score.")
            )
            places = listing([failure.origin for failure in record.failures])
            warnings.append(Notice(code, f"{label} failed at {places}. {effect} {record.failures[0].detail}"))
    if not compared:
        label, first = next((label, record.failures[0]) for label, record in records.items())
        raise InputError(first.code, f"No method ran at any origin. {label} at {first.origin}: {first.detail}")
    return compared, shared, warnings
