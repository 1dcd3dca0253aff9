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


@pytest.fixture(scope="session")
def service(tmp_path_factory):
    """One live service that the tests share. A test that stops it or changes its settings starts its own."""
    from tests.support.service import running_service

    with running_service(tmp_path_factory.mktemp("service")) as running:
        yield running


@pytest.fixture(scope="session")
def client(service):
    return service.client
