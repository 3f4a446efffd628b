"""Elapsed time that starts over: a counter wraps and runs on, or a new run follows the one before."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from axislife.streams.frame import Times
from axislife.streams.sources.files.cells import Rows

BREAK_BEFORE_RUN = 1000
"""Nanoseconds before a run's first row at which its signals are unavailable, so that no step joins two runs."""

_COUNTER_PERIODS = [2**bits * tick for bits in (15, 16, 24, 31, 32) for tick in (1, 10**3, 10**6, 10**7, 10**9)]
_NEAR_THE_START = 0.25
_RECENT_ROWS = 200


class _Run(NamedTuple):
    shift: int
    wrapped: bool


@dataclass(slots=True)
class _Series:
    start: int
    """The first time of its present run."""
    run: int = 0
    recent: Times = field(default_factory=lambda: np.empty(0, np.int64))


class Runs:
    """Shifts each run to the end of the one before. Any smaller step back is a clock's, and stays as it is."""

    def __init__(self, on_restart: Callable[[], None]) -> None:
        self._on_restart = on_restart
        self._runs = [_Run(0, wrapped=False)]
        self._series: dict[str, _Series] = {}

    def follow(self, times: Times, signal: str = "") -> tuple[Times, Rows]:
        """The times of successive rows, and the rows that begin a new run. All signals share the runs."""
        if not len(times):
            return times, np.empty(0, np.intp)
        series = self._series.setdefault(signal, _Series(int(times[0])))
        known = len(series.recent)
        joined = np.concatenate((series.recent, times))
        series.recent = joined[-_RECENT_ROWS:].copy()
        shifts, firsts, restarts = [self._runs[series.run].shift], [0], []
        steps_back = np.flatnonzero(joined[1:] < joined[:-1]) + 1
        steps_back = steps_back[steps_back >= known]
        step = _usual_step(joined) if len(steps_back) else 0
        for row in steps_back.tolist():
            before, after = int(joined[row - 1]), int(joined[row])
            if after - series.start > _NEAR_THE_START * (before - series.start):
                continue
            series.start, series.run = after, series.run + 1
            if series.run == len(self._runs):
                self._runs.append(_next_run(self._runs[-1], before - after, step))
            run = self._runs[series.run]
            shifts.append(run.shift)
            firsts.append(row - known)
            if not run.wrapped:
                restarts.append(row - known)
                self._on_restart()
        if any(shifts):
            times = times + np.repeat(shifts, np.diff([*firsts, len(times)]))
        return times, np.array(restarts, np.intp)


def _usual_step(times: Times) -> int:
    steps = np.diff(times)
    return int(np.median(steps[steps > 0])) if (steps > 0).any() else 0


def _next_run(last: _Run, fall: int, step: int) -> _Run:
    for period in _COUNTER_PERIODS:
        if 0 < period - fall <= 3 * step < period / 20:
            return _Run(last.shift + period, wrapped=True)
    return _Run(last.shift + fall + max(step, 2 * BREAK_BEFORE_RUN), wrapped=False)
