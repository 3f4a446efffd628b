"""Notices wait in the store until their receiver has taken them, so each arrives at least once."""

import logging
import time
import uuid
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import datetime, timedelta
from typing import Any

import msgspec
from sqlalchemy import Connection, Row, delete, exists, func, insert, select, update

from axislife.models.errors import AxislifeError
from axislife.services.maintenance.alerts.alert import Alert, Digest, Notice
from axislife.services.maintenance.alerts.digest import due_digests
from axislife.services.maintenance.alerts.receivers import Send, open_receiver
from axislife.streams.fleet import Fleet
from axislife.streams.fleet.alerting import Route
from axislife.streams.store import Store, schema

LEASE = timedelta(minutes=2)
"""Longer than any attempt. If its sender dies, a notice is due again after this."""
FIRST_WAIT, LONGEST_WAIT = timedelta(seconds=15), timedelta(minutes=15)
OF_NO_ALERT = 0
"""Digests stand under this id, and so go in order too."""

_log = logging.getLogger("axislife")
_outbox = schema.outbox.c


class Delivery(msgspec.Struct, frozen=True):
    """What one pass did for a route, and what is left."""

    route: str
    sent: int
    waiting: int
    error: str | None


def enqueue(connection: Connection, routes: Sequence[Route], alerts: Sequence[Alert], now: datetime) -> None:
    """For alerts that this same transaction opened or resolved."""
    rows = []
    for alert in alerts:
        notice = Notice(str(uuid.uuid4()), "resolved" if alert.resolved_at else "opened", alert)
        rows += [
            _row(route, notice, now)
            for route in routes
            # A program must close its record, but a person would read "resolved" as good news.
            if not (route.apprise and alert.resolution == "superseded")
            if route.takes(alert.site, alert.severity) and not route.digest
        ]
    if rows:
        connection.execute(insert(schema.outbox), rows)


def _row(route: Route, notice: Notice | Digest, now: datetime) -> dict[str, Any]:
    alert = notice.alert.id if isinstance(notice, Notice) else OF_NO_ALERT
    text = msgspec.json.encode(notice).decode()
    return {"route": route.name, "alert": alert, "notice": text, "attempts": 0, "due_at": now}


def deliver_due(
    store: Store, fleet: Fleet, now: datetime, *, enough: Callable[[], bool] = lambda: False
) -> list[Delivery]:
    """Sends what is due, all routes side by side, until each is done or fails, or `enough` says so."""
    routes, started = {route.name: route for route in fleet.alerts.routes}, time.monotonic()

    def work(name: str) -> int:
        return _work(store, fleet, routes[name], lambda: now + timedelta(seconds=time.monotonic() - started), enough)

    if any(route.digest for route in routes.values()):
        with store.writing() as connection:
            for route, digest in due_digests(connection, fleet, now):
                connection.execute(insert(schema.outbox), _row(route, digest, now))
    pending = [name for name in _backlog(store) if name in routes]
    with ThreadPoolExecutor(len(pending) or 1, "alert-route") as pool:
        sent = dict(zip(pending, pool.map(work, pending), strict=True))
    left = {
        name: (count, error if name in routes else "the fleet file has no route of this name")
        for name, (count, error) in _backlog(store).items()
    }
    return [Delivery(name, sent.get(name, 0), *left.get(name, (0, None))) for name in sorted({*sent, *left})]


def _backlog(store: Store) -> dict[str, tuple[int, str | None]]:
    query = select(_outbox.route, func.count(), func.max(_outbox.last_error)).group_by(_outbox.route)
    with store.reading() as connection:
        return {route: (count, error) for route, count, error in connection.execute(query)}


def _work(store: Store, fleet: Fleet, route: Route, clock: Callable[[], datetime], enough: Callable[[], bool]) -> int:
    sent = 0
    send: Send | None = None
    with ExitStack() as stack:
        while not enough() and (row := _claim(store, route.name, clock())):
            try:
                send = send or stack.enter_context(open_receiver(route, fleet))
                send(msgspec.json.decode(row.notice, type=Digest if row.alert == OF_NO_ALERT else Notice))
            except Exception as error:
                # A library's own text may quote the address, and with it a secret.
                cause = str(error) if isinstance(error, AxislifeError) else f"sending failed ({type(error).__name__})"
                _put_off(store, row, clock(), cause)
                _log.warning(f"Alert route '{route.name}': {cause}. The notice is kept, and will be sent again.")
                break
            with store.writing() as connection:
                connection.execute(delete(schema.outbox).where(*_same(row)))
            sent += 1
    return sent


def _claim(store: Store, route: str, now: datetime) -> Row[Any] | None:
    """Each alert's notices go in order. One that is refused again and again lets other alerts' pass."""
    earlier = schema.outbox.alias().c
    held_back = exists().where(earlier.route == route, earlier.alert == _outbox.alert, earlier.id < _outbox.id)
    query = select(schema.outbox).where(_outbox.route == route, _outbox.due_at <= now, ~held_back)
    with store.writing() as connection:
        row = connection.execute(
            query.order_by(_outbox.attempts, _outbox.id).limit(1).with_for_update(skip_locked=True)
        ).first()
        if row:
            connection.execute(update(schema.outbox).where(_outbox.id == row.id).values(due_at=now + LEASE))
        return row


def _put_off(store: Store, row: Row[Any], now: datetime, cause: str) -> None:
    wait = min(FIRST_WAIT * 2 ** min(row.attempts, 10), LONGEST_WAIT)
    with store.writing() as connection:
        statement = update(schema.outbox).where(*_same(row))
        connection.execute(statement.values(attempts=row.attempts + 1, due_at=now + wait, last_error=cause))


def _same(row: Row[Any]) -> tuple[Any, ...]:
    """SQLite gives a deleted row's id to the next, which a sender that outlived its lease must not touch."""
    return _outbox.id == row.id, _outbox.route == row.route, _outbox.notice == row.notice
