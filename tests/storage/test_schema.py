import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from service.errors import SectoralError
from service.storage.database import Database
from service.storage.models import metadata
from service.storage.schema import is_migrated, migrate


@pytest.fixture
def database(tmp_path):
    database = Database(f"sqlite:///{tmp_path / 'sectoral.db'}")
    yield database
    database.close()


def test_migrations_match_the_models(database):
    assert not is_migrated(database)
    migrate(database)
    assert is_migrated(database)
    with database.reading() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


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
