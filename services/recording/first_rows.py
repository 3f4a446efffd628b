"""How recordings begin, which tells in what order to read them and whether one would hide another."""

from typing import NamedTuple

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
        # With other signals at another rate, it is more likely a second recorder on the same run.
        if self.readings.keys() != other.readings.keys() and _differ(self.stamps, other.stamps):
            return False
        return any(_differ(self.readings[name], other.readings[name]) for name in self.readings.keys() & other.readings)


def _differ(first: bytes, second: bytes) -> bool:
    return not (first.startswith(second) or second.startswith(first))
