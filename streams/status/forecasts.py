"""A short history of each part's two dates, with the facts that tell what moved them."""

from collections.abc import Iterator, Sequence
from datetime import date, datetime, timedelta
from typing import Literal, NamedTuple

import msgspec
from sqlalchemy import Connection, select

from axislife.models.projection import AxisProjection
from axislife.models.usage import axis_total
from axislife.streams.ledger.history import AxisHistory
from axislife.streams.status.projecting import Projected
from axislife.streams.store import schema
from axislife.streams.store.bulk import among, upsert

Work = Literal["replace", "relubricate"]
KEPT = 20
LEAST_DAYS, LEAST_SHARE = 2, 0.05
"""A date has moved once it differs by this many days, and by this share of the time that was left."""
DRIFT_EVERY = timedelta(hours=20)
"""Use alone adds one entry a day at most, or the first unsteady hours would fill the history."""


class PastForecast(msgspec.Struct, frozen=True, kw_only=True):
    as_of: datetime
    due: date | None
    since: datetime | None
    """The start of the part's service, or of its greasing interval."""
    basis: str | None
    km_per_day: float
    life_per_km: float | None
    prior_km: float = 0.0
    """The travel that was assumed before the first reading."""
    settings: str
    """A digest of the axis's entry in the fleet file."""
    restated: datetime | None = None
    """When the axis's past was last restated."""


class Series(NamedTuple):
    axis: str
    component: str
    work: Work


_decode = msgspec.json.Decoder(list[PastForecast]).decode
_table = schema.forecasts.c


def present_forecasts(found: Sequence[tuple[AxisProjection, Projected]]) -> dict[Series, PastForecast]:
    """Reads the ledger, and so belongs within the projections' own transaction."""
    return {series: now for projection, status in found for series, now in _of_axis(projection, status)}


def keep_forecasts(connection: Connection, present: dict[Series, PastForecast]) -> None:
    """With the axes locked. Adds those that differ from the last one kept."""
    query = select(schema.forecasts).where(among(_table.axis, {series.axis for series in present}))
    stored = {Series(row.axis, row.component, row.work): row.history for row in connection.execute(query)}
    rows = []
    for series, now in present.items():
        past = _decode(stored.get(series, "[]"))
        if _is_news(past[-1], now) if past else now.due:
            rows.append(series._asdict() | {"history": msgspec.json.encode([*past, now][-KEPT:]).decode()})
    upsert(connection, schema.forecasts, rows)


def read_forecasts(connection: Connection, id: str) -> dict[Work, list[PastForecast]]:
    """Oldest first."""
    axis, _, component = id.rpartition("/")
    query = select(_table.work, _table.history).where(_table.axis == axis, _table.component == component)
    return {work: _decode(history) for work, history in connection.execute(query)}


def has_moved(then: PastForecast, now: PastForecast) -> bool:
    if then.due is None or now.due is None:
        return then.due != now.due
    left = (then.due - now.as_of.date()).days
    return abs((now.due - then.due).days) >= max(LEAST_DAYS, LEAST_SHARE * left)


def _is_news(then: PastForecast, now: PastForecast) -> bool:
    """An edit is kept even if it moves nothing, so that it is not blamed for what comes later."""
    if now.as_of <= then.as_of:
        return False
    if (then.since, then.settings, then.restated) != (now.since, now.settings, now.restated):
        return True
    return has_moved(then, now) and now.as_of - then.as_of >= DRIFT_EVERY


def _of_axis(projection: AxisProjection, status: Projected) -> Iterator[tuple[Series, PastForecast]]:
    given = projection.given
    assert isinstance(projection.history, AxisHistory)
    restated = max(projection.history.restatements(), default=None)
    km_per_day = projection.duty.pace(lambda usages: axis_total(usages).travel).per_day / 1000
    for part in status.components:
        left = 1 - (part.life_used or 0.0)
        life = PastForecast(
            as_of=given.as_of,
            due=part.end_of_life.expected,
            since=part.in_service_since,
            basis=part.end_of_life.basis,
            km_per_day=km_per_day,
            life_per_km=left / part.remaining_km if part.remaining_km and left > 0 else None,
            prior_km=part.prior_km,
            settings=f"{projection.axis_as_stated.digest} {given.hours_per_day:g}",
            restated=restated,
        )
        component = part.id.rpartition("/")[2]
        yield Series(given.axis_id, component, "replace"), life
        if grease := part.lubrication:
            greasing = msgspec.structs.replace(
                life, due=grease.due, since=grease.since, basis=grease.basis, life_per_km=None
            )
            yield Series(given.axis_id, component, "relubricate"), greasing
