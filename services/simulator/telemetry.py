"""What one machine sends. Each sample depends on its time alone, so any span can be asked for."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cache
from zoneinfo import ZoneInfo

import numpy as np

from axislife.services.simulator.cycle import STANDSTILL_INTERVAL, Cycle, work_cycle
from axislife.services.simulator.design import MachineDesign
from axislife.services.simulator.timetable import WARMING_TIME, Spell, plan_day
from axislife.streams.frame import Floats, Frame, concatenate
from axislife.streams.sources.zones import SECOND

MAX_ROWS = 400_000
"""Of one frame."""
_POOL = 2**19
_TORQUE_NOISE = 0.004
"""Standard deviation, as a share of the rated torque."""


@cache
def _noise() -> tuple[Floats, Floats]:
    """Encoder jitter of ±1 µm in mm, and a standard normal. Each comes twice, so that a slice can wrap."""
    rng = np.random.default_rng(0)
    jitter = rng.choice([-1e-3, 0.0, 1e-3], _POOL, p=[0.15, 0.7, 0.15])
    return np.tile(jitter, 2), np.tile(rng.standard_normal(_POOL), 2)


@dataclass
class SimulatedMachine:
    id: str
    design: MachineDesign
    seed: tuple[int, int]
    interval: int
    """Nanoseconds between samples."""
    nonstop: bool
    connected: int = -(2**63)
    """It sends nothing before this time."""
    _planned: tuple[date, list[Spell]] | None = field(default=None, init=False, repr=False)

    def frame(self, start: int, end: int, friction: tuple[float, ...]) -> Frame | None:
        """The samples from `start` up to `end`, if any. `friction` has a factor for each axis."""
        start = max(start, self.connected)
        pieces = [
            self._samples(spell, max(start, spell.start), min(end, spell.end), friction)
            for spell in self._spells(start, end)
            if start < end
        ]
        frame = concatenate(pieces) if pieces else None
        return frame or None

    def last_cycle(self, before: int) -> int:
        """When the last work cycle began that had ended by then."""
        spells = [spell for spell in self._spells(before - 7 * 86400 * SECOND, before) if spell.load]
        period = self._cycle(1.0, (1.0,) * len(self.design.axes)).period
        return next(
            spell.start + (laps - 1) * period
            for spell in reversed(spells)
            if (laps := (min(spell.end, before) - spell.start) // period)
        )

    def _cycle(self, load: float, friction: tuple[float, ...]) -> Cycle:
        cycle = work_cycle(self.design, self.interval, load, friction)
        return cycle if load else cycle.at_rest(self.interval if self.nonstop else STANDSTILL_INTERVAL)

    def _spells(self, start: int, end: int) -> Iterator[Spell]:
        zone = ZoneInfo(self.design.timezone)
        first, last = (datetime.fromtimestamp(time // SECOND, zone).toordinal() for time in (start, end - 1))
        for day in map(date.fromordinal, range(first, last + 1)):
            if not self._planned or self._planned[0] != day:
                period = self._cycle(1.0, (1.0,) * len(self.design.axes)).period
                self._planned = day, plan_day(self.design, self.seed, day, period, self.nonstop)
            yield from (spell for spell in self._planned[1] if spell.start < end and start < spell.end)

    def _samples(self, spell: Spell, start: int, end: int, friction: tuple[float, ...]) -> Frame:
        cycle = self._cycle(spell.load, friction)
        first, stop = (_rows_before(cycle, time - spell.start) for time in (start, end))
        lap, row = np.divmod(np.arange(first, stop), len(cycle.offsets))
        first_lap = first // len(cycle.offsets)
        # The temperature is read once a cycle, to a tenth of a degree.
        elapsed = np.arange(first_lap, stop // len(cycle.offsets) + 1) * (cycle.period / WARMING_TIME)
        warmth = spell.load + (spell.warmth - spell.load) * np.exp(-elapsed)
        reading = lap - first_lap
        jitter, normal = _noise()
        signals = {}
        for n, axis in enumerate(self.design.axes):
            at = (spell.noise * (n + 1) + first) % _POOL
            noise = slice(at, at + len(row))
            signals[f"{axis.id}_pos"] = np.round(cycle.positions[n].take(row) + jitter[noise], 3)
            if not self.design.described:
                continue
            torque = cycle.torques[n].take(row) + _TORQUE_NOISE * axis.rated_torque * normal[noise]
            signals[f"{axis.id}_torque"] = np.round(torque, 2)  # As a drive reports it.
            signals[f"{axis.id}_temp"] = np.round(spell.hall + axis.warming * warmth, 1).take(reading)
        if self.design.carries_payload:
            signals["payload"] = cycle.payload.take(row)
        return Frame(self.id, spell.start + lap * cycle.period + cycle.offsets.take(row), signals)


def _rows_before(cycle: Cycle, elapsed: int) -> int:
    laps, rest = divmod(elapsed, cycle.period)
    return laps * len(cycle.offsets) + int(cycle.offsets.searchsorted(rest))
