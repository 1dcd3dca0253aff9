"""Time and peak memory of a six-year projection from 30 synthetic tables: `python -m benchmarks.scaling`."""

import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor
from itertools import product

from threadpoolctl import threadpool_limits

from service.forecasting.lsvar.method import Lsvar
from service.projection.assumptions.conditions import Assumptions
from service.projection.method import Options
from service.projection.methods.auto.method import Auto
from service.projection.methods.sectoral_module.method import SectoralModule
from service.projection.projector import Projector
from tests.support.economies import synthetic_economy

SIZES, YEARS, HORIZON = (100, 200, 500, 1000), 30, 6
MEMORY_LIMIT = 2e9
METHODS = {"lsvar": SectoralModule(Lsvar()), "auto": Auto()}


def measure(name, sectors):
    """The best of three runs in seconds, and the process's peak memory in bytes, tables included."""
    dataset, times = synthetic_economy(sectors=sectors, years=YEARS), []
    with threadpool_limits(1):
        for _ in range(3):
            start = time.perf_counter()
            Projector(METHODS[name], dataset, Options(HORIZON)).project(Assumptions())
            times.append(time.perf_counter() - start)
    return min(times), resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def main():
    print("| Method | Sectors | Time | Peak memory | Of which tables |\n|---|---|---|---|---|")
    # A process per size, because peak memory never falls.
    with ProcessPoolExecutor(1, max_tasks_per_child=1) as pool:
        for name, sectors in product(METHODS, SIZES):
            seconds, peak = pool.submit(measure, name, sectors).result()
            tables = 8 * YEARS * sectors**2
            print(
                f"| `{name}` | {sectors:,} | {seconds * 1e3:,.0f} ms | {peak / 1e6:,.0f} MB | {tables / 1e6:,.0f} MB |"
            )
            if peak > MEMORY_LIMIT:
                sys.exit(f"{sectors} sectors took more than 2 GB")


if __name__ == "__main__":
    main()
