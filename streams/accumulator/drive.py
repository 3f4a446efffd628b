"""The drive force at each queued step: estimated, or from a measured load.

A motor's own inertia is often several times its table's, so a torque tells the force only together with the
acceleration at the very instant of the reading. Near the corner of a ramp, and between slow samples, the positions
give no more than a range for that. The *surplus*, which is the force that the motion does not explain, is then taken
to have changed as little as that range allows, since the axis last went the same way.
"""

import math
from typing import Any

from axislife.models.mechanics import Table, drive_force_from_torque, estimated_drive_force, torque_from_drive_force
from axislife.models.usage import RAMP_STEPS, SLOW_STEP
from axislife.streams.accumulator.motion import ANY_RAMP
from axislife.streams.accumulator.samples import LOAD
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.compiling import vectorised

CORNER = 0.5
"""m/s². A narrower range of acceleration is taken for noise."""
LEAST_RAMP_SHARE = 0.05
"""A reading is not taken to have hit a ramp that fills less of a step than this."""
MEMORY = 48
"""Rows for which a surplus is remembered."""


def _load_for(sensing: Sensing, table: Table, force: float, acceleration: float, direction: float) -> float:
    return torque_from_drive_force(table, force, acceleration, direction) if sensing.load_is_torque else force


def _force_of(sensing: Sensing, table: Table, load: float, acceleration: float, direction: float) -> float:
    return drive_force_from_torque(table, load, acceleration, direction) if sensing.load_is_torque else load


def _signed(sensing: Sensing, load: float, expected: float) -> float:
    """An unsigned load takes the sign of the one that is expected."""
    return load if sensing.load_is_signed else math.copysign(load, expected)


def measured_drive_force(
    sensing: Sensing, table: Table, load: float, estimate: float, acceleration: float, direction: float
) -> float:
    expected = _load_for(sensing, table, estimate, acceleration, direction)
    return _force_of(sensing, table, _signed(sensing, load, expected), acceleration, direction)


def _range_at_reading(queue: Any, i: int, usual: float) -> tuple[float, float]:
    """What the acceleration can have been at the end of a step."""
    before, after, change = queue.acceleration[i], queue.next_acceleration[i], queue.speed_change[i]
    low, high = min(before, after) - queue.doubt[i], max(before, after) + queue.doubt[i]
    steepest = max(abs(change), 1.1 * usual) if usual else abs(change) / LEAST_RAMP_SHARE
    least, most = -steepest if change < 0 else 0.0, steepest if change > 0 else 0.0
    is_slow = queue.duration[i] > SLOW_STEP
    is_abrupt = RAMP_STEPS * abs(change) * queue.duration[i] >= queue.speed[i]
    if is_abrupt & (is_slow | (high - low + abs(change - before) > abs(change) / 4)):
        low, high = min(low, least), max(high, most)
    # Slow samples smear a ramp over steps that it is not in. Only a change of speed at this very instant can be one.
    if is_slow & (queue.doubt[i] < ANY_RAMP):
        low, high = min(max(low, least), most), min(max(high, least), most)
    return low, high


@vectorised
def _take_at_face_value(queue: Any, count: int, sensing: Sensing, table: Table) -> float:
    """Returns how many readings are in doubt."""
    doubts = 0.0
    for i in range(count):
        acceleration, direction = queue.acceleration[i], queue.direction[i]
        estimate = estimated_drive_force(table, queue.payload[i], acceleration, direction, queue.speed[i])
        measured = measured_drive_force(sensing, table, queue.load[i], estimate, acceleration, direction)
        queue.reading_acceleration[i] = acceleration
        queue.drive[i] = measured if queue.has_load[i] > 0 else estimate
        queue.surplus[i] = queue.drive[i] - estimate
    for i in range(count):
        acceleration = queue.acceleration[i]
        low, high = _range_at_reading(queue, i, sensing.usual_acceleration)
        width = max(high, acceleration) - min(low, acceleration)
        queue.in_doubt[i] = queue.has_load[i] * (1 - queue.has_acceleration[i]) if width >= CORNER else 0.0
        queue.below[i] = queue.in_doubt[i] * (acceleration - low)
        queue.above[i] = queue.in_doubt[i] * (high - acceleration)
        queue.earlier_load[i] = queue.is_phase[i] = 0.0
        doubts += queue.in_doubt[i]
    return doubts


def best_fit(
    sensing: Sensing, table: Table, reading: tuple[float, float, float, float], low: float, high: float, surplus: float
) -> tuple[float, float, float]:
    """The acceleration, the drive force and the surplus that explain a reading with the least change of surplus.

    `reading` is the load, the payload, the direction and the speed.
    """
    load, payload, direction, speed = reading
    force_low = estimated_drive_force(table, payload, low, direction, speed) + surplus
    force_high = estimated_drive_force(table, payload, high, direction, speed) + surplus
    least = _load_for(sensing, table, force_low, low, direction)
    most = _load_for(sensing, table, force_high, high, direction)
    load = _signed(sensing, load, least + most)
    if force_low < 0 < force_high:
        # The load is linear in the acceleration only on either side of where the motor goes from braking to driving.
        turn = low + (high - low) * force_low / (force_low - force_high)
        idle = _load_for(sensing, table, 0.0, turn, direction)
        low, least, high, most = (low, least, turn, idle) if load < idle else (turn, idle, high, most)
    share = min(max((load - least) / (most - least), 0.0), 1.0) if most > least else 0.5
    acceleration = low + share * (high - low)
    force = _force_of(sensing, table, load, acceleration, direction)
    return acceleration, force, force - estimated_drive_force(table, payload, acceleration, direction, speed)


