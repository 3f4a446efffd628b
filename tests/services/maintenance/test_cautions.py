from datetime import UTC, datetime
from types import SimpleNamespace

import pytest

from axislife.models.maintenance import Event
from axislife.services.maintenance.cautions import cautions
from support.motion import SCREW, make_fleet


@pytest.mark.parametrize(
    ("entries", "words"),
    [
        ([("fail", 17, 8), ("replace", 17, 0)], "still counts as failed"),
        ([("fail", 17, 8), ("replace", 17, 9)], None),
        ([("fail", 17, 8), ("replace", 18, 0), ("replace", 12, 0)], None),
        ([("replace", 17, 8), ("replace", 17, 9)], "another replacement within a day"),
        ([("replace", 2, 0)], "before `installed`"),
        ([("fail", 2, 0)], "not marked as failed"),
        ([("relubricate", 7, 0)], "before `lubrication.last`"),
        ([("inspect", 2, 0)], None),
    ],
)
def test_an_entry_whose_date_defeats_it_draws_a_caution(entries, words):
    fleet = make_fleet(SCREW | {"installed": "2026-01-05", "lubrication": {"last": "2026-01-10"}})
    log = [
        Event(id, "m/X/screw", action, datetime(2026, 1, day, hour, tzinfo=UTC))
        for id, (action, day, hour) in enumerate(entries)
    ]
    assert [words in caution for caution in cautions(log[-1], log, fleet)] == ([True] if words else [])


def test_a_date_in_the_future_defeats_no_entry():
    event = Event(1, "m/X/screw", "relubricate", datetime(2026, 1, 7, tzinfo=UTC))
    assert cautions(event, [event], make_fleet(SCREW | {"lubrication": {"last": "2126-01-10"}})) == []


@pytest.mark.parametrize(
    ("subject", "done", "logged", "is_missed"),
    [("m/X", 9, 11, True), ("m", 9, 11, True), ("m/X", 11, 11, False), ("m/X", 9, 9, False), ("m/Y", 9, 11, False)],
)
def test_only_an_inspection_that_was_meant_for_a_shock_can_miss_it(subject, done, logged, is_missed):
    done, shock, logged = (datetime(2026, 1, day, tzinfo=UTC) for day in (done, 10, logged))
    axis = SimpleNamespace(id="m/X", timezone="UTC", shocks=[SimpleNamespace(time=shock, inspected=False)])
    event = Event(1, subject, "inspect", done, logged_at=logged)
    assert len(cautions(event, [event], make_fleet(), [axis])) == is_missed
