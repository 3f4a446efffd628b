"""Finds the steps that the axis cannot have made, by their neighbours: offsets, homing, rollovers and stray readings.

Whatever a step has beyond the speeds on either side of it is a move of its own, begun and ended within the step. That
takes an acceleration of four times its length over the square of the time. A crash is no such step, as its speed lies
between those of its neighbours, and nor is a rapid move that the samples show more than once. The thresholds are ours.
"""

import math
from typing import Any

from axislife.streams.accumulator.samples import COARSE
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.accumulator.simd import where
from axislife.streams.accumulator.state import BREAK, BY_POSITION, BY_VELOCITY, JUMP

LEAST_JUMP = 0.00101
"""Metres. A shorter one may be the resolution of the position: it counts as travel, but tells no acceleration."""
SLOW_FEED, FEED_TOLERANCE = 0.2, 1.05
MOST_LOST_ROWS = 4
"""A step as long as so many of its neighbours, and in their direction, is treated alike: some rows are missing."""


def _reach(duration: float, sensing: Sensing) -> float:
    """The longest move that can begin and end in this time."""
    return sensing.hardest_acceleration * duration**2 / 4 + 4 * sensing.deadband


def _speed_beside(points: Any, k: int, way: int) -> float:
    """That of the step before or after step k. NaN if there is none."""
    j = k + way
    if not 0 < j < len(points) or points[j].step < BY_POSITION or points[j].slipped:
        return math.nan
    return 0.0 if points[max(j, k)].after_pause else float(points[j].speed)


def _side(points: Any, k: int, way: int) -> tuple[float, float]:
    """The speed on one side of a step, and how much it differs from the next further out."""
    near = _speed_beside(points, k, way)
    if math.isnan(near) or points[max(k + way, k)].after_pause:
        return near, 0.0
    far = _speed_beside(points, k + way, way)
    return near, 0.0 if math.isnan(far) else abs(far - near)


def _polling_interval(points: Any, k: int) -> float:
    """The second shortest wait nearby. Under on_change, any move that took longer would have been reported."""
    least = second = math.inf
    for j in range(max(k - 3, 1), min(k + 4, len(points))):
        wait = (points[j].time - points[j - 1].time) * 1e-9
        if points[j].step != BREAK:
            least, second = min(least, wait), min(second, max(least, wait))
    return second


def _is_a_stair(point: Any, before: Any) -> bool:
    """A position that is updated less often than it is read moves by jerks, each much like the last."""
    leeway = 5.0 if point.time - before.last_move_time < 10**9 else 1.5
    return bool(0 < point.distance * before.last_move < leeway * before.last_move**2)


def _is_a_stray(points: Any, k: int, reach: float) -> bool:
    """Whether point k lies far off the line from the point before it to the one after."""
    out, back = points[k].distance, points[k + 1].distance if k + 1 < len(points) else 0.0
    if out * back >= 0 or points[k + 1].after_pause or points[k + 1].step != BY_POSITION:
        return False
    before, after = _speed_beside(points, k, -1), _speed_beside(points, k + 1, 1)
    usual = (abs(before) + abs(after)) * points[k].duration
    return bool(min(abs(out), abs(back)) > 4 * (reach + usual) + LEAST_JUMP)


def _make_a_jump(point: Any) -> None:
    point.step, point.jumped, point.distance, point.speed = JUMP, True, 0.0, 0.0


def _judge(points: Any, k: int, sensing: Sensing) -> None:
    point = points[k]
    duration = min(point.duration, _polling_interval(points, k)) if sensing.on_change else point.duration
    reach = _reach(duration, sensing)
    if _is_a_stray(points, k, reach):
        _make_a_jump(point)
        _make_a_jump(points[k + 1])
        return
    (before, rough_before), (after, rough_after) = _side(points, k, -1), _side(points, k, 1)
    if sensing.on_change and math.isnan(after):
        after = 0.0
    if math.isnan(before) or math.isnan(after):
        # Seen from one side, it may be the start of a move at full acceleration.
        before = after = before if math.isnan(after) else after
        reach *= 4
    excess = max(
        point.distance - max(before, after) * point.duration, min(before, after) * point.duration - point.distance
    )
    if not excess > reach + 3 * max(rough_before, rough_after) * duration:
        return
    if not before * after > 0 and _is_a_stair(point, points[k - 1]):
        return
    around = (before + after) / 2
    if excess < LEAST_JUMP or 0 <= point.distance * around <= MOST_LOST_ROWS * around**2 * point.duration > 0:
        point.slipped, point.speed = True, around or math.copysign(1e-9, point.distance)
    else:
        _make_a_jump(point)


