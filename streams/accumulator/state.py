"""What the loops carry from one row to the next, and from one run to the next."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

BREAK, JUMP, BY_POSITION, BY_VELOCITY = range(4)
"""How a point follows the one before. A BREAK covers no time, and a JUMP covers time but adds no travel."""

POINT = np.dtype(
    [
        ("time", "i8"),
        ("position", "f8"),
        ("velocity", "f8"),
        ("distance", "f8"),
        ("duration", "f8"),
        ("speed", "f8"),
        ("chord", "f8"),
        ("slope", "f8"),
        ("acceleration", "f8"),
        ("last_move", "f8"),
        ("last_move_time", "i8"),
        ("row", "i4"),
        ("behind", "i4"),
        ("ahead", "i4"),
        ("run", "i4"),
        ("doubt", "f4"),
        ("flags", "i1"),
        ("step", "i1"),
        ("jumped", "?"),
        ("after_pause", "?"),
        ("slipped", "?"),
    ],
    align=True,
)
"""`speed` is signed. `behind` and `ahead` are the points one hop away, or −1. Points of one `run`, which is the
index of its first point, are joined by smooth motion. `slope` is the acceleration as seen looking back, and
`doubt` is how far that seen looking ahead differs from it. A step that has `slipped` counts as travel, but its length
tells no speed. `last_move` is the length of the latest step that had any."""

OBSERVED = "time", "position", "velocity", "flags", "last_move", "last_move_time"
"""The fields of a point that cannot be worked out from a few of its neighbours."""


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
    """The last few, of which only the fields in OBSERVED count."""
    state: NDArray[Any]
    stroke_damage: NDArray[Any]


NO_PAST = Edge(np.empty(0, POINT), np.array([tuple(FRESH_STATE.values())], STATE), np.empty(0))
