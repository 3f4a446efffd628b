"""Puts back the ramps that slow samples hide, from the axis's usual acceleration."""

import math
from typing import Any

from axislife.models.mechanics import Table, estimated_drive_force
from axislife.models.usage import RAMP_STEPS, SLOW_STEP
from axislife.streams.accumulator.forces import measured_drive_force
from axislife.streams.accumulator.rig import Sensing
from axislife.streams.ledger.layout import AXIS


def hides_ramps(sensing: Sensing, point: Any, before: float, after: float) -> bool:
    fastest = max(abs(point.speed), abs(before), abs(after))
    return bool(
        point.duration > SLOW_STEP and fastest < RAMP_STEPS * sensing.usual_acceleration * point.duration
    )


def ramp_shares(usual: float, point: Any, before: float, after: float) -> tuple[float, float]:
    """The shares of a step's travel that were spent speeding up and slowing down.

    Going from speed u to v takes (v² − u²) / 2a. That distance is given to the faster of the two steps.
    """
    entering = before if before * point.speed > 0 else 0.0
    leaving = after if after * point.speed > 0 else 0.0
    up = max(point.speed**2 - entering**2, 0.0) / (2 * usual)
    down = max(point.speed**2 - leaving**2, 0.0) / (2 * usual)
    whole = max(abs(point.distance), up + down)
    return up / whole, down / whole


def split_into_phases(
    queue: Any,
    i: int,
    shares: tuple[float, float],
    earlier_load: float,
    sensing: Sensing,
    table: Table,
    sums: Any,
) -> int:
    """Turns queued step i into a steady phase and up to two ramps. Returns the new length of the queue."""
    travel, duration, load, direction = queue.travel[i], queue.duration[i], queue.load[i], queue.direction[i]
    ramps, count = shares[0] + shares[1], i + 1
    sums[AXIS.restored_travel] += ramps * travel
    for share, sign in ((shares[0], 1.0), (shares[1], -1.0)):
        if share > 1e-9:
            acceleration = sensing.usual_acceleration * direction * sign
            estimate = estimated_drive_force(table, queue.payload[i], acceleration, direction)
            measured = measured_drive_force(sensing, table, load, estimate, acceleration, direction)
            queue.travel[count], queue.duration[count], queue.steady[count] = (
                share * travel,
                share * duration,
                0.0,
            )
            queue.acceleration[count] = queue.next_acceleration[count] = acceleration
            # The reading may have missed the ramp, so the larger of it and the estimate counts.
            queue.load[count], queue.has_load[count] = (
                load,
                queue.has_load[i] * (abs(measured) > abs(estimate)),
            )
            queue.speed[count], queue.direction[count] = queue.speed[i], direction
            queue.payload[count], queue.ft[count] = queue.payload[i], queue.ft[i]
            queue.origin[count], queue.target[count] = queue.origin[i], queue.target[i]
            count += 1
    queue.travel[i], queue.duration[i] = max(1 - ramps, 0.0) * travel, max(1 - ramps, 0.0) * duration
    queue.acceleration[i] = queue.next_acceleration[i] = 0.0
    # A reading that fell on a ramp must not also stand for the steady rest of the step.
    if ramps > 0.05 and not math.isnan(earlier_load) and abs(earlier_load) < abs(load):
        queue.load[i] = earlier_load
    return count
