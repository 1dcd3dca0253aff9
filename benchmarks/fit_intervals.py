"""Coverage of 80% intervals, and the factor that would make it exact: `python -m benchmarks.fit_intervals [METHOD...]`.

Each method's `Spread` is set so that these factors are near 1. The cases are those of ../shared/tools/score.py.
"""

import sys
from collections import defaultdict
from dataclasses import replace

import numpy as np
from pydantic import TypeAdapter

from api_schemas.projections import ProjectionMethod
from benchmarks.fitting import first_origin, real_datasets
from service.jobs.methods import projection_method
from service.projection.assumptions.conditions import Assumptions
from service.projection.assumptions.groups import Known
from service.projection.method import Options
from service.projection.projector import Projector
from tests.support.awkward import realised

BRANCHES = ("A", "BDE", "C", "F", "GHI", "J", "K", "L", "MN", "OPQ", "RSTU")
# What is given, the years ahead, and the tables that are kept.
CASES = [("nothing", 4, None), ("macro", 4, None), ("macro", 4, 1), ("macro", 10, None), ("sector-gva", 4, None)]
DETAILED_CASES = [("accounts", 4, None), ("desk", 6, None)]


def assumptions(given, codes, future):
    if given == "nothing":
        return Assumptions()
    if given == "sector-gva":
        return Assumptions(known=tuple(Known(t.year, *pair) for t in future for pair in zip(codes, t.gva, strict=True)))
    groups = [tuple(code for code in codes if code[0] in branch) for branch in BRANCHES]
    published = {"macro": (), "accounts": future, "desk": future[:3]}[given]
    known = (Known(t.year, gva=t.gva[np.isin(codes, each)].sum(), sectors=each) for t in published for each in groups)
    return replace(realised(future), known=tuple(known))


def errors_in_widths(method, path, dataset, given, horizon, history):
    """Each error in log shares over its interval's half width, by measure. Past four years, of the last three."""
    for size in range(first_origin(path) - horizon + 4, len(dataset.tables) - horizon + 1):
        past, future = dataset.tables[:size][-(history or size) :], dataset.tables[size : size + horizon]
        projector = Projector(method, replace(dataset, tables=past), Options(horizon))
        years = projector.project(assumptions(given, dataset.codes, future)).years
        for year, table in list(zip(years, future, strict=True))[0 if horizon == 4 else -3 :]:
            for measure, levels in (("gva_share", table.gva), ("output_share", table.output)):
                forecast, upper = getattr(year, measure), year.intervals[measure]["upper"]
                usable = (forecast > 1e-9) & (upper > forecast * (1 + 1e-9))
                errors = np.log(np.maximum(levels[usable] / levels.sum(), 1e-30) / forecast[usable])
                yield measure, np.abs(errors) / np.log(upper[usable] / forecast[usable])


def main():
    print("| Method | Series | Given | Years | Tables | Share | Covered | Factor |\n|---|---|---|---|---|---|---|---|")
    datasets = list(real_datasets())
    for name in sys.argv[1:] or ["auto", "no-change", "demand-side", "lsvar"]:
        method = projection_method(TypeAdapter(ProjectionMethod).validate_python({"name": name}))
        found = defaultdict(list)
        for path, dataset in datasets:
            for case in CASES + DETAILED_CASES * ("economies" in path):
                # An autoregression needs a history.
                if name != "lsvar" or (case[1] < 10 and not case[2]):
                    for measure, errors in errors_in_widths(method, path, dataset, *case):
                        found[path.split("/")[1], *case[:2], case[2] or "all", measure].extend(errors)
        for case, errors in found.items():
            if errors:
                cells = (name, *case, f"{np.mean(np.array(errors) <= 1):.1%}", f"{np.quantile(errors, 0.8):.2f}")
                print(f"| {' | '.join(map(str, cells))} |", flush=True)


if __name__ == "__main__":
    main()
