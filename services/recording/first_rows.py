"""How recordings begin, which tells in what order to read them and whether one would hide another."""

from typing import NamedTuple

import numpy as np

from axislife.streams.frame import Frame

COMPARED_ROWS = 1000


class FirstRows(NamedTuple):
    time: int
    machine: str
    stamps: bytes
    readings: dict[str, bytes]
    """By signal. Those of a longer export begin with those of a shorter one."""

    @classmethod
    def of(cls, frame: Frame) -> "FirstRows":
        readings = {name: values[:COMPARED_ROWS].tobytes() for name, values in frame.signals.items()}
        return cls(frame.time.item(0), frame.machine, frame.time[:COMPARED_ROWS].tobytes(), readings)

    def competes_with(self, other: "FirstRows") -> bool:
        """Whether the two tell different things of the same instants."""
        if (self.time, self.machine) != (other.time, other.machine):
            return False
        shared = [(self.readings[name], other.readings[name]) for name in self.readings.keys() & other.readings]
        if self.readings.keys() == other.readings.keys():
            return any(_differ(*pair) for pair in shared)
        # With other signals, it may be a second recorder on the same run: at another rate, or with other decimals.
        return not _differ(self.stamps, other.stamps) and any(_differ_clearly(*pair) for pair in shared)


def _differ(first: bytes, second: bytes) -> bool:
    return not (first.startswith(second) or second.startswith(first))


def _differ_clearly(first: bytes, second: bytes) -> bool:
    ours, theirs = (np.frombuffer(readings[: min(len(first), len(second))]) for readings in (first, second))
    known = np.isfinite(ours) & np.isfinite(theirs)
    return bool(known.any()) and not np.allclose(ours[known], theirs[known], 0, 0.01 * np.ptp(ours[known]))
