"""From what is left of an allowance, and how fast it is being used, to a date."""

import math
import statistics
from collections.abc import Sequence
from datetime import date, datetime, timedelta
from typing import NamedTuple

from axislife.models.status import Basis, Forecast

HORIZON_DAYS = 36525
"""Beyond 100 years a date says nothing."""

# Student's t at 90 %, by degrees of freedom: 80 % lies within so many standard errors either way.
_STUDENT_T = {1: 3.078, 2: 1.886, 3: 1.638, 6: 1.440}


class Pace(NamedTuple):
    """How fast something is used."""

    per_day: float
    basis: Basis
    daily: Sequence[float] = ()
    """For an observed pace, the use on each day of whole weeks, starting with the weekday that comes next."""


def forecast(left: float, pace: Pace, as_of: datetime) -> Forecast:
    """When `left` will be used up.

    >>> forecast(10.0, Pace(2.0, "planned"), datetime(2026, 1, 1)).expected
    datetime.date(2026, 1, 6)
    """
    if pace.per_day <= 0:
        return Forecast(basis=pace.basis)
    days = left / pace.per_day
    if not pace.daily:
        return Forecast(_date_after(as_of, days), basis=pace.basis)
    soonest, longest = _weeks_it_may_take(left, pace.daily)
    # The interval includes its first and last day whole. Without these half days it would be a day too wide.
    earliest = min(days, _days_along_the_week(soonest, pace.daily) + 0.5)
    latest = max(days, _days_along_the_week(longest, pace.daily) - 0.5)
    return Forecast(_date_after(as_of, days), _date_after(as_of, earliest), _date_after(as_of, latest), pace.basis)


def _weeks_it_may_take(left: float, daily: Sequence[float]) -> tuple[float, float]:
    """The h at which mean · h ± t · s · √(h + h²/n) reaches `left`, for n weekly totals with deviation s.

    The h stands for the scatter of the weeks to come, and h²/n for the doubt about their mean.
    """
    weekly = [sum(daily[day : day + 7]) for day in range(0, len(daily), 7)]
    mean, weeks = statistics.fmean(weekly), len(weekly)
    if weeks > 1:
        spread = (_STUDENT_T[weeks - 1] * _deviation(weekly) / mean) ** 2
    else:
        spread = 7 * (_STUDENT_T[6] * _deviation(daily) / mean) ** 2
    expected = left / mean
    half_slope, curvature = expected + spread / 2, 1 - spread / weeks
    outer = half_slope + math.sqrt(max(half_slope**2 - curvature * expected**2, 0.0))
    return expected**2 / outer if outer else 0.0, outer / curvature if curvature > 0 else math.inf


def _days_along_the_week(weeks: float, daily: Sequence[float]) -> float:
    """Weeks of use as days of the calendar, where a weekend passes without using any."""
    if weeks * 7 > HORIZON_DAYS:
        return math.inf
    days, rest = 7.0 * int(weeks), weeks % 1 * sum(daily)
    for weekday in range(7):
        use = sum(daily[weekday::7])
        if rest <= use:
            return days + weekday + (rest / use if use else 0.0)
        rest -= use
    return days + 7


def _deviation(values: Sequence[float]) -> float:
    mean = statistics.fmean(values)
    return math.sqrt(sum((value - mean) ** 2 for value in values) / (len(values) - 1))


def _date_after(as_of: datetime, days: float) -> date | None:
    return (as_of + timedelta(days=days)).date() if days <= HORIZON_DAYS else None
