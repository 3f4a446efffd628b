"""A short queue of steps. The row loop fills it, and the arithmetic then runs down its columns with SIMD."""

import threading
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from axislife.models.mechanics import Wrench
from axislife.streams.accumulator.columns import Memory, capacity_for, room_in
from axislife.streams.accumulator.setup import Setup
from axislife.streams.accumulator.state import POINT
from axislife.streams.frame import Floats
from axislife.streams.sums.buckets import WEAR_BINS
from axislife.streams.sums.spectrum import Records
from axislife.streams.sums.wear import FRICTION_ROWS

ROWS_AT_ONCE = 256
QUEUE_LENGTH = 3 * ROWS_AT_ONCE + 8
"""A row's step can become a steady phase and two ramps. The odd length spreads the columns over the cache."""

_MOTION = (
    *("covered", "duration", "distance", "travel", "speed", "speed_before", "speed_after", "direction"),
    *(
        "acceleration",
        "next_acceleration",
        "last_acceleration",
        "speed_change",
        "doubt",
        "origin",
        "target",
        "is_coarse",
        "lacks_motion",
    ),
)
_READINGS = (
    *("load", "has_load", "load_age", "load_is_stuck"),
    *("has_acceleration", "payload", "lacks_payload", "ft", "grease_ageing"),
)
_DOUBT = ("in_doubt", "reading_acceleration", "below", "above", "earlier_load", "earlier_acceleration", "is_phase")
_WORKED_OUT = (*Wrench._fields, "surplus", "effort_time", "steady", "fw", "force", "equivalent", "per_load")
_CLASSED = ("own_acceleration", "load_or_nan", "payload_or_nan")
QUEUE = np.dtype([(name, "f8", (QUEUE_LENGTH,)) for name in _MOTION + _READINGS + _DOUBT + _WORKED_OUT + _CLASSED])
"""No cell is NaN unless its name says so. A standstill is a step without travel, since its load counts for the peaks.

`speed` has no sign, and those of the neighbouring steps are positive in this step's direction."""


START, BIN_WIDTH, FIRST_BIN = range(3)
"""The columns of `Work.places`: when a bucket starts, and the grid of its wear map."""


class Work(NamedTuple):
    """The arrays that the loops fill."""

    places: Any
    sums: Any
    wear: Any
    """These three have a row for each bucket."""
    blank: Any
    """The sums of no time at all."""
    queues: Any
    step_damage: Any
    """For each part and queued step."""
    stroke_damage: Any
    """For each block, in the stroke under way."""


def _aligned(count: int, dtype: np.dtype[Any]) -> Records:
    """An empty array that begins with a line of the processor's cache, as SIMD is fastest on."""
    memory = np.empty(count * dtype.itemsize + 64, np.uint8)
    return np.frombuffer(memory, dtype, count, offset=-memory.ctypes.data % 64)


class _Scratch(threading.local):
    """Asking the system for this much memory anew would take longer than a thousand samples do."""

    def __init__(self) -> None:
        self.arrays = cache(lambda parts: (_aligned(1, QUEUE), _aligned(parts, np.dtype(("f8", QUEUE_LENGTH)))))
        self.points: Memory = np.empty((0, 0), np.uint8)


_scratch = _Scratch()


def room_for_points(count: int) -> Memory:
    """Good until this thread asks again."""
    if room_in(_scratch.points) < count:
        _scratch.points = _aligned(POINT.itemsize, np.dtype((np.uint8, capacity_for(count))))
    return _scratch.points


def empty_work(setup: Setup, buckets: int, stroke_damage: Floats) -> Work:
    blank, parts = setup.unnamed_layout.blank, len(setup.laws)
    sums, wear = np.empty((buckets, len(blank))), np.empty((buckets, parts + FRICTION_ROWS, WEAR_BINS))
    queues, step_damage = _scratch.arrays(parts)
    return Work(np.empty((buckets, 3), np.int64), sums, wear, blank, queues, step_damage, stroke_damage)


def wrench_of(queue: Any, i: int) -> Wrench:
    return Wrench(queue.drive[i], queue.fy[i], queue.fz[i], queue.roll[i], queue.pitch[i], queue.yaw[i])


def raise_to(sums: Any, column: float, value: float) -> None:
    if value > sums[column]:
        sums[column] = value


def lower_to(sums: Any, column: float, value: float) -> None:
    if value < sums[column]:
        sums[column] = value
