"""Notices a position whose unit changes in mid-recording, as when a controller is switched from mm to inches."""

import math
from typing import Any

from axislife.streams.accumulator.state import BY_POSITION
from axislife.streams.sums.layout import AXIS

_TELLING_FACTORS, _ROUND_FACTORS = (25.4, 1000.0), (10.0, 100.0)
"""An offset from 10 mm to 100 mm is nothing strange, so a round factor needs the motion to bear it out."""


def _is_near(ratio: float, factors: tuple[float, float], tolerance: float) -> bool:
    size = max(ratio, 1 / ratio) if ratio > 0 else 0.0
    return abs(size / factors[0] - 1) < tolerance or abs(size / factors[1] - 1) < tolerance


def _note(sums: Any, time: int, ratio: float) -> None:
    sums[AXIS.max_rescaling_time], sums[AXIS.max_rescaling] = time * 1e-9, max(ratio, 1 / ratio)


def check_jump(points: Any, k: int, sums: Any) -> None:
    """Whether the position was multiplied across the jump or the gap that ends at point k."""
    before, point = points[k - 1], points[k]
    expected = before.position + before.speed * point.duration
    if not abs(expected) > 1e-5 or not abs(point.position) > 1e-5:
        return
    ratio = point.position / expected
    leeway = min(0.002 + abs(before.speed) * point.duration / abs(expected), 0.03)
    speed = points[k + 1].speed if k + 1 < len(points) and points[k + 1].step >= BY_POSITION else math.nan
    keeps_pace = before.speed != 0 and abs(speed / before.speed / ratio - 1) < 0.3
    if _is_near(ratio, _TELLING_FACTORS, leeway if keeps_pace else 0.002) or (
        keeps_pace and _is_near(ratio, _ROUND_FACTORS, leeway)
    ):
        _note(sums, point.time, ratio)


def check_stroke(length: float, time: int, state: Any, sums: Any) -> None:
    """Whether the way out and back just ended is the one before it, in the same time, but for such a factor."""
    lengths, durations = state.stroke_lengths, state.stroke_durations
    duration, state.turn_time = (time - state.turn_time) * 1e-9, time
    if math.isnan(length):  # It was not seen whole, as when the switch itself cut it.
        return
    ratio = length / lengths[1]
    takes_as_long = abs(duration / durations[1] - 1) < 0.05 and abs(durations[2] / durations[0] - 1) < 0.05
    is_a_unit = _is_near(ratio, _TELLING_FACTORS, 0.005) or _is_near(ratio, _ROUND_FACTORS, 0.005)
    if (
        takes_as_long
        and is_a_unit
        and abs(lengths[2] / lengths[0] / ratio - 1) < 0.005
        and min(length, lengths[1]) > 2e-4
    ):
        _note(sums, time, ratio)
    lengths[0], lengths[1], lengths[2] = lengths[1], lengths[2], length
    durations[0], durations[1], durations[2] = durations[1], durations[2], duration
