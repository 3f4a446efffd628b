"""Puts back the ramps that slow samples hide, from the axis's usual acceleration."""

import math
from typing import Any

from axislife.models.mechanics import Table, estimated_drive_force
from axislife.models.usage import RAMP_STEPS, SLOW_STEP
from axislife.streams.accumulator.forces import measured_drive_force
from axislife.streams.accumulator.rig import Sensing
from axislife.streams.ledger.layout import AXIS


def _hides_ramps(queue: Any, i: int, usual: float) -> bool:
    fastest = max(queue.speed[i], abs(queue.speed_before[i]), abs(queue.speed_after[i]))
    return bool(queue.duration[i] > SLOW_STEP and fastest < RAMP_STEPS * usual * queue.duration[i])


def _ramp_shares(queue: Any, i: int, usual: float) -> tuple[float, float]:
    """The shares of a step's travel that were spent speeding up and slowing down.

    Going from speed u to v takes (v² − u²) / 2a. That distance is given to the faster of the two steps.
    """
    up = max(queue.speed[i] ** 2 - max(queue.speed_before[i], 0.0) ** 2, 0.0) / (2 * usual)
    down = max(queue.speed[i] ** 2 - max(queue.speed_after[i], 0.0) ** 2, 0.0) / (2 * usual)
    whole = max(queue.distance[i], up + down)
    return up / whole, down / whole


def _queue_ramp(
    queue: Any, i: int, ramp: int, share: float, acceleration: float, sensing: Sensing, table: Table
) -> None:
    load, direction = queue.load[i], queue.direction[i]
    estimate = estimated_drive_force(table, queue.payload[i], acceleration, direction)
    measured = measured_drive_force(sensing, table, load, estimate, acceleration, direction)
    # The reading may have missed the ramp, so the larger of it and the estimate counts.
    queue.load[ramp], queue.has_load[ramp] = load, queue.has_load[i] * (abs(measured) > abs(estimate))
    queue.travel[ramp], queue.effort_time[ramp] = share * queue.travel[i], share * queue.effort_time[i]
    queue.acceleration[ramp] = queue.next_acceleration[ramp] = acceleration
    queue.speed[ramp], queue.direction[ramp], queue.steady[ramp] = queue.speed[i], direction, 0.0
    queue.payload[ramp], queue.ft[ramp] = queue.payload[i], queue.ft[i]
    queue.origin[ramp], queue.target[ramp] = queue.origin[i], queue.target[i]


def restore_ramps(queue: Any, count: int, sensing: Sensing, table: Table, state: Any, sums: Any) -> int:
    """Turns each slow step into a steady phase and up to two ramps. Returns the new length of the queue."""
    usual, length = sensing.usual_acceleration, count
    for i in range(count):
        if not queue.travel[i]:
            continue
        earlier_load, state.step_load = state.step_load, queue.load[i] if queue.has_load[i] else math.nan
        if not _hides_ramps(queue, i, usual):
            continue
        up, down = _ramp_shares(queue, i, usual)
        sums[AXIS.restored_travel] += (up + down) * queue.travel[i]
        for share, sign in ((up, 1.0), (down, -1.0)):
            if share > 1e-9:
                _queue_ramp(queue, i, length, share, usual * queue.direction[i] * sign, sensing, table)
                length += 1
        queue.travel[i] *= max(1 - up - down, 0.0)
        queue.effort_time[i] *= max(1 - up - down, 0.0)
        queue.acceleration[i] = queue.next_acceleration[i] = 0.0
        # A reading that fell on a ramp must not also stand for the steady rest of the step.
        if up + down > 0.05 and abs(earlier_load) < abs(queue.load[i]):
            queue.load[i] = earlier_load
    return length
