"""Fit the weights of `auto`'s signals, and score them on countries left out: `python -m benchmarks.fit_auto [--write]`.

The loss is misallocation relative to no change, which to first order is a weighted sum of absolute errors in log
shares. Besides the scoreboard's own origins it counts earlier ones and the detailed tables, so that a signal must
hold outside the years around 2008 and at other levels of detail.
"""

import json
import sys
from dataclasses import dataclass, replace
from statistics import geometric_mean

import numpy as np

from api_schemas.datasets import DatasetRequest
from service.jobs import conversion
from service.projection.methods.auto.constants import LARGEST_SPILLOVER, WEIGHTS_FILE
from service.projection.methods.auto.drivers import Drivers, saturated
from service.projection.methods.auto.exposures import change_of_totals
from service.projection.shares import LARGEST_MOVE, relative_change, step_size
from service.settings import Settings
from tests.support.shared import shared_files, shared_json

HORIZON, FOLDS = 4, 6
AHEAD = np.arange(1.0, HORIZON + 1)
# Each sample's weight in the loss.
SAMPLES = {"scoreboard": 1.0, "earlier": 0.3, "detailed": 0.2}
# The penalty on the weights. History alone is weak evidence, and believing less of it spares the worst series.
RIDGE = {"nothing": 0.03, "macro": 0.01, "gva": 0.03}
# Signals that did not help, with countries left out, when this much is given.
UNUSED = {
    "nothing": {"cycle/exports_gap", "cycle/imports_gap", "margins/above_mean"},
    "macro": {
        *("trend/exports", "trend/public_services", "margins/above_trend"),
        *("cycle/investment_gap", "cycle/government_gap", "cycle/inventories"),
    },
    "gva": set(),
}


@dataclass
class Cases:
    """One series in one sample: signals (cases, n, k), and shares before and after (cases, n)."""

    given: str
    sample: str
    country: str
    names: list
    signals: np.ndarray
    before: np.ndarray
    after: np.ndarray

    def score(self, weights):
        forecast = self.before * np.exp(np.clip(self.signals @ weights, -LARGEST_MOVE, LARGEST_MOVE))
        forecast /= forecast.sum(axis=1, keepdims=True)
        return np.abs(forecast - self.after).sum() / np.abs(self.before - self.after).sum()


def signals(drivers, whole, size, given):
    """Each signal of shape (H, n), from the first `size` tables and what is `given` of the later ones."""
    future = slice(size, size + HORIZON)
    if given == "nothing":
        return drivers.gva_history
    if given == "macro":
        change = change_of_totals(whole.exposures.ratios[size - 1], whole.exposures.ratios[future])
        return drivers.gva_history | {name: change @ response for name, response in drivers.gva_responses.items()}
    before = drivers.history.gva_share[-1]
    size_of_step = step_size(before, drivers.history.output_share[-1])
    change = relative_change(before, whole.history.gva_share[future], size_of_step, LARGEST_MOVE)
    spilled = np.clip(change, -LARGEST_SPILLOVER, LARGEST_SPILLOVER)
    return (
        drivers.output_history
        | {"value_added/usual": saturated(change)}
        | {name: change * elasticity for name, elasticity in drivers.output_elasticities.items()}
        | {name: spilled @ spillover for name, spillover in drivers.output_spillovers.items()}
    )


def real_datasets():
    for path in shared_files("data/scoreboard/*.json.gz", "data/detailed/*.json.gz"):
        yield path, conversion.dataset(DatasetRequest.model_validate(shared_json(path)), Settings())


def first_origin(path):
    """The shortest history that the scoreboard projects from."""
    return 9 if "wiod" in path else 15


def gather():
    """The cases for each of the three things that a caller may give."""
    cases = {"nothing": [], "macro": [], "gva": []}
    for path, dataset in real_datasets():
        country = path.split(".")[0].split("_")[1]
        first, end = first_origin(path), len(dataset.tables) - HORIZON + 1
        origins = (
            {"detailed": range(8, end)}
            if "detailed" in path
            else {"scoreboard": range(first, end), "earlier": range(3, first - 2)}
        )
        whole = Drivers(dataset, AHEAD)
        for sample, sizes in origins.items():
            fits = {size: Drivers(replace(dataset, tables=dataset.tables[:size]), AHEAD) for size in sizes}
            for given, found in cases.items():
                if given == "macro" and not whole.exposures.held:
                    continue
                shares = whole.history.output_share if given == "gva" else whole.history.gva_share
                named = [signals(drivers, whole, size, given) for size, drivers in fits.items()]
                named = [{name: each[name] for name in each if name not in UNUSED[given]} for each in named]
                stacked = np.concatenate([np.stack(list(each.values()), axis=-1) for each in named])
                before = np.repeat([shares[size - 1] for size in sizes], HORIZON, axis=0)
                after = np.concatenate([shares[size : size + HORIZON] for size in sizes])
                weights = np.maximum(before, 0) / np.maximum(before, 0).sum(axis=1, keepdims=True)
                stacked -= np.einsum("cn,cnk->ck", weights, stacked)[:, None]
                found.append(Cases(given, sample, country, list(named[0]), stacked, before, after))
    return cases


def fit(cases):
    """Least absolute deviations with a ridge penalty, by reweighted least squares."""
    rows, targets, weights = [], [], []
    for case in cases:
        usable = (case.before > 0) & (case.after > 0)
        peers = sum(other.sample == case.sample for other in cases)
        rows.append(case.signals[usable])
        targets.append(np.log(case.after[usable] / case.before[usable]))
        importance = SAMPLES[case.sample] / peers / np.abs(case.after - case.before).sum()
        weights.append(importance * np.sqrt(case.before[usable] * case.after[usable]))
    rows, targets, weights = map(np.concatenate, (rows, targets, weights))
    errors = np.ones_like(targets)
    for _ in range(15):
        weighted = rows * (weights / np.maximum(np.abs(errors), 0.005))[:, None]
        moments = weighted.T @ rows
        fitted = np.linalg.solve(moments + RIDGE[cases[0].given] * np.diag(moments.diagonal()), weighted.T @ targets)
        errors = targets - rows @ fitted
    return fitted


def left_out_scores(cases):
    """Each sample's scores, with weights fitted on the other countries."""
    countries, scores = sorted({case.country for case in cases}), {sample: [] for sample in SAMPLES}
    for fold in range(FOLDS):
        left_out = countries[fold::FOLDS]
        weights = fit([case for case in cases if case.country not in left_out])
        for case in cases:
            if case.country in left_out:
                scores[case.sample].append(case.score(weights))
    return scores


def main():
    constants = {}
    print("| Given | Scoreboard | Worst series | Earlier origins | Detailed tables |\n|---|---|---|---|---|")
    for given, cases in gather().items():
        constants[given] = dict(zip(cases[0].names, fit(cases).round(4).tolist(), strict=True))
        constants[given] |= dict.fromkeys(sorted(UNUSED[given]), 0.0)
        scores = left_out_scores(cases)
        board, earlier, detailed = (geometric_mean(scores[sample]) for sample in SAMPLES)
        print(f"| {given} | {board:.3f} | {max(scores['scoreboard']):.2f} | {earlier:.3f} | {detailed:.3f} |")
    if "--write" in sys.argv:
        WEIGHTS_FILE.write_text(json.dumps(constants, indent=2) + "\n")


if __name__ == "__main__":
    main()
