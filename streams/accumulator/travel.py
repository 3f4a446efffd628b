"""Follows the points of some rows: which time they cover, how far they travel, and where a stroke ends."""

import math
from typing import Any

import numpy as np

from axislife.streams.accumulator.jumps import LEAST_JUMP
from axislife.streams.accumulator.motion import speed_change
from axislife.streams.accumulator.parts import turn_stroke
from axislife.streams.accumulator.rescaled import check_jump, check_stroke
from axislife.streams.accumulator.samples import COARSE
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.accumulator.state import BREAK, BY_POSITION, BY_VELOCITY, NEVER
from axislife.streams.accumulator.steps import Work, raise_to
from axislife.streams.compiling import larger, where
from axislife.streams.sums.layout import AXIS
from axislife.streams.sums.spectrum import stroke_bin

CREEP_SPEED, CREEP_TIME = 0.005, 5 * 10**9
"""A velocity under 5 mm/s is noise once the position has stood still for 5 s."""


def holds(points: Any, k: int, now: int, sensing: Sensing, state: Any) -> bool:
    """Under on_change, whether the position before point k has held until now."""
    if not sensing.on_change or not k or math.isnan(points[k - 1].position):
        return False
    return bool(0 < now - state.time <= sensing.longest_step * 1e9)


def _advance(slack: float, heading: float, deadband: float) -> tuple[float, bool]:
    """Travel beyond the furthest point so far, and whether a new stroke begins.

    A retreat counts once it is longer than the deadband, and then it counts in full.
    """
    if slack * heading > 0:
        return abs(slack), False
    return (abs(slack), True) if abs(slack) > deadband else (0.0, False)


def _is_noise(point: Any, deadband: float, state: Any, sums: Any) -> bool:
    """Whether a step by velocity is only that signal's noise at standstill."""
    moved = abs(point.position - state.still_position)
    if moved <= deadband:
        return bool(abs(point.speed) < CREEP_SPEED and point.time - state.still_since > CREEP_TIME)
    if moved > deadband and not point.jumped:
        sums[AXIS.position_travel] += moved
        sums[AXIS.opposed_travel] += moved if (point.position - state.still_position) * point.speed < 0 else 0.0
    state.still_position, state.still_since = point.position, point.time
    return False


def _compare_with_velocity(before: Any, point: Any, sensing: Sensing, sums: Any) -> None:
    """Only at steady speed, where neither a lag between the two signals nor a hidden move can matter."""
    if abs(point.velocity) > CREEP_SPEED and abs(point.velocity - before.velocity) < 0.05 * abs(point.velocity):
        moved = point.position - before.position
        sums[AXIS.steady_velocity_travel] += abs(point.velocity) * point.duration
        sums[AXIS.steady_position_travel] += (
            abs(moved) if sensing.velocity_is_unsigned else moved * math.copysign(1.0, point.velocity)
        )


def _note_interruption(points: Any, k: int, state: Any, sums: Any) -> None:
    point = points[k]
    state.stroke_is_whole = 0
    if k and not math.isnan(points[k - 1].position):
        state.still_position = points[k - 1].position
    if math.isnan(point.position):
        return
    # A sample that stands alone in time has covered nothing, so what follows it is no gap in the record.
    if point.step == BREAK and k and state.covered_until != NEVER:
        sums[AXIS.gaps] += 1
        if abs(point.position - state.still_position) > 0.001:
            sums[AXIS.hidden_motion_time] += (point.time - max(state.covered_until, points[k - 1].time)) * 1e-9
    state.still_position, state.still_since = point.position, point.time


def _hold(queue: Any, i: int, points: Any, k: int, now: int, sensing: Sensing, state: Any) -> None:
    queue.covered[i] = 0.0
    if holds(points, k, now, sensing, state):
        queue.covered[i], state.covered_until = (now - state.time) * 1e-9, now
    state.time = now


def _queue_between_points(queue: Any, i: int, points: Any, k: int, now: int, sensing: Sensing, state: Any) -> None:
    """A row before point k shares the motion of the step before, and what is in doubt about it."""
    _hold(queue, i, points, k, now, sensing, state)
    direction, acceleration = (state.heading, state.acceleration) if now <= state.moving_until else (0.0, 0.0)
    queue.direction[i], queue.acceleration[i], queue.next_acceleration[i] = direction, acceleration, acceleration
    queue.travel[i] = queue.distance[i] = queue.speed[i] = queue.speed_before[i] = queue.speed_after[i] = 0.0
    queue.origin[i] = queue.target[i] = queue.last_acceleration[i] = queue.is_coarse[i] = 0.0
    queue.duration[i] = queue.doubt[i] = queue.speed_change[i] = 0.0
    if 0 < k < len(points) and points[k].step >= BY_POSITION:
        point = points[k]
        queue.next_acceleration[i], queue.doubt[i] = point.acceleration, point.doubt
        queue.speed_change[i] = -speed_change(point, point.speed_before, sensing.deadband)


