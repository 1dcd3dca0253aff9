"""Solve a stored projection under other assumptions."""

from typing import Any

from api_schemas.projections import Assumptions, ProjectionRequest
from service.errors import InputError
from service.jobs.kinds.projection import projected_years, scenario
from service.jobs.methods import projection_method
from service.projection.method import Options
from service.storage import datasets, jobs
from service.storage.database import Database


def solve(database: Database, projection_id: str, asked: Assumptions) -> dict[str, Any]:
    """Refit from the stored request and dataset, and answer in the shape of `Solution`."""
    if asked.macro is None and not asked.known:
        raise InputError("invalid_request", "There is nothing to solve for. Give `macro`, `known` or both.", "/macro")
    with database.reading() as connection:
        request = ProjectionRequest.model_validate_json(jobs.projection(connection, projection_id)["request"])
        dataset = datasets.load(connection, datasets.summary(connection, request.dataset_id))
    options = Options(request.horizon, request.on_implausible, request.interval_level)
    projection = projection_method(request.method).fit(dataset, options).solve(scenario(asked))
    return {"years": projected_years(projection), "warnings": projection.warnings}
