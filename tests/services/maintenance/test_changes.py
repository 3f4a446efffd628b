"""A screw under 1 kN lasts 156.25 km, and here runs 1 km a day for four weeks."""

from datetime import UTC, datetime, timedelta

import numpy as np
import pytest
from msgspec.structs import replace

from axislife.services.maintenance.changes import causes, forecast_changes
from axislife.services.maintenance.log import log_event, withdraw
from axislife.services.recording.correcting import restate
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.forecasts import PastForecast
from axislife.streams.status.present import present_status
from axislife.streams.status.projecting import select_axes
from axislife.streams.status.tables import refresh
from axislife.streams.store import open_store
from support.motion import frame, make_fleet

BEGIN = datetime.now(UTC).replace(minute=0, second=0, microsecond=0) - timedelta(days=35)
SCREW = {"id": "screw", "kind": "ball_screw", "dynamic_rating": "2.5 kN", "lead": "10 mm", "load_factor": 1}


def fleet_of(**keys):
    screw = SCREW | {"lubrication": {"distance": "1000 km"}} | keys
    return make_fleet(screw, machine={"max_gap": "2 min"}, signals={"load": {"name": "f", "unit": "N"}})


def run(store, days, km=1, force=1000):
    minutes, fleet = np.arange(10 * km + 1), fleet_of()
    starts = (BEGIN + timedelta(days=day, hours=2) for day in days)
    Recorder(store, fleet).record([frame(minutes * 60, start, x=minutes % 2 * 100.0, f=force) for start in starts])
    refresh(store, select_axes(fleet), BEGIN + timedelta(days=days.stop))


def told(store, work="replace"):
    changes = forecast_changes(store, fleet_of(), "m/X/screw")
    return [[cause.message for cause in change.causes] for change in changes if change.work == work]


@pytest.fixture
def store():
    with open_store(":memory:") as opened:
        run(opened, range(28))
        yield opened


@pytest.mark.parametrize(
    ("week", "expected"),
    [
        ({}, []),
        ({"km": 2}, [["More travel: 25 % more a day."]]),
        ({"force": 2000}, [["More load: the same travel uses 175 % more life."]]),
    ],
    ids=["as before", "35 km for 28", "a quarter of the travel at eight times the damage"],
)
def test_a_fifth_week_moves_the_date_for_the_reason_that_it_has(store, week, expected):
    run(store, range(28, 35), **week)
    assert told(store) == expected


def test_the_log_and_an_edit_are_named(store):
    run(store, range(28, 35))
    withdraw(store, fleet_of(), log_event(store, fleet_of(), "replace", "m/X/screw", by="Ada").id)
    present_status(store, fleet_of(installed="2020-01-01", prior="50 km"))
    assert told(store) == [
        ["The fleet file was edited."],
        ["A replacement was withdrawn from the log."],
        ["A replacement was logged by Ada."],
    ]


def test_a_restatement_is_named_with_its_effect(store):
    run(store, range(28, 35))
    restate(store, fleet_of(load_factor=1.4))
    present_status(store, fleet_of(load_factor=1.4))
    assert told(store) == [
        [
            "The past was restated with the present fleet file.",
            f"The same travel uses {1.4**3 * 100 - 100:.0f} % more life.",
        ]
    ]


def test_an_extrapolated_past_that_follows_the_new_pace_is_named():
    then = PastForecast(
        as_of=BEGIN, due=None, since=None, basis="observed", km_per_day=1, life_per_km=None, prior_km=100, settings=""
    )
    [cause] = causes("replace", then, replace(then, prior_km=110), [])
    assert cause.message == "The travel before the first reading is now taken as 10 % more."
