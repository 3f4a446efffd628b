"""From positions and velocities to steps of travel, each with its speed and acceleration.

A point's step is the motion since the point before. Everything here depends on a few neighbouring points only, which is
what lets each bucket be counted by itself.
"""

import math
from typing import Any

from axislife.models.usage import SLOW_STEP
from axislife.streams.accumulator.columns import Memory, points_in
from axislife.streams.accumulator.jumps import find_jumps
from axislife.streams.accumulator.points import collect, copy_observed, measure_steps
from axislife.streams.accumulator.samples import COARSE, LOAD, Samples
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.accumulator.simd import where
from axislife.streams.accumulator.state import BREAK, BY_POSITION, BY_VELOCITY
from axislife.streams.accumulator.steps import ROWS_AT_ONCE
from axislife.streams.compiling import compiled
from axislife.streams.sums.buckets import END

MAX_HOP = 32
"""A hop spans `Sensing.stencil` in time, but no more points than this."""
HOPS = 6
"""How far a step looks to either side."""
ANY_RAMP = 100.0
"""m/s². The doubt at a slow point after which nothing is known."""


def _link(points: Any, sensing: Sensing) -> None:
    stencil, behind, run = int(sensing.stencil * 1e9), -1, 0
    for k in range(len(points)):
        point = points[k]
        while behind + 1 < k and (point.time - points[behind + 1].time >= stencil or k - behind > MAX_HOP):
            behind += 1
            points[behind].ahead = k
        if point.step < BY_POSITION or point.after_pause or point.slipped:
            run = k
        elif points[k - 1].step != point.step:
            run = k - 1
        point.behind, point.ahead, point.run = behind, -1, run
        point.chord, point.slope = _look_back(points, point, behind, run)


def _look_back(points: Any, point: Any, index: int, run: int) -> tuple[float, float]:
    """The speed and the acceleration over the hops that end at a point."""
    if index < run:
        return math.nan, math.nan
    behind = points[index]
    per_second = 1e9 / (point.time - behind.time)
    if point.step == BY_VELOCITY:
        return math.nan, (point.velocity - behind.velocity) * per_second
    chord = (point.position - behind.position) * per_second
    if behind.behind < run:
        return chord, math.nan
    return chord, 2e9 * (chord - behind.chord) / (point.time - points[behind.behind].time)


def _slope(point: Any, run: int) -> float:
    return float(where(point.run == run, point.slope, math.nan))


def _look_around(points: Any, k: int) -> None:
    point, one_hop = points[k], points[k - 1].ahead
    run, ahead = point.run, points[where(point.step == BY_POSITION, points[one_hop].ahead, one_hop)]
    slopes = _slope(points[point.behind], run), _slope(ahead, run), _slope(points[ahead.ahead], run)
    point.far_slope_behind, point.slope_ahead, point.far_slope_ahead = slopes


def _blend(point: Any, sensing: Sensing) -> float:
    """Of the estimates from behind and from ahead. It leans to the smoother side, as in WENO schemes.

    Plain smoothing would round off the corners of each ramp, and with them several percent of the damage.
    """
    far_left, left, right, far_right = point.far_slope_behind, point.slope, point.slope_ahead, point.far_slope_ahead
    span = max(point.duration, sensing.stencil)
    left_roughness = (left - far_left) ** 2 + 1e-5 * left**2 + 1e-12
    right_roughness = (right - far_right) ** 2 + 1e-5 * right**2 + 1e-12
    trust_in_left = right_roughness**2 / (left_roughness**2 + right_roughness**2)
    # Where all four agree to within what rounding the position can explain, their mean has the least noise.
    spread = max(far_left, left, right, far_right) - min(far_left, left, right, far_right)
    mean = (far_left + left + right + far_right) / 4
    of_four = where(spread * span**2 <= 0.75 * sensing.deadband, mean, right + trust_in_left * (left - right))
    gentler = where(left + right > 0, min(left, right), max(left, right))
    of_two = where(math.isnan(left), right, where(math.isnan(right), left, gentler))
    return float(where(math.isnan(mean), of_two, of_four))


