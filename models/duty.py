"""The recent duty of an axis, which is taken to go on."""

import math
from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime, timedelta
from itertools import groupby
from statistics import fmean

from propcache.api import cached_property

from axislife.models.forecast import Pace
from axislife.models.units import DAY, HOUR
from axislife.models.usage import AxisSums, History, Usage, axis_total

WEEK = timedelta(weeks=1)
RECENT_WEEKS = 4
LEAST_RECORD = 4 * DAY
"""A short recording from long ago is no week of history, but Monday to Friday is."""
LONG_SILENCE = 5
"""Days. It is no weekend, and so does not tell on which days the axis rests."""

Measure = Callable[[Sequence[Usage]], float]


def instant(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


class Duty:
    """`record` is the sums of all history up to `as_of`, which tell how long it is.

    Silence is no standstill, so the weeks of a `silent` axis end with its last reading. After four weeks it is idle.
    """

    def __init__(
        self,
        history: History,
        as_of: datetime,
        hours_per_day: float,
        record: AxisSums,
        speed: float = 1.0,
        *,
        silent: bool = False,
    ) -> None:
        self.speed, self._present = speed, as_of
        self._unseen = silent and record.covered > 0 and as_of - instant(record.max_time) <= RECENT_WEEKS * WEEK
        if self._unseen:
            # A first week stays whole, as its end may be a weekend.
            as_of = min(max(instant(record.max_time), instant(record.min_time) + WEEK), as_of)
        self._history, self._as_of, self._hours_per_day, self._record = history, as_of, hours_per_day, record
        start = self._start_of_present_record()
        # The last sample of a recording of one week falls just short of its end.
        age = as_of + timedelta(minutes=1) - instant(start) if record.max_time - start >= LEAST_RECORD else timedelta()
        self.weeks = min(age // WEEK, RECENT_WEEKS)
        """The whole weeks over which use is observed. With none, it is planned."""
        self._window_start = as_of - self.weeks * WEEK

    def _start_of_present_record(self) -> float:
        """An old trial, or a controller whose clock was reset, must not make a first day look like four idle weeks."""
        span, record = RECENT_WEEKS * WEEK, self._record
        if record.min_time >= (self._as_of - span).timestamp():
            return record.min_time
        recent = axis_total(self._recent_weeks)
        if not recent.covered or recent.min_time < (self._as_of - span).timestamp() + LEAST_RECORD:
            return record.min_time
        earlier = axis_total(self._history.between(instant(recent.min_time) - span, self._as_of - span))
        return record.min_time if earlier.covered else recent.min_time

    @cached_property
    def _recent_weeks(self) -> list[Usage]:
        return self._history.between(self._as_of - RECENT_WEEKS * WEEK, self._as_of)

    @cached_property
    def window(self) -> list[Usage]:
        if self.weeks in (0, RECENT_WEEKS):
            return self._recent_weeks
        return self._history.between(self._window_start, self._as_of)

    @cached_property
    def running(self) -> list[Usage]:
        """The recent weeks or, if the axis stood still in them, all history."""
        return self.window if axis_total(self.window).travel else self._history.between(None, self._as_of)

    @cached_property
    def recent(self) -> AxisSums:
        """The total of `running`."""
        return axis_total(self.running)

    @property
    def recent_since(self) -> datetime | None:
        return instant(self.recent.min_time) if self.recent.covered else None

    @property
    def idle(self) -> bool:
        return not axis_total(self.window if self.weeks else self.running).travel

    def pace(self, measure: Measure, *, day_by_day: bool = False) -> Pace:
        """Use per calendar day if it is observed, else use per covered hour times the planned hours.

        `day_by_day` is for a use that is defined for each day, and adds up from there.
        """
        if not self.weeks:
            return Pace(
                self.speed * measure(self.running) / self._planned_days if self._planned_days else 0.0, "planned"
            )
        daily = [measure(day) if day else 0.0 for day in self._days]
        total = self.speed * (sum(daily) if day_by_day else measure(self.window))
        # A screw's two flanks do not simply add up, so the days give the pattern and the window the amount.
        scale = total / sum(daily) if any(daily) else 0.0
        return Pace(total / len(daily), "observed", [use * scale for use in daily] if scale else ())

    def unseen_days(self) -> dict[date, float]:
        """The days without a reading on whose weekday it usually runs, each with the metres that it usually does."""
        days = [axis_total(day) for day in self._days] if self.weeks > 1 else []
        runs = [list(run) for _, run in groupby(days, lambda day: not day.covered)]
        tells = [bool(day.covered) or len(run) < LONG_SILENCE for run in runs for day in run]
        found, start = {}, self._window_start.date()
        for number, day in enumerate(days):
            alike = [
                days[other].travel for other in range(number % 7, len(days), 7) if tells[other] and other != number
            ]
            usual, own_date = list(filter(None, alike)), start + timedelta(days=number)
            # A silence that still lasts is judged by itself.
            if not day.covered and 2 * len(usual) > len(alike) and own_date < instant(self._record.max_time).date():
                found[own_date] = fmean(usual)
        return found

    def goes_on_from(self, now: datetime, renewed: datetime | None) -> datetime:
        """When the use begins that is not counted yet: a silent axis is taken to have kept its observed pace."""
        if not (self._unseen and self.weeks):
            return now
        return min(max(self._as_of, renewed or self._as_of), now).astimezone(now.tzinfo)

    def long_run_pace(self, travel: float) -> float:
        """Metres per calendar day, if this is the travel of the whole record."""
        record = self._record
        if not self.weeks:
            return self.pace(lambda usages: axis_total(usages).travel).per_day / self.speed
        # A record that has ended counts up to the end of its last week. Later silence tells nothing of the past.
        whole_weeks = math.ceil((record.max_time - record.min_time) / (7 * DAY)) * 7 * DAY
        return travel / min(self._present.timestamp() - record.min_time, whole_weeks) * DAY

    @cached_property
    def _planned_days(self) -> float:
        """The covered time, in days of the planned hours.

        Where more is covered than is planned, as when a machine reports through the night, hours without any travel
        are left out: the planned hours allow for them already.
        """
        sums, day = self.recent, self._hours_per_day * HOUR
        planned = max((sums.max_time - sums.min_time) / DAY, 1.0) * day
        if sums.covered <= planned * (1 + 1e-9):
            return sums.covered / day
        hours = self._history.periods(timedelta(hours=1), instant(sums.min_time), self._as_of).values()
        return max(sum(hour.covered for hour in map(axis_total, hours) if hour.travel), planned) / day

    @cached_property
    def _days(self) -> list[list[Usage]]:
        """UTC days, where the cut first and last one make a whole weekday together."""
        start, count = self._window_start, 7 * self.weeks
        days: list[list[Usage]] = [[] for _ in range(count)]
        for day, usages in self._history.periods(timedelta(days=1), start, self._as_of).items():
            days[(day.date() - start.date()).days % count] += usages
        return days
