"""One notice a day of all alerts, for the routes that ask for it."""

import uuid
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

from sqlalchemy import Connection, or_, select
from sqlalchemy.dialects import postgresql, sqlite

from axislife.services.maintenance.alerts.alert import Digest, grouped
from axislife.services.maintenance.alerts.book import COLUMNS, LIVE, fetch
from axislife.streams.fleet import Fleet
from axislife.streams.fleet.alerting import Route
from axislife.streams.store import schema

_DAY = timedelta(days=1)
_told = schema.digests.c


def due_digests(connection: Connection, fleet: Fleet, now: datetime) -> Iterator[tuple[Route, Digest]]:
    """Marks them as made, so the same transaction must put them into the outbox. An empty one is left out."""
    for route in fleet.alerts.routes:
        if not (due := _last_due(route, fleet, now)):
            continue
        since = connection.scalar(select(_told.until).where(_told.route == route.name)) or min(now, due) - _DAY
        if since >= due or not _claim(connection, route, due, now):
            continue
        query = select(*COLUMNS).where(or_(LIVE, schema.alerts.c.resolved_at > since))
        alerts = [alert for alert in fetch(connection, query) if route.takes(alert.site, alert.severity)]
        unresolved = grouped(alert for alert in alerts if not alert.resolved_at)
        resolved = grouped(alert for alert in alerts if alert.resolution == "cleared")
        if unresolved or resolved:
            yield route, Digest(id=str(uuid.uuid4()), since=since, until=now, unresolved=unresolved, resolved=resolved)


def _last_due(route: Route, fleet: Fleet, now: datetime) -> datetime | None:
    """By the clock of the first machine that the route covers."""
    if route.digest is None:
        return None
    zone = ZoneInfo(next(m.timezone for m in fleet.machines if not route.sites or m.site in route.sites))
    today = now.astimezone(zone).date()
    times = (datetime.combine(day, route.digest, zone).astimezone(UTC) for day in (today, today - _DAY))
    return next(time for time in times if time <= now)


def _claim(connection: Connection, route: Route, due: datetime, now: datetime) -> bool:
    """Of several processes that try at once, one succeeds."""
    insert = (postgresql if connection.dialect.name == "postgresql" else sqlite).insert
    statement = insert(schema.digests).values(route=route.name, until=now)
    statement = statement.on_conflict_do_update(index_elements=["route"], set_={"until": now}, where=_told.until < due)
    return connection.scalar(statement.returning(_told.route)) is not None
