"""Puts back the ramps that slow samples hide, from the axis's usual acceleration."""

from typing import Any

from axislife.models.mechanics import Table, estimated_drive_force
from axislife.models.usage import SLOW_STEP, shortest_ramp
from axislife.streams.sums.layout import AXIS


def _hides_ramps(queue: Any, i: int, usual: float) -> bool:
    speed, before, after, duration = queue.speed[i], queue.speed_before[i], queue.speed_after[i], queue.duration[i]
    # Between fast samples, a small change of speed is noise or a gentle ramp.
    is_abrupt = duration > SLOW_STEP or max(abs(speed - before), abs(speed - after)) > 0.45 * usual * duration
    return bool(is_abrupt and speed < usual * shortest_ramp(duration))


def _ramp_shares(queue: Any, i: int, usual: float) -> tuple[float, float]:
    """The shares of a step's travel that were spent speeding up and slowing down.

    Going from speed u to v takes (v² − u²) / 2a = (v + u)(v − u) / 2a, which the two steps share by their speeds.
    """
    speed, before, after = queue.speed[i], max(queue.speed_before[i], 0.0), max(queue.speed_after[i], 0.0)
    up = speed * (max(speed - before, 0.0) + max(after - speed, 0.0)) / (2 * usual)
    down = speed * (max(before - speed, 0.0) + max(speed - after, 0.0)) / (2 * usual)
    whole = max(queue.distance[i], up + down)
    return up / whole, down / whole


def _queue_phase(queue: Any, i: int, phase: int, share: float, acceleration: float, table: Table) -> None:
    """A share of step i. What its load had beyond the estimate holds for all of it."""
    direction, payload = queue.direction[i], queue.payload[i]
    queue.drive[phase] = (
        estimated_drive_force(table, payload, acceleration, direction, queue.speed[i]) + queue.surplus[i]
    )
    queue.travel[phase], queue.effort_time[phase] = share * queue.travel[i], share * queue.effort_time[i]
    queue.acceleration[phase], queue.speed[phase], queue.direction[phase] = acceleration, queue.speed[i], direction
    queue.payload[phase], queue.lacks_payload[phase], queue.ft[phase] = payload, queue.lacks_payload[i], queue.ft[i]
    queue.load[phase], queue.has_load[phase] = queue.load[i], queue.has_load[i]
    queue.reading_acceleration[phase], queue.is_phase[phase] = queue.reading_acceleration[i], 1.0
    queue.in_doubt[phase], queue.below[phase], queue.above[phase] = queue.in_doubt[i], queue.below[i], queue.above[i]
    queue.earlier_load[phase], queue.earlier_acceleration[phase] = queue.earlier_load[i], queue.earlier_acceleration[i]
    queue.origin[phase], queue.target[phase] = queue.origin[i], queue.target[i]


def restore_ramps(queue: Any, count: int, usual: float, table: Table, sums: Any) -> int:
    """Turns each slow step into a steady phase and up to two ramps. Returns the new length of the queue."""
    length = count
    for i in range(count):
        if queue.has_acceleration[i] or not (queue.travel[i] and _hides_ramps(queue, i, usual)):
            continue
        up, down = _ramp_shares(queue, i, usual)
        sums[AXIS.restored_travel] += (up + down) * queue.travel[i]
        for share, sign in ((up, 1.0), (down, -1.0)):
            if share > 1e-9:
                _queue_phase(queue, i, length, share, usual * queue.direction[i] * sign, table)
                length += 1
        _queue_phase(queue, i, i, max(1 - up - down, 0.0), 0.0, table)
    return length
