"""An axis as a rigid table on its blocks, and the forces on it.

x is the direction of rising position, z points from the rails to the table, and the origin is the middle
of the blocks. The functions are plain arithmetic, so that the accumulator can compile them as they stand.
"""

import math
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from axislife.models.settings import Force as ForceSetting
from axislife.models.settings import ForceVector, Length, Mass, Point, Positive, Rating, Settings, Torque, in_si
from axislife.models.units import GRAVITY

Vector = tuple[float, float, float]

GRAVITY_BY_MOUNTING: dict[str, Vector] = {
    "horizontal": (0.0, 0.0, -GRAVITY),
    "inverted": (0.0, 0.0, GRAVITY),
    "wall": (0.0, -GRAVITY, 0.0),
    "vertical": (-GRAVITY, 0.0, 0.0),
}


class Payload(Settings):
    center_of_mass: Point | None = None
    """Default: that of the table."""
    mass: Mass = 0.0
    """Stands in where the payload signal has no value."""


class Process(Settings):
    point: Point | None = None
    """Default: the table's centre of mass."""
    force: ForceVector = ForceVector()


class Friction(Settings):
    coefficient: Annotated[float, Field(ge=0, le=1)] | None = None
    """Default: that of the axis's guides or bushings."""
    drag: ForceSetting = 0.0
    viscous: Annotated[float, Field(ge=0), in_si("damping")] = 0.0
    """Force for each unit of speed."""


class Drive(Settings):
    offset: Point = Point()
    efficiency: Annotated[float, Field(gt=0, le=1)] = 0.9
    ratio: Positive = 1.0
    inertia: Annotated[float, Field(ge=0), in_si("inertia")] = 0.0
    drag_torque: Annotated[float, Field(ge=0), in_si("torque")] = 0.0
    lead: Length | None = None
    """Travel per turn of a belt's pulley or a pinion. Default: the lead of the axis's screw."""
    torque_constant: Annotated[Positive, in_si("torque per current")] | None = None
    force_constant: Annotated[Positive, in_si("force per current")] | None = None
    rated_torque: Torque | None = None
    rated_force: Rating | None = None


class Table(NamedTuple):
    """The mechanics of one axis, in SI."""

    mass: float
    center: Vector
    payload_center: Vector
    gravity: Vector
    process_force: Vector
    process_point: Vector
    drive_point: Vector
    friction_per_mass: float
    """The friction coefficient times the part of gravity that lies across x."""
    drag: float
    lead: float
    """Zero where nothing turns."""
    efficiency: float
    ratio: float
    inertia: float
    drag_torque: float
    viscous: float = 0.0


class Wrench(NamedTuple):
    """The drive force, and what the blocks must carry."""

    drive: float
    fy: float
    fz: float
    roll: float
    pitch: float
    yaw: float


def estimated_drive_force(
    table: Table, payload: float, acceleration: float, direction: float, speed: float = 0.0
) -> float:
    """Fd = m(a − gx) − process force x + sign(v) · (coefficient · m · |g across x| + drag + viscous · |v|)."""
    mass = table.mass + payload
    friction = table.friction_per_mass * mass + table.drag + table.viscous * speed
    return mass * (acceleration - table.gravity[0]) - table.process_force[0] + direction * friction


def drive_force_from_torque(table: Table, torque: float, acceleration: float, direction: float) -> float:
    """Fd = 2π · Ts · η / lead while the motor drives, and 2π · Ts / (η · lead) while it brakes or holds."""
    screw_torque = (torque - motor_losses(table, acceleration, direction)) * table.ratio
    efficiency = table.efficiency if screw_torque * direction > 0 else 1 / table.efficiency
    return 2 * math.pi * screw_torque * efficiency / table.lead


def torque_from_drive_force(table: Table, force: float, acceleration: float, direction: float) -> float:
    """The inverse of `drive_force_from_torque`."""
    efficiency = table.efficiency if force * direction > 0 else 1 / table.efficiency
    screw_torque = force * table.lead / (2 * math.pi * efficiency)
    return screw_torque / table.ratio + motor_losses(table, acceleration, direction)


def motor_losses(table: Table, acceleration: float, direction: float) -> float:
    """Motor torque that never reaches the table: inertia · α + sign(v) · drag_torque."""
    angular_acceleration = 2 * math.pi * acceleration * table.ratio / table.lead
    return table.inertia * angular_acceleration + direction * table.drag_torque


def table_wrench(
    table: Table, payload: float, acceleration: float, direction: float, drive: float, speed: float = 0.0
) -> Wrench:
    """F = Σ f and M = Σ r × f over weight, inertia, process force and drive force.

    Whatever the drive force has beyond its estimate is balanced by the process force along x.
    """
    surplus = drive - estimated_drive_force(table, payload, acceleration, direction, speed)
    process = (table.process_force[0] - surplus, table.process_force[1], table.process_force[2])
    per_mass = (table.gravity[0] - acceleration, table.gravity[1], table.gravity[2])
    mass_moment = (
        table.mass * table.center[0] + payload * table.payload_center[0],
        table.mass * table.center[1] + payload * table.payload_center[1],
        table.mass * table.center[2] + payload * table.payload_center[2],
    )
    of_masses = cross(mass_moment, per_mass)
    of_process = cross(table.process_point, process)
    of_drive = cross(table.drive_point, (drive, 0.0, 0.0))
    mass = table.mass + payload
    return Wrench(
        drive,
        mass * per_mass[1] + process[1],
        mass * per_mass[2] + process[2],
        of_masses[0] + of_process[0] + of_drive[0],
        of_masses[1] + of_process[1] + of_drive[1],
        of_masses[2] + of_process[2] + of_drive[2],
    )


def cross(r: Vector, f: Vector) -> Vector:
    return r[1] * f[2] - r[2] * f[1], r[2] * f[0] - r[0] * f[2], r[0] * f[1] - r[1] * f[0]


class Block(NamedTuple):
    """One block's shares of the table's forces and moments: 1/n, y/Σy² and x/Σx²."""

    share: float = 1.0
    per_roll: float = 0.0
    per_pitch: float = 0.0


def block_forces(block: Block, wrench: Wrench) -> tuple[float, float]:
    """Fy_i = Fy/n + Mz · xi/Σx², and Fz_i = Fz/n + Mx · yi/Σy² − My · xi/Σx²."""
    lateral = wrench.fy * block.share + wrench.yaw * block.per_pitch
    radial = wrench.fz * block.share + wrench.roll * block.per_roll - wrench.pitch * block.per_pitch
    return lateral, radial


def preloaded(load: float, preload: float) -> float:
    """Fpr · (1 + P/Flim)^1.5 below lift-off, Flim = 2^1.5 · Fpr (HIWIN, for screws; for guides it is ours).

    >>> preloaded(0.0, 100.0), preloaded(300.0, 100.0)
    (100.0, 300.0)
    """
    lift_off = 2 * math.sqrt(2.0) * preload
    if load >= lift_off:
        return load
    growth = 1 + load / lift_off
    return preload * growth * math.sqrt(growth)


Turning = Literal["roll", "pitch", "yaw"]


def possible_moments(table: Table) -> set[Turning]:
    """The moments that some payload, acceleration or drive force can put on the blocks."""
    trials = [table_wrench(table, *trial) for trial in ((0, 0, 0, 0), (1, 0, 0, 0), (1, 1, 0, 0), (0, 0, 0, 1))]
    turnings: tuple[Turning, ...] = ("roll", "pitch", "yaw")
    return {name for name in turnings if any(abs(getattr(trial, name)) > 1e-9 for trial in trials)}
