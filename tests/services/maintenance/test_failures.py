import math
from datetime import UTC, datetime, timedelta

import numpy as np
import pytest

from axislife.services.maintenance.failures import field_lives
from axislife.streams.ledger.events import add_event
from axislife.streams.ledger.recording import Recorder
from axislife.streams.store import open_store
from support.motion import frame, make_fleet

START = datetime(2026, 1, 5, tzinfo=UTC)
# Under 1 kN it is rated for 10 km, and the axis runs 0.6 km an hour.
SCREW = {"id": "screw", "kind": "ball_screw", "dynamic_rating": "1 kN", "lead": "10 mm", "load_factor": 1}


def lives_after(entries, by="kind", **keys):
    fleet = make_fleet(
        SCREW | keys, machine={"max_gap": "1 h", "site": "north"}, signals={"load": {"name": "f", "unit": "N"}}
    )
    minutes = np.arange(0, 6001, 30)
    with open_store(":memory:") as store:
        Recorder(store, fleet).record([frame(minutes * 60, START, x=minutes % 60 * 10.0, f=1000)])
        with store.writing() as connection:
            for hour, action, failed in entries:
                add_event(connection, "m/X/screw", action, START + timedelta(hours=hour), failed=failed)
        return field_lives(store, fleet, START + timedelta(hours=100), by)


@pytest.mark.parametrize("keys", [{}, {"life_factor": 0.5, "reliability": 95}])
def test_each_service_counts_once_with_the_life_that_it_had_used_when_it_ended(keys):
    entries = [
        (10, "fail", True),
        (15, "replace", True),
        (35, "replace", True),
        (50, "replace", False),
        (80, "fail", True),
    ]
    [life] = lives_after(entries, **keys)
    exposure = sum((0.06 * hours) ** 1.5 for hours in (10, 20, 15, 30))
    assert (life.group, life.parts, life.failures, life.undated) == ("ball_screw", 4, 3, 1)
    assert life.life_factor == pytest.approx((-math.log(0.9) * exposure / 3) ** (2 / 3))
    assert life.low < life.life_factor < life.high


def test_a_failure_that_is_logged_twice_counts_once():
    [life] = lives_after([(50, "replace", False), (50, "replace", True), (50, "replace", True)])
    assert (life.parts, life.failures) == (2, 1)


def test_an_installed_that_was_moved_on_to_the_last_replacement_loses_no_failure():
    entries = [(hour, "replace", True) for hour in (30, 55, 85)]
    assert lives_after(entries, installed="2026-01-08")[0].life_factor == lives_after(entries)[0].life_factor > 0


def test_one_failure_is_too_little_to_tell():
    [life] = lives_after([(50, "replace", True)], by="site")
    assert (life.group, life.life_factor) == ("north", None)
    assert life.verdict.startswith("Too little to tell")


def test_a_failure_at_an_unknown_age_is_left_out_and_counted():
    [life] = lives_after([(50, "replace", True)], installed="2020-01-01")
    assert (life.parts, life.failures, life.left_out) == (1, 0, 1)
