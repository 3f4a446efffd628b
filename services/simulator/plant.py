"""A plant of simulated machines."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from axislife.models.errors import InputError, suggestion
from axislife.services.simulator.fleet_file import fleet_text
from axislife.services.simulator.machines import DESIGNS
from axislife.services.simulator.telemetry import MAX_ROWS, SimulatedMachine
from axislife.streams.frame import Frame
from axislife.streams.sources.zones import SECOND, nanoseconds


@dataclass(frozen=True)
class FrictionRise:
    """From `since` on, the guides of one axis, such as `picker-01/X`, have `factor` times their friction."""

    axis: str
    since: datetime
    factor: float = 1.3


class Plant:
    """Mills, pickers and lifts in turn. The same seed gives the same samples.

    `rate` is in samples per second, in place of each kind's own. A `nonstop` plant knows no shifts or waits,
    and so gives a steady stream at any hour. Times without an offset are UTC.
    """

    def __init__(
        self,
        machines: int = 3,
        seed: int = 0,
        *,
        rate: float | None = None,
        nonstop: bool = False,
        friction_rise: FrictionRise | None = None,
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
        self._rise = friction_rise
        axes = [f"{machine.id}/{axis.id}" for machine in self._machines for axis in machine.design.axes]
        if friction_rise and friction_rise.axis not in axes:
            hint = suggestion(friction_rise.axis, axes) or f" Name one such as {axes[0]}."
            raise InputError(f"The plant has no axis '{friction_rise.axis}'.{hint}")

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
            risen = {self._rise.axis: self._rise.factor} if self._rise and now >= rises_at else {}
            for machine in self._machines:
                friction = tuple(risen.get(f"{machine.id}/{axis.id}", 1.0) for axis in machine.design.axes)
                if frame := machine.frame(now, until, friction):
                    yield frame
            now = until
