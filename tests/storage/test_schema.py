from contextlib import suppress
from importlib.resources import files

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from service.errors import SectoralError
from service.storage.database import Database
from service.storage.models import metadata
from service.storage.schema import is_migrated, migrate


def test_migrations_match_the_models(database):
    assert not is_migrated(database)
    migrate(database)
    assert is_migrated(database)
    with database.reading() as connection:
        ours = {"include_name": lambda name, kind, parents: not (name or "").startswith("procrastinate")}
        assert compare_metadata(MigrationContext.configure(connection, opts=ours), metadata) == []


def test_the_queues_schema_is_the_one_that_the_migration_was_written_for():
    """When this fails, the library has a new migration that existing databases need too."""
    assert max(path.name for path in files("procrastinate.sql.migrations").iterdir() if path.name[0].isdigit()) == (
        "03.04.00_50_post_add_retry_failed_job_procedure.sql"
    )


def test_a_failed_transaction_stores_nothing(database):
    migrate(database)
    with suppress(ZeroDivisionError), database.writing() as connection:
        connection.exec_driver_sql("DELETE FROM alembic_version")
        raise ZeroDivisionError
    assert is_migrated(database)


def test_a_newer_versions_database_is_refused(database):
    migrate(database)
    with database.writing() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(SectoralError, match="newer Sectoral"):
        migrate(database)


@pytest.mark.parametrize("url", ["sectoral.db", "sqlite://", "sqlite:///:memory:", "sqlite:////no/such/folder/x.db"])
def test_an_unusable_url_names_the_setting(url):
    with pytest.raises(SectoralError, match="SECTORAL_DATABASE_URL"):
        migrate(Database(url))
