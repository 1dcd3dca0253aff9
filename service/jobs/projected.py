"""Read a stored projection back, as it is or summed to a scheme."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

import orjson
from sqlalchemy import Connection

from service.arrays import Array, array_record
from service.economy.leontief import leontief_inverse
from service.economy.tables import Dataset
from service.errors import NotFoundError
from service.jobs.summed import Summing
from service.storage import datasets, jobs


def unit_factor(result: Mapping[str, Any]) -> float:
    """One of the dataset's units in the projection's. Results of 0.1.0 do not state it."""
    return float(result["provenance"].get("unit_factor", 1.0))


def _year(
    connection: Connection, projection_id: str, entry: dict[str, Any], summing: Summing | None
) -> tuple[dict[str, Any], Array]:
    matrices = jobs.matrices(connection, projection_id, str(entry["year"]))
    return summing.year(entry, matrices) if summing else (entry, matrices["coefficients"])


def summed_result(connection: Connection, projection_id: str, scheme: str) -> dict[str, Any]:
    result = orjson.loads(jobs.projection(connection, projection_id)["result"])
    summing = Summing.of(result, scheme)
    return summing.result(result, [_year(connection, projection_id, entry, summing)[0] for entry in result["years"]])


def projected_table(connection: Connection, projection_id: str, year: int, scheme: str | None) -> dict[str, Any]:
    """The year's entry with `coefficients` and `leontief`. The inverse is quicker to compute than to store."""
    result = orjson.loads(jobs.projection(connection, projection_id)["result"])
    entries = {entry["year"]: entry for entry in result["years"]}
    if year not in entries:
        detail = f"The projection covers {min(entries)} to {max(entries)}, not {year}. Ask for one of its years."
        raise NotFoundError("year_not_found", detail)
    summing = Summing.of(result, scheme) if scheme else None
    entry, coefficients = _year(connection, projection_id, entries[year], summing)
    return {**entry, "coefficients": coefficients, "leontief": leontief_inverse(coefficients)}


@array_record
class StoredProjection:
    """A projection with all that its report and exports show. `coefficients` holds A by projected year.

    `dataset` has the result's sectors and is in the result's unit. It is stored in `dataset_unit`.
    """

    id: str
    created_at: datetime
    result: dict[str, Any]
    dataset: Dataset
    dataset_unit: str | None
    dataset_warnings: list[dict[str, Any]]
    coefficients: dict[int, Array]

    @property
    def title(self) -> str:
        """What its files are named after."""
        return " ".join(filter(None, (self.dataset.name, self.result["provenance"].get("scheme"))))


def stored_projection(connection: Connection, projection_id: str, scheme: str | None) -> StoredProjection:
    job = jobs.projection(connection, projection_id)
    result = orjson.loads(job["result"])
    summing = Summing.of(result, scheme) if scheme else None
    years = [_year(connection, projection_id, entry, summing) for entry in result["years"]]
    summary = datasets.summary(connection, result["provenance"]["dataset_id"])
    dataset = datasets.load(connection, summary)
    if summing:
        result, dataset = summing.result(result, [entry for entry, _ in years]), summing.merger.applied_to(dataset)
    tables = tuple(table.converted(unit_factor(result)) for table in dataset.tables)
    return StoredProjection(
        projection_id,
        job["created_at"],
        result,
        replace(dataset, unit=result["provenance"]["unit"], tables=tables),
        dataset.unit,
        summary["warnings"],
        {entry["year"]: coefficients for entry, coefficients in years},
    )
