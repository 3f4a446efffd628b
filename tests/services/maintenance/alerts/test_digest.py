from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import msgspec
import pytest
import yaml
from sqlalchemy import select

from axislife.models.errors import InputError
from axislife.services.maintenance.alerts import acknowledge_all, deliver_due, list_alerts, review_alerts
from axislife.services.maintenance.alerts.alert import Digest
from axislife.services.maintenance.alerts.letters import letter
from axislife.streams.fleet import parse_fleet
from axislife.streams.store import open_store, schema
from support.motion import GUIDE, SCREW, fleet_text

NOON = datetime(2026, 3, 6, 18, tzinfo=UTC)
"""In Chicago, on the Friday before its clocks go forward."""


def fleet_greased(last, digest="06:00"):
    parts = [part | {"lubrication": {"interval": "30 days", "last": last}} for part in (GUIDE, SCREW)]
    route = {"name": "mail", "apprise": "${NOT_SET}", "digest": digest}
    return parse_fleet(fleet_text(parts, {"timezone": "America/Chicago"}) + yaml.dump({"alerts": {"routes": [route]}}))


def waiting(store, fleet, now):
    """Nothing leaves the outbox, as the route's address is not set."""
    deliver_due(store, fleet, now)
    with store.reading() as connection:
        notices = connection.scalars(select(schema.outbox.c.notice).order_by(schema.outbox.c.id))
        return [msgspec.json.decode(notice, type=Digest) for notice in notices]


def test_a_digest_goes_once_a_day_by_the_machines_clock_and_not_when_there_is_nothing_to_tell(store_url):
    late, greased = fleet_greased("2026-01-01"), fleet_greased("2026-03-07")
    sunday = datetime(2026, 3, 8, 11, tzinfo=UTC)
    with open_store(store_url) as store:
        review_alerts(store, late, NOON)
        with ThreadPoolExecutor(3) as pool:
            list(pool.map(lambda _: deliver_due(store, late, NOON), range(3)))
        [first] = waiting(store, late, NOON + timedelta(hours=17, minutes=59))
        second = waiting(store, late, NOON + timedelta(hours=18))[1]
        review_alerts(store, greased, NOON + timedelta(days=1))
        assert len(waiting(store, greased, sunday - timedelta(minutes=1))) == 2
        third = waiting(store, greased, sunday)[2]
        assert len(waiting(store, greased, sunday + timedelta(days=1))) == 3
    assert [letter(digest, late).title for digest in (first, second, third)] == [
        "Alerts: 2 new, 0 from before, 0 resolved",
        "Alerts: 0 new, 2 from before, 0 resolved",
        "Alerts: 0 new, 0 from before, 2 resolved",
    ]
    assert letter(first, late).text.startswith("m\n  Warning, new: relubrication overdue (X/guide, X/screw)\n")


def test_alerts_are_acknowledged_together_or_not_at_all():
    with open_store(":memory:") as store:
        ids = [alert.id for alert in review_alerts(store, fleet_greased("2026-01-01"), NOON)]
        with pytest.raises(InputError, match="no alert 99"):
            acknowledge_all(store, [*ids, 99])
        assert [alert.state for alert in list_alerts(store)] == ["open"] * 2
        assert [alert.acknowledged_by for alert in acknowledge_all(store, ids, "planner")] == ["planner"] * 2


@pytest.mark.parametrize("given", ["24:00", "daily", "6"])
def test_a_digest_needs_a_time_of_day(given):
    with pytest.raises(InputError, match="such as 06:00"):
        fleet_greased("2026-01-01", given)
