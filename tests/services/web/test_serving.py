from datetime import UTC, datetime, timedelta

import pytest

from axislife.services.simulator import Plant
from axislife.services.web.access import Tokens
from axislife.services.web.backend import Backend
from axislife.services.web.serving import Simulation
from axislife.streams.fleet import parse_fleet
from axislife.streams.status.tables import present_status
from axislife.streams.store import open_store


def test_the_demos_plant_runs_on_from_the_end_of_its_history_until_now(tmp_path):
    plant, since = Plant(nonstop=True), datetime.now(UTC) - timedelta(minutes=10)
    fleet = parse_fleet(plant.fleet_text(since))
    with open_store(tmp_path / "demo.db") as store:
        Simulation(Backend(store, fleet, Tokens()), plant, since).step()
        axis = present_status(store, fleet).axes[0]
    assert axis.covered_hours == pytest.approx((axis.last_sample - since) / timedelta(hours=1), rel=0.01)
    assert axis.covered_hours > 0.16
