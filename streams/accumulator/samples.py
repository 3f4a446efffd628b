"""One axis's readings in SI, a row for each instant."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from axislife.streams.frame import Floats, Times

CHANNELS = "position", "velocity", "load", "temperature", "payload", "acceleration"
POSITION, VELOCITY, LOAD, TEMPERATURE, PAYLOAD, ACCELERATION, FLAGS = range(len(CHANNELS) + 1)
"""The rows of `Samples.values`."""
HELD = LOAD, TEMPERATURE, PAYLOAD
"""The signals whose latest reading stands until the next."""

COARSE, PARTED = 1, 2
"""Flags: the row's stamp does not tell when it was read; the axis did not come here from the position before."""


class Samples(NamedTuple):
    time: Times
    values: Floats
    """A row for each channel, with the frame's marks for cells that hold no number, and one of flags."""

    @property
    def size(self) -> int:
        return len(self.time)

    def rows(self, start: int, stop: int | None = None) -> "Samples":
        return Samples(self.time[start:stop], self.values[:, start:stop])

    def select(self, rows: NDArray[Any]) -> "Samples":
        """A copy of the rows that a mask or an array of indices names."""
        return Samples(self.time[rows], self.values[:, rows])

    def within(self, after: int, until: int) -> "Samples":
        """The rows later than `after`, up to and including `until`."""
        start, stop = self.time.searchsorted((after, until), side="right")
        return self.rows(start, stop)

    def read(self, channel: int) -> NDArray[np.intp]:
        """The rows that have a reading of this signal."""
        return np.flatnonzero(~np.isnan(self.values[channel]))

    def flag(self, rows: Any, flag: int) -> None:
        self.values[FLAGS, rows] = self.values[FLAGS, rows].astype(np.int64) | flag


def blank_samples(time: Times) -> Samples:
    values = np.full((FLAGS + 1, len(time)), np.nan)
    values[FLAGS] = 0.0
    return Samples(time, values)


NO_SAMPLES = blank_samples(np.empty(0, np.int64))


def plain(array: NDArray[Any]) -> NDArray[Any]:
    """Contiguous and writable, as the loops would be compiled anew for any other kind of array."""
    return array if array.flags.carray else array.copy()


def chain(pieces: Sequence[Samples]) -> Samples:
    pieces = [piece for piece in pieces if piece.size] or [NO_SAMPLES]
    if len(pieces) == 1:
        return pieces[0]
    return Samples(np.concatenate([p.time for p in pieces]), np.concatenate([p.values for p in pieces], axis=1))
