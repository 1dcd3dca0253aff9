"""Datasets and series from files."""

import re
import shutil
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Annotated, Any

from fastapi import APIRouter, File, Request, Response, UploadFile
from starlette.concurrency import run_in_threadpool

from api_schemas.imports import (
    AssumptionOptions,
    ExtendOptions,
    ImportedAssumptions,
    ImportedDataset,
    ImportedSeries,
    ImportOptions,
    ImportReport,
    SeriesOptions,
)
from service.api.bodies import json_response
from service.api.context import context
from service.api.downloads import XLSX, download, downloads
from service.api.parameters import Id
from service.api.problems import documented, problem_response
from service.errors import UnavailableError
from service.queue.importing import Target
from service.storage import datasets

router = APIRouter()


class DatasetUpload(ImportOptions):
    files: list[UploadFile]
    """One or more files, plain, gzipped or in a zip. Together they make one dataset."""


class ExtensionUpload(ExtendOptions):
    files: list[UploadFile]
    """Tables of more years or revised years, or figures by sector and year."""


class SeriesUpload(SeriesOptions):
    files: list[UploadFile]
    """A CSV file or a workbook."""


class AssumptionsUpload(AssumptionOptions):
    files: list[UploadFile]
    """National accounts and forecasts. They are joined by year."""


def _save(uploads: Sequence[UploadFile], folder: Path) -> list[tuple[str, Path]]:
    """Each file's name, for messages, and its path. The caller's name never becomes a path."""
    saved = []
    for position, upload in enumerate(uploads):
        name = re.sub(r"[\x00-\x1f\ud800-\udfff]", " ", upload.filename or "")[-200:] or f"file {position + 1}"
        saved.append((name, folder / str(position)))
        try:
            with saved[-1][1].open("wb") as copy:
                shutil.copyfileobj(upload.file, copy)
        except OSError:
            raise UnavailableError("no_temporary_space", "The service's temporary folder is full. Try later.") from None
    return saved


async def _import(
    request: Request,
    target: Target,
    upload: DatasetUpload | ExtensionUpload | SeriesUpload | AssumptionsUpload,
    **more: str,
) -> Response:
    with TemporaryDirectory(prefix="sectoral-") as folder:
        files = await run_in_threadpool(_save, upload.files, Path(folder))
        outcome = await context(request).importer.run(target, files, upload.model_dump(exclude={"files"}) | more)
    if "problem" in outcome:
        return problem_response(outcome["problem"])
    if isinstance(upload, AssumptionsUpload) or upload.dry_run:
        return json_response(outcome["imported"])
    collection = "series" if target == "series" else "datasets"
    return json_response(outcome["imported"], 201, {"Location": f"/v1/{collection}/{outcome['imported']['id']}"})


def _answers(model: type, *problems: int) -> dict[str, Any]:
    dry_run = {200: {"model": model, "description": "A dry run: nothing was stored."}}
    return {"status_code": 201, "response_model": model, "responses": dry_run | documented(400, *problems)}


@router.post("/datasets/import", tags=["Datasets"], **_answers(ImportedDataset))
async def import_dataset(request: Request, upload: Annotated[DatasetUpload, File()]) -> Response:
    """Store input-output tables from OECD, WIOD or Eurostat files, supply and use tables, or your own workbook or CSV.

    `report` says what was recognised, left out and out of balance. To try it, upload the workbook from
    `GET /v1/datasets/template`.
    """
    return await _import(request, "dataset", upload)


@router.post("/datasets/{id}/extend", tags=["Datasets"], **_answers(ImportedDataset, 404))
async def extend_dataset(request: Request, id: Id, upload: Annotated[ExtensionUpload, File()]) -> Response:
    """Store a new dataset: this one with more years, revised years, or satellites and deflators by sector and year.

    This dataset stays as it is, and is the new one's `parent_id`. To try it, upload the file from
    `GET /v1/datasets/example/export`.
    """
    return await _import(request, "extension", upload, dataset_id=id)


@router.post("/series/import", tags=["Series"], **_answers(ImportedSeries))
async def import_series(request: Request, upload: Annotated[SeriesUpload, File()]) -> Response:
    """Store a panel of yearly, quarterly or monthly series from a file, wide or long.

    To try it, upload a file with the lines `year,gdp`, `2015,3.9` and `2016,4.8`.
    """
    return await _import(request, "series", upload)


@router.post(
    "/assumptions/import", tags=["Projections"], response_model=ImportedAssumptions, responses=documented(400, 404)
)
async def import_assumptions(request: Request, upload: Annotated[AssumptionsUpload, File()]) -> Response:
    """Read a projection's `macro`, `known` and `link` from national accounts and forecasts. Nothing is stored.

    To try it, give `example` as the dataset, and upload a file with the lines `year,Nominal GDP growth` and `2017,7.5`.
    """
    return await _import(request, "assumptions", upload)


@router.get("/datasets/template", tags=["Datasets"], **downloads(XLSX))
def get_template() -> Response:
    """A workbook to fill in with your own tables. It holds a small synthetic example, and imports as it stands."""
    from service.formats.exports.template import template_workbook

    return download(template_workbook(), XLSX, "sectoral-template.xlsx")


@router.get("/datasets/{id}/report", tags=["Datasets"], response_model=ImportReport | None, responses=documented(404))
def get_import_report(request: Request, id: Id) -> Response:
    """The report of the import that made a dataset; `null` for one that did not come from files."""
    with context(request).database.reading() as connection:
        return json_response(datasets.import_report(connection, id))
