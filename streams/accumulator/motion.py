"""From positions and velocities to steps of travel, each with its speed and acceleration.

A point's step is the motion since the point before. Everything here depends on a few neighbouring points only, which is
what lets each bucket be counted by itself.
"""

import math
from typing import Any

from axislife.models.usage import SLOW_STEP
from axislife.streams.accumulator.compiling import compiled
from axislife.streams.accumulator.jumps import find_jumps
from axislife.streams.accumulator.points import collect, measure_step
from axislife.streams.accumulator.samples import COARSE, LOAD
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.accumulator.state import BY_POSITION, BY_VELOCITY, at

MAX_HOP = 32
"""A hop spans `Sensing.stencil` in time, but no more points than this."""
HOPS = 6
"""How far a step looks to either side."""
ANY_RAMP = 100.0
"""m/s². The doubt at a slow point after which nothing is known."""


def _look_back(points: Any, k: int) -> None:
    point = at(points, k)
    if point.behind < point.run:
        return
    behind = at(points, point.behind)
    per_second = 1e9 / (point.time - behind.time)
    if point.step == BY_VELOCITY:
        point.slope = (point.velocity - behind.velocity) * per_second
    else:
        point.chord = (point.position - behind.position) * per_second
        if behind.behind >= point.run:
            point.slope = 2e9 * (point.chord - behind.chord) / (point.time - at(points, behind.behind).time)


def _slope(points: Any, k: int, run: int) -> float:
    return float(at(points, k).slope) if k >= 0 and at(points, k).run == run else math.nan


def _acceleration(points: Any, k: int, sensing: Sensing) -> float:
    """A blend of the estimates from behind and from ahead that leans to the smoother side, as in WENO schemes.

    Plain smoothing would round off the corners of each ramp, and with them several percent of the damage.
    """
    point = at(points, k)
    ahead = at(points, k - 1).ahead
    if ahead >= 0 and point.step == BY_POSITION:
        ahead = at(points, ahead).ahead
    left, right = point.slope, _slope(points, ahead, point.run)
    if math.isnan(left) or math.isnan(right):
        return right if math.isnan(left) else float(left)
    point.doubt = abs(left - right)
    far_left, far_right = (_slope(points, point.behind, point.run), _slope(points, at(points, ahead).ahead, point.run))
    if math.isnan(far_left + far_right):
        return float(min(left, right) if left + right > 0 else max(left, right))
    # Where all four agree to within what rounding the position can explain, their mean has the least noise.
    spread = max(far_left, left, right, far_right) - min(far_left, left, right, far_right)
    if spread * max(point.duration, sensing.stencil) ** 2 <= 0.75 * sensing.deadband:
        return float(far_left + left + right + far_right) / 4
    left_roughness = (left - far_left) ** 2 + 1e-5 * left**2 + 1e-12
    right_roughness = (right - far_right) ** 2 + 1e-5 * right**2 + 1e-12
    trust_in_left = right_roughness**2 / (left_roughness**2 + right_roughness**2)
    return float(right + trust_in_left * (left - right))


def neighbour_speeds(points: Any, k: int, count: int, sensing: Sensing) -> tuple[float, float]:
    """The signed speed of the steps before and after. Where there is no telling, it is this step's own."""
    point = at(points, k)
    before = after = point.speed
    if point.flags & COARSE or point.slipped:
        return before, after
    if point.after_pause:
        before = 0.0
    elif at(points, k - 1).step >= BY_POSITION and not at(points, k - 1).slipped:
        before = at(points, k - 1).speed
    if k + 1 < count and at(points, k + 1).step >= BY_POSITION:
        after = (
            0.0 if at(points, k + 1).after_pause else after if at(points, k + 1).slipped else at(points, k + 1).speed
        )
    elif sensing.on_change and (k + 1 == count or at(points, k + 1).time - point.time > sensing.max_gap * 1e9):
        after = 0.0
    return before, after


def speed_change(point: Any, other_speed: float, deadband: float) -> float:
    """Per second, from a point's step to a neighbour's. Zero if rounding the position can explain it."""
    gain = other_speed - point.speed
    return float(gain / point.duration) if abs(gain) * point.duration > deadband else 0.0


@compiled
def trace(time: Any, values: Any, sensing: Sensing, top_feed: float, earlier: Any, points: Any) -> int:
    """Fills `points` with the earlier ones and those of these rows. Returns how many there are."""
    count = collect(time, values, sensing, earlier, points)
    for k in range(count):
        measure_step(points, k, count, sensing)
    find_jumps(points, len(earlier), count, sensing, top_feed)
    stencil, behind = int(sensing.stencil * 1e9), -1
    for k in range(count):
        point = at(points, k)
        point.ahead, point.doubt = -1, 0.0
        point.chord = point.slope = math.nan
        while behind + 1 < k and (point.time - at(points, behind + 1).time >= stencil or k - behind > MAX_HOP):
            behind += 1
            at(points, behind).ahead = k
        point.behind = behind
        point.run = k
        if point.step >= BY_POSITION and not (point.after_pause or point.slipped):
            before = at(points, k - 1)
            point.run = before.run if before.step == point.step else k - 1
            _look_back(points, k)
    for k in range(count):
        point = at(points, k)
        point.acceleration = _acceleration(points, k, sensing) if point.run < k else math.nan
        # Between slow samples the smoother side may be the one that missed the ramp, and no load would show it.
        may_miss_a_ramp = point.duration > SLOW_STEP and not sensing.mapped[LOAD]
        if may_miss_a_ramp or math.isnan(point.acceleration):
            across = 0.0
            if point.step >= BY_POSITION:
                speed_before, speed_after = neighbour_speeds(points, k, count, sensing)
                across = (speed_after - speed_before) / (2 * max(point.duration, sensing.stencil))
            if not abs(point.acceleration) >= abs(across):
                point.acceleration = across
        if point.flags & COARSE:
            point.acceleration = 0.0
        if point.duration > SLOW_STEP and (k + 1 == count or at(points, k + 1).step < BY_POSITION):
            point.doubt = 0.0 if sensing.on_change else ANY_RAMP
    return count
