"""Coverage of summed 80% intervals: `python -m benchmarks.summed_intervals`.

The cases are those of ../shared/tools/score.py.
"""

from collections import defaultdict
from dataclasses import replace
from itertools import product

import numpy as np

from api_schemas.projections import AutoMethod
from benchmarks.fit_intervals import assumptions
from benchmarks.fitting import first_origin, real_datasets
from service.economy.aggregation import merger
from service.jobs.methods import projection_method
from service.projection.method import Options
from service.projection.projector import Projector
from service.projection.summing import summed_band

SCHEMES = ("nace-a21", "nace-a10", "nace-14", "nace-3")
HORIZONS = {"macro": 4, "desk": 6}


def scored_years(path, dataset, given):
    """Each projected year beside its true table. Past four years ahead, the last three."""
    method, horizon = projection_method(AutoMethod(name="auto")), HORIZONS[given]
    for size in range(first_origin(path) - horizon + 4, len(dataset.tables) - horizon + 1):
        past, future = dataset.tables[:size], dataset.tables[size : size + horizon]
        projector = Projector(method, replace(dataset, tables=past), Options(horizon))
        years = projector.project(assumptions(given, dataset.codes, future)).years
        yield from list(zip(years, future, strict=True))[0 if horizon == 4 else -3 :]


def held(year, table, measure, members):
    """Whether each target's interval holds the outcome. A target that has none is left out."""
    name, levels = f"{measure}_share", getattr(table, measure)
    band = np.array([year.intervals[name][side] for side in ("lower", "upper")])
    known = year.known_cells if measure == "gva" else None
    lower, upper = summed_band(getattr(year, name), band, members, known)
    truth = members @ levels / levels.sum()
    return ((lower <= truth) & (truth <= upper))[lower < upper]


def main():
    found = defaultdict(lambda: defaultdict(list))
    for path, dataset in real_datasets(["economies"]):
        members = {scheme: merger(dataset.sectors, scheme).members for scheme in SCHEMES}
        for given in HORIZONS:
            for year, table in scored_years(path, dataset, given):
                for measure, scheme in product(("gva", "output"), SCHEMES):
                    found[measure, given][scheme].extend(held(year, table, measure, members[scheme]))
    print(f"| Share of | Given | {' | '.join(SCHEMES)} |\n{'|---' * (2 + len(SCHEMES))}|")
    for case, inside in sorted(found.items()):
        print("|", *(f"{cell} |" for cell in case), *(f"{np.mean(each):.1%} |" for each in inside.values()))


if __name__ == "__main__":
    main()
