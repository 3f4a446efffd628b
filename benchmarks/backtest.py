"""Scores forecasts against what simulated axes then really do: python -m benchmarks.backtest [AXES] [SEED]."""

import sys
from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta
from functools import lru_cache
from itertools import product
from statistics import fmean, median
from typing import NamedTuple

import numpy as np

from axislife.models.duty import WEEK, instant
from axislife.models.kinds.component import Fitted
from axislife.models.projection import AxisProjection, Circumstances
from axislife.models.status import Forecast
from axislife.models.units import DAY
from axislife.models.usage import NO_AXIS_USE, NO_PART_USE, BlockSums, PartUsage, Usage
from axislife.services.simulator.machines import DESIGNS
from axislife.services.simulator.timetable import Spell, plan_day
from axislife.streams.fleet import parse_fleet
from axislife.streams.sources.zones import SECOND

AHEAD = 30
"""Days."""
_FOLLOWED = 75
_SPEED = 0.1
_FLEET = """
machines:
  - id: m
    axes:
      - id: X
        mass: 100 kg
        signals: {position: {name: x, unit: m}}
        components: [{id: screw, part: SFNU02510-4, lubrication: {distance: %f m, interval: none}}]
"""


class Score(NamedTuple):
    median_error: float
    """Days."""
    held: float
    """The share of true dates within the interval, its first and last day included."""
    median_width: float


@lru_cache(maxsize=128)
def _spells(seed: tuple[int, int], day: date) -> list[Spell]:
    """An axis's days serve both its steady and its uneven case."""
    return plan_day(DESIGNS[seed[1] % len(DESIGNS)], seed, day, 30 * SECOND, nonstop=False)


class Timetable:
    """A History straight from the simulator's spells of work, with no samples in between."""

    def __init__(self, seed: tuple[int, int], start: date, days: int, uneven: bool) -> None:
        random = np.random.default_rng(seed)
        orders = random.lognormal(0, 0.2 * uneven, days // 7 + 2)
        rows = []
        for number in range(days):
            day, output = start + timedelta(days=number), orders[(number + start.weekday()) // 7]
            if not (uneven and random.random() < 0.05):
                spells = _spells(seed, day)
                rows += [(s.start / SECOND, s.end / SECOND, _SPEED * output, s.load) for s in spells if s.load]
        self.starts, self.ends, self.speeds, loads = np.array(rows).T
        self.damages = self.speeds * loads**3
        """Per second, like `speeds`."""
        self.part: Fitted

    def crossing(self, rates: np.ndarray, amount: float) -> date:
        """The day on which this much has added up since the start."""
        totals = np.cumsum(rates * (self.ends - self.starts))
        spell = totals.searchsorted(amount)
        return instant(self.ends[spell] - (totals[spell] - amount) / rates[spell]).date()

    def steady_running(self, after: datetime | None, until: datetime | None) -> None:
        """No load is measured."""

    def seconds(self, after: datetime | None, until: datetime | None) -> np.ndarray:
        """Of each spell, within this stretch."""
        low, high = after.timestamp() if after else 0, until.timestamp() if until else np.inf
        return np.maximum(np.minimum(self.ends, high) - np.maximum(self.starts, low), 0.0)

    def between(self, after: datetime | None, until: datetime | None) -> list[Usage]:
        seconds = self.seconds(after, until)
        if not len(inside := seconds.nonzero()[0]):
            return []
        travel = float(seconds @ self.speeds)
        sums = NO_AXIS_USE._replace(
            covered=float(seconds.sum()),
            travel=travel,
            grease_travel=travel,
            min_position=0.0,
            max_position=1.0,
            min_time=max(self.starts.item(inside[0]), after.timestamp() if after else 0),
            max_time=min(self.ends.item(inside[-1]), until.timestamp() if until else np.inf),
        )
        block = BlockSums(float(seconds @ self.damages), travel, 1.0)
        return [Usage(sums, {self.part.id: PartUsage(sums, NO_PART_USE, (block,), self.part.rated)})]

    def periods(self, width: timedelta, after: datetime, until: datetime) -> dict[datetime, list[Usage]]:
        step = int(width.total_seconds())
        starts = map(instant, range(int(after.timestamp()) // step * step, int(until.timestamp()), step))
        return {s: use for s in starts if (use := self.between(max(s, after), min(s + width, until)))}


def backtest(axes: int, seed: int, *, weeks: int = 4) -> dict[tuple[str, str], Score]:
    """By use and date. Under uneven use, output varies by 20 % from week to week, and one working day in 20 is lost."""
    cases = defaultdict(list)
    for number, use in product(range(axes), ("steady", "uneven")):
        for what, case in _forecasts((seed, number), weeks, use == "uneven"):
            cases[use, what].append(case)
    return {key: _score(own) for key, own in cases.items()}


def _forecasts(seed: tuple[int, int], weeks: int, uneven: bool) -> Iterator[tuple[str, tuple[Forecast, date]]]:
    random = np.random.default_rng([*seed, 1])
    days = 7 * weeks + _FOLLOWED
    history = Timetable(seed, date(2025, 1, 1) + timedelta(days=int(random.integers(365))), days, uneven)
    as_of = instant(history.starts[0] + random.uniform(0, 7 * DAY)) + weeks * WEEK

    def allowance(rates: np.ndarray) -> float:
        """All that is used so far, and 30 days more at this axis's true mean pace."""
        return float(rates @ history.seconds(None, as_of) + rates @ history.seconds(None, None) / days * AHEAD)

    distance = allowance(history.speeds)
    history.damages /= allowance(history.damages)
    axis = parse_fleet(_FLEET % distance).machines[0].axes[0]
    history.part = axis.fitted[0]
    [status] = AxisProjection(axis, history, Circumstances("m/X", as_of, 24, UTC, [])).components()
    grease = status.lubrication
    due = Forecast(grease.due, grease.earliest, grease.latest)
    yield "relubrication", (due, history.crossing(history.speeds, distance))
    yield "end of life", (status.end_of_life, history.crossing(history.damages, 1.0))


def _score(cases: list[tuple[Forecast, date]]) -> Score:
    spans = [(f.earliest or date.max, f.latest or date.max, true) for f, true in cases]
    return Score(
        median(abs(((forecast.expected or date.max) - true).days) for forecast, true in cases),
        fmean(earliest <= true <= latest for earliest, latest, true in spans),
        median((latest - earliest).days for earliest, latest, _ in spans),
    )


def main(axes: int = 1000, seed: int = 1) -> None:
    print("| Use | Weeks of history | Date | Median error | Interval holds | Median width |\n" + "|---" * 6 + "|")
    for weeks in (4, 2, 1):
        for (use, what), score in backtest(axes, seed, weeks=weeks).items():
            print(
                f"| {use} | {weeks} | {what} | {score.median_error:g} d "
                f"| {score.held * 100:.0f} % | {score.median_width:g} d |"
            )


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
