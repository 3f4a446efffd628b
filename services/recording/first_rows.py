"""How recordings begin, which tells in what order to read them and whether one would hide another."""

from typing import NamedTuple

import numpy as np

from axislife.streams.frame import Frame

COMPARED_ROWS = 1000


class FirstRows(NamedTuple):
    time: int
    machine: str
    signals: tuple[str, ...]
    readings: bytes
    """Row by row, so that those of a longer export begin with those of a shorter one."""

    @classmethod
    def of(cls, frame: Frame) -> "FirstRows":
        readings = np.array([values[:COMPARED_ROWS] for values in frame.signals.values()]).T.tobytes()
        return cls(frame.time.item(0), frame.machine, tuple(frame.signals), readings)

    def competes_with(self, other: "FirstRows") -> bool:
        """Whether the two tell different things of the same instants."""
        if (self.time, self.machine, self.signals) != (other.time, other.machine, other.signals):
            return False
        return not (self.readings.startswith(other.readings) or other.readings.startswith(self.readings))
