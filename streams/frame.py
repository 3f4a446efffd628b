"""The frame: a block of one machine's readings. Every source yields frames, and the ledger takes them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Times = NDArray[np.int64]

# A cell that holds no number holds one of these marks, so that a signal stays one plain array.
NO_READING = np.nan
"""Nothing new was reported at this instant."""
UNAVAILABLE = -np.inf
"""The source says that it has no value from this instant on."""
UNREADABLE = np.inf
"""Something was reported, but not a finite number. It is counted as rejected."""


@dataclass(frozen=True, slots=True)
class Reject:
    """Why something was set aside. One entry may stand for many rows of the same fault."""

    reason: str
    place: str
    """Where the first of them is, such as `run.csv, line 12`."""
    text: str = ""
    """What stood there."""
    count: int = 1
    signal: str | None = None
    """Set for cells that stay in the frame as UNREADABLE. None for whole rows that were left out."""


@dataclass(frozen=True, slots=True)
class Frame:
    """Readings under the fleet file's signal names and in its units.

    Rows may repeat and be in any order. Keep them as they came: the ledger tells a clock's step by that order.
    """

    machine: str
    time: Times
    """Nanoseconds since 1970 in UTC."""
    signals: Mapping[str, Floats]
    """Arrays as long as `time`. A signal that is left out has no reading in any row."""
    rejects: tuple[Reject, ...] = ()
    coarse_time: bool = False
    """The stamps give the order of the rows, but not when each was read: they are those of arrival, or made up."""
    clock_offset: float = 0.0
    """Seconds by which a live source's clock was found to be ahead of ours, where that is enough to warn of."""

    def __len__(self) -> int:
        return len(self.time)

    def rows(self, selection: slice | NDArray[np.bool_] | NDArray[np.intp]) -> "Frame":
        """Some of the rows, without the rejects."""
        signals = {name: values[selection] for name, values in self.signals.items()}
        return replace(self, time=self.time[selection], signals=signals, rejects=())


def mark_unreadable(values: Floats) -> Floats:
    """Numbers from outside, with NaN and infinities marked so that they cannot pass for the other marks."""
    finite = np.isfinite(values)
    return values if finite.all() else np.where(finite, values, UNREADABLE)


def concatenate(frames: Sequence[Frame]) -> Frame:
    """The rows of one machine's frames, one after the other."""
    if len(frames) == 1:
        return frames[0]
    names = dict.fromkeys(name for frame in frames for name in frame.signals)
    signals = {
        name: np.concatenate(
            [frame.signals[name] if name in frame.signals else np.full(len(frame), NO_READING) for frame in frames]
        )
        for name in names
    }
    rejects = tuple(reject for frame in frames for reject in frame.rejects)
    time, coarse = np.concatenate([frame.time for frame in frames]), any(frame.coarse_time for frame in frames)
    offset = max((frame.clock_offset for frame in frames), key=abs)
    return Frame(frames[0].machine, time, signals, rejects, coarse, offset)
