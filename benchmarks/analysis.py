"""Time the `analysis` job's arithmetic beside pymrio: `python -m benchmarks.analysis`."""

from statistics import median

import numpy as np
import pymrio
from threadpoolctl import threadpool_limits

from benchmarks.speed import timed
from service.analysis.static_model import StaticModel
from service.economy.tables import Table
from service.jobs.kinds.analysis import analyse
from tests.support.shared import shared_json


def real():
    table = shared_json("data/detailed/ons_GBR_104.json.gz")["tables"][-1]
    return [np.array(table[name], dtype=float) for name in ("flows", "output", "value_added")]


def synthetic(size):
    random = np.random.default_rng(0)
    weights, output = random.lognormal(size=(size, size)), random.lognormal(10, 1, size)
    flows = weights / weights.sum(axis=0) * random.uniform(0.3, 0.7, size) * output
    return [flows, output, output - flows.sum(axis=0)]


def ours(flows, output, value_added):
    codes = [str(j) for j in range(len(output))]
    model = StaticModel(Table(2020, flows, output, value_added), codes, domestic=False, closed=False)
    result = analyse(model, inverses=True)
    return [result[name] for name in ("leontief", "ghosh", "output_multiplier", "value_added_multiplier")]


def peer(flows, output, value_added):
    """On bare arrays, which is faster than pymrio's usual data frames."""
    leontief, ghosh = pymrio.calc_L(pymrio.calc_A(flows, output)), pymrio.calc_G(pymrio.calc_B(flows, output))
    return leontief, ghosh, leontief.sum(axis=0), pymrio.calc_M(pymrio.calc_S(value_added[None], output), leontief)[0]


def main():
    print("| Sectors | pymrio | Sectoral |\n|---|---|---|")
    ratios = []
    for arrays, rounds in ((real(), 201), (synthetic(1000), 7)):
        for found, expected in zip(ours(*arrays), peer(*arrays), strict=True):
            live = arrays[1] > 0
            np.testing.assert_allclose(found[live], expected[live], atol=1e-9, rtol=0)
        turns = [(timed(peer, *arrays)[0], timed(ours, *arrays)[0]) for _ in range(rounds)]
        theirs, mine = map(median, zip(*turns, strict=True))
        ratios.append(theirs / mine)
        print(f"| {len(arrays[1]):,} | {1000 * theirs:.2f} ms | {1000 * mine:.2f} ms, {ratios[-1]:.1f}× |")
    if min(ratios) < 1:
        raise SystemExit("Slower than pymrio.")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
