"""The signals that an axis would report while it ran a cycle over and over."""

import math
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from axislife.models.axis import IN_A_CYCLE, Axis
from axislife.models.mechanics import estimated_drive_force, torque_from_drive_force
from axislife.models.units import HOUR
from axislife.services.recording.cycles.moves import SHORTEST_RAMP, Phase
from axislife.streams.frame import Floats, Frame

MOVING_STEP, RESTING_STEP, LEAST_RAMP_STEPS = 0.01, 1.0, 20
# The first and last stroke of a record are not seen whole, so a short cycle is run many times.
MOST_REPEATS, MOST_SAMPLES, LONGEST_RUN = 200, 200_000, 6 * HOUR


class Run:
    """`axis` is the fleet file's, but with the signals that the cycle needs in place of its own."""

    def __init__(self, axis: Axis, phases: Sequence[Phase], temperature: float | None) -> None:
        self._phases, self._temperature = phases, temperature
        # Only as a torque does a load tell whether the motor is overworked.
        self._as_torque = bool(axis.lead and axis.drive.rated_torque)
        units = {"position": "m", "velocity": "m/s"}
        if any(phase.payload != axis.payload.mass for phase in phases):
            units["payload"] = "kg"
        # Without a mass, a load that was worked out here would pass for a measured one.
        if axis.mass is not None and any(phase.process_force for phase in phases):
            units["load"] = "N*m" if self._as_torque else "N"
        if temperature is not None:
            units["temperature"] = "degC"
        self._names = {key: f"{axis.id}'s {key}{IN_A_CYCLE}" for key in units}
        signals = {key: {"name": self._names[key], "unit": unit} for key, unit in units.items()}
        top_speed = max(axis.max_speed, *(2 * abs(phase.velocity) for phase in phases))
        self.axis = axis.restated({"signals": signals, "deadband": "0 m", "max_speed": f"{top_speed!r} m/s"})
        self._period = sum(phase.duration for phase in phases)
        samples = sum(map(_steps, phases))
        self._repeats = max(1, min(MOST_REPEATS, MOST_SAMPLES // samples, int(LONGEST_RUN / self._period)))
        self.duration = self._period * self._repeats

    def frame(self, machine: str, start: datetime) -> Frame:
        pieces = [self._sample(phase) for phase in self._phases]
        # One more sample opens the record, where the last cycle ends.
        columns = {}
        for key in pieces[0]:
            once = np.concatenate([piece[key] for piece in pieces])
            columns[key] = np.concatenate([once[-1:], np.tile(once, self._repeats)])
        steps = np.round(columns["step"] * 1e9).astype(np.int64)
        time = round(start.timestamp() * 1e6) * 1000 + np.cumsum(steps) - steps[0]
        return Frame(machine, time, {name: columns[key] for key, name in self._names.items()})

    def _sample(self, phase: Phase) -> dict[str, Floats]:
        """A sample at the end of each step, so that one falls on every corner."""
        count, table = _steps(phase), self.axis.table
        t = np.arange(1, count + 1) * (phase.duration / count)
        motion = phase.acceleration, phase.direction
        speeds = np.abs(phase.velocity + phase.acceleration * t) if table.viscous else np.zeros(1)
        loads = [estimated_drive_force(table, phase.payload, *motion, speed) - phase.process_force for speed in speeds]
        if self._as_torque:
            loads = [torque_from_drive_force(table, load, *motion) for load in loads]
        constants = {"step": phase.duration / count, "payload": phase.payload, "temperature": self._temperature or 0.0}
        return {
            "position": phase.position + phase.velocity * t + phase.acceleration * t**2 / 2,
            # Rounding must not leave a speed at standstill.
            "velocity": np.round(phase.velocity + phase.acceleration * t, 12),
            "load": np.resize(loads, count),
            **{key: np.full(count, value) for key, value in constants.items()},
        }


def _steps(phase: Phase) -> int:
    steps = math.ceil(phase.duration / (MOVING_STEP if phase.direction else RESTING_STEP))
    if not phase.acceleration:
        return steps
    # Finer steps would be blended with their neighbours.
    return max(steps, min(int(phase.duration / SHORTEST_RAMP), LEAST_RAMP_STEPS))
