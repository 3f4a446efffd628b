"""The axis's own sums over a step: what the limits, the trends and the judgement of the data rest on."""

import math
from typing import Any

from axislife.models.usage import FAST_SPEED, FRICTION_BANDS, SLOW_STEP
from axislife.streams.accumulator.rig import Sensing
from axislife.streams.accumulator.samples import PAYLOAD
from axislife.streams.accumulator.steps import raise_to
from axislife.streams.ledger.layout import AXIS

STEADY_ACCELERATION = 0.2
ROUGH_ACCELERATION = 1.0


def observe_motion(
    sums: Any, sensing: Sensing, point: Any, state: Any, travel: float, before: float, after: float
) -> None:
    speed = abs(point.speed)
    sums[AXIS.travel] += travel
    sums[AXIS.grease_travel] += travel * state.grease_ageing
    if speed > FAST_SPEED * (1 + 1e-3):
        sums[AXIS.fast_travel] += travel
    if not math.isnan(state.load):
        sums[AXIS.measured_travel] += travel
    if sensing.mapped[PAYLOAD] and math.isnan(state.payload):
        sums[AXIS.travel_without_payload] += travel
    # In fast data, a speed that no neighbour confirms is more likely a late time stamp.
    if speed > sums[AXIS.max_speed]:
        confirmed = speed if point.duration > SLOW_STEP else min(speed, max(abs(before), abs(after)))
        raise_to(sums, AXIS.max_speed, confirmed)
    raise_to(sums, AXIS.max_acceleration, abs(point.acceleration))
    if point.duration > SLOW_STEP:
        sums[AXIS.slow_travel] += travel
        sums[AXIS.ramp_size] += abs(speed**2 - before**2) + abs(speed**2 - after**2)
        sums[AXIS.ramp_coarseness] += (point.speed - before) ** 2 + (point.speed - after) ** 2
    if point.acceleration * state.acceleration < -(ROUGH_ACCELERATION**2):
        sums[AXIS.rough_travel] += travel


def steady_band(point: Any, before: float, after: float) -> int:
    """Which of the friction sums a step belongs to, counted from 1, or 0 if its speed is not steady."""
    speed = abs(point.speed)
    if abs(point.acceleration) >= STEADY_ACCELERATION or speed < FRICTION_BANDS[0]:
        return 0
    if abs(before - point.speed) >= 0.1 * speed or abs(after - point.speed) >= 0.1 * speed:
        return 0
    return 1 + 2 * (int(speed >= FRICTION_BANDS[1]) + int(speed >= FRICTION_BANDS[2])) + int(point.speed < 0)
