"""The contract between a job kind and the runners."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

from api_schemas.common import Request, Response
from service.arrays import Array
from service.jobs.inputs import Inputs

Asked = TypeVar("Asked", bound=Request)


@dataclass(frozen=True)
class Outcome:
    """What a job leaves in the database.

    `result` has the shape of the kind's result model. It may hold NumPy arrays and dataclasses, and NaN becomes
    `null`. `matrices` are kept beside it in binary, under a key such as a year, for `Inputs.matrices` to read.
    """

    result: Mapping[str, Any]
    matrices: Mapping[str, Mapping[str, Array]] = field(default_factory=dict)


@dataclass(frozen=True)
class JobKind(Generic[Asked]):
    """One kind of job, served at `POST /v1/jobs/<name>`.

    `check` runs at submission: it refuses what is quick to refuse, and returns a rough guess of the seconds that
    `run` will take. `run` works in a child process. Both raise `InputError` for the caller's mistakes. A request's
    `dataset_id`, `series_id` and `projection_id` tie the job to those resources.
    """

    name: str
    summary: str
    description: str
    request: type[Asked]
    result: type[Response]
    example: Mapping[str, Any]
    check: Callable[[Asked, Inputs], float]
    run: Callable[[Asked, Inputs], Outcome]
