import os

import pytest
from hypothesis import HealthCheck, settings

from service.settings import ONE_BLAS_THREAD

# Set before NumPy loads: test processes that each take every core slow one another down.
os.environ.update(ONE_BLAS_THREAD)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
pytest.register_assert_rewrite("tests.support")
pytest_plugins = ["tests.support.quick", "tests.support.skips"]


@pytest.fixture(scope="session")
def postgres():
    from tests.support.postgres import running_postgres

    with running_postgres() as server:
        yield server


@pytest.fixture(scope="session")
def sqlite_service(tmp_path_factory):
    from tests.support.service import running_service

    with running_service(tmp_path_factory.mktemp("sqlite")) as running:
        yield running


@pytest.fixture(scope="session")
def postgresql_service(tmp_path_factory, postgres):
    from tests.support.service import running_service, running_worker

    folder, url = tmp_path_factory.mktemp("postgresql"), postgres.new_database()
    with running_service(folder, database_url=url) as running, running_worker(folder, database_url=url):
        yield running


@pytest.fixture(scope="session")
def service(sqlite_service):
    """One live service that the tests share. A test that stops it or changes its settings starts its own."""
    return sqlite_service


@pytest.fixture(scope="session")
def client(service):
    return service.client
