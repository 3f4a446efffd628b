"""The fused loop: from readings to travel, from travel to forces, from forces to damage."""

import math
from typing import Any

from axislife.models.mechanics import Table
from axislife.streams.accumulator.compiling import compiled
from axislife.streams.accumulator.forces import find_forces, observe_forces
from axislife.streams.accumulator.motion import BREAK, BY_POSITION, BY_VELOCITY, neighbour_speeds
from axislife.streams.accumulator.observing import observe_motion, steady_band
from axislife.streams.accumulator.parts import load_parts, turn_stroke
from axislife.streams.accumulator.placing import bucket_at, cover, cover_silence, lay_wear_grid, spread_wear
from axislife.streams.accumulator.ramps import hides_ramps, ramp_shares, split_into_phases
from axislife.streams.accumulator.readings import note_interruption, take_readings
from axislife.streams.accumulator.rig import Sensing
from axislife.streams.accumulator.state import NEVER
from axislife.streams.accumulator.steps import QUEUE_LENGTH, Work
from axislife.streams.accumulator.travel import travel_of
from axislife.streams.ledger.buckets import BUCKET
from axislife.streams.ledger.layout import AXIS


def _holds(points: Any, k: int, now: int, sensing: Sensing, state: Any) -> bool:
    """Under on_change, whether the position before point k has held until now."""
    if not sensing.on_change or not k or math.isnan(points[k - 1].position):
        return False
    return bool(0 < now - state.time <= sensing.longest_step * 1e9)


def _queue_row(queue: Any, i: int, now: int, sensing: Sensing, state: Any) -> None:
    """A row without travel. One that comes between two positions of a move shares that move's motion."""
    moving = now <= state.moving_until
    has_load = not math.isnan(state.load)
    queue.load[i], queue.has_load[i] = state.load if has_load else 0.0, has_load
    queue.payload[i] = sensing.usual_payload if math.isnan(state.payload) else state.payload
    queue.ft[i] = state.ft
    queue.direction[i] = state.heading if moving else 0.0
    queue.acceleration[i] = queue.next_acceleration[i] = state.acceleration if moving else 0.0
    queue.travel[i] = queue.duration[i] = queue.speed[i] = queue.steady[i] = 0.0


def _queue_point(
    queue: Any,
    i: int,
    points: Any,
    k: int,
    travel: float,
    sensing: Sensing,
    table: Table,
    state: Any,
    sums: Any,
) -> int:
    """Adds the step that ends at point k to the queued row i. Returns the new length of the queue."""
    point = points[k]
    joined = k + 1 < len(points) and points[k + 1].run == point.run
    following = points[k + 1].acceleration if joined else point.acceleration
    # A measured effort is summed with the covered time instead.
    queue.duration[i] = 0.0 if queue.has_load[i] else point.duration
    if not travel:
        # The motor pushes before the table has left the deadband.
        queue.next_acceleration[i] = (
            following if abs(following) > abs(point.acceleration) else point.acceleration
        )
        state.acceleration = 0.0
        return i + 1
    before, after = neighbour_speeds(points, k, len(points), sensing)
    observe_motion(sums, sensing, point, state, travel, before, after)
    queue.travel[i], queue.speed[i], queue.direction[i] = travel, abs(point.speed), state.heading
    queue.acceleration[i], queue.next_acceleration[i] = point.acceleration, following
    queue.steady[i] = steady_band(point, before, after) if queue.has_load[i] else 0
    queue.origin[i], queue.target[i] = (
        point.position if point.jumped else points[k - 1].position,
        point.position,
    )
    earlier_load, state.step_load = state.step_load, state.load
    state.stroke += travel
    state.acceleration = point.acceleration
    state.moving_until = point.time + int(2e9 * min(point.duration, sensing.max_gap))
    if hides_ramps(sensing, point, before, after):
        shares = ramp_shares(sensing.usual_acceleration, point, before, after)
        return split_into_phases(queue, i, shares, earlier_load, sensing, table, sums)
    return i + 1


def _work_off(
    count: int, bucket: int, sensing: Sensing, table: Table, laws: Any, blocks: Any, work: Work
) -> None:
    queue, sums = work.queues[0], work.sums[bucket]
    if count:
        find_forces(queue, count, sensing, table)
        observe_forces(queue, count, sensing, table, sums)
        load_parts(queue, count, laws, blocks, sums, work)
        spread_wear(queue, count, bucket, work)


@compiled
def accumulate(
    time: Any,
    values: Any,
    rows: tuple[int, int],
    points: Any,
    span: tuple[int, int],
    sensing: Sensing,
    table: Table,
    laws: Any,
    blocks: Any,
    states: Any,
    work: Work,
) -> int:
    """Adds a range of rows, whose points are the given span, to `work`. Returns the number of buckets."""
    state, queue, row, k, used = states[0], work.queues[0], rows[0], span[0], 0
    while row < rows[1]:
        if _holds(points, k, time[row], sensing, state):
            used = cover_silence(work, used, state.time, time[row], state)
            state.time = time[row]
        used = bucket_at(work, used, time[row])
        bucket, sums, end, queued = used - 1, work.sums[used - 1], work.starts[used - 1] + BUCKET, 0
        lay_wear_grid(work, bucket, points, k, span[1])

        while row < rows[1] and time[row] <= end:
            now, is_point = time[row], k < span[1] and points[k].row == row
            if _holds(points, k, now, sensing, state):
                cover(sums, state.time, now, state)
            elif is_point and points[k].step != BREAK and not sensing.on_change:
                cover(sums, points[k - 1].time, now, state)
            take_readings(values, row, now, sensing, state, sums)

            travel, turned = 0.0, False
            if is_point:
                point, state.moving_until = points[k], NEVER
                if point.jumped:
                    sums[AXIS.jumps] += 1
                if point.step < BY_POSITION:
                    note_interruption(points, k, state, sums)
                else:
                    still_at = state.still_position
                    travel, turned = travel_of(point, sensing.deadband, state)
                    if point.step == BY_VELOCITY and not point.jumped and not math.isnan(still_at):
                        sums[AXIS.position_travel] += abs(state.still_position - still_at)
                        sums[AXIS.velocity_travel] += travel
            if queued > QUEUE_LENGTH - 3 or (turned and sensing.depends_on_strokes):
                _work_off(queued, bucket, sensing, table, laws, blocks, work)
                queued = 0
            if turned:
                turn_stroke(laws, state.stroke if state.stroke_is_whole else math.nan, sums, work)
                sums[AXIS.strokes] += 1
                state.stroke_is_whole, state.stroke = state.stroke > 0, 0.0

            _queue_row(queue, queued, now, sensing, state)
            if is_point:
                queued = _queue_point(queue, queued, points, k, travel, sensing, table, state, sums)
                k += 1
            else:
                queued += 1
            row += 1
        _work_off(queued, bucket, sensing, table, laws, blocks, work)
    return used
