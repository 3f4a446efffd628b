"""Whether an axis's silence is its usual night or weekend."""

from datetime import datetime, timedelta
from statistics import median_low

from axislife.models.duty import WEEK, instant
from axislife.models.units import HOUR
from axislife.models.usage import AxisSums, History, axis_total

WEEKS_COMPARED = 3
BRIEF = timedelta(minutes=5)
"""Samples may be this long on their way."""
MISSED_HOURS = 3.0
LONG_NIGHT, LONG_SHUTDOWN = timedelta(days=1), timedelta(weeks=1)


def missed_hours(history: History, whole: AxisSums, as_of: datetime) -> float | None:
    """How long the axis reported, in earlier weeks, at the times of the week in which it has now been silent.

    None without a week to compare with.
    """
    if not whole.covered:
        return None
    last = instant(whole.max_time)
    weeks = min((last - instant(whole.min_time)) // WEEK, WEEKS_COMPARED)
    if not weeks:
        return None
    silence = as_of - last
    if silence < BRIEF:
        return 0.0
    starts = (last - back * WEEK for back in range(1, weeks + 1))
    covered = [axis_total(history.between(start, start + min(silence, WEEK))).covered for start in starts]
    return median_low(covered) * max(silence / WEEK, 1.0) / HOUR


def is_silent(whole: AxisSums, missed: float | None, as_of: datetime) -> bool:
    """Whether the axis may have run unseen. `missed` is its `missed_hours`."""
    if not whole.covered:
        return False
    silence = as_of - instant(whole.max_time)
    return silence > LONG_NIGHT if missed is None else missed >= MISSED_HOURS or silence > LONG_SHUTDOWN
