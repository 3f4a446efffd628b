"""One work cycle of a machine, as its drives would report it with perfect sensors.

The physics is written apart from `models` on purpose: a mistake there must not cancel out here.
"""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from axislife.services.simulator.design import AxisDesign, MachineDesign
from axislife.streams.frame import Floats, Times
from axislife.streams.sources.zones import SECOND

STANDSTILL_INTERVAL = 2 * SECOND
"""Between the samples of a machine that waits for work."""
_G = 9.80665


class Cycle(NamedTuple):
    period: int
    offsets: Times
    """Like `period`, in nanoseconds."""
    positions: Floats
    """In mm, with a row for each axis."""
    torques: Floats
    payload: Floats

    def at_rest(self, interval: int) -> "Cycle":
        """The machine waiting where its cycle starts."""
        return Cycle(interval, self.offsets[:1], self.positions[:, :1], self.torques[:, :1], np.zeros(1))


def trapezoid(time: Floats, distance: float, speed: float, ramp: float) -> tuple[Floats, Floats, Floats, float]:
    """Position, velocity and acceleration of a move that starts at time zero, and how long it takes."""
    braking = max(abs(distance) / speed, ramp)
    acceleration = distance / braking / ramp
    # Four changes of acceleration, each integrated from its own instant on.
    signs = np.array([1.0, -1.0, -1.0, 1.0])
    since = np.maximum(time - np.array([[0.0], [ramp], [braking], [braking + ramp]]), 0.0)
    moving = (time > 0) & (time < braking + ramp)
    return (
        np.where(time < braking + ramp, acceleration * (signs @ since**2) / 2, distance),
        np.where(moving, acceleration * (signs @ since), 0.0),
        np.where(moving, acceleration * (signs @ (since > 0)), 0.0),
        braking + ramp,
    )


def motor_torque(
    axis: AxisDesign, velocity: Floats, acceleration: Floats, payload: Floats, cutting: Floats, friction: float
) -> Floats:
    """`friction` is a factor on the friction and the seal drag of the guides."""
    mass, direction = axis.mass + payload, np.sign(velocity)
    lifted, pressing = (mass * _G, 0.0) if axis.vertical else (0.0, mass * _G)
    resistance = friction * (axis.friction * pressing + axis.drag) + cutting
    force = mass * acceleration + lifted + direction * resistance
    radius = axis.lead / (2 * math.pi)
    # The screw's losses add to the motor's work while it drives, and help it while it brakes or holds.
    at_screw = force * radius * np.where(force * velocity > 0, 1 / axis.efficiency, axis.efficiency)
    return np.asarray(at_screw + axis.inertia * acceleration / radius + direction * axis.drag_torque)


@lru_cache(maxsize=512)
def work_cycle(design: MachineDesign, interval: int, load: float, friction: tuple[float, ...]) -> Cycle:
    """`load` scales cutting forces and payloads."""
    lead_in = 2.37 * interval / SECOND  # It starts at rest, and moves do not start on a sample.
    ticks = math.ceil((_walk(design, np.empty(0))[2] + lead_in) * SECOND / interval)
    offsets = np.arange(ticks, dtype=np.int64) * interval
    motion, payload, _ = _walk(design, offsets / SECOND - lead_in)
    position, velocity, acceleration, cutting = motion
    torques = np.array(
        [
            motor_torque(axis, velocity[n], acceleration[n], load * payload, load * cutting[n], friction[n])
            for n, axis in enumerate(design.axes)
        ]
    )
    return Cycle(ticks * interval, offsets, np.round(position * 1e3, 3), torques, np.round(load * payload, 1))


def _walk(design: MachineDesign, time: Floats) -> tuple[Floats, Floats, float]:
    """Position, velocity, acceleration and cutting force of each axis; the payload; the cycle's length."""
    motion = np.zeros((4, len(design.axes), len(time)))
    payload = np.zeros(len(time))
    where = {axis.id: 0.0 for axis in design.axes}
    start = 0.0
    for step in design.cycle:
        longest = 0.0
        for n, name in enumerate(where):
            if distance := step.to.get(name, where[name]) - where[name]:
                position, velocity, acceleration, taken = trapezoid(time - start, distance, step.speed, design.ramp)
                motion[:, n] += position, velocity, acceleration, step.cutting_force * (velocity != 0)
                longest = max(longest, taken)
        where.update(step.to)
        payload[time >= start] = step.payload
        start += longest + step.pause
    return motion, payload, start
