import pytest


@pytest.fixture(scope="module", params=["sqlite", "postgresql"])
def service(request):
    """The API tests run on both databases."""
    return request.getfixturevalue(f"{request.param}_service")


@pytest.fixture(scope="module")
def client(service):
    return service.client
