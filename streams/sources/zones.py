"""Local clock times to UTC, across daylight-saving changes."""

from datetime import UTC, datetime, timedelta
from functools import lru_cache
from zoneinfo import ZoneInfo

import numpy as np

from axislife.streams.frame import Times

SECOND = 1_000_000_000
DAY = 86_400 * SECOND
NO_TIME = np.iinfo(np.int64).min
"""Stands in an array of times for a stamp that cannot be used."""
YEARS = range(1700, 2250)
"""The years that fit into 64 bits of nanoseconds, with room to spare."""

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def nanoseconds(moment: datetime, zone: str = "UTC") -> int:
    """Nanoseconds since 1970. A time without an offset is in `zone`."""
    if moment.year not in YEARS:
        raise ValueError(f"the year {moment.year} is out of range")
    if moment.tzinfo is None:
        moment = moment.replace(tzinfo=UTC if zone == "UTC" else ZoneInfo(zone))
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000


class LocalTime:
    """Converts the successive blocks of one recording. The order of the rows decides the repeated hour."""

    def __init__(self, zone: str, newest_first: bool) -> None:
        self._zone = zone
        self._direction = -1 if newest_first else 1
        self._in_repeated_hour: tuple[int, bool] | None = None
        """The last row's local time and whether the clock had turned, if it lay in a repeated hour."""

    def to_utc(self, local: Times) -> Times:
        """Times that the clock skipped become NO_TIME."""
        if self._zone == "UTC":
            return local
        valid = local != NO_TIME
        if not valid.any():
            return local
        days = local[valid] // DAY
        days = np.unique(days[np.diff(days, prepend=days[0] - 1) != 0])
        offsets = np.array([_offset(self._zone, (day - 1) * 86_400) for day in days.tolist()])
        offset = offsets[np.searchsorted(days, local // DAY)]
        carried, self._in_repeated_hour = self._in_repeated_hour, None
        for instant, before, after in sorted({c for day in days.tolist() for c in _changes(self._zone, day)}):
            begin, end = instant + min(before, after), instant + max(before, after)
            offset[(local >= end) & (local < end + 3 * DAY)] = after
            rows = np.flatnonzero((local >= begin) & (local < end))
            if after > before:
                valid[rows] = False
            elif len(rows):
                turned = self._turned(local, rows, carried)
                offset[rows] = np.where(turned == (self._direction > 0), after, before)
        return np.where(valid, local - offset, NO_TIME)

    def _turned(self, local: Times, rows: Times, carried: tuple[int, bool] | None) -> Times:
        """For rows in the repeated hour, whether they come after the step at which the clock starts over."""
        turned = np.zeros(len(rows), np.int64)
        for run in np.split(np.arange(len(rows)), np.flatnonzero(np.diff(rows) > 2) + 1):
            times = local[rows[run]]
            previous, already = carried if carried and rows[run[0]] == 0 else (int(times[0]), False)
            starts_over = np.diff(times, prepend=previous) * self._direction < -60 * SECOND
            # Rows that open a recording and leave the hour without starting over are its second pass.
            opens = not carried and rows[run[0]] == 0 and rows[run[-1]] < len(local) - 1
            turned[run] = already | (opens and not starts_over.any()) | (np.cumsum(starts_over) > 0)
        if rows[-1] == len(local) - 1:
            self._in_repeated_hour = int(local[-1]), bool(turned[-1])
        return turned


def _offset(zone: str, second: int) -> int:
    offset = (_EPOCH + timedelta(seconds=second)).astimezone(ZoneInfo(zone)).utcoffset()
    return (offset or timedelta()) // timedelta(seconds=1) * SECOND


@lru_cache(maxsize=4096)
def _changes(zone: str, day: int) -> tuple[tuple[int, int, int], ...]:
    """The change of offset within a day of `day`, if any: its instant, and the offsets before and after."""
    low, high = (day - 1) * 86_400, (day + 2) * 86_400
    before, after = _offset(zone, low), _offset(zone, high)
    if before == after:
        return ()
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if _offset(zone, middle) == before else (low, middle)
    return ((high * SECOND, before, after),)
