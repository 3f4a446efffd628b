"""What the loops carry from one row to the next, and from one run to the next."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

BREAK, JUMP, BY_POSITION, BY_VELOCITY = range(4)
"""How a point follows the one before. A BREAK covers no time, and a JUMP covers time but adds no travel."""

OBSERVED = np.dtype(
    [
        ("time", "i8"),
        ("position", "f8"),
        ("velocity", "f8"),
        ("flags", "i8"),
        ("last_move", "f8"),
        ("last_move_time", "i8"),
    ]
)
"""What is known of a point that cannot be worked out from a few of its neighbours."""

POINT = np.dtype(
    [
        *((name, "i8") for name in ("time", "last_move_time")),
        *((name, "f8") for name in ("position", "velocity", "last_move", "distance", "duration", "speed")),
        *((name, "f8") for name in ("speed_before", "speed_after", "chord", "acceleration")),
        *((name, "f8") for name in ("slope", "slope_ahead", "far_slope_behind", "far_slope_ahead")),
        ("doubt", "f4"),
        *((name, "i4") for name in ("row", "behind", "ahead", "run")),
        *((name, "i1") for name in ("flags", "step")),
        *((name, "?") for name in ("jumped", "after_pause", "slipped", "stands_out")),
    ]
)
"""`speed` is signed. `behind` and `ahead` are the points one hop away, or −1. Points of one `run`, which is the
index of its first point, are joined by smooth motion. `slope` is the acceleration as seen looking back, and
`doubt` is how far that seen looking ahead differs from it. A step that has `slipped` counts as travel, but its length
tells no speed. `last_move` is the length of the latest step that had any. A stage marks with `stands_out` the
points at which it must look closer."""


def at(array: Any, index: Any) -> Any:
    """`array[index]`. The allowance that numba makes for a negative index costs the loops a fifth of their time."""
    return array[np.uintp(index)]


NEVER = -(2**62)

FRESH_STATE: dict[str, int | float | list[float]] = {
    # Times, in ns
    "time": NEVER,
    "covered_until": NEVER,
    "moving_until": NEVER,
    "load_time": NEVER,
    "load_change_time": NEVER,
    "still_since": NEVER,
    # The deadband and the stroke under way
    "heading": 0.0,
    "slack": 0.0,
    "stroke": 0.0,
    "stroke_is_whole": 0,
    "still_position": math.nan,
    # The three strokes before, oldest first
    "turn_time": NEVER,
    "stroke_lengths": [math.nan] * 3,
    "stroke_durations": [math.nan] * 3,
    # The latest step
    "acceleration": 0.0,
    # The latest force that the motion did not explain, and its row, counted from the next one
    "backward_surplus": 0.0,
    "backward_row": 0,
    "resting_surplus": 0.0,
    "resting_row": 0,
    "forward_surplus": 0.0,
    "forward_row": 0,
    # The latest reading beyond doubt going backward, at rest and going forward, and the rows in doubt since
    "sure_load": [math.nan] * 3,
    "sure_acceleration": [0.0] * 3,
    "unsure_rows": [0.0] * 3,
    # The highest feed rate of the last day
    "top_feed": 0.0,
    "top_feed_time": NEVER,
    # Held readings
    "load": math.nan,
    "load_acceleration": math.nan,
    "read_acceleration": math.nan,
    "acceleration_time": NEVER,
    "temperature": math.nan,
    "ft": 1.0,
    "grease_ageing": 1.0,
    "payload": math.nan,
}
STATE = np.dtype(
    [(name, "i8" if isinstance(value, int) else "f8", np.shape(value)) for name, value in FRESH_STATE.items()]
)


class Edge(NamedTuple):
    """All that the accumulator needs of the past in order to go on as if it had never stopped."""

    points: NDArray[Any]
    """What was observed of the last few."""
    state: NDArray[Any]
    stroke_damage: NDArray[Any]


NO_PAST = Edge(np.empty(0, OBSERVED), np.array([tuple(FRESH_STATE.values())], STATE), np.empty(0))
