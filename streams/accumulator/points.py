"""Picks the points out of the samples, and measures the step to each from the one before.

A *point* is a row that tells where the axis is.
"""

import math
from typing import Any

from axislife.streams.accumulator.samples import FLAGS, PARTED, POSITION, VELOCITY, Samples
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.accumulator.state import BREAK, BY_POSITION, BY_VELOCITY, JUMP
from axislife.streams.frame import UNAVAILABLE, UNREADABLE

SLOWEST_UPDATE = 600_000_000
"""Nanoseconds."""


def _without_stale_points(points: Any, first: int, count: int, position: float, now: int, sensing: Sensing) -> int:
    """A position that is updated less often than it is read repeats itself, and leaps on. Returns the new count."""
    if count < 3 or points[count - 1].position != points[count - 2].position:
        return count
    last, fresh = points[count - 1], count - 2
    leap = position - last.position
    if not abs(leap) > sensing.hardest_acceleration * ((now - last.time) * 1e-9) ** 2 / 4 + 4 * sensing.deadband:
        return count
    while fresh and points[fresh - 1].position == last.position and now - points[fresh].time <= SLOWEST_UPDATE:
        fresh -= 1
    if fresh < max(first - 1, 1) or now - points[fresh].time > SLOWEST_UPDATE:
        return count
    leap_before = last.position - points[fresh - 1].position
    return fresh + 1 if 0 < leap * leap_before < 8 * leap_before**2 else count


def copy_observed(source: Any, target: Any) -> None:
    target.time, target.position, target.velocity = source.time, source.position, source.velocity
    target.flags, target.last_move, target.last_move_time = source.flags, source.last_move, source.last_move_time


def collect(pieces: tuple[Samples, Samples], sensing: Sensing, earlier: Any, points: Any) -> int:
    """Returns how many there are, with the earlier ones. Rows are numbered on from one piece to the next."""
    count, on_change, span, first_row = len(earlier), sensing.on_change, sensing.position_span, 0
    points[0].last_move, points[0].last_move_time = 0.0, 0
    for k in range(count):
        copy_observed(earlier[k], points[k])
        points[k].row = -1
    position = points[count - 1].position if count else math.nan
    velocity = points[count - 1].velocity if count and on_change else math.nan
    for time, values in pieces:
        for row in range(len(time)):
            new_position, new_velocity = values[POSITION, row], values[VELOCITY, row]
            has_velocity = not math.isnan(new_velocity)
            if has_velocity:
                velocity = new_velocity if math.isfinite(new_velocity) else math.nan
            has_position = new_position < UNREADABLE
            if has_position:
                if span and math.isfinite(new_position - position):
                    # It is taken to have gone the shorter way round. After a gap, its place on the stroke is a guess.
                    new_position -= span * round((new_position - position) / span)
                position = new_position if new_position > UNAVAILABLE else math.nan
            if has_position or (on_change and has_velocity and not sensing.velocity_is_unsigned):
                if not on_change and math.isnan(velocity):
                    count = _without_stale_points(points, len(earlier), count, position, time[row], sensing)
                point = points[count]
                point.time, point.position, point.velocity = time[row], position, velocity
                point.row, point.flags = first_row + row, values[FLAGS, row]
                count += 1
                if not on_change:
                    velocity = math.nan
        first_row += len(time)
    return count


def _moving_time(points: Any, k: int, elapsed: float, max_gap: float) -> float:
    """Under on_change, a long step is a standstill that ends in a move of about one polling interval."""
    goes_on = k + 1 < len(points) and not math.isnan(points[k + 1].position)  # The mark of a gap is no poll.
    following = (points[k + 1].time - points[k].time) * 1e-9 if goes_on else math.inf
    if elapsed > max_gap:
        return following if following <= max_gap else min(1.0, max_gap)
    preceding = (points[k - 1].time - points[k - 2].time) * 1e-9 if k > 1 else 0.0
    return following if elapsed > 2.5 * max(following, preceding) else elapsed


def _measure_by_position(before: Any, point: Any, sensing: Sensing) -> None:
    elapsed, moved = (point.time - before.time) * 1e-9, point.position - before.position
    is_joined, is_parted = (not math.isnan(moved)) & (elapsed <= sensing.longest_step), point.flags & PARTED != 0
    is_too_far = abs(moved) > sensing.max_speed * elapsed
    moves = is_joined & (not is_parted) & (not is_too_far)
    point.step = BY_POSITION if moves else JUMP if is_joined else BREAK
    point.jumped, point.after_pause, point.slipped = is_joined & (not is_parted) & is_too_far, False, False
    point.distance, point.speed = (moved, moved / elapsed) if moves else (0.0, 0.0)
    point.duration = elapsed if is_joined else 0.0


def _goes_by_velocity(points: Any, k: int, sensing: Sensing) -> bool:
    before, point = points[k - 1], points[k]
    if not (abs(point.velocity) <= sensing.max_speed and abs(before.velocity) <= sensing.max_speed):
        return False
    if point.step == BREAK or point.flags & PARTED or sensing.velocity_is_unsigned:
        return False
    if not (before.velocity or point.velocity or sensing.on_change) and k > 1:
        # A velocity that has frozen at zero gives way to a position that keeps moving.
        goes_on = (point.position - before.position) * (before.position - points[k - 2].position)
        return not goes_on > sensing.deadband**2
    return bool(point.duration <= sensing.max_gap or not before.velocity)


def _measure_by_velocity(before: Any, point: Any, sensing: Sensing) -> None:
    elapsed, point.step = point.duration, BY_VELOCITY
    if sensing.on_change:
        point.speed, point.jumped, point.after_pause = before.velocity, False, elapsed > sensing.max_gap
    else:
        mean = (abs(before.velocity) + abs(point.velocity)) / 2
        point.speed = math.copysign(mean, before.velocity + point.velocity)
        # In so short a step, no hidden move explains 10 mm more than the velocity allows.
        fastest = max(abs(before.velocity), abs(point.velocity))
        point.jumped |= elapsed <= 0.2 and abs(point.position - before.position) > 2 * fastest * elapsed + 0.01
    point.distance = point.speed * elapsed


def measure_steps(points: Any, sensing: Sensing) -> None:
    first = points[0]
    first.step, first.jumped, first.after_pause, first.slipped = BREAK, False, False, False
    first.distance = first.duration = first.speed = 0.0
    velocities = 0
    for k in range(1, len(points)):
        _measure_by_position(points[k - 1], points[k], sensing)
        velocities += not math.isnan(points[k].velocity)
    for k in range(1, len(points) if velocities or sensing.on_change else 0):
        point = points[k]
        if _goes_by_velocity(points, k, sensing):
            _measure_by_velocity(points[k - 1], point, sensing)
        elif sensing.on_change and point.step == BY_POSITION:
            moving = _moving_time(points, k, point.duration, sensing.max_gap)
            point.after_pause = moving < point.duration
            point.duration = max(moving, abs(point.distance) / sensing.max_speed)
            point.speed = point.distance / point.duration
