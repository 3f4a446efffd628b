"""What the loop carries from one row to the next."""

import math
from typing import NamedTuple

import numpy as np

NEVER = -(2**62)

FRESH_STATE: dict[str, int | float] = {
    # Times, in ns
    "time": NEVER,
    "covered_until": NEVER,
    "moving_until": NEVER,
    "load_time": NEVER,
    "still_since": NEVER,
    # The deadband and the stroke under way
    "heading": 0.0,
    "slack": 0.0,
    "stroke": 0.0,
    "stroke_is_whole": 0,
    "still_position": math.nan,
    # The latest step
    "acceleration": 0.0,
    "step_load": math.nan,
    # Held readings
    "load": math.nan,
    "temperature": math.nan,
    "ft": 1.0,
    "grease_ageing": 1.0,
    "payload": math.nan,
}
STATE = np.dtype([(name, "i8" if isinstance(value, int) else "f8") for name, value in FRESH_STATE.items()])


class Edge(NamedTuple):
    """All that the accumulator needs of the past in order to go on as if it had never stopped."""

    points: list[tuple[int, float, float]]
    """Time, position and velocity of the last few points."""
    state: dict[str, int | float]
    stroke_damage: list[float]


NO_PAST = Edge([], {}, [])
