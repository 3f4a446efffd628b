"""A short queue of steps. The row loop fills it, and the arithmetic then runs down its columns with SIMD."""

from typing import Any, NamedTuple

import numpy as np

from axislife.models.mechanics import Wrench

ROWS_AT_ONCE = 256
QUEUE_LENGTH = 3 * ROWS_AT_ONCE + 8
"""A row's step can become a steady phase and two ramps. The odd length spreads the columns over the cache."""

_MOTION = (
    *("covered", "duration", "distance", "travel", "speed", "speed_before", "speed_after", "direction"),
    *("acceleration", "next_acceleration", "last_acceleration", "speed_change", "doubt", "origin", "target"),
)
_READINGS = ("load", "has_load", "payload", "lacks_payload", "ft", "grease_ageing")
_WORKED_OUT = (*Wrench._fields, "surplus", "in_doubt", "effort_time", "steady", "fw", "force", "equivalent", "per_load")
QUEUE = np.dtype([(name, "f8", (QUEUE_LENGTH,)) for name in _MOTION + _READINGS + _WORKED_OUT])
"""No cell is ever NaN. A standstill is a step without travel, since its load counts for the peaks.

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


def wrench_of(queue: Any, i: int) -> Wrench:
    return Wrench(queue.drive[i], queue.fy[i], queue.fz[i], queue.roll[i], queue.pitch[i], queue.yaw[i])


def raise_to(sums: Any, column: float, value: float) -> None:
    if value > sums[column]:
        sums[column] = value


def lower_to(sums: Any, column: float, value: float) -> None:
    if value < sums[column]:
        sums[column] = value
