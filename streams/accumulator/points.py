"""Picks the points out of the samples, and measures the step to each from the one before.

A *point* is a row that tells where the axis is.
"""

import math
from typing import Any

from axislife.streams.accumulator.samples import FLAGS, PARTED, POSITION, VELOCITY
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.accumulator.state import BREAK, BY_POSITION, BY_VELOCITY, JUMP, at
from axislife.streams.frame import UNAVAILABLE

SLOWEST_UPDATE = 600_000_000
"""Nanoseconds."""


def _without_stale_points(points: Any, first: int, count: int, position: float, now: int, sensing: Sensing) -> int:
    """A position that is updated less often than it is read repeats itself, and leaps on. Returns the new count."""
    if count < 3 or at(points, count - 1).position != at(points, count - 2).position:
        return count
    last, fresh = at(points, count - 1), count - 2
    leap = position - last.position
    if not abs(leap) > sensing.hardest_acceleration * ((now - last.time) * 1e-9) ** 2 / 4 + 4 * sensing.deadband:
        return count
    while fresh and at(points, fresh - 1).position == last.position and now - at(points, fresh).time <= SLOWEST_UPDATE:
        fresh -= 1
    if fresh < max(first - 1, 1) or now - at(points, fresh).time > SLOWEST_UPDATE:
        return count
    leap_before = last.position - at(points, fresh - 1).position
    return fresh + 1 if 0 < leap * leap_before < 8 * leap_before**2 else count


def collect(time: Any, values: Any, sensing: Sensing, earlier: Any, points: Any) -> int:
    """Returns how many there are, with the earlier ones."""
    count, on_change, span = len(earlier), sensing.on_change, sensing.position_span
    for k in range(count):
        points[k] = earlier[k]
        at(points, k).row = -1
    position = at(points, count - 1).position if count else math.nan
    velocity = at(points, count - 1).velocity if count and on_change else math.nan
    for row in range(len(time)):
        new_position, new_velocity = values[POSITION, row], values[VELOCITY, row]
        has_velocity = not math.isnan(new_velocity)
        if has_velocity:
            velocity = new_velocity if math.isfinite(new_velocity) else math.nan
        has_position = math.isfinite(new_position) or new_position == UNAVAILABLE
        if has_position:
            if span and math.isfinite(new_position - position):
                # It is taken to have gone the shorter way round. After a gap, its place on the stroke is a guess.
                new_position -= span * round((new_position - position) / span)
            position = new_position if math.isfinite(new_position) else math.nan
        if has_position or (on_change and has_velocity and not sensing.velocity_is_unsigned):
            if not on_change and math.isnan(velocity):
                count = _without_stale_points(points, len(earlier), count, position, time[row], sensing)
            point = at(points, count)
            point.time, point.position, point.velocity, point.row = time[row], position, velocity, row
            point.flags, point.last_move, point.last_move_time = values[FLAGS, row], 0.0, 0
            count += 1
            if not on_change:
                velocity = math.nan
    return count


def _moving_time(points: Any, k: int, count: int, elapsed: float, max_gap: float) -> float:
    """Under on_change, a long step is a standstill that ends in a move of about one polling interval."""
    goes_on = k + 1 < count and not math.isnan(at(points, k + 1).position)  # The mark of a gap is no poll.
    following = (at(points, k + 1).time - at(points, k).time) * 1e-9 if goes_on else math.inf
    if elapsed > max_gap:
        return following if following <= max_gap else min(1.0, max_gap)
    preceding = (at(points, k - 1).time - at(points, k - 2).time) * 1e-9 if k > 1 else 0.0
    return following if elapsed > 2.5 * max(following, preceding) else elapsed


def measure_step(points: Any, k: int, count: int, sensing: Sensing) -> None:
    before, point = at(points, max(k - 1, 0)), at(points, k)
    point.step, point.jumped, point.after_pause, point.slipped = BREAK, False, False, False
    point.distance = point.duration = point.speed = 0.0
    elapsed = (point.time - before.time) * 1e-9
    moved = point.position - before.position
    if not k or math.isnan(moved) or elapsed > sensing.longest_step:
        return
    point.duration = elapsed
    if point.flags & PARTED:
        point.step = JUMP
        return
    point.jumped = abs(moved) > sensing.max_speed * elapsed
    has_velocity = abs(before.velocity) <= sensing.max_speed and abs(point.velocity) <= sensing.max_speed
    if has_velocity and not (before.velocity or point.velocity or sensing.on_change) and k > 1:
        # A velocity that has frozen at zero gives way to a position that keeps moving.
        has_velocity = not moved * (before.position - at(points, k - 2).position) > sensing.deadband**2
    if has_velocity and not sensing.velocity_is_unsigned and (elapsed <= sensing.max_gap or not before.velocity):
        point.step = BY_VELOCITY
        if sensing.on_change:
            point.speed, point.jumped, point.after_pause = before.velocity, False, elapsed > sensing.max_gap
        else:
            mean = (abs(before.velocity) + abs(point.velocity)) / 2
            point.speed = math.copysign(mean, before.velocity + point.velocity)
            # In so short a step, no hidden move explains 10 mm more than the velocity allows.
            fastest = max(abs(before.velocity), abs(point.velocity))
            point.jumped |= elapsed <= 0.2 and abs(moved) > 2 * fastest * elapsed + 0.01
        point.distance = point.speed * elapsed
    elif point.jumped:
        point.step = JUMP
    else:
        point.step = BY_POSITION
        if sensing.on_change:
            moving = _moving_time(points, k, count, elapsed, sensing.max_gap)
            point.after_pause = moving < elapsed
            point.duration = max(moving, abs(moved) / sensing.max_speed)
        point.distance, point.speed = moved, moved / point.duration
