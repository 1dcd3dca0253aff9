"""Jobs: computations that run outside the request."""

from datetime import datetime
from typing import Any, Generic, Literal, Self, TypeVar

from pydantic import model_validator

from api_schemas.common import JobRequest, Name, Notice, Problem, Response

Status = Literal["queued", "running", "succeeded", "failed", "cancelled"]
Result = TypeVar("Result")


class JobSummary(Response):
    id: str
    kind: str
    name: str | None = None
    status: Status
    progress: float
    """The fraction done, from 0 to 1."""
    dataset_id: str | None
    series_id: str | None
    projection_id: str | None = None
    """The projection that the job reads, or a scenario's baseline."""
    error: Problem | None
    attempts: int
    """How often the job has started. It starts again if the process that runs it dies."""
    created_at: datetime
    started_at: datetime | None
    finished_at: datetime | None


class Job(JobSummary, Generic[Result]):
    request: dict[str, Any]
    result: Result | None
    """Present once the job has succeeded."""
    warnings: list[Notice]
    """Why the job may be waiting, such as `no_worker`. A result holds its own warnings."""


class ProjectionSummary(JobSummary):
    request: dict[str, Any]


class RerunRequest(JobRequest):
    dataset_id: Name | None = None
    """For a projection: the dataset to project instead."""
    baseline_id: Name | None = None
    """For a scenario: the projection to change instead."""

    @model_validator(mode="after")
    def _one_target(self) -> Self:
        if (self.dataset_id is None) == (self.baseline_id is None):
            raise ValueError("Give exactly one of dataset_id and baseline_id")
        return self
