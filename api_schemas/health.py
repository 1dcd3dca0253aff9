"""Answers of the health checks."""

from typing import Literal

from api_schemas.common import Response


class Health(Response):
    status: Literal["ok"]
    version: str
