"""Frames from readings that come one signal at a time, as in long tables and MTConnect."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from axislife.streams.frame import NO_READING, Floats, Frame, Reject, Times
from axislife.streams.sources.zones import SECOND

FRAME_READINGS = 400_000
_LONG_SILENCE = 600 * SECOND
_SKEW = 5 * SECOND


class Readings(NamedTuple):
    times: Times
    signals: Times
    """Each reading's signal, as an index into a list of names."""
    values: Floats


def pivot(machine: str, names: Sequence[str], readings: Readings) -> Frame:
    """One row per instant, oldest first.

    A reading that is there twice counts once. A second, different value at one instant gets a row of its own.
    """
    times, which, values = readings
    order = np.lexsort((which, times))
    times, which, values = times[order], which[order], values[order]
    again = np.zeros(len(times), bool)
    again[1:] = (times[1:] == times[:-1]) & (which[1:] == which[:-1])
    fresh = ~(again & (values == np.roll(values, 1)))
    times, which, values, again = times[fresh], which[fresh], values[fresh], again[fresh]
    first = np.ones(len(times), bool)
    first[1:] = times[1:] != times[:-1]
    # Rows are numbered so that an instant's first values share one, and its repeats follow it.
    instant = np.cumsum(first) - 1
    extra = np.cumsum(again)
    row = instant + np.where(again, extra, extra[first][instant])
    time = np.empty(int(first.sum() + again.sum()), np.int64)
    time[row] = times
    signals = {}
    for index in np.unique(which).tolist():
        own = which == index
        signals[names[index]] = np.full(len(time), NO_READING)
        signals[names[index]][row[own]] = values[own]
    return Frame(machine, time, signals)


class Gatherer:
    """Collects one machine's recorded readings, and gives them out as frames in the order of time."""

    def __init__(self, machine: str, names: Sequence[str]) -> None:
        self._machine = machine
        self._names = names
        self._parts: list[Readings] = []
        self._opening = True
        self.rejects: list[Reject] = []

    def __len__(self) -> int:
        return sum(len(times) for times, _, _ in self._parts)

    def add(self, readings: Readings, rejects: Sequence[Reject]) -> None:
        self._parts.append(readings)
        self.rejects += rejects

    def drain(self, *, final: bool) -> Iterator[Frame]:
        """Unless it is final, the last few seconds stay behind: other signals may still report them."""
        if not len(self):
            if self.rejects:
                yield Frame(self._machine, np.empty(0, np.int64), {}, self._take_rejects())
            return
        times, which, values = (np.concatenate(arrays) for arrays in zip(*self._parts, strict=True))
        stay = (times >= times[-1] - _SKEW) & (times <= times[-1] + _SKEW) & (not final)
        if stay.all():
            stay = times == times[-1]
        self._parts = [Readings(times[stay], which[stay], values[stay])]
        frame = pivot(self._machine, self._names, Readings(times[~stay], which[~stay], values[~stay]))
        for begin, end in pairwise(self._cuts(frame)):
            yield replace(frame.rows(slice(begin, end)), rejects=self._take_rejects())

    def _cuts(self, frame: Frame) -> list[int]:
        """A frame claims all the time that it spans, so it ends wherever another recording may have more.

        That is in a long silence, and within the snapshot of old values with which a log opens.
        """
        steps = np.diff(frame.time)
        cuts = {0, len(frame), *(np.flatnonzero(steps > _LONG_SILENCE) + 1).tolist()}
        cuts.update(np.searchsorted(frame.time, frame.time[FRAME_READINGS::FRAME_READINGS]).tolist())
        if self._opening and len(frame):
            self._opening = False
            read = [np.flatnonzero(~np.isnan(values)) for values in frame.signals.values()]
            first_repeat = min((int(rows[1]) for rows in read if len(rows) > 1), default=len(frame))
            cuts.update((np.flatnonzero(steps[:first_repeat] > _SKEW) + 1).tolist())
        return sorted(cuts)

    def _take_rejects(self) -> tuple[Reject, ...]:
        rejects = tuple(self.rejects)
        self.rejects.clear()
        return rejects
