"""The recent duty of an axis, which is taken to go on."""

from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta
from functools import cached_property

from axislife.models.forecast import Pace
from axislife.models.units import DAY, HOUR
from axislife.models.usage import AxisSums, History, Usage, axis_total

WEEK = timedelta(weeks=1)
RECENT_WEEKS = 4
LEAST_RECORD = 4 * DAY
"""A short recording from long ago is no week of history, but Monday to Friday is."""

Measure = Callable[[Sequence[Usage]], float]


def instant(seconds: float) -> datetime:
    return datetime.fromtimestamp(seconds, UTC)


class Duty:
    """`record` is the sums of all history up to `as_of`, which tell how long it is."""

    def __init__(self, history: History, as_of: datetime, hours_per_day: float, record: AxisSums) -> None:
        self._history, self._as_of, self._hours_per_day, self._record = history, as_of, hours_per_day, record
        long_enough = record.max_time - record.min_time >= LEAST_RECORD
        # The last sample of a recording of one week falls just short of its end.
        age = as_of + timedelta(minutes=1) - instant(record.min_time) if long_enough else timedelta()
        self.weeks = min(age // WEEK, RECENT_WEEKS)
        """The whole weeks over which use is observed. With none, it is planned."""

    @cached_property
    def window(self) -> list[Usage]:
        return self._history.between(self._as_of - (self.weeks or RECENT_WEEKS) * WEEK, self._as_of)

    @cached_property
    def running(self) -> list[Usage]:
        """The recent weeks or, if the axis stood still in them, all history."""
        return self.window if axis_total(self.window).travel else self._history.between(None, self._as_of)

    @property
    def idle(self) -> bool:
        return not axis_total(self.window if self.weeks else self.running).travel

    def pace(self, measure: Measure) -> Pace:
        """Use per calendar day if it is observed, else use per covered hour times the planned hours."""
        if not self.weeks:
            covered = axis_total(self.running).covered
            return Pace(measure(self.running) / covered * self._hours_per_day * HOUR if covered else 0.0, "planned")
        total, daily = measure(self.window), [measure(day) if day else 0.0 for day in self._days]
        # A screw's two flanks do not simply add up, so the days give the pattern and the window the amount.
        scale = total / sum(daily) if any(daily) else 0.0
        return Pace(total / len(daily), "observed", [use * scale for use in daily] if scale else ())

    def long_run_pace(self, travel: float) -> float:
        """Metres per calendar day, if this is the travel of the whole record."""
        record = self._record
        if self.weeks:
            return travel / (self._as_of.timestamp() - record.min_time) * DAY
        return travel / record.covered * self._hours_per_day * HOUR if record.covered else 0.0

    @cached_property
    def _days(self) -> list[list[Usage]]:
        """UTC days, where the cut first and last one make a whole weekday together."""
        start, count = self._as_of - self.weeks * WEEK, 7 * self.weeks
        days: list[list[Usage]] = [[] for _ in range(count)]
        for day, usages in self._history.periods(timedelta(days=1), start, self._as_of).items():
            days[(day.date() - start.date()).days % count] += usages
        return days