def _outruns_its_velocity(points: Any, k: int, sensing: Sensing) -> bool:
    """Under on_change, where the two signals may be a poll apart. The travel is the velocity's in any case."""
    before, point, poll = points[k - 1], points[k], _polling_interval(points, k)
    fastest = max(abs(before.velocity), abs(point.velocity), abs(points[min(k + 1, len(points) - 1)].velocity))
    wait = max(poll, min(point.duration, sensing.max_gap))
    return bool(abs(point.position - before.position) > 3 * fastest * wait + _reach(poll, sensing) + LEAST_JUMP)


def _outruns_its_feed(points: Any, k: int, sensing: Sensing, top_feed: float) -> bool:
    """Between slow samples a whole move can hide from the feed rate, so only the highest of the last day bounds it."""
    point = points[k]
    feed = max(abs(points[k - 1].velocity), abs(point.velocity), abs(points[min(k + 1, len(points) - 1)].velocity))
    if math.isnan(point.velocity):
        return False
    # A feed rate may stand still in a rapid or a jog, which a step on either side then bears out.
    before, after = _speed_beside(points, k, -1) / point.speed, _speed_beside(points, k, 1) / point.speed
    if point.duration > SLOW_FEED:
        is_too_fast = top_feed > 0 and abs(point.distance) > FEED_TOLERANCE * top_feed * point.duration + LEAST_JUMP
        return bool(is_too_fast and not (abs(before - 1) < 0.05 or abs(after - 1) < 0.05))
    return bool(abs(point.distance) > 3 * feed * point.duration + LEAST_JUMP and not (before > 0.25 or after > 0.25))


def _is_a_dropout(before: Any, point: Any, after: Any) -> bool:
    """Or a clock that stepped ahead. Either way, its mean speed is not that at its ends."""
    return bool(point.duration > MOST_LOST_ROWS * max(before.duration, after.duration))


def _changes_abruptly(before: Any, point: Any, sensing: Sensing) -> bool:
    return bool(abs(point.distance - before.speed * point.duration) > _reach(point.duration, sensing))


def _examine(points: Any, k: int, sensing: Sensing, top_feed: float) -> None:
    point, before = points[k], points[k - 1]
    if point.flags & COARSE:
        return
    if point.step == BY_VELOCITY and sensing.on_change:
        point.jumped = _outruns_its_velocity(points, k, sensing)
    elif point.step == BY_POSITION:
        if sensing.velocity_is_unsigned and _outruns_its_feed(points, k, sensing, top_feed):
            _make_a_jump(point)
        elif not sensing.on_change and _is_a_dropout(before, point, points[k + 1]):
            point.slipped = True
        elif sensing.on_change or _changes_abruptly(before, point, sensing):
            _judge(points, k, sensing)


def find_jumps(points: Any, first: int, sensing: Sensing, top_feed: float) -> None:
    """Points before `first` know their last move already."""
    # Most steps are much like the one before, and need no closer look.
    always = sensing.on_change | sensing.velocity_is_unsigned
    for k in range(1, len(points)):
        before, point, after = points[k - 1], points[k], points[k + 1]
        point.stands_out = always | _is_a_dropout(before, point, after) | _changes_abruptly(before, point, sensing)
    known = points[max(first - 1, 0)]
    last_move, last_move_time = known.last_move, known.last_move_time
    for k in range(1, len(points)):
        point = points[k]
        moved = point.distance
        if point.stands_out:
            _examine(points, k, sensing, top_feed)
            points[k + 1].stands_out |= point.step == JUMP or point.slipped
        if k >= first:
            point.last_move = last_move = where(moved != 0, moved, last_move)
            point.last_move_time = last_move_time = where(moved != 0, point.time, last_move_time)
