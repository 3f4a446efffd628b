"""The drive force over one step, measured or estimated, with hidden ramps put back."""

import math
from typing import Any

from axislife.models.mechanics import Table, drive_force_from_torque, estimated_drive_force
from axislife.models.usage import RAMP_STEPS, SLOW_STEP
from axislife.streams.accumulator.rig import Sensing


def drive_force(
    sensing: Sensing, table: Table, load: float, payload: float, acceleration: float, direction: float
) -> float:
    """From the load signal where it has a value, else the estimate. An unsigned load takes the estimate's sign."""
    estimate = estimated_drive_force(table, payload, acceleration, direction)
    if math.isnan(load):
        return estimate
    if not sensing.load_is_signed:
        load = math.copysign(load, estimate)
    return drive_force_from_torque(table, load, acceleration, direction) if sensing.load_is_torque else load


def acceleration_at_reading(
    sensing: Sensing, table: Table, load: float, payload: float, direction: float, before: float, after: float
) -> float:
    """A load that is read at the corner of a ramp belongs to one side of it: the one that explains it better.

    Pairing it with the other side would invent a peak as large as the motor's own inertia torque.
    """
    if math.isnan(load) or abs(after - before) < 0.5:
        return before
    unexplained_before = drive_force(
        sensing, table, load, payload, before, direction
    ) - estimated_drive_force(table, payload, before, direction)
    unexplained_after = drive_force(sensing, table, load, payload, after, direction) - estimated_drive_force(
        table, payload, after, direction
    )
    return after if abs(unexplained_after) < abs(unexplained_before) else before


def hidden_ramps(sensing: Sensing, point: Any, before: float, after: float) -> tuple[bool, float, float]:
    """Whether a step is too slow to show its ramps, and its shares spent speeding up and slowing down.

    Going from speed u to v takes (v² − u²) / 2a. That distance is given to the faster of the two steps.
    """
    usual, speed = sensing.usual_acceleration, abs(point.speed)
    if not usual or not speed or point.duration <= SLOW_STEP:
        return False, 0.0, 0.0
    if max(speed, abs(before), abs(after)) >= RAMP_STEPS * usual * point.duration:
        return False, 0.0, 0.0
    entering = before if before * point.speed > 0 else 0.0
    leaving = after if after * point.speed > 0 else 0.0
    up = max(speed**2 - entering**2, 0.0) / (2 * usual)
    down = max(speed**2 - leaving**2, 0.0) / (2 * usual)
    whole = max(abs(point.distance), up + down)
    return True, up / whole, down / whole
