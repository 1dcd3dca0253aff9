"""The dataset or series that a job worked on."""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, RowMapping

from service.storage import datasets, series


def source_of(connection: Connection, job: RowMapping) -> tuple[dict[str, Any], Sequence[Any]]:
    """What names the job's data, and its sectors. Both are empty for data that was posted with the job."""
    if job["series_id"]:
        return {"name": series.name_of(connection, job["series_id"])}, []
    if job["dataset_id"]:
        summary = datasets.summary(connection, job["dataset_id"])
        return {name: summary[name] for name in ("name", "checksum", "unit")}, summary["sectors"]
    return {}, []
