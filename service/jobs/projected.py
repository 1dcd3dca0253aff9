"""Read a year back from a stored projection."""

from typing import Any

import orjson
from sqlalchemy import Connection

from service.economy.leontief import leontief_inverse
from service.errors import NotFoundError
from service.storage import jobs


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
