"""Which of a step's distance is travel, and where a stroke ends."""

import math
from typing import Any

from axislife.streams.accumulator.motion import BY_VELOCITY

CREEP_SPEED, CREEP_TIME = 0.005, 5 * 10**9
"""A velocity under 5 mm/s is noise once the position has stood still for 5 s."""


def travel_of(point: Any, deadband: float, state: Any) -> tuple[float, bool]:
    """Travel beyond the furthest point so far, and whether a new stroke begins.

    A retreat counts once it is longer than the deadband, and then it counts in full.
    """
    if not abs(point.position - state.still_position) <= deadband:
        state.still_position, state.still_since = point.position, point.time
    elif (
        point.step == BY_VELOCITY
        and abs(point.speed) < CREEP_SPEED
        and point.time - state.still_since > CREEP_TIME
    ):
        return 0.0, False
    state.slack += point.distance
    advance = state.slack * state.heading
    if advance <= 0 and abs(state.slack) <= deadband:
        return 0.0, False
    travel, state.heading, state.slack = abs(state.slack), math.copysign(1.0, state.slack), 0.0
    return travel, advance <= 0