def _queue_point(queue: Any, i: int, before: Any, point: Any, after: Any, deadband: float) -> None:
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
    # The motor pushes before the table has left the deadband.
    queue.next_acceleration[i] = following if moves | (abs(following) > abs(acceleration)) else acceleration


def _queue_points(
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


def _end_stroke(now: int, laws: Any, state: Any, sums: Any, work: Work, strokes: Any) -> None:
    turn_stroke(laws, state.stroke if state.stroke_is_whole else math.nan, sums, work)
    check_stroke(state.stroke if state.stroke_is_whole else math.nan, now, state, sums)
    length = state.stroke if state.stroke_is_whole else 0.0
    strokes[stroke_bin(length)].travel += length
    strokes[stroke_bin(length)].count += 1
    state.stroke_is_whole, state.stroke = state.stroke > 0, 0.0


def _check_step(points: Any, k: int, travel: float, sensing: Sensing, state: Any, sums: Any) -> bool:
    """Notes what the step to point k says of the data. Returns whether it is a move."""
    point = points[k]
    moves = point.step >= BY_POSITION
    if point.jumped:
        sums[AXIS.jumps] += 1
    if k and (point.jumped or point.step == BREAK):
        check_jump(points, k, sums)
    if (moves or (point.jumped and sensing.velocity_is_unsigned)) and not point.after_pause:
        _compare_with_velocity(points[k - 1], point, sensing, sums)
    if not moves:
        _note_interruption(points, k, state, sums)
    if not moves or (point.step == BY_VELOCITY and _is_noise(point, sensing.deadband, state, sums)):
        return False
    sums[AXIS.rough_travel] += travel if point.slipped and abs(point.distance) <= LEAST_JUMP else 0.0
    sums[AXIS.velocity_travel] += travel if point.step == BY_VELOCITY else 0.0
    return True


def mark_for_checks(points: Any, sensing: Sensing) -> None:
    """A plain step by position has nothing to note."""
    for k in range(len(points)):
        point = points[k]
        has_velocity = not math.isnan(point.velocity)
        point.stands_out = (point.step != BY_POSITION) | point.slipped | has_velocity | sensing.on_change


def _run_on(queue: Any, first: int, rows: tuple[int, int], points: Any, k: int, state: Any) -> int:
    """Most steps are plain, and go on from the furthest point or stand there. Returns how many follow from point k."""
    (row, stop), heading, stroke, count = rows, state.heading, state.stroke, 0
    while row + count < stop:
        point, i = points[k + count], np.uintp(first + count)
        if (point.row != row + count) | point.stands_out | (not point.distance * heading >= 0):
            break
        queue.travel[i], queue.direction[i] = abs(point.distance), where(point.distance != 0, heading, 0.0)
        stroke, count = stroke + abs(point.distance), count + 1
    if count:
        state.stroke, state.covered_until = stroke, points[k + count - 1].time
    return count


def follow(
    time: Any,
    rows: tuple[int, int],
    points: Any,
    k: int,
    sensing: Sensing,
    laws: Any,
    state: Any,
    sums: Any,
    work: Work,
    strokes: Any,
) -> tuple[int, int]:
    """Queues a step for each row, from point k on. Returns the row and the point at which it has stopped.

    Where a part's damage depends on the length of the stroke, it stops before a stroke that is not its first.
    """
    queue, (row, stop) = work.queues[0], rows
    while row < stop:
        first = k
        while row < stop and points[k].row == row:
            point, i, moves = points[k], row - rows[0], True
            travel, turns = _advance(state.slack + point.distance, state.heading, sensing.deadband)
            if turns and i and sensing.depends_on_strokes and point.step >= BY_POSITION:
                stop = row
                break
            if point.stands_out:
                _hold(queue, i, points, k, point.time, sensing, state)
                moves = _check_step(points, k, travel, sensing, state, sums)
            if point.step != BREAK and not sensing.on_change:
                state.covered_until = point.time
            state.slack, travel = (state.slack + point.distance, travel) if moves else (state.slack, 0.0)
            if travel:
                if turns:
                    _end_stroke(point.time, laws, state, sums, work, strokes)
                state.heading, state.slack, state.stroke = math.copysign(1.0, state.slack), 0.0, state.stroke + travel
            queue.travel[i], queue.direction[i] = travel, state.heading if travel else 0.0
            taken = 1 + (_run_on(queue, i + 1, (row + 1, stop), points, k + 1, state) if travel else 0)
            row, k = row + taken, k + taken
        if k > first:
            _queue_points(queue, row - rows[0] - (k - first), k - first, points, first, sensing, state, sums)
        if row < stop:
            _queue_between_points(queue, row - rows[0], points, k, time[row], sensing, state)
            row += 1
    return row, k