def _speed_of_neighbour(point: Any, neighbour: Any, is_after_pause: bool) -> float:
    """Where there is no telling, it is the point's own."""
    is_told = (neighbour.step >= BY_POSITION) & (not neighbour.slipped)
    speed = where(is_after_pause, 0.0, where(is_told, neighbour.speed, point.speed))
    return float(where((point.flags & COARSE != 0) | point.slipped, point.speed, speed))


def _find_neighbour_speeds(before: Any, point: Any, after: Any, sensing: Sensing) -> None:
    falls_silent = sensing.on_change & (after.time - point.time > sensing.max_gap * 1e9)
    pauses = where(after.step >= BY_POSITION, after.after_pause, falls_silent)
    speeds = _speed_of_neighbour(point, before, point.after_pause), _speed_of_neighbour(point, after, pauses)
    point.speed_before, point.speed_after = speeds


def _mend_acceleration(point: Any, after: Any, sensing: Sensing) -> None:
    is_slow = point.duration > SLOW_STEP
    # Between slow samples the smoother side may be the one that missed the ramp, and no load would show it.
    if math.isnan(point.acceleration) or (is_slow and not sensing.mapped[LOAD]):
        across = 0.0
        if point.step >= BY_POSITION:
            across = (point.speed_after - point.speed_before) / (2 * max(point.duration, sensing.stencil))
        if not abs(point.acceleration) >= abs(across):
            point.acceleration = across
    if point.flags & COARSE:
        point.acceleration = 0.0
    if is_slow and after.step < BY_POSITION:
        point.doubt = 0.0 if sensing.on_change else ANY_RAMP


def _find_accelerations(points: Any, first: int, stop: int, sensing: Sensing) -> None:
    """Several short loops are faster than one long one."""
    to_mend = 0
    for k in range(first, stop):
        _look_around(points, k)
    for k in range(first, stop):
        points[k].acceleration = where(points[k].run < k, _blend(points[k], sensing), math.nan)
    for k in range(first, stop):
        point = points[k]
        doubt = abs(point.slope - point.slope_ahead)
        point.doubt = where((point.run < k) & (not math.isnan(doubt)), doubt, 0.0)
        to_mend += math.isnan(point.acceleration) | (point.duration > SLOW_STEP) | (point.flags & COARSE != 0)
    for k in range(first, stop):
        _find_neighbour_speeds(points[k - 1], points[k], points[k + 1], sensing)
    for k in range(first, stop if to_mend else first):
        _mend_acceleration(points[k], points[k + 1], sensing)


def speed_change(point: Any, other_speed: float, deadband: float) -> float:
    """Per second, from a point's step to a neighbour's. Zero if rounding the position can explain it."""
    gain, duration = other_speed - point.speed, point.duration
    return float(gain / duration) if abs(gain) * duration > deadband else 0.0


@compiled
def trace(
    pieces: tuple[Samples, Samples], sensing: Sensing, top_feed: float, earlier: Any, memory: Memory
) -> tuple[int, int]:
    """Fills the memory with the earlier points, and those of some samples and of the rows ahead of them.

    Returns how many there are without the last piece's, and with them.
    """
    points = points_in(memory, collect(pieces, sensing, earlier, points_in(memory, 0)))
    for end in points[-1], points[len(points)]:  # What a step sees that looks past either end.
        end.row = end.run = end.behind = end.ahead = -1
        end.step, end.time, end.duration = BREAK, END, math.inf
    if len(points):
        measure_steps(points, sensing)
        find_jumps(points, len(earlier), sensing, top_feed)
        _link(points, sensing)
        for first in range(0, len(points), ROWS_AT_ONCE):
            _find_accelerations(points, first, min(first + ROWS_AT_ONCE, len(points)), sensing)
    own = len(points)
    while own and points[own - 1].row >= len(pieces[0].time):
        own -= 1
    return own, len(points)


@compiled
def observed(memory: Memory, stop: int, last: Any) -> None:
    """Fills `last` with the points before `stop`."""
    points = points_in(memory, stop)
    for k in range(len(last)):
        copy_observed(points[stop - len(last) + k], last[k])
