"""Datasets, series and results as files for spreadsheets and statistical software."""

from typing import Annotated, Literal

from fastapi import APIRouter, Query, Request, Response

from service.api.context import context
from service.api.downloads import XLSX, download, downloads
from service.api.parameters import Id
from service.api.problems import documented
from service.formats.exports.projections import ProjectionWorkbook, projection_csv
from service.jobs.projected import stored_projection
from service.web.projection_view import ProjectionView

_MEDIA_TYPES = {"csv": "text/csv", "xlsx": XLSX}
_FILE = downloads(*_MEDIA_TYPES.values())

router = APIRouter(responses=documented(404))

Format = Annotated[Literal["csv", "xlsx"], Query(description="Tidy CSV, or a formatted workbook.")]


def _file(content: bytes, name: str, format: str) -> Response:
    return download(content, _MEDIA_TYPES[format], f"{name}.{format}")


@router.get(
    "/projections/{id}/export", tags=["Projections"], **_FILE | {"responses": _FILE["responses"] | documented(409)}
)
def export_projection(request: Request, id: Id, format: Format = "csv") -> Response:
    """Shares, levels, intervals, causes and demand. The workbook adds coefficients, models, warnings and provenance."""
    with context(request).database.reading() as connection:
        stored = stored_projection(connection, id)
    if format == "csv":
        content = projection_csv(stored.result)
    else:
        last = stored.dataset.tables[-1]
        content = ProjectionWorkbook(
            stored.result,
            {measure: history[-1] for measure, history in ProjectionView(stored).history.items()},
            {last.year: last.coefficients, **stored.coefficients},
            stored.dataset_warnings,
            {"projection_id": id, "created_at": stored.created_at.isoformat()},
        ).content()
    return _file(content, f"{stored.dataset.name} projection", format)
