"""A typed client of the Sectoral API."""

from api_schemas.client._client import Client
from api_schemas.client._errors import ClientError, JobError, JobTimeoutError, ProblemError, UnreachableError
from api_schemas.client._results import Backtest, Forecast, Projection

__all__ = [
    "Backtest",
    "Client",
    "ClientError",
    "Forecast",
    "JobError",
    "JobTimeoutError",
    "ProblemError",
    "Projection",
    "UnreachableError",
]
