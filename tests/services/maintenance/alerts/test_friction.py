"""The friction trend, on the simulated plant."""

from datetime import UTC, datetime, timedelta

import pytest

from axislife.services.maintenance.alerts import review_alerts
from axislife.services.recording.prefetching import ahead
from axislife.services.simulator import FrictionRise, Plant
from axislife.streams.fleet import parse_fleet
from axislife.streams.ledger.recording import Recorder
from axislife.streams.store import open_store

MONDAY = datetime(2026, 1, 5, tzinfo=UTC)
SHIFT = timedelta(hours=6)


def rising(store, fleet, plant, start, end):
    """The axes that alert, with a review every six hours."""
    recorder, found = Recorder(store, fleet), set()
    for step in range((end - start) // SHIFT):
        since = start + step * SHIFT
        for frame in ahead(plant.frames(since, since + SHIFT)):
            recorder.record([frame])
        found |= {
            a.subject for a in review_alerts(store, fleet, since + SHIFT) if a.code in ("friction_rising", "silent")
        }
    return found


@pytest.fixture(scope="module")
def healthy_month(tmp_path_factory):
    path, fleet = tmp_path_factory.mktemp("friction") / "month.db", parse_fleet(Plant().fleet_text(MONDAY))
    with open_store(path) as store:
        alerted = rising(store, fleet, Plant(), MONDAY, MONDAY + timedelta(days=30))
    return path, fleet, alerted


def test_a_healthy_month_raises_no_alert_of_friction_or_silence(healthy_month):
    assert healthy_month[2] == set()


@pytest.mark.parametrize("axis", ["mill-01/X", "mill-01/Y", "mill-01/Z", "picker-01/X", "picker-01/Z", "lift-01/Z"])
def test_a_rise_of_30_percent_alerts_within_a_day_of_running(healthy_month, axis, tmp_path):
    path, fleet, _ = healthy_month
    (tmp_path / "copy.db").write_bytes(path.read_bytes())
    since = MONDAY + timedelta(days=30)
    with open_store(tmp_path / "copy.db") as store:
        plant = Plant(friction_rise=FrictionRise(axis, since, 1.3))
        assert rising(store, fleet, plant, since, since + timedelta(days=1)) == {axis}
