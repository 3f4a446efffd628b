import numpy as np
import pytest

from axislife.streams.accumulator.samples import POSITION, blank_samples
from axislife.streams.instants import SECOND
from axislife.streams.ledger.kept.seals import holes_left
from axislife.streams.ledger.kept.settings import settings_of
from axislife.streams.sums.buckets import BEGINNING, END
from support.live import at
from support.motion import make_fleet


@pytest.mark.parametrize(
    ("holes", "seconds", "left"),
    [
        ([(BEGINNING, END)], [], [(BEGINNING, END)]),
        ([(BEGINNING, END)], [0, 0.1, 0.2, 60, 60.1], [(BEGINNING, at(0)), (at(0.2), at(60)), (at(60.1), END)]),
        ([(at(0), at(0.3)), (at(9), at(99))], [0.1, 0.2], [(at(9), at(99))]),
        ([], [0, 60], []),
    ],
)
def test_samples_leave_open_what_they_do_not_cover(holes, seconds, left):
    machine = make_fleet().machines[0]
    samples = blank_samples(at(0) + np.round(np.array(seconds) * SECOND).astype(np.int64))
    samples.values[POSITION] = 0.0
    assert holes_left(holes, samples, settings_of(machine, machine.axes[0]).setup.sensing) == left
