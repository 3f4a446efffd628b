"""Six machines' telemetry for the streaming plant, and whether a store has counted it as `analyze` does."""

from dataclasses import replace

import yaml

from axislife.services.recording.analysis import analysis
from axislife.streams.fleet import load_fleet
from axislife.streams.status.projecting import project
from axislife.streams.store import open_store
from support.ledger import LATER, cut, same_as
from support.motion import fleet_text, frame, shuttle
from support.plant import wait_until

MACHINES = [f"m{number}" for number in range(6)]
MOTION = shuttle(cycles=20, dt=0.01)
WHOLE = frame(MOTION.t + 270, x=MOTION.x.round(6))
FRAMES = [replace(piece, machine=name) for piece in cut(WHOLE, range(0, len(WHOLE), 130)) for name in MACHINES]
THIRD = len(FRAMES) // 3


def write_fleet(plant, machines=MACHINES):
    document = yaml.safe_load(fleet_text())
    document["machines"] = [document["machines"][0] | {"id": name} for name in machines]
    plant.fleet.write_text(yaml.safe_dump(document))
    return plant


def figures(status):
    found = {
        f"{a.id} {name}": getattr(a, name) for a in status.axes for name in ("samples", "rejected", "covered_hours")
    }
    names = "travel_km", "life_used", "equivalent_load_n", "peak_load_n"
    return found | {f"{part.id} {name}": getattr(part, name) for part in status.components for name in names}


def stored(plant):
    with open_store(plant.store) as store:
        return project(store, load_fleet(plant.fleet), LATER)


def wait_for(plant, frames):
    wait_until(lambda: sum(axis.samples for axis in stored(plant).axes) >= sum(map(len, frames)))


def assert_counted_once(plant, frames=FRAMES, rel=1e-9):
    wait_for(plant, frames)
    with analysis(frames, load_fleet(plant.fleet), LATER) as expected:
        assert figures(stored(plant)) == same_as(figures(expected.status), rel)
