"""The forces on the table at each queued step, and what they tell of the axis itself."""

from typing import Any

from axislife.models.factors import auto_load_factor
from axislife.models.mechanics import (
    Table,
    drive_force_from_torque,
    estimated_drive_force,
    table_wrench,
    torque_from_drive_force,
)
from axislife.models.usage import FRICTION_BANDS
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.compiling import vectorised
from axislife.streams.sums.layout import AXIS


@vectorised
def find_forces(queue: Any, count: int, table: Table) -> None:
    for i in range(count):
        wrench = table_wrench(
            table, queue.payload[i], queue.acceleration[i], queue.direction[i], queue.drive[i], queue.speed[i]
        )
        _, queue.fy[i], queue.fz[i], queue.roll[i], queue.pitch[i], queue.yaw[i] = wrench
        queue.fw[i] = auto_load_factor(queue.speed[i])


@vectorised
def observe_effort(queue: Any, count: int, sensing: Sensing, table: Table, sums: Any) -> None:
    """The motor's effort where it is not measured."""
    effort = 0.0
    for i in range(count):
        drive, acceleration, direction = queue.drive[i], queue.acceleration[i], queue.direction[i]
        motor = torque_from_drive_force(table, drive, acceleration, direction) if sensing.effort_is_torque else drive
        effort += motor * motor * queue.effort_time[i]
    sums[AXIS.effort_squared] += effort


@vectorised
def observe_forces(queue: Any, count: int, sensing: Sensing, table: Table, sums: Any) -> None:
    """Whether a measured load fits the motion, and friction at steady speed."""
    agreement = agreement_scale = steady_travel = stuck = 0.0
    # The drive's drag was taken off as a constant, but it is part of the friction that may rise.
    drag = drive_force_from_torque(table, 2 * table.drag_torque, 0.0, 1.0) if sensing.load_is_torque else 0.0
    for i in range(count):
        drive, direction = queue.drive[i], queue.direction[i]
        estimate = drive - queue.surplus[i]
        product = drive * estimate * queue.travel[i] * queue.has_load[i]
        agreement += product
        agreement_scale += abs(product)
        stuck += queue.travel[i] * queue.load_is_stuck[i] if abs(estimate) > 2 * abs(drive) + 50 else 0.0
        steady_travel += queue.steady[i]
        queue.force[i] = direction * (drive - estimated_drive_force(table, queue.payload[i], 0.0, 0.0)) + drag
    sums[AXIS.stuck_load_travel] += stuck
    sums[AXIS.load_agreement] += agreement
    sums[AXIS.load_agreement_scale] += agreement_scale
    for band in range(2 * len(FRICTION_BANDS) if steady_travel else 0):
        travel = work = 0.0
        for i in range(count):
            step = queue.travel[i] if queue.steady[i] == band + 1 else 0.0
            travel += step
            work += step * queue.force[i]
        sums[AXIS.steady_travel_slow_forward + band] += travel
        sums[AXIS.friction_work_slow_forward + band] += work
