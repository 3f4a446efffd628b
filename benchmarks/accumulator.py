"""The accumulator on five minutes of samples, from the frame to its sums and spectrum, against plain numpy."""

import numpy as np

from axislife.streams.accumulator.converting import axis_samples, in_si
from axislife.streams.accumulator.run import count
from axislife.streams.accumulator.setup import build_setup
from axislife.streams.fleet import parse_fleet
from axislife.streams.frame import Frame
from benchmarks import plain
from benchmarks.timing import fastest, report

ROWS, BUCKETS = 30_000, 10


def measure(folder):
    (machine,) = parse_fleet(plain.FLEET).machines
    setup, frames = build_setup(machine, machine.axes[0]), []
    for first in range(0, ROWS * BUCKETS, ROWS):
        position, torque = plain.signals(first, ROWS)
        time = 1_767_592_800 * 10**9 + (first + 1 + np.arange(ROWS)) * 10**7
        frames.append(Frame("mill", time, {"X_pos": position, "X_torque": torque}))

    def ours():
        for frame in frames:
            count(setup, in_si(axis_samples(frame, setup)[0], setup))

    def numpy():
        for frame in frames:
            plain.plain_sums(frame.time, frame.signals["X_pos"], frame.signals["X_torque"])

    seconds, of_numpy = fastest(ours, numpy, rounds=15)
    rates = f"{ROWS * BUCKETS / seconds / 1e6:.1f} M against {ROWS * BUCKETS / of_numpy / 1e6:.1f} M samples/s"
    report("accumulator: speed ÷ plain numpy's", of_numpy / seconds, rates, at_least=3)
