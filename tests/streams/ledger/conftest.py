import pytest

from axislife.streams.store import open_store


@pytest.fixture
def store(store_url):
    with open_store(store_url) as opened:
        yield opened


@pytest.fixture
def memory():
    with open_store(":memory:") as opened:
        yield opened
