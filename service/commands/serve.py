"""Start the service."""

import uvicorn

from service.api.app import create_app
from service.jobs.seeding import seed_examples
from service.settings import Settings
from service.storage.database import Database
from service.storage.schema import migrate


def prepare_server(settings: Settings, host: str, port: int) -> uvicorn.Server:
    database = Database(settings.database_url)
    migrate(database)
    seed_examples(database, settings)
    app = create_app(settings, database)
    return uvicorn.Server(uvicorn.Config(app, host=host, port=port, access_log=False, timeout_graceful_shutdown=5))
