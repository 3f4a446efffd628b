"""Writes the motion of each row into the queue of steps, and the time that it covers."""

import math
from typing import Any

import numpy as np

from axislife.streams.accumulator.motion import speed_change
from axislife.streams.accumulator.samples import COARSE
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.accumulator.simd import larger, where
from axislife.streams.accumulator.state import BREAK, BY_POSITION, NEVER
from axislife.streams.accumulator.steps import raise_to
from axislife.streams.sums.layout import AXIS


def holds(points: Any, k: int, now: int, sensing: Sensing, state: Any) -> bool:
    """Under on_change, whether the position before point k has held until now."""
    if not sensing.on_change or not k or math.isnan(points[k - 1].position):
        return False
    return bool(0 < now - state.time <= sensing.longest_step * 1e9)


def cover_by_holding(queue: Any, i: int, points: Any, k: int, now: int, sensing: Sensing, state: Any) -> None:
    queue.covered[i] = 0.0
    if holds(points, k, now, sensing, state):
        queue.covered[i], state.covered_until = (now - state.time) * 1e-9, now
    state.time = now


def queue_between_points(queue: Any, i: int, points: Any, k: int, now: int, sensing: Sensing, state: Any) -> None:
    """A row before point k shares the motion of the step before, and what is in doubt about it."""
    cover_by_holding(queue, i, points, k, now, sensing, state)
    direction, acceleration = (state.heading, state.acceleration) if now <= state.moving_until else (0.0, 0.0)
    queue.direction[i], queue.acceleration[i], queue.next_acceleration[i] = direction, acceleration, acceleration
    queue.travel[i] = queue.distance[i] = queue.speed[i] = queue.speed_before[i] = queue.speed_after[i] = 0.0
    queue.origin[i] = queue.target[i] = queue.last_acceleration[i] = queue.is_coarse[i] = 0.0
    queue.duration[i] = queue.doubt[i] = queue.speed_change[i] = 0.0
    queue.lacks_motion[i] = not (0 < k < len(points) and points[k].step != BREAK)
    if 0 < k < len(points) and points[k].step >= BY_POSITION:
        point = points[k]
        queue.next_acceleration[i], queue.doubt[i] = point.acceleration, point.doubt
        queue.speed_change[i] = -speed_change(point, point.speed_before, sensing.deadband)


def _queue_point(queue: Any, i: Any, before: Any, point: Any, after: Any, deadband: float) -> None:
    """All but its travel and its direction, which are there. With no travel, it is a standstill."""
    moves, sign, acceleration = queue.travel[i] != 0, math.copysign(1.0, point.speed), point.acceleration
    speeds = abs(point.speed), point.speed_before * sign, point.speed_after * sign
    target, distance, start = point.position, abs(point.distance), before.position
    change, next_one = speed_change(point, point.speed_after, deadband), after.acceleration
    following = next_one if after.run == point.run else acceleration
    origin, is_step = target if point.jumped else start, point.step >= BY_POSITION
    queue.duration[i], queue.doubt[i], queue.is_coarse[i] = point.duration, point.doubt, point.flags & COARSE != 0
    queue.speed[i], queue.speed_before[i], queue.speed_after[i] = speeds if moves else (0.0, 0.0, 0.0)
    queue.origin[i], queue.target[i], queue.distance[i] = (origin, target, distance) if moves else (0.0, 0.0, 0.0)
    queue.acceleration[i], queue.speed_change[i] = acceleration if moves else 0.0, change if is_step else 0.0
    queue.lacks_motion[i] = point.step == BREAK
    # The motor pushes before the table has left the deadband.
    queue.next_acceleration[i] = following if moves | (abs(following) > abs(acceleration)) else acceleration


def queue_points(
    queue: Any, first: int, count: int, points: Any, k: int, sensing: Sensing, state: Any, sums: Any
) -> None:
    for j in range(count):
        _queue_point(queue, np.uintp(first + j), points[k + j - 1], points[k + j], points[k + j + 1], sensing.deadband)
    travel, accelerations, last = queue.travel[first:], queue.acceleration[first:], queue.last_acceleration[first:]
    covered, steepest = queue.covered[first:], -math.inf
    for j in range(0 if sensing.on_change else count):
        covered[j] = points[k + j].duration
    for j in range(count):
        slope = abs(points[k + j].slope)
        tells = (travel[j] != 0) & (points[k + j].step == BY_POSITION) & (not math.isnan(slope))
        steepest = larger(steepest, where(tells, slope, -math.inf))
    raise_to(sums, AXIS.max_slope, steepest)
    last[0] = state.acceleration if travel[0] else 0.0
    for j in range(count - 1):
        acceleration = accelerations[j]
        last[j + 1] = acceleration if travel[j + 1] else 0.0
    point = points[k + count - 1]
    state.time, state.acceleration = point.time, accelerations[count - 1]
    state.moving_until = point.time + int(2e9 * min(point.duration, sensing.max_gap)) if travel[count - 1] else NEVER
