"""A live source's clock, held against ours."""

import numpy as np

from axislife.streams.frame import Times
from axislife.streams.instants import SECOND

CLOCK_TOLERANCE = 30 * SECOND
"""A clock that is further from ours is warned of."""
STEADY_FOR, STEADY_WITHIN = 5 * SECOND, 2 * SECOND


class SourceClock:
    """Tells a clock that is off from readings that are merely late.

    A backlog is old too, but its age shrinks as it is read. A clock keeps its distance from ours.
    """

    def __init__(self) -> None:
        self.offset: int | None = None
        """How far it is ahead of ours, once it has kept that distance for a while."""
        self._trial: tuple[int, int] | None = None

    def observe(self, stamp: int, now: int) -> int | None:
        """Takes the newest stamp at its arrival. Returns how far the clock has been set back, or None if unsteady."""
        offset = stamp - now
        if self._trial is None or abs(offset - self._trial[0]) > STEADY_WITHIN:
            self._trial = offset, now
        if now - self._trial[1] < STEADY_FOR:
            return None
        before, self.offset = self.offset, self._trial[0]
        return 0 if before is None else before - self.offset

    def move(self, shift: int) -> None:
        """Its stamps are from now on this much later."""
        if self.offset is not None and self._trial:
            self.offset, self._trial = self.offset + shift, (self._trial[0] + shift, self._trial[1])

    def first_leap(self, stamps: Times, newest: int, now: int) -> int | None:
        """The row from which the clock was set forward. Time that it skips has not passed."""
        if self.offset is None:
            return None
        before = np.maximum.accumulate(np.append(newest, stamps))[:-1]
        leaps = np.flatnonzero((stamps > now + self.offset + CLOCK_TOLERANCE) & (stamps > before + CLOCK_TOLERANCE))
        return int(leaps[0]) if len(leaps) else None

    def to_warn_of(self, stamps: Times, now: int) -> float:
        """The offset in seconds, or 0. No delay explains stamps from the future, so those need no waiting."""
        offset = int(np.median(stamps)) - now
        if offset <= CLOCK_TOLERANCE:
            offset = self.offset or 0
            if abs(int(stamps.max()) - now) <= CLOCK_TOLERANCE:
                return 0.0
        return round(offset / SECOND, 0) if abs(offset) > CLOCK_TOLERANCE else 0.0


def spread(count: int, after: int, until: int) -> Times:
    """Even stamps for readings that came in bursts, of which only the order is known."""
    return after + np.arange(1, count + 1, dtype=np.int64) * max((until - after) // count, 1000)
