"""Follows the points of some rows: which time they cover, how far they travel, and where a stroke ends."""

import math
from typing import Any

from axislife.streams.accumulator.binning import note_covered
from axislife.streams.accumulator.jumps import LEAST_JUMP
from axislife.streams.accumulator.motion import neighbour_speeds, speed_change
from axislife.streams.accumulator.parts import turn_stroke
from axislife.streams.accumulator.rescaled import check_jump, check_stroke
from axislife.streams.accumulator.samples import COARSE
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.accumulator.state import BREAK, BY_POSITION, BY_VELOCITY, NEVER, at
from axislife.streams.accumulator.steps import Work
from axislife.streams.sums.layout import AXIS
from axislife.streams.sums.spectrum import stroke_bin

CREEP_SPEED, CREEP_TIME = 0.005, 5 * 10**9
"""A velocity under 5 mm/s is noise once the position has stood still for 5 s."""


def holds(points: Any, k: int, now: int, sensing: Sensing, state: Any) -> bool:
    """Under on_change, whether the position before point k has held until now."""
    if not sensing.on_change or not k or math.isnan(at(points, k - 1).position):
        return False
    return bool(0 < now - state.time <= sensing.longest_step * 1e9)


def _advance(point: Any, deadband: float, state: Any) -> tuple[float, bool]:
    """Travel beyond the furthest point so far, and whether a new stroke would begin. It changes nothing.

    A retreat counts once it is longer than the deadband, and then it counts in full.
    """
    slack = state.slack + point.distance
    goes_on = slack * state.heading > 0
    return (abs(slack), not goes_on) if goes_on or abs(slack) > deadband else (0.0, False)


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
    point = at(points, k)
    state.stroke_is_whole = 0
    if k and not math.isnan(at(points, k - 1).position):
        state.still_position = at(points, k - 1).position
    if math.isnan(point.position):
        return
    # A sample that stands alone in time has covered nothing, so what follows it is no gap in the record.
    if point.step == BREAK and k and state.covered_until != NEVER:
        sums[AXIS.gaps] += 1
        if abs(point.position - state.still_position) > 0.001:
            sums[AXIS.hidden_motion_time] += (point.time - max(state.covered_until, at(points, k - 1).time)) * 1e-9
    state.still_position, state.still_since = point.position, point.time


def _queue_move(
    queue: Any, i: int, points: Any, k: int, travel: float, speeds: tuple[float, float], sensing: Sensing, state: Any
) -> None:
    point, (before, after) = at(points, k), speeds
    sign = math.copysign(1.0, point.speed)
    queue.travel[i], queue.distance[i], queue.direction[i] = travel, abs(point.distance), state.heading
    queue.speed[i], queue.speed_before[i], queue.speed_after[i] = (abs(point.speed), before * sign, after * sign)
    queue.acceleration[i], queue.last_acceleration[i] = point.acceleration, state.acceleration
    queue.origin[i], queue.target[i] = (point.position if point.jumped else at(points, k - 1).position, point.position)
    state.acceleration = point.acceleration
    state.moving_until = point.time + int(2e9 * min(point.duration, sensing.max_gap))


def _queue_standstill(queue: Any, i: int, direction: float, acceleration: float) -> None:
    queue.travel[i] = queue.distance[i] = queue.speed[i] = queue.speed_before[i] = queue.speed_after[i] = 0.0
    queue.origin[i] = queue.target[i] = 0.0
    queue.direction[i], queue.acceleration[i], queue.last_acceleration[i] = direction, acceleration, 0.0


def _queue_between_points(queue: Any, i: int, points: Any, k: int, now: int, sensing: Sensing, state: Any) -> None:
    """A row before point k shares the motion of the step before, and what is in doubt about it."""
    moving = now <= state.moving_until
    _queue_standstill(queue, i, state.heading if moving else 0.0, state.acceleration if moving else 0.0)
    queue.duration[i] = queue.doubt[i] = queue.speed_change[i] = 0.0
    queue.next_acceleration[i] = queue.acceleration[i]
    if 0 < k < len(points) and at(points, k).step >= BY_POSITION:
        point = at(points, k)
        speed_before, _ = neighbour_speeds(points, k, len(points), sensing)
        queue.next_acceleration[i], queue.doubt[i] = point.acceleration, point.doubt
        queue.speed_change[i] = -speed_change(point, speed_before, sensing.deadband)


