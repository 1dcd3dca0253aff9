"""The application factory."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI

from service import __version__
from service.api.context import Context
from service.api.docs import DESCRIPTION, serve_docs
from service.api.problems import answer_with_problems, documented
from service.api.routes import datasets, health, jobs, projections, series
from service.jobs.embedded import EmbeddedQueue
from service.jobs.queue import Endings
from service.jobs.submission import Submissions
from service.settings import Settings
from service.storage.database import Database


def create_app(settings: Settings, database: Database) -> FastAPI:
    """The service on a migrated database."""
    endings = Endings()
    queue = EmbeddedQueue(database, settings, endings)

    @asynccontextmanager
    async def lifespan(app: FastAPI) -> AsyncIterator[None]:
        async with queue.running():
            yield
        database.close()

    app = FastAPI(
        title="Sectoral",
        version=__version__,
        description=DESCRIPTION,
        lifespan=lifespan,
        docs_url=None,
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    app.state.context = Context(settings, database, Submissions(database, settings, queue), endings)
    answer_with_problems(app)
    for resource in (jobs, projections, datasets, series):
        app.include_router(resource.router, prefix="/v1", responses=documented(422, 503))
    app.include_router(health.router)
    serve_docs(app)
    return app
