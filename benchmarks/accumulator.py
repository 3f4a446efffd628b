"""The accumulator in blocks of 1,000 samples, against plain numpy, and against itself without the other kinds."""

from types import FunctionType
from unittest import mock

import numpy as np

from axislife.models.kinds.law import GUIDE
from axislife.models.kinds.profile_guide import guide_load
from axislife.streams.accumulator import compiling, loop, parts, run
from axislife.streams.accumulator.selecting import axis_samples
from axislife.streams.accumulator.setup import build_setup
from axislife.streams.accumulator.state import NO_PAST
from axislife.streams.accumulator.steps import wrench_of
from axislife.streams.fleet import parse_fleet
from axislife.streams.frame import Frame
from benchmarks import plain
from benchmarks.timing import fastest, report

BLOCK, BLOCKS = 1000, 300


def measure(folder):
    (machine,) = parse_fleet(plain.FLEET).machines
    setup, frames = build_setup(machine, machine.axes[0]), []
    for first in range(0, BLOCK * BLOCKS, BLOCK):
        position, torque = plain.signals(first, BLOCK)
        time = 1_767_592_800 * 10**9 + (first + np.arange(BLOCK)) * 10**7
        frames.append(Frame("mill", time, {"X_pos": position, "X_torque": torque}))

    def ours():
        edge = NO_PAST
        for frame in frames:
            block = run.Run(setup, axis_samples(frame, setup)[0], edge)
            block.count_until(BLOCK)
            edge = block.edge()

    def numpy():
        for frame in frames:
            plain.plain_sums(frame.time, frame.signals["X_pos"], frame.signals["X_torque"])

    reduced_loop = _loop_for_guides_and_screws_only(folder)

    def reduced():
        with mock.patch.object(run, "accumulate", reduced_loop):
            ours()

    seconds, of_numpy, of_reduced = fastest(ours, numpy, reduced, rounds=15)
    rates = f"{BLOCK * BLOCKS / seconds / 1e6:.1f} M against {BLOCK * BLOCKS / of_numpy / 1e6:.1f} M samples/s"
    report("accumulator: speed ÷ plain numpy's", of_numpy / seconds, rates, at_least=4)
    report("accumulator: time ÷ that without the other kinds", seconds / of_reduced, "", at_most=1.1)


def _find_loads(law, block, queue, count):
    if law.code == GUIDE:
        for i in range(count):
            queue.force[i] = queue.equivalent[i] = guide_load(law, block, wrench_of(queue, i))
    else:
        for i in range(count):
            queue.force[i] = queue.equivalent[i] = abs(queue.drive[i])


def _loop_for_guides_and_screws_only(folder):
    """The same loop with no other kind's load law in it, kept apart so that it is never taken for the real one."""
    load_parts = compiling.vectorised(_rebound(parts.load_parts.py_func, _find_loads=_find_loads))
    with mock.patch.object(compiling, "_cache_folder", lambda: folder):
        return compiling.compiled(_rebound(loop.accumulate.py_func, load_parts=load_parts))


def _rebound(function, **names):
    return FunctionType(function.__code__, function.__globals__ | names)
