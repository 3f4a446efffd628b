"""A message's time stamps, as nanoseconds since 1970."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime
from functools import lru_cache
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from axislife.models.errors import BadRecord
from axislife.streams.frame import Reject, Times
from axislife.streams.quality_flags import quoted_number
from axislife.streams.wire.rejects import shown

TimezoneOf = Callable[[str], str]
"""The name of a machine's time zone, from its id."""

# The fraction is kept apart because datetime stops at microseconds.
_ISO = re.compile(
    r"(\d{4}-\d\d-\d\d[Tt ]\d\d:\d\d(?::\d\d)?)"
    r"(?:(?<=:\d\d:\d\d)[.,](\d{1,9})\d*)?"
    r"([Zz]|[-+]\d\d(?::?\d\d)?)?",
    re.ASCII,
).fullmatch
_NOT_A_TIME = "is neither ISO 8601, such as 2026-01-05T06:00:00.010Z, nor a number since 1970"
OUT_OF_RANGE = "is outside the years 1678 to 2261"
LATEST = 9_214_646_400 * 10**9


def read_time(stamp: object, machine: str, timezone_of: TimezoneOf) -> int:
    """Raises ValueError with the rest of a sentence that starts with "The time"."""
    if isinstance(stamp, str):
        if not (match := _ISO(stamp)):
            if (number := quoted_number(stamp)) is None:
                raise ValueError(_NOT_A_TIME)
            return read_time(int(stamp) if stamp.isdecimal() else number, machine, timezone_of)
        whole, fraction, offset = match.groups()
        time = _whole_seconds(whole + offset, None) if offset else _whole_seconds(whole, timezone_of(machine))
        if fraction:
            time += int(fraction.ljust(9, "0"))
    elif type(stamp) is int or type(stamp) is float:
        time = _from_epoch(stamp)
    else:
        raise ValueError("is missing" if stamp is None else _NOT_A_TIME)
    if not -LATEST < time < LATEST:
        raise ValueError(OUT_OF_RANGE)
    return time


def block_times(stamps: Sequence[Any], machine: str, timezone_of: TimezoneOf) -> tuple[Times, list[int], list[Reject]]:
    """The times that can be read, their rows, and why the others cannot."""
    times, rows = [], []
    faults: dict[str, list[int]] = {}
    for row, stamp in enumerate(stamps):
        try:
            times.append(read_time(stamp, machine, timezone_of))
            rows.append(row)
        except ValueError as problem:
            faults.setdefault(str(problem), []).append(row)
    if faults and not times:
        raise BadRecord(f"No time in the block can be used. The first, {shown(stamps[0])}, {next(iter(faults))}.")
    time = np.array(times, np.int64)
    rejects = [
        Reject(f"the time {why}", f"{place_of(time[0])}, row {bad[0] + 1}", shown(stamps[bad[0]]), len(bad))
        for why, bad in faults.items()
    ]
    return time, rows, rejects


def place_of(time: np.int64) -> str:
    return f"message of {np.datetime64(int(time), 'ns').astype('datetime64[ms]')}Z"


@lru_cache(maxsize=4096)
def _whole_seconds(text: str, timezone: str | None) -> int:
    try:
        moment = datetime.fromisoformat(text.upper())
    except ValueError:
        raise ValueError("is not on the calendar") from None
    if timezone:
        moment = moment.replace(tzinfo=ZoneInfo(timezone))
        # A guess would lay one hour of running over another.
        if moment.utcoffset() != moment.replace(fold=1).utcoffset():
            raise ValueError(f"needs an offset, because the clocks change then in {timezone}")
    return round((moment - datetime(1970, 1, 1, tzinfo=UTC)).total_seconds()) * 10**9


def _from_epoch(number: float) -> int:
    """The unit is the one of s, ms, µs and ns that puts the time between 1973 and 5138."""
    if not number >= 1e8:
        raise ValueError("is too small for a number since 1970")
    if number >= LATEST:
        raise ValueError(OUT_OF_RANGE)
    unit = 10**9 if number < 1e11 else 10**6 if number < 1e14 else 10**3 if number < 1e17 else 1
    whole = int(number)
    # A float of this size has no digits finer than a microsecond.
    return whole * unit + round((number - whole) * unit / 1000) * 1000
