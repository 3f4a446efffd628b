"""Frames from readings that come one signal at a time, as in long tables and MTConnect."""

import re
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
_ROWS_OF_A_PASS = 5

_ELEMENT_SEPARATOR = re.compile(r"[;,]?\s+|;")


class Readings(NamedTuple):
    times: Times
    signals: Times
    """Each reading's signal, as an index into a list of names."""
    values: Floats


def split_elements(cell: str) -> list[str]:
    """The numbers of a reading such as `100.5 20 -5` or `[100.5,20,-5]`."""
    parts = _ELEMENT_SEPARATOR.split(cell.strip("[](){} "))
    return parts[0].split(",") if len(parts) == 1 and (cell[:1] in "[({" or cell.count(",") > 1) else parts


def element_text(cell: str, element: int) -> str:
    """One number of a reading that holds several. A word such as UNAVAILABLE stands for all."""
    parts = split_elements(cell)
    if element < len(parts):
        return parts[element]
    return cell if not cell or cell.isalpha() else f"no element {element}"


def needs_element(signal: str, count: int) -> str:
    return (
        f"'{signal}' holds {count} numbers at a time: choose one in the fleet file, "
        f"as in {{name: {signal}, element: 0, …}} for the first"
    )


def pivot(machine: str, names: Sequence[str], readings: Readings) -> Frame:
    """One row per instant, oldest first. Readings of a signal that share an instant get a row each, in their order."""
    times, which, values = readings
    order = np.lexsort((which, times))
    times, which, values = times[order], which[order], values[order]
    first = np.ones(len(times), bool)
    first[1:] = times[1:] != times[:-1]
    again = np.zeros(len(times), bool)
    again[1:] = ~first[1:] & (which[1:] == which[:-1])
    place = np.arange(len(times))
    repeat = place - np.maximum.accumulate(np.where(again, 0, place))
    rows_of_instant = np.maximum.reduceat(repeat, np.flatnonzero(first)) + 1 if len(times) else repeat
    row = (np.cumsum(rows_of_instant) - rows_of_instant)[np.cumsum(first) - 1] + repeat
    time = np.repeat(times[first], rows_of_instant)
    signals = {}
    for index in np.unique(which).tolist():
        own = which == index
        signals[names[index]] = np.full(len(time), NO_READING)
        signals[names[index]][row[own]] = values[own]
    return Frame(machine, time, signals)


def passes(readings: Readings) -> list[Readings]:
    """The readings, cut wherever a signal's time steps back: sorting would weave the two passes into a zigzag.

    Readings that run newest first are turned round, and those in no order stay whole.
    """
    times, which, values = readings
    order = np.argsort(which, kind="stable")
    steps = np.diff(times[order]) * (np.diff(which[order]) == 0)
    back, onward = np.flatnonzero(steps < 0), np.count_nonzero(steps > 0)
    if len(back) > 2 * onward:
        return [Readings(times[::-1], which[::-1], values[::-1])]
    cuts = [0]
    if _ROWS_OF_A_PASS * len(back) <= onward:
        # Of the signals that step back together, the first one cuts.
        for after, before in sorted(zip(order[back + 1].tolist(), order[back].tolist(), strict=True)):
            if before >= cuts[-1]:
                cuts.append(after)
    return [Readings(times[a:b], which[a:b], values[a:b]) for a, b in pairwise([*cuts, len(times)])]


class Gatherer:
    """Collects one machine's recorded readings, and gives them out as frames, each in the order of time."""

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
        *whole, (times, which, values) = passes(Readings(*map(np.concatenate, zip(*self._parts, strict=True))))
        stay = (times >= times[-1] - _SKEW) & (times <= times[-1] + _SKEW) & (not final)
        if stay.all():
            stay = times == times[-1]
        self._parts = [Readings(times[stay], which[stay], values[stay])]
        for readings in (*whole, Readings(times[~stay], which[~stay], values[~stay])):
            frame = pivot(self._machine, self._names, readings)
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
