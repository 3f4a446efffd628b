"""How much of a relubrication interval is used, and when the next is due."""

from collections.abc import Callable, Sequence
from datetime import UTC, date, datetime, timedelta
from typing import NamedTuple

from msgspec.structs import replace

from axislife.models.duty import Duty, Measure
from axislife.models.forecast import HORIZON_DAYS, Pace, forecast
from axislife.models.kinds.component import Component
from axislife.models.kinds.rolling import RollingComponent
from axislife.models.lubrication import distance_by_load
from axislife.models.projection.life import Life
from axislife.models.projection.service import day_of_crossing
from axislife.models.status import Forecast, LubricationReason, LubricationStatus
from axislife.models.units import DAY, HOUR
from axislife.models.usage import History, PartUsage, Usage

_UseBy = Callable[[datetime], float]


class _Limit(NamedTuple):
    """How one of the limits stands."""

    used: float
    due: Forecast


def grease_travel(usages: Sequence[Usage]) -> float:
    return sum(usage.axis.grease_travel for usage in usages)


def running_time(usages: Sequence[Usage]) -> float:
    """History from before it was summed counts with all its covered time, which errs toward greasing early."""
    return sum(usage.axis.running_time or (usage.axis.covered if usage.axis.travel else 0.0) for usage in usages)


