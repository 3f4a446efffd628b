"""Follows the points of some rows: how far they travel, and where a stroke ends."""

import math
from typing import Any

import numpy as np

from axislife.streams.accumulator.jumps import LEAST_JUMP
from axislife.streams.accumulator.parts import turn_stroke
from axislife.streams.accumulator.queueing import cover_by_holding, queue_between_points, queue_points
from axislife.streams.accumulator.rescaled import check_jump, check_stroke
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.accumulator.simd import where
from axislife.streams.accumulator.state import BREAK, BY_POSITION, BY_VELOCITY, NEVER
from axislife.streams.accumulator.steps import Work
from axislife.streams.sums.layout import AXIS
from axislife.streams.sums.spectrum import stroke_bin

CREEP_SPEED, CREEP_TIME = 0.005, 5 * 10**9
"""A velocity under 5 mm/s is noise once the position has stood still for 5 s."""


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
    """Most steps are plain, and go on from the furthest point or stand there. Takes those from point k on."""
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
                cover_by_holding(queue, i, points, k, point.time, sensing, state)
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
            queue_points(queue, row - rows[0] - (k - first), k - first, points, first, sensing, state, sums)
        if row < stop:
            queue_between_points(queue, row - rows[0], points, k, time[row], sensing, state)
            row += 1
    return row, k
