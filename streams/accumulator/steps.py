"""A short queue of steps. The row loop fills it, and the arithmetic then runs down its columns with SIMD."""

from typing import Any, NamedTuple

import numpy as np

from axislife.models.mechanics import Wrench

QUEUE_LENGTH = 256

_FROM_THE_ROWS = (
    *("travel", "duration", "speed", "steady", "direction", "acceleration", "next_acceleration"),
    *("load", "has_load", "payload", "ft", "origin", "target"),
)
_WORKED_OUT = (*Wrench._fields, "fw", "force", "equivalent", "per_load")
QUEUE = np.dtype([(name, "f8", (QUEUE_LENGTH,)) for name in _FROM_THE_ROWS + _WORKED_OUT])
"""No cell is ever NaN. A standstill is a step without travel, since its load counts for the peaks."""


class Work(NamedTuple):
    """The arrays that the loops fill."""

    starts: Any
    sums: Any
    grids: Any
    wear: Any
    """These four have a row for each bucket."""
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
