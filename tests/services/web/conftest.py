from contextlib import ExitStack
from datetime import UTC, datetime

import pytest
from fastapi.testclient import TestClient

from axislife.services.maintenance.alerts import review_alerts
from axislife.services.web.access import Tokens
from axislife.services.web.app import create_app
from axislife.services.web.backend import Backend
from axislife.streams.fleet import load_fleet
from axislife.streams.store import open_store
from support.web import write_plant


@pytest.fixture
def connect(tmp_path):
    """Gives a client of a server with the tokens of some environment."""
    path, location = write_plant(tmp_path)
    with ExitStack() as stack:
        store, fleet = stack.enter_context(open_store(location)), load_fleet(path)
        review_alerts(store, fleet, datetime.now(UTC))

        def client(**environment):
            app = create_app(Backend(store, fleet, Tokens.from_environment(environment)))
            return stack.enter_context(TestClient(app, "http://localhost"))

        yield client


@pytest.fixture
def client(connect):
    return connect()
