from datetime import UTC, datetime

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
