"""Results as HTML files for people."""

from typing import Annotated

import orjson
from fastapi import APIRouter, Path, Query, Request, Response

from service.api.context import context
from service.api.downloads import download
from service.api.parameters import PRINTABLE, Id, SummedTo, example
from service.api.problems import documented
from service.errors import ConflictError
from service.jobs.projected import stored_projection
from service.jobs.summed import refuse_scheme
from service.storage import jobs
from service.storage.models import EXAMPLE
from service.storage.sources import source_of
from service.web.rendering import POLICY
from service.web.reports import backtest_report, comparison_report, projection_report

router = APIRouter(
    default_response_class=Response,
    responses={200: {"content": {"text/html": {"schema": {"type": "string"}}}}} | documented(404, 409),
)

Download = Annotated[bool, Query(description="Ask the browser to save the file instead of showing it.")]


def _html(page: str, name: str, as_file: bool) -> Response:
    response = (
        download(page.encode(), "text/html", f"{name}.html") if as_file else Response(page, media_type="text/html")
    )
    response.headers["Content-Security-Policy"] = POLICY
    return response


@router.get("/projections/{id}/report", tags=["Projections"])
def get_projection_report(request: Request, id: Id, download: Download = False, scheme: SummedTo = None) -> Response:
    """One HTML file that needs nothing else: charts, the paper's tables, warnings and provenance."""
    with context(request).database.reading() as connection:
        stored = stored_projection(connection, id, scheme)
    return _html(projection_report(stored), f"{stored.title} projection", download)


@router.get("/projections/{id}/comparison/{other}", tags=["Projections"])
def get_comparison(
    request: Request,
    id: Id,
    other: Annotated[str, Path(max_length=200, pattern=PRINTABLE, openapi_examples=example(EXAMPLE))],
    download: Download = False,
    scheme: SummedTo = None,
) -> Response:
    """Two projections side by side, as one HTML file. They need the same sectors, or a `scheme` that fits both."""
    with context(request).database.reading() as connection:
        first, second = stored_projection(connection, id, scheme), stored_projection(connection, other, scheme)
    return _html(comparison_report(first, second), f"{first.title} comparison", download)


@router.get("/jobs/{id}/report", tags=["Jobs"])
def get_job_report(request: Request, id: Id, download: Download = False, scheme: SummedTo = None) -> Response:
    """The report of a backtest, which ranks the methods against no change, or of a projection."""
    with context(request).database.reading() as connection:
        job = jobs.get(connection, id)
        if job["kind"] not in ("backtest", "projection") or job["status"] != "succeeded":
            detail = f"Job {id} ({job['kind']}, {job['status']}) has no report. Finished backtests and projections do."
            raise ConflictError("no_report", detail)
        source, sectors = source_of(connection, job)
    if job["kind"] == "projection":
        return get_projection_report(request, id, download, scheme)
    refuse_scheme(scheme, job["kind"])
    name, labels = source.get("name", "Series"), {sector["code"]: sector["label"] for sector in sectors}
    return _html(backtest_report(id, name, labels, orjson.loads(job["result"])), f"{name} backtest", download)
