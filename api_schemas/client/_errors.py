"""What the client raises."""

from api_schemas.common import Problem
from api_schemas.jobs import JobSummary


class ClientError(Exception):
    """The base of the client's exceptions."""


class ProblemError(ClientError):
    """The service refused. `code` is stable, and `problem` is the whole answer."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.problem = problem
        self.code = problem.code

    def __str__(self) -> str:
        detail = self.problem.detail
        fields = [f"{error.pointer}: {error.message}" for error in self.problem.errors if error.message not in detail]
        return "\n".join([detail, *fields])


class JobError(ProblemError):
    """A job failed or was cancelled; `job.status` says which."""

    def __init__(self, job: JobSummary) -> None:
        cancelled = Problem(title="Conflict", status=409, code="job_cancelled", detail=f"Job {job.id} was cancelled.")
        super().__init__(job.error or cancelled)
        self.job = job
        # Exceptions cross to other processes by their arguments.
        self.args = (job,)


class JobTimeoutError(ClientError, TimeoutError):
    """The wait is over, but the job goes on: wait for `job.id` again, or cancel it."""

    def __init__(self, job: JobSummary) -> None:
        super().__init__(job)
        self.job = job

    def __str__(self) -> str:
        return f"Job {self.job.id} is still {self.job.status}. Wait for it again, or cancel it."


class UnreachableError(ClientError, ConnectionError):
    """No answer came from a Sectoral service."""
