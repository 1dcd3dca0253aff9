import pytest

from service.storage.database import Database


@pytest.fixture(params=["sqlite", "postgresql"])
def database(request, tmp_path):
    on_sqlite = request.param == "sqlite"
    database = Database(
        f"sqlite:///{tmp_path}/x.db" if on_sqlite else request.getfixturevalue("postgres").new_database()
    )
    yield database
    database.close()
