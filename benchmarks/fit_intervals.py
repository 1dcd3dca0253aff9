"""Coverage of 80% intervals, and the factor that would make it exact: `python -m benchmarks.fit_intervals`.

Each method's `Spread` is set so that these factors are near 1 on the scoreboard.
"""

import sys
from dataclasses import replace

import numpy as np
from pydantic import TypeAdapter

from api_schemas.projections import ProjectionMethod
from benchmarks.fit_auto import HORIZON, first_origin, real_datasets
from service.economy.tables import FINAL_USES
from service.errors import InputError
from service.jobs.methods import projection_method
from service.projection.assumptions.conditions import Assumptions
from service.projection.assumptions.groups import Known
from service.projection.assumptions.path import Macro
from service.projection.method import Options
from service.projection.projector import Projector


def cases(dataset, future):
    totals = [name for name in (*FINAL_USES, "imports") if name in dataset.outline.fields]
    macro = [Macro(t.year, t.gva.sum(), {name: getattr(t, name).sum() for name in totals}) for t in future]
    known = [Known(t.year, code, gva) for t in future for code, gva in zip(dataset.codes, t.gva, strict=True)]
    return {"nothing": Assumptions(), "macro": Assumptions(tuple(macro)), "sector-gva": Assumptions(None, tuple(known))}


def errors_in_widths(method, dataset, size):
    """Each error in log shares over its interval's half width, by what is given, measure and horizon."""
    future = dataset.tables[size : size + HORIZON]
    fitted = Projector(method, replace(dataset, tables=dataset.tables[:size]), Options(HORIZON))
    for given, assumptions in cases(dataset, future).items():
        for ahead, (year, table) in enumerate(zip(fitted.project(assumptions).years, future, strict=True)):
            for measure, levels in (("gva_share", table.gva), ("output_share", table.output)):
                forecast, upper = getattr(year, measure), year.intervals[measure]["upper"]
                usable = (forecast > 0) & (levels > 0) & (upper > forecast * (1 + 1e-9))
                errors = np.log(levels[usable] / levels.sum() / forecast[usable])
                yield (given, measure), ahead, np.abs(errors) / np.log(upper[usable] / forecast[usable])


def main():
    print("| Method | Sample | Given | Share | Covered | In years 1 to 4 | Factor |\n|---|---|---|---|---|---|---|")
    for name in sys.argv[1:] or ["auto", "no-change", "demand-side", "lsvar"]:
        method, found = projection_method(TypeAdapter(ProjectionMethod).validate_python({"name": name})), {}
        for path, dataset in real_datasets():
            try:
                method.check(dataset.outline)
            except InputError:
                continue
            for size in range(first_origin(path), len(dataset.tables) - HORIZON + 1):
                for case, ahead, errors in errors_in_widths(method, dataset, size):
                    found.setdefault((path.split("/")[1], *case), [[] for _ in range(HORIZON)])[ahead].extend(errors)
        for case, by_year in found.items():
            if (errors := np.concatenate(by_year)).size:
                yearly = " ".join(f"{np.mean(np.array(year) <= 1):.0%}" for year in by_year)
                covered, factor = np.mean(errors <= 1), np.quantile(errors, 0.8)
                print(f"| {name} | {' | '.join(case)} | {covered:.1%} | {yearly} | {factor:.2f} |")


if __name__ == "__main__":
    main()