def _class_stroke(length: float, strokes: Any) -> None:
    strokes[stroke_bin(length)].travel += length
    strokes[stroke_bin(length)].count += 1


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
    queue, row, covered, first_covered = work.queues[0], rows[0], 0.0, NEVER
    while row < rows[1]:
        i, now = row - rows[0], at(time, row)
        is_point = k < len(points) and at(points, k).row == row
        moves = is_point and at(points, k).step >= BY_POSITION
        travel, turns = _advance(at(points, k), sensing.deadband, state) if moves else (0.0, False)
        if turns and i and sensing.depends_on_strokes:
            break

        since = now
        if holds(points, k, now, sensing, state):
            since = state.time
        elif is_point and at(points, k).step != BREAK and not sensing.on_change:
            since = at(points, k - 1).time
        queue.is_coarse[i] = is_point and at(points, k).flags & COARSE != 0
        queue.covered[i] = seconds = (now - since) * 1e-9
        if since < now:
            covered, first_covered = covered + seconds, since if first_covered == NEVER else first_covered
            state.covered_until = now
        state.time, row = now, row + 1

        if not is_point:
            _queue_between_points(queue, i, points, k, now, sensing, state)
            continue

        point = at(points, k)
        if point.jumped:
            sums[AXIS.jumps] += 1
        if k and (point.jumped or point.step == BREAK):
            check_jump(points, k, sums)
        if k and (moves or (point.jumped and sensing.velocity_is_unsigned)) and not point.after_pause:
            _compare_with_velocity(at(points, k - 1), point, sensing, sums)
        if not moves:
            _note_interruption(points, k, state, sums)
        elif point.step == BY_VELOCITY and _is_noise(point, sensing.deadband, state, sums):
            travel = 0.0
        else:
            state.slack += point.distance
        joined = k + 1 < len(points) and at(points, k + 1).run == point.run
        following = at(points, k + 1).acceleration if joined else point.acceleration
        speeds = neighbour_speeds(points, k, len(points), sensing) if moves else (0.0, 0.0)
        queue.doubt[i] = point.doubt
        queue.speed_change[i] = speed_change(point, speeds[1], sensing.deadband) if moves else 0.0
        if travel:
            if turns:
                turn_stroke(laws, state.stroke if state.stroke_is_whole else math.nan, sums, work)
                check_stroke(state.stroke if state.stroke_is_whole else math.nan, now, state, sums)
                _class_stroke(state.stroke if state.stroke_is_whole else 0.0, strokes)
                state.stroke_is_whole, state.stroke = state.stroke > 0, 0.0
            if point.slipped and abs(point.distance) <= LEAST_JUMP:
                sums[AXIS.rough_travel] += travel
            if abs(point.slope) > sums[AXIS.max_slope] and point.step == BY_POSITION:
                sums[AXIS.max_slope] = abs(point.slope)
            if point.step == BY_VELOCITY:
                sums[AXIS.velocity_travel] += travel
            state.heading, state.slack, state.stroke = (math.copysign(1.0, state.slack), 0.0, state.stroke + travel)
            _queue_move(queue, i, points, k, travel, speeds, sensing, state)
        else:
            _queue_standstill(queue, i, 0.0, 0.0)
            state.acceleration, state.moving_until = 0.0, NEVER
            # The motor pushes before the table has left the deadband.
            following = following if abs(following) > abs(point.acceleration) else point.acceleration
        queue.duration[i], queue.next_acceleration[i] = point.duration, following
        k += 1

    if first_covered != NEVER:
        note_covered(sums, first_covered, state.covered_until, covered, state)
    return row, k
