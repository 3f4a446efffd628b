"""The present status does not keep a reader waiting for a large backlog, and says so."""

from dataclasses import replace
from datetime import UTC, datetime, timedelta

import pytest
import yaml

from axislife.streams.fleet import parse_fleet
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status import present, tables
from axislife.streams.status.present import present_status, status_at
from axislife.streams.status.projecting import select_axes
from axislife.streams.status.updating import bring_up_to_date
from axislife.streams.store import open_store
from support.motion import codes, fleet_text, frame

MACHINES = [f"m{number}" for number in range(14)]
BEGAN = datetime.now(UTC) - timedelta(hours=5)


def plant(mass="100 kg"):
    document = yaml.safe_load(fleet_text(mass=mass, machine={"max_gap": "10 min"}))
    return parse_fleet(yaml.safe_dump({"machines": [document["machines"][0] | {"id": id} for id in MACHINES]}))


def send(store, first, last):
    """A metre every five minutes."""
    steps = range(first, last + 1)
    moving = frame([300 * step for step in steps], BEGAN, x=[step % 2 for step in steps])
    Recorder(store, plant()).record(replace(moving, machine=id) for id in MACHINES)


def travels(status):
    return [round(axis.travel_km * 1000) for axis in status.axes]


@pytest.fixture
def store(store_url):
    with open_store(store_url) as opened:
        yield opened


def test_a_backlog_is_owned_up_to_and_as_of_now_waits_for_it(store):
    send(store, 0, 20)
    status = present_status(store, plant())
    assert {(axis.as_of, axis.behind, *codes(axis)) for axis in status.axes} == {(None, True, "counting")}
    assert {(part.life_used, part.attention) for part in status.components} == {(None, "unknown")}
    assert travels(present_status(store, plant(), wait=True)) == [20] * 14

    send(store, 21, 40)
    status = present_status(store, plant())
    assert (travels(status), {axis.behind for axis in status.axes}) == ([20] * 14, {True})
    assert travels(present_status(store, plant(), ["m3"])) == [40]
    status = status_at(store, plant(), datetime.now(UTC))
    assert (travels(status), {axis.behind for axis in status.axes}) == ([40] * 14, {False})


def test_an_edited_fleet_file_is_always_waited_for(store):
    send(store, 0, 1)
    present_status(store, plant(), wait=True)
    send(store, 2, 30)
    status = present_status(store, plant("200 kg"))
    assert (travels(status), {axis.behind for axis in status.axes}) == ([30] * 14, {False})


def test_a_large_plant_that_is_being_sent_samples_is_left_to_its_service(store, monkeypatch):
    monkeypatch.setattr(present, "MOST_LIVE_AXES", 13)
    just_now = frame([0, 1], datetime.now(UTC) - timedelta(seconds=2), x=[0, 1])
    Recorder(store, plant()).record(replace(just_now, machine=id) for id in MACHINES)
    assert {(axis.as_of, axis.behind) for axis in present_status(store, plant()).axes} == {(None, True)}
    assert travels(present_status(store, plant(), ["m3"])) == [1]


def test_a_live_axis_that_is_counted_but_has_no_row_yet_is_left_to_its_service_too(store, monkeypatch):
    monkeypatch.setattr(present, "MOST_LIVE_AXES", 13)
    just_now = frame([0, 1], datetime.now(UTC) - timedelta(seconds=2), x=[0, 1])
    Recorder(store, plant()).record(replace(just_now, machine=id) for id in MACHINES)
    bring_up_to_date(store, select_axes(plant()))
    status = present_status(store, plant())
    assert [(axis.id, axis.as_of, axis.behind) for axis in status.axes] == [(f"{id}/X", None, True) for id in MACHINES]
    assert {part.id for part in status.components} == {f"{id}/X/{p}" for id in MACHINES for p in ("guide", "screw")}


def test_a_server_leaves_a_large_plants_live_machines_to_their_worker_for_five_minutes(store, monkeypatch):
    monkeypatch.setattr(tables, "AXES_AT_ONCE", 13)
    now, axes, recorder = datetime.now(UTC), select_axes(plant()), Recorder(store, plant())

    def due(minutes):
        rows = frame([0, 1], now + timedelta(minutes=minutes, seconds=-2), x=[0, 1])
        Recorder(store, plant()).record(replace(rows, machine=id) for id in MACHINES[2:])
        recorder.record([replace(rows, machine="m1")])
        found = tables.outdated(store, axes, now + timedelta(minutes=minutes), own=recorder.machines)
        return {machine.id for machine, _ in found}

    assert due(0) == {"m0", "m1"}
    tables.refresh(store, axes, now)
    assert due(2) - {"m0"} == {"m1"}
    assert due(6) >= set(MACHINES[1:])
