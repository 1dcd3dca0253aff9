"""The application factory."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import FastAPI

from service import __version__
from service.api.context import Context
from service.api.docs import DESCRIPTION, serve_docs
from service.api.metrics import Metrics
from service.api.middleware.access import Access
from service.api.middleware.observation import Observation
from service.api.middleware.transfer import Transfer
from service.api.pages import serve_pages
from service.api.problems import answer_with_problems, documented
from service.api.routes import (
    aggregation,
    comparisons,
    datasets,
    exports,
    health,
    imports,
    jobs,
    projections,
    reports,
    rerun,
    series,
)
from service.jobs.projections.solving import FitCache
from service.queue.embedded import EmbeddedQueue
from service.queue.importing import Importer
from service.queue.interface import Endings, Queue
from service.queue.submission import Submissions
from service.settings import Settings
from service.storage.database import Database


def _queue(settings: Settings, database: Database, endings: Endings) -> Queue:
    if database.is_postgresql:
        from service.queue.postgres import PostgresQueue

        return PostgresQueue(database, endings)
    return EmbeddedQueue(database, settings, endings)


def create_app(settings: Settings, database: Database, *, needs_key: bool = False) -> FastAPI:
    """The service on a migrated database. It `needs_key` from the start, or once it finds one stored."""
    endings = Endings()
    queue = _queue(settings, database, endings)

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
    metrics = Metrics(database)
    app.state.context = Context(
        settings,
        database,
        Submissions(database, settings, queue),
        endings,
        metrics,
        Importer(settings),
        FitCache(database),
    )
    answer_with_problems(app)
    # A request passes these from the last to the first.
    app.add_middleware(Transfer, settings)
    app.add_middleware(Access, database, needs_key)
    app.add_middleware(Observation, metrics)
    for resource in (jobs, projections, rerun, comparisons, reports, exports, imports, datasets, aggregation, series):
        app.include_router(resource.router, prefix="/v1", responses=documented(401, 403, 422, 503))
    app.include_router(health.router)
    serve_docs(app)
    serve_pages(app)
    return app
