"""The `projection` job: each sector's output, value added and final output for the years ahead."""

from typing import Any

from api_schemas.projections import Adjustments, ProjectionRequest, ProjectionResult, SolveRequest
from service import __version__
from service.errors import InputError, options_at
from service.jobs.inputs import Inputs
from service.jobs.kind import JobKind, Outcome
from service.jobs.methods import projection_method
from service.projection.assumptions.path import Assumptions, Known, Macro
from service.projection.method import Options, Projection
from service.projection.methods.demand_side.final_demand import TOTALS
from service.projection.structure import Structure, sector_groups

_LAST_YEAR = 9999


def assumptions(asked: ProjectionRequest | SolveRequest) -> Assumptions:
    known = tuple(Known(entry.year, entry.sector, entry.gva, entry.output) for entry in asked.known or ())
    if asked.macro is None:
        return Assumptions(None, known)
    given = [{name: total for name in TOTALS if (total := getattr(row, name)) is not None} for row in asked.macro]
    macro = tuple(Macro(row.year, row.gva, totals) for row, totals in zip(asked.macro, given, strict=True))
    return Assumptions(macro, known)


def _year(table: Structure, total: float | None) -> dict[str, Any]:
    """In the shape of `ProjectedYear`."""
    made = table.adjustments
    return {
        "year": table.year,
        "row_sums": table.row_sums,
        "column_sums": table.column_sums,
        "output_share": table.output_share,
        "gva_share": table.gva_share,
        "final_output_share": table.final_output_share,
        "gva_to_output": table.gva_to_output,
        "groups": table.groups,
        "held_sectors": table.held_sectors,
        "adjustments": {name: getattr(made, name) for name in Adjustments.model_fields},
        "intervals": table.intervals,
        "causes": table.causes,
        "demand": {name: part * total for name, part in table.demand.items()} if total and table.demand else None,
        **{name: None if total is None else level * total for name, level in table.levels.items()},
    }


def projected_years(projection: Projection) -> list[dict[str, Any]]:
    return [_year(table, projection.gva.get(table.year)) for table in projection.years]


def check(request: ProjectionRequest, inputs: Inputs) -> None:
    inputs.settings.require_within("max_horizon_years", request.horizon, "years ahead", "/horizon")
    outline = inputs.outline(request.dataset_id)
    count, years = len(outline.sectors), Options(request.horizon).years(outline.years)
    if years[-1] > _LAST_YEAR:
        raise InputError("invalid_horizon", f"The horizon passes the year {_LAST_YEAR}. Shorten it.", "/horizon")
    inputs.settings.require_within("max_cells", request.horizon * count**2, "projected cells", "/horizon")
    with options_at("/method"):
        projection_method(request.method).check(outline)
    assumptions(request).check(years, outline.codes)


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
    projection = fitted.solve(assumptions(request))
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
