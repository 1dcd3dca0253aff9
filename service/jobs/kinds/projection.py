"""The `projection` job: each sector's output, value added and final output for the years ahead."""

from typing import Any

from api_schemas.projections import Assumptions, ProjectionRequest, ProjectionResult
from service import __version__
from service.errors import InputError, options_at
from service.jobs.inputs import Inputs
from service.jobs.kind import JobKind, Outcome
from service.jobs.methods import projection_method
from service.projection.assumptions.path import Known, Macro, Scenario
from service.projection.method import Options, Projection
from service.projection.structure import sector_groups

_LAST_YEAR = 9999


def scenario(asked: Assumptions) -> Scenario:
    known = tuple(Known(entry.year, entry.sector, entry.gva, entry.output) for entry in asked.known or ())
    if asked.macro is None:
        return Scenario(None, known)
    totals = [
        {name: total for name, total in vars(entry).items() if total is not None and name not in ("year", "gva")}
        for entry in asked.macro
    ]
    macro = tuple(Macro(entry.year, entry.gva, given) for entry, given in zip(asked.macro, totals, strict=True))
    return Scenario(macro, known)


def projected_years(projection: Projection) -> list[dict[str, Any]]:
    """Each year in the shape of `ProjectedYear`."""
    entries = []
    for year in projection.years:
        total = projection.gva.get(year.year)
        shares = {name: value for name, value in vars(year).items() if name not in ("coefficients", "levels")}
        if year.demand:
            shares["demand"] = None if total is None else {name: unit * total for name, unit in year.demand.items()}
        entries.append(shares | {name: None if total is None else unit * total for name, unit in year.levels.items()})
    return entries


def check(request: ProjectionRequest, inputs: Inputs) -> None:
    inputs.settings.require_within("max_horizon_years", request.horizon, "years ahead", "/horizon")
    outline = inputs.outline(request.dataset_id)
    count, years = len(outline.sectors), Options(request.horizon).years(outline.years)
    if years[-1] > _LAST_YEAR:
        raise InputError("invalid_horizon", f"The horizon passes the year {_LAST_YEAR}. Shorten it.", "/horizon")
    inputs.settings.require_within("max_cells", request.horizon * count**2, "projected cells", "/horizon")
    with options_at("/method"):
        projection_method(request.method).check(outline)
    scenario(request).check(years, outline.codes)


def seconds(request: ProjectionRequest, inputs: Inputs) -> float:
    outline = inputs.outline(request.dataset_id)
    count, fitting = len(outline.sectors), projection_method(request.method).seconds(outline)
    return (
        fitting + 1e-8 * count**2 * len(outline.years) + request.horizon * (3e-4 + 5e-8 * count**2 + 3e-11 * count**3)
    )


def run(request: ProjectionRequest, inputs: Inputs) -> Outcome:
    dataset = inputs.dataset(request.dataset_id)
    options = Options(request.horizon, request.on_implausible, request.interval_level)
    with options_at("/method"):
        fitted = projection_method(request.method).fit(dataset, options, inputs.progress)
    projection = fitted.solve(scenario(request))
    groups = sector_groups(dataset.sectors)
    result = {
        "sectors": [
            {"code": sector.code, "label": sector.label, "group": group}
            for sector, group in zip(dataset.sectors, groups, strict=True)
        ],
        "years": projected_years(projection),
        "models": fitted.models,
        "warnings": projection.warnings,
        "provenance": {
            "dataset_id": request.dataset_id,
            "checksum": inputs.checksum(request.dataset_id),
            "dataset_name": dataset.name,
            "unit": dataset.unit,
            "base_year": dataset.years[-1],
            "version": __version__,
            "options": request.model_dump(exclude={"dataset_id"}),
        },
    }
    return Outcome(result, {str(year.year): {"coefficients": year.coefficients} for year in projection.years})


KIND = JobKind(
    name="projection",
    summary="Project the sectoral structure",
    description=(
        "Projects each sector's share of output, value added and final output for the years after a dataset's last "
        "table. With `macro`, the aggregate model's path, it also gives levels that add up to that GVA, and `known` "
        "pins single sectors. The result shows the fitted models and every adjustment. The example runs on the "
        "bundled synthetic dataset."
    ),
    request=ProjectionRequest,
    result=ProjectionResult,
    example={
        "dataset_id": "example",
        "horizon": 2,
        "method": {"name": "auto"},
        "macro": [{"year": 2017, "gva": 770_000}, {"year": 2018, "gva": 850_000}],
    },
    check=check,
    seconds=seconds,
    run=run,
)
