"""Stores that earlier releases wrote. Beside each with holes is the status that its own release gave."""

import json
from dataclasses import replace
from pathlib import Path

import pytest

from axislife.services.maintenance.log import list_events
from axislife.services.recording.correcting import restate
from axislife.streams.fleet import parse_fleet
from axislife.streams.ledger.forgetting import forget
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.projecting import project
from axislife.streams.store import open_store
from support.ledger import LATER, at, projection_of, record
from support.motion import codes, frame, make_fleet, shuttle
from support.released import IS_MISSING, WHOLE, plant, restore

RELEASED = Path(__file__).parent / "released"
AXIS_FIGURES = "samples", "covered_hours", "travel_km", "gaps"
PART_FIGURES = "travel_km", "life_used", "equivalent_load_n", "peak_load_n", "rated_life_km"


@pytest.fixture
def opened(store_url, tmp_path):
    def open_released(name):
        restore(RELEASED / f"{name}.sql", store_url, tmp_path / "scratch.db")
        return open_store(store_url)

    return open_released


def figures(status):
    found = {(axis["id"], name): axis[name] for axis in status["axes"] for name in AXIS_FIGURES}
    return found | {(part["id"], name): part[name] for part in status["components"] for name in PART_FIGURES}


def both(rows):
    return [replace(rows, machine=machine) for machine in "mc"]


def test_a_store_of_the_first_release_opens_whole_and_goes_on(opened):
    """It holds the first 1,000 samples of this motion, and a relubrication at its start."""
    motion, fleet = shuttle(dt=0.01), make_fleet()
    with opened("0003") as store:
        assert Recorder(store, fleet).record([frame(motion.t, x=motion.x)]).repeated == 1000
        status = project(store, fleet, LATER)
        assert [event.action for event in list_events(store, fleet)] == ["relubricate"]
    assert (status.axes[0].samples, status.axes[0].travel_km) == (len(motion.t), pytest.approx(0.01))


@pytest.mark.parametrize("name", [path.stem for path in sorted(RELEASED.glob("*-holes.sql"))])
def test_a_released_store_has_the_same_figures_and_takes_data_into_its_holes(opened, name):
    fleet, then = parse_fleet(plant()), json.loads((RELEASED / f"{name}.json").read_text())
    with opened(name) as store, open_store(":memory:") as clean:
        status = project(store, fleet, LATER)
        assert figures(status.to_dict()) == pytest.approx(figures(then), rel=1e-12)
        assert not any("settings_changed" in codes(part) for part in status.components)

        receipt = record(store, fleet, *both(WHOLE))
        assert (receipt.counted, receipt.repeated) == (2 * IS_MISSING.sum(), 2 * (~IS_MISSING).sum())
        record(clean, fleet, *both(WHOLE))
        expected = figures(project(clean, fleet, LATER).to_dict())
        assert figures(project(store, fleet, LATER).to_dict()) == pytest.approx(expected, rel=1e-4)


def test_restate_says_that_it_cannot_reach_the_first_releases_past(opened):
    fleet = parse_fleet(plant("800 kg"))
    with opened("0003-holes") as store:
        with projection_of(store, fleet.model_copy(update={"machines": fleet.machines[:1]})) as projection:
            assert projection.history.spectrum(None, None) is None
        result, status = restate(store, fleet, ["m"]), project(store, fleet, LATER, ["m"])
        assert [(left.travel_km, "earlier release" in left.reason) for left in result.unreached] == [
            (status.axes[0].travel_km, True)
        ]
        assert all("settings_changed" in codes(part) for part in status.components)
        restate(store, fleet, ["m"], keep=True)
        assert not any("settings_changed" in codes(part) for part in project(store, fleet, LATER, ["m"]).components)


def test_a_span_of_the_first_releases_past_can_be_forgotten_and_counted_anew(opened):
    fleet = parse_fleet(plant())
    with opened("0003-holes") as store:
        project(store, fleet, LATER)
        for axis in "m/X", "c/X":
            forget(store, axis, at(300), at(1500))
        record(store, fleet, *both(WHOLE))
        for axis in project(store, fleet, LATER).axes:
            assert (axis.samples, axis.travel_km) == (len(WHOLE), pytest.approx(0.48, rel=1e-4))
            assert axis.covered_hours == pytest.approx(
                0.5, abs=5 / 3600
            )  # A held value's 4 s before the span count twice.
