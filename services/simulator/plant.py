"""A plant of simulated machines."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from axislife.models.errors import InputError, suggestion
from axislife.services.simulator.fleet_file import fleet_text
from axislife.services.simulator.machines import DESIGNS, SAW
from axislife.services.simulator.telemetry import MAX_ROWS, SimulatedMachine
from axislife.streams.frame import Frame
from axislife.streams.sources.zones import SECOND, nanoseconds


@dataclass(frozen=True)
class FrictionRise:
    """From `since` on, the guides of one axis, such as `picker-01/X`, have `factor` times their friction."""

    axis: str
    since: datetime
    factor: float = 1.3
    between: tuple[float, float] | None = None
    """The stretch of the stroke, in mm, if it is not the whole."""


@dataclass(frozen=True)
class Crash:
    """An axis runs into something, once, in the last work cycle before some time."""

    axis: str
    before: datetime
    force: float = 30_000.0
    into_cycle: float = 0.7
    """Seconds."""
    duration: float = 0.0625


class Plant:
    """Mills, pickers and lifts in turn. The same seed gives the same samples.

    `rate` is in samples per second, in place of each kind's own. A `nonstop` plant knows no shifts or waits,
    and so gives a steady stream at any hour. Times without an offset are UTC. From `newcomer_since` on, a saw that
    is not yet described reports too, round the clock.
    """

    def __init__(
        self,
        machines: int = 3,
        seed: int = 0,
        *,
        rate: float | None = None,
        nonstop: bool = False,
        friction_rise: FrictionRise | None = None,
        crash: Crash | None = None,
        newcomer_since: datetime | None = None,
    ) -> None:
        if machines < 1:
            raise InputError(f"A plant needs at least one machine, not {machines}.")
        if seed < 0:
            raise InputError(f"The seed must be zero or more, not {seed}.")
        if rate is not None and not 0.5 <= rate <= 2000:
            raise InputError(f"The sample rate must be from 0.5 to 2000 per second, not {rate:g}.")
        self._machines = []
        for index in range(machines):
            earlier, kind = divmod(index, len(DESIGNS))
            design = DESIGNS[kind]
            name, interval = f"{design.name}-{earlier + 1:02}", round(SECOND / (rate or design.rate))
            self._machines.append(SimulatedMachine(name, design, (seed, index), interval, nonstop))
        if newcomer_since:
            interval, since = round(SECOND / (rate or SAW.rate)), nanoseconds(newcomer_since)
            self._machines.append(SimulatedMachine("saw-01", SAW, (seed, machines), interval, True, since))
        self._rise, self._crash = friction_rise, crash
        axes = [f"{m.id}/{axis.id}" for m in self._machines if m.design.described for axis in m.design.axes]
        for fault in friction_rise, crash:
            if fault and fault.axis not in axes:
                hint = suggestion(fault.axis, axes) or f" Name one such as {axes[0]}."
                raise InputError(f"The plant has no axis '{fault.axis}'.{hint}")

    def fleet_text(self, history_start: datetime) -> str:
        """The fleet file, with its parts installed and greased before `history_start`."""
        return fleet_text(self._machines, history_start.date())

    def frames(self, start: datetime, end: datetime) -> Iterator[Frame]:
        """The samples from `start` up to, but without, `end`: a few hours at a time, machine by machine."""
        now, stop = nanoseconds(start), nanoseconds(end)
        window = MAX_ROWS * min(machine.interval for machine in self._machines)
        rises_at = nanoseconds(self._rise.since) if self._rise else stop
        while now < stop:
            until = min(now + window, stop, rises_at if now < rises_at else stop)
            for machine in self._machines:
                if frame := _frame(machine, now, until, self._rise if now >= rises_at else None):
                    yield _with_crash(frame, machine, self._crash) if self._crash else frame
            now = until


def _frame(machine: SimulatedMachine, start: int, end: int, rise: FrictionRise | None) -> Frame | None:
    factors = tuple(rise.factor if rise and rise.axis == f"{machine.id}/{a.id}" else 1.0 for a in machine.design.axes)
    frame = machine.frame(start, end, factors)
    if frame and rise and rise.between and rise.factor in factors:
        healthy, axis = machine.frame(start, end, (1.0,) * len(factors)), rise.axis.partition("/")[2]
        assert healthy
        position = frame.signals[f"{axis}_pos"]
        elsewhere = (position < rise.between[0]) | (position > rise.between[1])
        frame.signals[f"{axis}_torque"][elsewhere] = healthy.signals[f"{axis}_torque"][elsewhere]
    return frame


def _with_crash(frame: Frame, machine: SimulatedMachine, crash: Crash) -> Frame:
    for axis in machine.design.axes:
        if crash.axis == f"{machine.id}/{axis.id}" and frame.time[0] < (before := nanoseconds(crash.before)):
            start = machine.last_cycle(before) + round(crash.into_cycle * SECOND)
            during = slice(*frame.time.searchsorted([start, start + round(crash.duration * SECOND)]))
            frame.signals[f"{axis.id}_torque"][during] += crash.force * axis.lead / (2 * math.pi * axis.efficiency)
    return frame
