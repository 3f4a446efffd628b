from datetime import timedelta

import pytest

from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.projecting import projections, select_axes
from axislife.streams.status.spreads import reuse_spreads
from axislife.streams.store import open_store
from support.motion import START, frame, make_fleet, shuttle


@pytest.mark.parametrize(
    ("ramp", "mass", "reused"), [(0.1, "100 kg", True), (0.05, "100 kg", False), (0.1, "99 to 101 kg", False)]
)
def test_a_range_is_worked_out_again_once_the_duty_or_the_description_differs(ramp, mass, reused):
    found = []
    with open_store(":memory:") as store:
        for hour, fleet, motion in (
            (0, make_fleet(), shuttle(cycles=40, dt=0.005)),
            (1, make_fleet(mass=mass), shuttle(up=ramp, cycles=40, dt=0.005)),
        ):
            Recorder(store, fleet).record([frame(motion.t + 3600 * hour, x=motion.x)])
            with projections(store, select_axes(fleet), START + timedelta(hours=2)) as [(projection, _)]:
                reuse_spreads(store, projection)
                found.append(projection.spreads)
    assert (found[0] is found[1]) == reused
