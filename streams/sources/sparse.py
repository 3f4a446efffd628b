"""Frames from readings that come one signal at a time, as in long tables and MTConnect."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from axislife.streams.frame import NO_READING, Floats, Frame, Reject, Times

FRAME_READINGS = 400_000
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
    """One row per instant, oldest first. Readings of a signal that share an instant get a row each, in their order.

    Where a signal's time steps back, a new pass follows the last: sorting would weave the two into a zigzag.
    """
    (times, which, values), passes = _in_passes(readings)
    order = np.lexsort((which, times, passes))
    times, which, values = times[order], which[order], values[order]
    first = np.ones(len(times), bool)
    first[1:] = (times[1:] != times[:-1]) | (passes[1:] != passes[:-1])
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


def _in_passes(readings: Readings) -> tuple[Readings, Times]:
    """The readings oldest first, each with the number of its pass. Those that are in no order make one pass."""
    times, which, values = readings
    order = np.argsort(which, kind="stable")
    steps = np.diff(times[order]) * (np.diff(which[order]) == 0)
    back, onward = np.flatnonzero(steps < 0), np.count_nonzero(steps > 0)
    begins = np.zeros(len(times), np.int64)
    if len(back) > 2 * onward:
        return Readings(times[::-1], which[::-1], values[::-1]), begins
    if _ROWS_OF_A_PASS * len(back) <= onward:
        # Of the signals that step back together, the first one begins the pass.
        latest = 0
        for after, before in sorted(zip(order[back + 1].tolist(), order[back].tolist(), strict=True)):
            if before >= latest:
                latest, begins[after] = after, 1
    return readings, np.cumsum(begins)


class Gatherer:
    """Collects one machine's recorded readings, and gives them out as frames."""

    def __init__(self, machine: str, names: Sequence[str]) -> None:
        self._machine = machine
        self._names = names
        self._parts: list[Readings] = []
        self.rejects: list[Reject] = []

    def __len__(self) -> int:
        return sum(len(times) for times, _, _ in self._parts)

    def add(self, readings: Readings, rejects: Sequence[Reject]) -> None:
        self._parts.append(readings)
        self.rejects += rejects

    def drain(self) -> Iterator[Frame]:
        """All that has been added since the last time, if there is any."""
        parts, rejects = self._parts, tuple(self.rejects)
        self._parts = []
        self.rejects.clear()
        if parts:
            frame = pivot(self._machine, self._names, Readings(*map(np.concatenate, zip(*parts, strict=True))))
        else:
            frame = Frame(self._machine, np.empty(0, np.int64), {})
        if len(frame) or rejects:
            yield replace(frame, rejects=rejects)
