"""Shocks: forces far beyond what an axis's model and its history explain. The thresholds are ours."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from itertools import islice

from axislife.models.duty import instant
from axislife.models.usage import AxisSums, History, Usage, axis_total

SHOCK_FACTOR = 3.0
"""Times the highest usual force."""
SLOW_SHOCK_STEP, SLOW_SHOCK_FACTOR = 0.05, 10.0
"""Samples that are more seconds apart do not show how long a force lasted, so it must stand out more."""
LEAST_EXCESS = 200.0
"""Newtons above the usual."""
ROUTINE, ROUTINE_DAYS = 3.5, timedelta(days=7)
"""A force that comes in more than so many buckets, within so long either way, is part of the work: a press, a clamp."""
MOST_SHOCKS = 20

_WIDTHS = timedelta(days=1), timedelta(hours=1), timedelta(minutes=5)


def find_shocks(
    history: History, whole: AxisSums, recent: AxisSums, as_of: datetime, least_excess: float
) -> list[tuple[list[Usage], float]]:
    """Newest first: the sums of each bucket that had one, and the usual force that it went beyond."""

    def limit(usual: float) -> float:
        return max(SHOCK_FACTOR * usual, usual + least_excess)

    lately = max(recent.max_usual_force, 0.0)
    if not whole.covered or whole.max_odd_force <= limit(lately):
        return []
    periods = history.periods(_WIDTHS[0], instant(whole.min_time) - _WIDTHS[0], as_of)
    days = {day: axis_total(usages) for day, usages in periods.items()}

    def of_day(day: datetime) -> Iterator[tuple[list[Usage], float]]:
        usual = max(lately, days[day].max_usual_force)
        if days[day].max_odd_force <= limit(usual):
            return
        around = [sums for other, sums in days.items() if abs(other - day) <= ROUTINE_DAYS]
        for usages in _buckets_above(history, limit(usual), day, min(day + _WIDTHS[0], as_of), _WIDTHS[1:]):
            force = axis_total(usages).max_odd_force
            # The sum of cubes counts the forces like a day's highest, and passes over the small ones.
            alike = sum(s.odd_force_cubed / max(s.max_odd_force, force) ** 3 for s in around)
            if alike < ROUTINE:
                yield usages, usual
            elif force == days[day].max_odd_force:
                return

    return list(islice((shock for day in reversed(days) for shock in of_day(day)), MOST_SHOCKS))


def _buckets_above(
    history: History, limit: float, after: datetime, until: datetime, widths: tuple[timedelta, ...]
) -> Iterator[list[Usage]]:
    for start, usages in reversed(history.periods(widths[0], after, until).items()):
        sums = axis_total(usages)
        if sums.max_odd_force > limit and widths[1:]:
            yield from _buckets_above(history, limit, start, min(start + widths[0], until), widths[1:])
        elif sums.max_odd_force > limit and instant(sums.max_odd_force_time) <= until:
            yield usages
