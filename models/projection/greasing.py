"""How much of a relubrication interval is used, and when the next is due."""

from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta
from typing import Any, Literal

from axislife.models.duty import Duty
from axislife.models.forecast import HORIZON_DAYS, forecast
from axislife.models.kinds.component import Component
from axislife.models.projection.service import Service, day_of_crossing
from axislife.models.status import Forecast, LubricationStatus
from axislife.models.units import DAY
from axislife.models.usage import History, Usage


def lubrication_status(
    component: Component, since: datetime | None, service: Service, history: History, duty: Duty, now: datetime
) -> LubricationStatus | None:
    """`since` is the last relubrication, replacement or installation, or else the first sample."""
    distance, interval = component.schedule
    stated, as_of = component.lubrication, now.astimezone(UTC)
    if component.oiled:
        return LubricationStatus(lubricant="oil", amount=component.lubricant_amount, name=stated.name, note=stated.note)
    if not distance and not interval:
        return None
    settings: dict[str, Any] = {
        "distance_km": distance and distance / 1000,
        "interval_days": interval and interval / DAY,
        "amount": component.lubricant_amount,
        "name": stated.name,
        "note": stated.note,
    }
    if since is None or since > as_of:
        return LubricationStatus(**settings)

    def travel_by(moment: datetime) -> float:
        unseen = (service.travel_before_record(since) or 0.0) - (service.travel_before_record(moment) or 0.0)
        # A cut at the very first sample would leave nothing out, but would need the finest rows.
        return unseen + _grease_travel(history.between(None if since == service.first_sample else since, moment))

    travel = travel_by(as_of)
    shares: list[float] = []
    by_distance, by_interval = Forecast(), None
    if distance and service.first_sample:
        shares.append(travel / distance)
        if travel >= distance:
            by_distance = Forecast(day_of_crossing(lambda moment: travel_by(moment) / distance, since, now))
        else:
            by_distance = forecast(distance - travel, duty.pace(_grease_travel), now)
    if interval:
        shares.append((as_of - since).total_seconds() / interval)
        if interval <= HORIZON_DAYS * DAY:
            by_interval = (since.astimezone(now.tzinfo) + timedelta(seconds=interval)).date()

    due = _sooner(by_distance.expected, by_interval)
    reason: Literal["distance", "interval"] = "interval" if due == by_interval else "distance"
    has_interval = by_distance.earliest is not None
    return LubricationStatus(
        used=max(shares, default=None),
        due=due,
        reason=reason if due else None,
        earliest=_sooner(by_distance.earliest, by_interval) if has_interval else None,
        latest=_sooner(by_distance.latest, by_interval) if has_interval else None,
        basis=by_distance.basis,
        by_default=due is not None and reason not in stated.model_fields_set,
        since=since,
        travel_km=travel / 1000 if service.first_sample else None,
        **settings,
    )


def _grease_travel(usages: Sequence[Usage]) -> float:
    return sum(usage.axis.grease_travel for usage in usages)


def _sooner(*days: date | None) -> date | None:
    return min(filter(None, days), default=None)
