import pytest

from api_schemas import Client


@pytest.fixture(scope="session")
def sectoral(service):
    with Client(service.url, "") as client:
        yield client
