"""One axis's readings in SI, in order of time, one row per instant."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from axislife.streams.frame import NO_READING, Floats, Times

POSITION, VELOCITY, LOAD, TEMPERATURE, PAYLOAD, ACCELERATION, REPEATS = range(7)
"""The rows of `Samples.values`. REPEATS counts further readings that claimed the same instant."""
CHANNELS = REPEATS + 1
HELD = LOAD, TEMPERATURE, PAYLOAD
"""The signals whose latest reading stands until the next."""


class Samples(NamedTuple):
    time: Times
    values: Floats
    """Shape (CHANNELS, rows), with the frame's marks for cells that hold no number."""

    @property
    def size(self) -> int:
        return len(self.time)

    def rows(self, start: int, stop: int | None = None) -> "Samples":
        return Samples(self.time[start:stop], self.values[:, start:stop])

    def latest(self, channel: int) -> float:
        """The last reading of a signal, if there is any."""
        read = np.flatnonzero(~np.isnan(self.values[channel]))
        return float(self.values[channel, read[-1]]) if len(read) else NO_READING

    def last_rows(self, count: int) -> "Samples":
        """The first of them also gets the held values that stood by then."""
        if self.size <= count:
            return self
        until_first, values = self.rows(0, self.size - count + 1), self.values[:, -count:].copy()
        values[HELD, 0] = [until_first.latest(channel) for channel in HELD]
        return Samples(self.time[-count:], values)

    def within(self, after: int, until: int) -> "Samples":
        """The rows later than `after`, up to and including `until`."""
        start, stop = self.time.searchsorted((after, until), side="right")
        return self.rows(start, stop)


NO_SAMPLES = Samples(np.empty(0, np.int64), np.empty((CHANNELS, 0)))


def plain(array: NDArray[Any]) -> NDArray[Any]:
    """Contiguous and writable, as the loops would be compiled anew for any other kind of array."""
    return array if array.flags.carray else array.copy()


def merge(known: Samples, new: Samples, on_change: bool) -> Samples:
    """Both in one order of time. An instant that both have is a resend, and not a fault of the data."""
    return in_order(chain([known, new]), on_change, count_repeats=False)


def chain(pieces: Sequence[Samples]) -> Samples:
    pieces = [piece for piece in pieces if piece.size] or [NO_SAMPLES]
    if len(pieces) == 1:
        return pieces[0]
    return Samples(np.concatenate([p.time for p in pieces]), np.concatenate([p.values for p in pieces], axis=1))


def in_order(samples: Samples, last_wins: bool, count_repeats: bool) -> Samples:
    """Sorted, with the rows of one instant merged. Of two readings of a signal, the first or the last is kept."""
    if (samples.time[1:] > samples.time[:-1]).all():
        return samples
    order = np.argsort(samples.time, kind="stable")
    time, values = samples.time[order], samples.values[:, order]
    is_first = np.concatenate(([True], time[1:] != time[:-1]))
    if is_first.all():
        return Samples(time, values)
    instant = np.cumsum(is_first) - 1
    merged = np.full((CHANNELS, instant[-1] + 1), NO_READING)
    merged[REPEATS] = np.maximum.reduceat(values[REPEATS], np.flatnonzero(is_first))
    for channel in range(REPEATS):
        read = np.flatnonzero(~np.isnan(values[channel]))
        instants, first, counts = np.unique(instant[read], return_index=True, return_counts=True)
        merged[channel, instants] = values[channel, read[first + counts - 1 if last_wins else first]]
        if count_repeats and channel == POSITION:
            merged[REPEATS, instants] = counts - 1
    return Samples(time[is_first], merged)
