"""The `projection` job: each sector's output, value added and final output for the years ahead."""

from math import isnan
from typing import Any

from api_schemas.assumptions import MacroYear
from api_schemas.projections import Adjustments, ProjectionRequest, ProjectionResult, SolveRequest
from service import __version__
from service.economy.tables import TOTALS
from service.errors import InputError, options_at
from service.jobs.inputs import Inputs
from service.jobs.kind import JobKind, Outcome
from service.jobs.methods import projection_method
from service.projection.assumptions.conditions import Assumptions, BaseYear
from service.projection.assumptions.groups import Known
from service.projection.assumptions.path import Macro, MacroPath
from service.projection.method import Options, Projection
from service.projection.projector import Projector
from service.projection.structure import Structure, sector_groups

_LAST_YEAR = 9999


def _macro(row: MacroYear) -> Macro:
    totals = {name: total for name in TOTALS if (total := getattr(row, name)) is not None}
    return Macro(row.year, row.gva, totals, row.gdp, row.basis, row.inflation)


def assumptions(asked: ProjectionRequest | SolveRequest) -> Assumptions:
    known = tuple(
        Known(
            entry.year, entry.sector, entry.gva, entry.output, None if entry.sectors is None else tuple(entry.sectors)
        )
        for entry in asked.known or ()
    )
    return Assumptions(None if asked.macro is None else tuple(map(_macro, asked.macro)), known, asked.link is not None)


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
    totals = projection.gva.tolist()
    return [
        _year(table, None if isnan(total) else total) for table, total in zip(projection.years, totals, strict=True)
    ]


def _path(path: MacroPath, linked: bool) -> list[dict[str, Any]]:
    """In the shape of `PathYear`."""
    entries = []
    for entry in (path.base, *path.years) if linked else path.years:
        named = (*(["gdp"] if entry.row.gdp is not None else []), *entry.row.totals)
        own = entry.gva * path.to_callers_unit
        stated = {name: entry.stated[name] * own for name in named if name in entry.stated}
        totals = {name: ratio * entry.gva for name, ratio in entry.ratios.items()}
        entries.append({"year": entry.row.year, "gva": entry.gva, "totals": totals, "stated": stated})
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
    if request.macro is not None or request.known or request.link:
        base = BaseYear(outline.sectors, inputs.table(request.dataset_id, outline.years[-1]))
        base.conditions(assumptions(request), request.horizon)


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
        projector = Projector(projection_method(request.method), dataset, options, inputs.progress)
    projection = projector.project(assumptions(request))
    path, link = projection.path, request.link
    assert path is not None
    groups = sector_groups(dataset.sectors)
    result = {
        "sectors": [
            {"code": sector.code, "label": sector.label, "group": group}
            for sector, group in zip(dataset.sectors, groups, strict=True)
        ],
        "years": projected_years(projection),
        "models": projector.fitted.models,
        "path": _path(path, link is not None),
        "warnings": projection.warnings,
        "provenance": {
            "dataset_id": request.dataset_id,
            "checksum": inputs.checksum(request.dataset_id),
            "dataset_name": dataset.name,
            "unit": link.unit if link and path.in_callers_unit else dataset.unit,
            "unit_factor": path.unit_factor,
            "base_year": dataset.years[-1],
            "version": __version__,
            "options": request.model_dump(exclude={"dataset_id"}),
        },
    }
    return Outcome(
        result, {str(year.year): {"coefficients": year.coefficients, **year.known_cells} for year in projection.years}
    )


KIND = JobKind(
    name="projection",
    summary="Project the sectoral structure",
    description=(
        "Projects each sector's share of output, value added and final output for the years after a dataset's last "
        "table. With `macro`, the aggregate model's path, it also gives levels that add up to that GVA, and `known` "
        "pins sectors or groups. Both may be in your own currency (`link`), and `macro` in growth rates. "
        " The result shows the fitted models and every adjustment. The example runs on the "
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
