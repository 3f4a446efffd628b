"""The friction trend, on the simulated plant."""

import shutil
from datetime import UTC, datetime, timedelta

from axislife.models.projection import AxisProjection
from axislife.services.maintenance.alerts import review_alerts
from axislife.services.simulator import FrictionRise, Plant
from axislife.streams.fleet import parse_fleet
from axislife.streams.ledger.recording import Recorder
from axislife.streams.store import open_store

MONDAY = datetime(2026, 1, 5, tzinfo=UTC)
HOUR = timedelta(hours=1)
AXES = "mill-01/X", "mill-01/Y", "mill-01/Z", "picker-01/X", "picker-01/Z", "lift-01/Z"
WATCHED = "friction_rising", "friction_falling", "shock", "silent"


def alerted(store, fleet, plant, day, all_day=""):
    """A day's alerts, with two reviews. Machines are read for 90 minutes, but for the one that is read all day."""
    frames = [frame for frame in plant.frames(day + 10 * HOUR, day + 11.5 * HOUR) if frame.machine != "lift-01"]
    frames += [frame for frame in plant.frames(day + 15 * HOUR, day + 16.5 * HOUR) if frame.machine == "lift-01"]
    if all_day:
        frames = [frame for frame in frames if frame.machine != all_day]
        frames += [frame for frame in plant.frames(day, day + 24 * HOUR) if frame.machine == all_day]
    Recorder(store, fleet).record(frames)
    alerts = (alert for hour in (12, 24) for alert in review_alerts(store, fleet, day + hour * HOUR))
    return {(alert.subject, alert.code) for alert in alerts if alert.code in WATCHED}


def test_a_healthy_month_raises_no_alert_and_a_rise_of_30_percent_alerts_within_a_day_of_running(tmp_path, monkeypatch):
    """One test, so that the month is simulated once however the suite is spread."""
    monkeypatch.setattr(AxisProjection, "spreads", {})  # These alerts need no range.
    fleet, since = parse_fleet(Plant().fleet_text(MONDAY)), MONDAY + timedelta(days=30)
    with open_store(tmp_path / "month.db") as store:
        for day in range(30):
            assert alerted(store, fleet, Plant(), MONDAY + timedelta(day)) == set()
    for axis in AXES:
        with open_store(shutil.copy(tmp_path / "month.db", tmp_path / "copy.db")) as store:
            plant = Plant(friction_rise=FrictionRise(axis, since, 1.3))
            assert alerted(store, fleet, plant, since, axis.split("/")[0]) == {(axis, "friction_rising")}
