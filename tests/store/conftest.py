import pytest

from demostat import Store


@pytest.fixture
def store(database_url):
    """An empty store on each of the three engines."""
    with Store(database_url) as store:
        yield store


@pytest.fixture
def memory():
    """An empty store, for what does not depend on the engine."""
    with Store(":memory:") as store:
        yield store