class Greasing:
    """`since` is the last relubrication, replacement or installation, or else the first sample."""

    def __init__(
        self, component: Component, lives: Sequence[Life], since: datetime | None, history: History, now: datetime
    ) -> None:
        self._component, self._lives, self._since, self._history = component, lives, since, history
        self._now, self._as_of = now, now.astimezone(UTC)
        self._service, self._duty = lives[0].service, lives[0].duty

    def status(self) -> LubricationStatus | None:
        component, stated, since = self._component, self._component.lubrication, self._since
        distance, interval = component.schedule
        by_load = self._distance_by_load([life.recent for life in self._lives])
        distance = by_load or distance
        if not (distance or interval or stated.running_time or stated.lubricator or component.oiled):
            return None
        settings = LubricationStatus(
            distance_km=distance and distance / 1000,
            interval_days=interval and interval / DAY,
            interval_running_hours=stated.running_time and stated.running_time / HOUR,
            lubricant="oil" if component.oiled else "grease",
            amount=component.lubricant_amount,
            name=stated.name,
            note=stated.note,
        )
        if since is None or since > self._as_of:
            return settings
        if not (limits := self._limits(since, distance, interval, by_load)):
            return settings if component.oiled else replace(settings, since=since)
        dated = {reason: limit.due.expected for reason, limit in limits.items() if limit.due.expected}
        reason = min(dated, key=dated.__getitem__, default=None)
        forecasts = [limit.due for limit in limits.values()]
        # A limit without an interval of its own, such as the calendar's, caps both ends.
        ends = [(due.earliest, due.latest) if due.earliest else (due.expected, due.expected) for due in forecasts]
        has_interval, recorded = any(due.earliest for due in forecasts), self._service.first_sample is not None
        given = stated.model_fields_set - ({"distance"} if stated.by_load and not by_load else set())
        return replace(
            settings,
            used=max(limit.used for limit in limits.values()),
            due=reason and dated[reason],
            reason=reason,
            earliest=_soonest([early for early, _ in ends]) if has_interval else None,
            latest=_soonest([late for _, late in ends]) if has_interval else None,
            basis=next((due.basis for due in forecasts if due.basis), None),
            by_default=reason in ("distance", "interval") and reason not in given,
            since=since,
            travel_km=self._use_by(grease_travel, since)(self._as_of) / 1000 if recorded else None,
            running_hours=self._use_by(running_time, since)(self._as_of) / HOUR if recorded else None,
            refill_due=dated.get("refill"),
        )

    def _limits(
        self, since: datetime, distance: float | None, interval: float | None, by_load: float | None
    ) -> dict[LubricationReason, _Limit]:
        stated, lubricator = self._component.lubrication, self._component.lubrication.lubricator
        allowed: list[tuple[LubricationReason, float | None, Measure | None]] = [
            ("interval", interval, None),
            ("distance", distance, grease_travel),
            ("running_time", stated.running_time, running_time),
        ]
        if lubricator:
            allowed.append(("refill", lubricator.lasts, running_time if lubricator.feeds == "while_running" else None))
        limits: dict[LubricationReason, _Limit] = {}
        for reason, allowance, measure in allowed:
            if allowance and not measure:
                limits[reason] = self._by_calendar(since, allowance)
            elif allowance and measure and self._service.first_sample:
                is_weighted = reason == "distance" and by_load
                limits[reason] = (
                    self._by_load(since, allowance) if is_weighted else self._by_use(since, allowance, measure)
                )
        return limits

    def _by_calendar(self, since: datetime, seconds: float) -> _Limit:
        start, in_sight = since.astimezone(self._now.tzinfo), seconds <= HORIZON_DAYS * DAY
        due = (start + timedelta(seconds=seconds)).date() if in_sight else None
        return _Limit((self._as_of - since).total_seconds() / seconds, Forecast(due))

    def _by_use(self, since: datetime, allowance: float, measure: Measure) -> _Limit:
        return self._limit(since, allowance, self._use_by(measure, since), lambda: self._duty.pace(measure))

    def _by_load(self, since: datetime, distance: float) -> _Limit:
        """Each day's travel counts by the distance that its own load allows, so lighter days give no grease back."""

        def weight(usages: Sequence[PartUsage]) -> float:
            return distance / (self._distance_by_load(usages) or distance)

        def use_by(moment: datetime) -> float:
            days = self._history.periods(timedelta(days=1), since, moment).values()
            seen = sum(grease_travel(day) * weight([life.usage(day) for life in self._lives]) for day in days)
            return seen + self._unseen(since, moment) * self._warmth * weight([life.lifetime for life in self._lives])

        def use_today(day: Sequence[Usage]) -> float:
            return grease_travel(day) * weight([life.usage_today(day) for life in self._lives])

        return self._limit(since, distance, use_by, lambda: self._duty.pace(use_today, day_by_day=True))

    def _limit(self, since: datetime, allowance: float, use_by: _UseBy, pace: Callable[[], Pace]) -> _Limit:
        use = use_by(self._as_of)
        if use < allowance:
            return _Limit(use / allowance, forecast(allowance - use, pace(), self._duty.goes_on_from(self._now, since)))
        crossed = day_of_crossing(lambda moment: use_by(moment) / allowance, since, self._now)
        return _Limit(use / allowance, Forecast(crossed))

    def _use_by(self, measure: Measure, since: datetime) -> _UseBy:
        # A cut at the very first sample would leave nothing out, but would need the finest rows.
        after = None if since == self._service.first_sample else since
        # Travel before the record is taken to have been run as warm as the record, and at the recent speed.
        per_metre = self._warmth if measure is grease_travel else _per_metre(measure, self._duty)
        return lambda moment: self._unseen(since, moment) * per_metre + measure(self._history.between(after, moment))

    def _unseen(self, since: datetime, until: datetime) -> float:
        return (self._service.travel_before_record(since) or 0.0) - (self._service.travel_before_record(until) or 0.0)

    @property
    def _warmth(self) -> float:
        sums = self._lives[0].lifetime.axis
        return max(sums.grease_travel / sums.travel, 1.0) if sums.travel else 1.0

    def _distance_by_load(self, usages: Sequence[PartUsage]) -> float | None:
        """By the most heavily loaded block of any member. None unless it is asked for and can be told."""
        if not self._component.lubrication.by_load or any(life.part.missing for life in self._lives):
            return None
        ratios = [
            load / part.dynamic_rating
            for life, usage in zip(self._lives, usages, strict=True)
            if isinstance(part := life.part.component, RollingComponent) and part.dynamic_rating
            for block in usage.blocks
            if (load := usage.equivalent_load(block)) is not None
        ]
        return distance_by_load(max(ratios)) if ratios else None


def _per_metre(measure: Measure, duty: Duty) -> float:
    travel = duty.recent.travel
    return measure(duty.running) / travel if travel else 0.0


def _soonest(days: Sequence[date | None]) -> date | None:
    return min(filter(None, days), default=None)
