"""Store the bundled examples, so that the requests shown in the API docs work on any database."""

from contextlib import suppress

from sqlalchemy import Connection, Table, exc, select

from service.economy.checks import check_dataset
from service.errors import Notice
from service.examples.dataset import example_dataset
from service.examples.series import SERIES_NAME, example_series
from service.jobs.inputs import Inputs
from service.jobs.kinds import KINDS
from service.settings import Settings
from service.storage import datasets, jobs, models, series
from service.storage.database import Database
from service.storage.encoding import to_json
from service.storage.models import EXAMPLE

# The DELETE routes show this copy, so that trying them leaves the other examples working.
DISPOSABLE = f"{EXAMPLE}-to-delete"

_SYNTHETIC = Notice("synthetic_data", "These tables are synthetic. They are no country's statistics.")


def _lacks(connection: Connection, table: Table, row_id: str) -> bool:
    return connection.scalar(select(table.c.id).where(table.c.id == row_id)) is None


def seed_examples(database: Database, settings: Settings) -> None:
    """Add whichever example dataset, series or projection is missing."""
    for example_id in (EXAMPLE, DISPOSABLE):
        # A process starting at the same moment may get there first.
        with suppress(exc.IntegrityError), database.writing() as connection:
            if _lacks(connection, models.datasets, example_id):
                dataset = example_dataset()
                datasets.add(connection, dataset, [_SYNTHETIC, *check_dataset(dataset)], example_id)
            if _lacks(connection, models.series, example_id):
                series.add(connection, SERIES_NAME, example_series(), series_id=example_id)
        with suppress(exc.IntegrityError), database.writing() as connection:
            if _lacks(connection, models.jobs, example_id):
                kind = KINDS["projection"]
                jobs.add(connection, example_id, kind.name, to_json(kind.example), "short", dataset_id=EXAMPLE)
                jobs.claim(connection, example_id)
                outcome = kind.run(kind.request.model_validate(kind.example), Inputs(database, settings))
                jobs.succeed(connection, example_id, to_json(outcome.result), outcome.matrices)
