"""Read a stored projection back."""

from datetime import datetime
from typing import Any

import orjson
from sqlalchemy import Connection

from service.arrays import Array, array_record
from service.economy.leontief import leontief_inverse
from service.economy.tables import Dataset
from service.errors import NotFoundError
from service.storage import datasets, jobs


def projected_table(connection: Connection, projection_id: str, year: int) -> dict[str, Any]:
    """The year's entry with `coefficients` and `leontief`. The inverse is quicker to compute than to store."""
    entries = {
        entry["year"]: entry for entry in orjson.loads(jobs.projection(connection, projection_id)["result"])["years"]
    }
    if year not in entries:
        detail = f"The projection covers {min(entries)} to {max(entries)}, not {year}. Ask for one of its years."
        raise NotFoundError("year_not_found", detail)
    coefficients = jobs.matrices(connection, projection_id, str(year))["coefficients"]
    return {**entries[year], "coefficients": coefficients, "leontief": leontief_inverse(coefficients)}


@array_record
class StoredProjection:
    """A projection with all that its report and exports show. `coefficients` holds A by projected year."""

    id: str
    created_at: datetime
    result: dict[str, Any]
    dataset: Dataset
    dataset_warnings: list[dict[str, Any]]
    coefficients: dict[int, Array]


def stored_projection(connection: Connection, projection_id: str) -> StoredProjection:
    job = jobs.projection(connection, projection_id)
    result = orjson.loads(job["result"])
    summary = datasets.summary(connection, result["provenance"]["dataset_id"])
    years = [entry["year"] for entry in result["years"]]
    coefficients = {year: jobs.matrices(connection, projection_id, str(year))["coefficients"] for year in years}
    dataset = datasets.load(connection, summary)
    return StoredProjection(projection_id, job["created_at"], result, dataset, summary["warnings"], coefficients)
