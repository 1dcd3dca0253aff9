"""Fit how satellites, wages and volumes follow value added and output: `python -m benchmarks.fit_outcomes [--write]`.

They follow `auto`'s projections, given the national totals and given the branches of national accounts too. The scores
leave countries out of this fit, but not out of `auto`'s own. The last table shows how often the 80% intervals of
the satellites' levels held, with the weights on file.
"""

import json
import sys
from collections import defaultdict
from dataclasses import replace
from itertools import product

import numpy as np

from benchmarks.fit_intervals import assumptions
from benchmarks.fitting import (
    AHEAD,
    LONGEST,
    Series,
    first_origin,
    fit_and_report,
    following,
    linear,
    origins,
    print_header,
    real_datasets,
)
from service.projection.assumptions.conditions import Assumptions, BaseYear
from service.projection.method import Options
from service.projection.methods.auto.method import Auto
from service.projection.outcomes.following import WEIGHTS_FILE, share_changes, shares_and_path, signals
from service.projection.outcomes.growth import observed_volumes
from service.projection.projector import Projector
from service.projection.shares import ShareHistory
from tests.support.awkward import realised

KINDS = {"satellite": ("employment", "co2"), "wages": ("wages",), "volume": ("volume",)}


def amounts(measure, tables, size):
    if measure == "volume":
        return observed_volumes(tables)[0] * tables[size - 1].deflator / tables[-1].deflator
    return np.array([table.wages if measure == "wages" else table.satellites[measure] for table in tables])


def cases(dataset, size, given):
    """For each measure: the signals' names and values (LONGEST, n, k), and the shares before and after."""
    past, future = replace(dataset, tables=dataset.tables[:size]), dataset.tables[size : size + LONGEST]
    conditions = BaseYear(past.sectors, past.tables[-1]).conditions(assumptions(given, past.codes, future), len(future))
    allocation, history = Auto().fit(past, Options(len(future))).allocate(conditions), ShareHistory.of(past)
    output_share = allocation.output / allocation.output.sum(axis=1, keepdims=True)
    changes = (following(change, [0])[0] for change in share_changes(history, allocation.gva_share, output_share))
    times = dict(zip(("gva", "output"), changes, strict=True)) | {"trend": 1}
    for measure in (measure for measures in KINDS.values() for measure in measures):
        levels = amounts(measure, dataset.tables, size)
        found, shares = (
            signals(*shares_and_path(levels[:size], history), history, AHEAD),
            levels / levels.sum(1)[:, None],
        )
        values = np.stack([signal * times[name.split("/")[0]] for name, signal in found.items()], axis=-1)
        yield measure, list(found), (values, shares[size - 1], following(shares, [size])[0])


def covered(path, dataset, horizon, inflation):
    """For each satellite, whether each sector's interval held its true amount, given the true national totals."""
    for size in range(first_origin(path) - horizon + 4, len(dataset.tables) - horizon + 1):
        future = dataset.tables[size : size + horizon]
        real_growth = observed_volumes(dataset.tables[size - 1 : size + horizon])[1]
        rates = 100 * np.expm1(
            np.diff(np.log([t.gva.sum() for t in (dataset.tables[size - 1], *future)])) - real_growth
        )
        rows = (
            replace(row, inflation=rate if inflation else None)
            for row, rate in zip(realised(future).macro, rates, strict=True)
        )
        projected = Projector(Auto(), replace(dataset, tables=dataset.tables[:size]), Options(horizon)).project(
            Assumptions(tuple(rows))
        )
        for name, (lower, upper) in projected.outcomes.intervals([year.intervals for year in projected.years])[
            1
        ].items():
            truth, scored = (
                np.array([table.satellites[name] for table in future]),
                slice(0 if horizon == 4 else -3, None),
            )
            yield name, ((lower <= truth) & (truth <= upper))[scored][(lower < upper)[scored]]


def print_coverage(datasets):
    print("\n| Satellite | Years | With `inflation` | Covered |\n|---|---|---|---|")
    found = defaultdict(list)
    for (path, dataset), horizon, inflation in product(datasets, (4, 10), (True, False)):
        for name, inside in covered(path, dataset, horizon, inflation):
            found[name, horizon, "yes" if inflation else "no"].extend(inside)
    for case, inside in sorted(found.items()):
        print(f"| {' | '.join(map(str, case))} | {np.mean(inside):.1%} |")


def main():
    series = defaultdict(list)
    datasets = [pair for pair in real_datasets(["economies"]) if pair[1].tables[0].satellites]
    for path, dataset in datasets:
        sizes, samples = origins(path, dataset)
        for given in ("macro", "accounts"):
            found = defaultdict(list)
            for size in sizes:
                for measure, names, arrays in cases(dataset, size, given):  # noqa: B007
                    found[measure].append(arrays)
            for measure, rows in found.items():
                values, before, after = map(np.array, zip(*rows, strict=True))
                series[measure].append(Series(path, f"{measure} given {given}", samples, before, after, linear(values)))
    print_header()
    constants = {
        kind: fit_and_report([each for measure in measures for each in series[measure]], names, 0.02)
        for kind, measures in KINDS.items()
    }
    if "--write" in sys.argv:
        WEIGHTS_FILE.write_text(json.dumps(constants, indent=2) + "\n")
    print_coverage(datasets)


if __name__ == "__main__":
    main()
