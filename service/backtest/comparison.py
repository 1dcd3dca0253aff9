"""A whole backtest: every method's accuracy on the same origins, and their ranking."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from service.arrays import Array, Progress, array_record
from service.backtest.accuracy import Errors, stacked
from service.backtest.origins import Origin
from service.backtest.series import SeriesTrials
from service.backtest.tables import TableTrials
from service.backtest.trials import TrackRecord, common_ground, replay
from service.errors import Notice


@array_record
class Comparison:
    methods: dict[str, dict[str, Any]]
    ranking: list[str]
    origins: list[Origin]
    warnings: list[Notice]


def compare(
    trials: TableTrials | SeriesTrials, methods: Mapping[str, Any], origins: Sequence[Origin], progress: Progress
) -> Comparison:
    """`methods` are projection methods for tables and forecasters for series, by label."""
    records = replay(methods, origins, trials.attempt, progress)
    compared, shared, warnings = common_ground(records, origins)
    baseline = stacked({origin: trials.baseline(origin) for origin in shared}, shared)
    weights: Array | float
    if isinstance(trials, TableTrials):
        names, part, weights, own_weight = trials.dataset.codes, "by_sector", 0.5, 0.5
    else:
        weights, notices = trials.weights(baseline["error"])
        names, part, own_weight = trials.names, "by_series", 1.0
        warnings += notices

    reports = {label: _unscored(record) for label, record in records.items()}
    for label in compared:
        errors = Errors.of(stacked(records[label].trials, shared), baseline, shared)
        steps = np.unique(errors.steps).astype(int).tolist()
        reports[label] |= {
            "overall": errors.accuracy(weights),
            "by_horizon": [{"horizon": h} | errors.part(errors.steps == h).accuracy(weights) for h in steps],
            part: {name: errors.part(columns=slice(k, k + 1)).accuracy(own_weight) for k, name in enumerate(names)},
        }
    losses = {label: reports[label]["overall"]["error"] for label in methods if label in compared}
    scored = [label for label, loss in losses.items() if not np.isnan(loss)]
    # A method's place is the number that beat it by more than rounding. Ties keep the order of the request.
    ranking = sorted(scored, key=lambda label: sum(losses[other] < losses[label] * (1 - 1e-9) for other in scored))
    for rank, label in enumerate(ranking, start=1):
        reports[label]["rank"] = rank
    return Comparison(reports, ranking, shared, warnings)


def _unscored(record: TrackRecord) -> dict[str, Any]:
    warned = Counter(code for trial in record.trials.values() for code in dict.fromkeys(n.code for n in trial.warnings))
    return {
        "rank": None,
        "overall": None,
        "by_horizon": [],
        "by_sector": None,
        "by_series": None,
        "by_origin": [{"origin": origin.period, **trial.shown} for origin, trial in record.trials.items()],
        "failures": [{"origin": f.origin, "code": f.code, "detail": f.detail} for f in record.failures],
        "warning_counts": dict(warned),
    }
