"""What a machine does on one day: its shifts, breaks and waits, and how warm it gets."""

import math
from collections.abc import Iterator
from datetime import date, datetime, time, timedelta
from functools import lru_cache
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np

from axislife.services.simulator.cycle import STANDSTILL_INTERVAL
from axislife.services.simulator.design import MachineDesign
from axislife.streams.sources.zones import SECOND

WARMING_TIME = 2400 * SECOND
_MINUTE = 60 * SECOND
_BREAK = 30 * _MINUTE


class Spell(NamedTuple):
    """A stretch of work or of waiting. Times are nanoseconds since 1970."""

    start: int
    end: int
    load: float
    """As a share of the usual load. Zero while waiting."""
    warmth: float
    """At the start, as a share of the usual warming. It tends to `load`."""
    hall: float
    """The temperature of the hall."""
    noise: int
    """Where its sensor noise starts in the pool."""


def plan_day(design: MachineDesign, seed: tuple[int, int], day: date, period: int, nonstop: bool) -> list[Spell]:
    """Depends on the seed and the day alone. Work comes in whole cycles of `period`."""
    if day.weekday() >= 5 and not nonstop:
        return []
    rng = np.random.default_rng([*seed, day.toordinal()])
    # In steps of 5 %, so that a few computed cycles serve all days.
    load = round(min(max(rng.normal(1, 0.1), 0.7), 1.3) * 20) / 20
    hall = 21 - 2.5 * math.cos(2 * math.pi * (day.timetuple().tm_yday - 20) / 365) + rng.normal(0, 0.7)
    if nonstop:
        start, end = _instant(design.timezone, day, 0), _instant(design.timezone, day, 24)
        stretches = [(start + (end - start) // period * period, True), (end, False)]
    else:
        start = _instant(design.timezone, day, design.shifts[0][0]) + int(rng.integers(300_000)) * 10**6
        stretches = list(_stretches(design, day, start, period, rng))
    spells, warmth = [], load if nonstop else 0.0
    for end, working in stretches:
        if end > start:
            spells.append(Spell(start, end, load * working, warmth, hall, int(rng.integers(2**31))))
            warmth += (load * working - warmth) * -math.expm1((start - end) / WARMING_TIME)
            start = end
    return spells


def _stretches(
    design: MachineDesign, day: date, now: int, period: int, rng: np.random.Generator
) -> Iterator[tuple[int, bool]]:
    """When each stretch ends, and whether it is work. Batches alternate with waits for material or set-up."""
    busy = min(max(rng.normal(0.82, 0.1), 0.4), 0.97)
    for first, last in design.shifts:
        middle = _instant(design.timezone, day, (first + last) / 2)
        for stop, rest in ((middle, _BREAK), (_instant(design.timezone, day, last) - 10 * _MINUTE, 10 * _MINUTE)):
            while cycles := max(min(int(rng.uniform(20, 70) * _MINUTE), stop - now) // period, 0):
                now += cycles * period
                yield now, True
                wait = min(int(cycles * period * (1 / busy - 1) * rng.uniform(0.3, 2)), stop - now)
                now += wait // STANDSTILL_INTERVAL * STANDSTILL_INTERVAL
                yield now, False
            now += max(stop + rest - now, 0) // STANDSTILL_INTERVAL * STANDSTILL_INTERVAL
            yield now, False


@lru_cache(maxsize=8192)
def _instant(zone: str, day: date, hour: float) -> int:
    local = datetime.combine(day, time(), ZoneInfo(zone)) + timedelta(hours=hour)
    return round(local.timestamp()) * SECOND
