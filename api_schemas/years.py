"""Requests about one year of an economy, observed or projected."""

from typing import Self

from pydantic import model_validator

from api_schemas.common import JobRequest, Name, Notice, Response, Year
from api_schemas.datasets import StoredSector


class EconomyRequest(JobRequest):
    dataset_id: Name | None = None
    """Give this or `projection_id`."""
    projection_id: Name | None = None
    """A projection. Its dataset's observed years can be named too."""

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.dataset_id is None) == (self.projection_id is None):
            raise ValueError("Give exactly one of dataset_id and projection_id")
        return self


class YearRequest(EconomyRequest):
    year: Year


class EconomyResult(Response):
    """Vectors follow `sectors`."""

    dataset_name: str
    unit: str | None
    sectors: list[StoredSector]
    warnings: list[Notice]
