"""Health checks."""

from fastapi import APIRouter, Request, Response

from api_schemas.health import Health
from service import __version__
from service.api.bodies import json_response
from service.api.context import context
from service.api.problems import documented
from service.errors import UnavailableError
from service.storage.schema import is_migrated

router = APIRouter(tags=["Health"])

_OK = {"status": "ok", "version": __version__}


@router.get("/healthz", response_model=Health)
async def check_alive() -> Response:
    """Answers while the process runs, whatever the state of the database."""
    return json_response(_OK)


@router.get("/readyz", response_model=Health, responses=documented(503))
def check_ready(request: Request) -> Response:
    """Answers 200 when the database is reachable and migrated."""
    if not is_migrated(context(request).database):
        raise UnavailableError(
            "database_not_migrated", "The database's schema is another version's. Restart or upgrade."
        )
    return json_response(_OK)
