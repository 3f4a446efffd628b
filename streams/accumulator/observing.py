"""The axis's own sums over a step: what the limits, the trends and the judgement of the data rest on."""

import math
from typing import Any

from axislife.models.factors import grease_ageing
from axislife.models.mechanics import Table, drive_force_from_torque, estimated_drive_force
from axislife.models.usage import FAST_SPEED, FRICTION_BANDS, SLOW_STEP
from axislife.streams.accumulator.parts import raise_to
from axislife.streams.accumulator.rig import Sensing
from axislife.streams.accumulator.samples import PAYLOAD
from axislife.streams.ledger.layout import AXIS

STEADY_ACCELERATION = 0.2
ROUGH_ACCELERATION = 1.0


def observe_motion(
    sums: Any, sensing: Sensing, point: Any, state: Any, travel: float, before: float, after: float
) -> None:
    speed = abs(point.speed)
    sums[AXIS.travel] += travel
    sums[AXIS.grease_travel] += travel * grease_ageing(state.temperature)
    if speed > FAST_SPEED * (1 + 1e-3):
        sums[AXIS.fast_travel] += travel
    if sensing.mapped[PAYLOAD] and math.isnan(state.payload):
        sums[AXIS.travel_without_payload] += travel
    # In fast data, a speed that no neighbour confirms is more likely a late time stamp.
    confirmed = speed if point.duration > SLOW_STEP else min(speed, max(abs(before), abs(after)))
    raise_to(sums, AXIS.max_speed, confirmed)
    raise_to(sums, AXIS.max_acceleration, abs(point.acceleration))
    if point.duration > SLOW_STEP:
        sums[AXIS.slow_travel] += travel
        sums[AXIS.ramp_size] += abs(speed**2 - before**2) + abs(speed**2 - after**2)
        sums[AXIS.ramp_coarseness] += (point.speed - before) ** 2 + (point.speed - after) ** 2
    if point.acceleration * state.acceleration < -(ROUGH_ACCELERATION**2):
        sums[AXIS.rough_travel] += travel


def observe_measured_force(
    sums: Any,
    sensing: Sensing,
    table: Table,
    point: Any,
    payload: float,
    travel: float,
    drive: float,
    steady: bool,
) -> None:
    direction, speed = math.copysign(1.0, point.speed), abs(point.speed)
    sums[AXIS.measured_travel] += travel
    agreement = drive * estimated_drive_force(table, payload, point.acceleration, direction) * travel
    sums[AXIS.load_agreement] += agreement
    sums[AXIS.load_agreement_scale] += abs(agreement)
    if steady and speed >= FRICTION_BANDS[0] and abs(point.acceleration) < STEADY_ACCELERATION:
        friction = direction * (drive - estimated_drive_force(table, payload, 0.0, 0.0))
        if sensing.load_is_torque:
            # The drive's drag was taken off as a constant, but it is part of what may rise.
            friction += drive_force_from_torque(table, 2 * table.drag_torque, 0.0, 1.0)
        band = int(speed >= FRICTION_BANDS[1]) + int(speed >= FRICTION_BANDS[2])
        offset = 2 * band + int(direction < 0)
        sums[AXIS.steady_travel_slow_forward + offset] += travel
        sums[AXIS.friction_work_slow_forward + offset] += friction * travel
