import pytest

from tests.support import databases


@pytest.fixture(scope="session", params=databases.ENGINES)
def database(request):
    with databases.database(request.param) as connected:
        yield connected