def _settle_doubt(queue: Any, i: int, surpluses: tuple[float, float, float], sensing: Sensing, table: Table) -> None:
    """`surpluses` are the latest going backward, at rest and going forward.

    The axis may have stopped, started or turned by the reading, which changes how drag and efficiency act. That is
    believed only if it explains the reading twice as well.
    """
    own, stands = queue.direction[i], not queue.travel[i]
    onward = math.copysign(1.0, queue.speed_change[i] + queue.next_acceleration[i])
    may_stop, may_set_out = stands or queue.speed_after[i] < queue.speed[i] / 2, stands or queue.speed_after[i] < 0
    least, best = math.inf, (0.0, 0.0, 0.0)
    for direction in (own, 0.0 if may_stop else own, onward if may_set_out else own):
        if direction != own or least == math.inf:
            surplus = surpluses[int(direction) + 1]
            low, high = _range_at_reading(queue, i, sensing.usual_acceleration) if direction else (0.0, 0.0)
            fit = best_fit(
                sensing, table, (queue.load[i], queue.payload[i], direction, queue.speed[i]), low, high, surplus
            )
            if abs(fit[2] - surplus) < least / 2:
                least, best = abs(fit[2] - surplus), fit
    queue.acceleration[i], queue.drive[i], queue.surplus[i] = best


def _recalled(surplus: float, row: int, now: int) -> float:
    return surplus if now - row <= MEMORY else 0.0


def _pass_on_reading(queue: Any, i: int, state: Any) -> None:
    """For the spectrum: a reading in doubt is given the last one beyond doubt in its direction, or else the last."""
    way = int(queue.direction[i]) + 1
    if queue.in_doubt[i]:
        is_first = math.isnan(state.sure_load[way])
        queue.earlier_load[i] = queue.load[i] if is_first else state.sure_load[way]
        queue.earlier_acceleration[i] = queue.acceleration[i] if is_first else state.sure_acceleration[way]
        state.unsure_rows[way] += 1
    if queue.has_load[i] and not (queue.in_doubt[i] and state.unsure_rows[way] < MEMORY):
        state.sure_load[way], state.sure_acceleration[way], state.unsure_rows[way] = (
            queue.load[i],
            queue.acceleration[i],
            0,
        )


def _is_untimely(queue: Any, i: int) -> bool:
    """Whether a row's load was read before its step, or at an instant whose acceleration nothing tells."""
    is_held = queue.load_age[i] > 0.99 * queue.duration[i]
    return bool((queue.has_load[i] > 0) & (is_held | (queue.lacks_motion[i] > queue.has_acceleration[i])))


@vectorised
def _count_untimely(queue: Any, count: int) -> int:
    found = 0
    for i in range(count):
        found += _is_untimely(queue, i)
    return found


def _hold_with_its_acceleration(queue: Any, i: int, sensing: Sensing, table: Table, state: Any) -> None:
    """The rotor's share of a torque that holds is that of the instant at which it was read."""
    if not queue.load_age[i]:
        state.load_acceleration = math.nan
    direction, read_at = queue.direction[i], state.load_acceleration
    if math.isnan(read_at):
        queue.drive[i] -= queue.surplus[i]
        queue.load[i] = queue.has_load[i] = queue.surplus[i] = 0.0
    else:
        estimate = estimated_drive_force(table, queue.payload[i], read_at, direction, queue.speed[i])
        queue.drive[i] = measured_drive_force(sensing, table, queue.load[i], estimate, read_at, direction)
        queue.surplus[i], queue.reading_acceleration[i] = queue.drive[i] - estimate, read_at
    queue.in_doubt[i] = queue.below[i] = queue.above[i] = 0.0


def _carried(surplus: float, row: int, count: int) -> tuple[float, int]:
    return _recalled(surplus, row, count), max(row - count, -MEMORY - 1)


def find_drive_force(queue: Any, count: int, sensing: Sensing, table: Table, state: Any) -> None:
    doubts = _take_at_face_value(queue, count, sensing, table)
    has_rotor = sensing.load_is_torque and table.inertia > 0 and not sensing.on_change
    untimely = _count_untimely(queue, count) if has_rotor and sensing.mapped[LOAD] else 0
    for i in range(0 if doubts or untimely else max(count - MEMORY, 0), count if sensing.mapped[LOAD] else 0):
        if untimely and _is_untimely(queue, i):
            _hold_with_its_acceleration(queue, i, sensing, table, state)
            continue
        if queue.in_doubt[i]:
            surpluses = (
                _recalled(state.backward_surplus, state.backward_row, i),
                _recalled(state.resting_surplus, state.resting_row, i),
                _recalled(state.forward_surplus, state.forward_row, i),
            )
            _settle_doubt(queue, i, surpluses, sensing, table)
        _pass_on_reading(queue, i, state)
        state.load_acceleration = queue.acceleration[i] if has_rotor else math.nan
        if queue.direction[i] < 0:
            state.backward_surplus, state.backward_row = queue.surplus[i], i
        elif queue.direction[i] > 0:
            state.forward_surplus, state.forward_row = queue.surplus[i], i
        else:
            state.resting_surplus, state.resting_row = queue.surplus[i], i
    # What is too old to be recalled is cleared, so that the state at a bucket's end soon forgets its start.
    state.backward_surplus, state.backward_row = _carried(state.backward_surplus, state.backward_row, count)
    state.resting_surplus, state.resting_row = _carried(state.resting_surplus, state.resting_row, count)
    state.forward_surplus, state.forward_row = _carried(state.forward_surplus, state.forward_row, count)
