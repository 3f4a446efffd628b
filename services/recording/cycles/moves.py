"""The duty cycle's file, and the phases of constant acceleration that it describes."""

import math
from collections.abc import Iterator
from typing import Annotated, NamedTuple, Self

from pydantic import Field, model_validator

from axislife.models.axis import Axis
from axislife.models.findings import figure
from axislife.models.settings import (
    Acceleration,
    Duration,
    KeyProblem,
    Mass,
    Offset,
    Settings,
    SignedForce,
    Speed,
    Temperature,
    in_si,
)
from axislife.models.units import DAY, HOUR

LONGEST_MOTION, LONGEST_CYCLE = 2 * HOUR, DAY
SHORTEST_RAMP = 1e-3
"""No drive changes its speed faster, and the accumulator resolves no less."""
_INSTANT = 1e-5
_CLOSED = 1e-6


class Move(Settings):
    to: Offset | None = None
    distance: Offset | None = None
    speed: Speed | None = None
    acceleration: Acceleration | None = None
    deceleration: Acceleration | None = None
    ramp_up: Duration | None = None
    ramp_down: Duration | None = None
    dwell: Annotated[float, Field(ge=0), in_si("time")] = 0.0
    payload: Mass | None = None
    force: SignedForce = 0.0
    """Against the motion. In a step that only dwells, against the move before it."""

    @model_validator(mode="after")
    def _check_one_way(self) -> Self:
        for first, second in ("to", "distance"), ("acceleration", "ramp_up"), ("deceleration", "ramp_down"):
            if getattr(self, first) is not None and getattr(self, second) is not None:
                raise KeyProblem(second, f"give either `{first}` or `{second}`.")
        is_pause = self.dwell and self.model_fields_set <= {"dwell", "payload", "force"}
        if self.to is None and self.distance is None and not is_pause:
            raise KeyProblem("to", "missing. Give it or `distance`. A pause has only `dwell`, `payload` and `force`.")
        return self


class Cycle(Settings):
    machine: str | None = None
    axis: str | None = None
    start: Offset = 0.0
    speed: Speed | None = None
    acceleration: Acceleration | None = None
    cycle_time: Duration | None = None
    temperature: Annotated[Temperature, Field(ge=-100, le=500)] | None = None
    moves: Annotated[tuple[Move, ...], Field(min_length=1, max_length=1000)]


class Phase(NamedTuple):
    """A stretch of constant acceleration, with the position and velocity at its start. All are along +x."""

    duration: float
    position: float
    velocity: float
    acceleration: float
    direction: float
    payload: float
    process_force: float


def phases_of(cycle: Cycle, axis: Axis) -> list[Phase]:
    """Raises KeyProblem for a cycle that cannot be run over and over."""
    phases: list[Phase] = []
    position, heading, payload = cycle.start, 1.0, axis.payload.mass
    for index, move in enumerate(cycle.moves):
        payload = axis.payload.mass if move.payload is None else move.payload
        distance = move.distance if move.to is None else move.to - position
        if distance is not None:
            if abs(distance) < _CLOSED:
                raise KeyProblem(
                    ("moves", index, "distance" if move.to is None else "to"), "the axis is there already."
                )
            heading = math.copysign(1.0, distance)
            for duration, done, speed, rate in _trapezoid(abs(distance), *_rates(cycle, axis, index)):
                along = position + heading * done, heading * speed, heading * rate
                phases.append(Phase(duration, *along, heading, payload, -heading * move.force))
            position += distance
        pressing = -heading * move.force if distance is None else 0.0
        phases.append(Phase(move.dwell, position, 0.0, 0.0, 0.0, payload, pressing))
    if abs(position - cycle.start) > _CLOSED:
        raise KeyProblem(
            ("moves", len(cycle.moves) - 1),
            f"the cycle ends at {figure(position * 1e3)} mm but starts at {figure(cycle.start * 1e3)} mm. "
            "Add the move back.",
        )
    busy = sum(phase.duration for phase in phases)
    if cycle.cycle_time:
        if cycle.cycle_time < busy - _INSTANT:
            raise KeyProblem("cycle_time", f"the moves alone take {busy:.4g} s.")
        phases.append(Phase(cycle.cycle_time - busy, position, 0.0, 0.0, 0.0, payload, 0.0))
    phases = [phase for phase in phases if phase.duration >= _INSTANT]
    moving = sum(phase.duration for phase in phases if phase.direction)
    if not moving:
        raise KeyProblem("moves", "nothing moves.")
    if moving > LONGEST_MOTION or max(busy, cycle.cycle_time or 0) > LONGEST_CYCLE:
        raise KeyProblem("moves", "a cycle may last a day, and move for 2 h of it. Are the speeds in the right unit?")
    return phases


def _rates(cycle: Cycle, axis: Axis, index: int) -> tuple[float, float, float]:
    """A move's speed, acceleration and deceleration."""
    move = cycle.moves[index]
    speed = move.speed or cycle.speed
    if not speed:
        raise KeyProblem(("moves", index, "speed"), "missing. Give it here, or once for the whole cycle.")
    up = speed / move.ramp_up if move.ramp_up else move.acceleration or cycle.acceleration or axis.acceleration
    if not up:
        raise KeyProblem(
            ("moves", index, "acceleration"), "missing. Give it or `ramp_up` here, or once for the whole cycle."
        )
    return speed, up, speed / move.ramp_down if move.ramp_down else move.deceleration or up


def _trapezoid(length: float, speed: float, up: float, down: float) -> Iterator[tuple[float, float, float, float]]:
    """Duration, distance done, speed and acceleration of each phase. A short move never reaches its speed."""
    top = min(speed, math.sqrt(2 * length * up * down / (up + down)))
    # Either ramp may be drawn out to the shortest, and both must still fit in the move.
    slower = min(up, down)
    top = min(
        top,
        length / SHORTEST_RAMP,
        slower * (math.sqrt(SHORTEST_RAMP**2 / 4 + 2 * length / slower) - SHORTEST_RAMP / 2),
    )
    up, down = min(up, top / SHORTEST_RAMP), min(down, top / SHORTEST_RAMP)
    rising, falling = top**2 / (2 * up), top**2 / (2 * down)
    yield top / up, 0.0, 0.0, up
    yield (length - rising - falling) / top, rising, top, 0.0
    yield top / down, length - falling, top, -down
