"""Whether a part has lately travelled far enough in one go to spread its lubricant."""

import math
from collections.abc import Iterator
from datetime import datetime, timedelta

from axislife.models.duty import RECENT_WEEKS, WEEK, instant
from axislife.models.findings import Finding, figure, timespan
from axislife.models.units import DAY, HOUR
from axislife.models.usage import AxisSums, History, axis_total

LONGEST_RUNNING = 8 * HOUR
"""Ewellix (4.4.1) asks for a stroke over the whole shaft after this much running."""
LONGEST_STANDSTILL, LEAST_SEEN = 7 * DAY, DAY
"""Ours: longer than a long weekend, and with readings to show that it did stand."""


def full_stroke_due(history: History, whole: AxisSums, stroke: float, since: datetime | None) -> Iterator[Finding]:
    """Looks back, hour by hour, until the positions span `stroke`. `since` is the last greasing."""
    if not stroke or not whole.covered:
        return
    low, high, running, seen, start = math.inf, -math.inf, 0.0, 0.0, whole.max_time
    for hour in _hours_backward(history, whole, since):
        if max(high, hour.max_position) - min(low, hour.min_position) >= stroke:
            break
        low, high = min(low, hour.min_position), max(high, hour.max_position)
        running, seen, start = running + hour.running_time, seen + hour.covered, min(start, hour.min_time)
    remedy = f"Run a stroke of at least {figure(stroke * 1000)} mm to spread the lubricant."
    if running >= LONGEST_RUNNING:
        yield Finding(
            "full_stroke_due", f"It has run {timespan(running)} within {figure((high - low) * 1000)} mm. {remedy}"
        )
    elif whole.max_time - start >= LONGEST_STANDSTILL and seen >= LEAST_SEEN:
        standstill = f"It has stood on one spot for {timespan(whole.max_time - start)}."
        yield Finding("full_stroke_due", f"{standstill} {remedy} If it did move, its position signal has frozen.")


def _hours_backward(history: History, whole: AxisSums, since: datetime | None) -> Iterator[AxisSums]:
    """The last hours settle it for nearly every axis, so more are read only when needed."""
    until = instant(whole.max_time)
    earliest = max(since or instant(whole.min_time), until - RECENT_WEEKS * WEEK)
    step = timedelta(hours=3)
    while until > earliest:
        after = max((until - step).replace(minute=0, second=0, microsecond=0), earliest)
        yield from map(axis_total, reversed(history.periods(timedelta(hours=1), after, until).values()))
        until, step = after, 8 * step
