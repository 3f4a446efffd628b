"""Opens and resolves alerts from the status tables."""

from collections.abc import Container, Iterator, Sequence
from datetime import UTC, datetime, timedelta
from typing import Any, NamedTuple

from msgspec.structs import asdict
from sqlalchemy import Connection, exists, insert, select

from axislife.services.maintenance.alerts.alert import Alert, Resolution, gravity
from axislife.services.maintenance.alerts.book import COLUMNS, LIVE, amend, fetch
from axislife.services.maintenance.alerts.outbox import enqueue
from axislife.services.maintenance.alerts.rules import SEVERITY, SUPERSEDED_BY, Condition, Rules
from axislife.streams.fleet import Fleet
from axislife.streams.ledger.locking import lock_axes
from axislife.streams.status.projecting import Projected, batches, projections, select_axes
from axislife.streams.status.tables import MAX_AGE, outdated, read_rows, refresh
from axislife.streams.store import Store, schema
from axislife.streams.store.bulk import among

_alerts = schema.alerts.c


class _Change(NamedTuple):
    axis: str
    alert_id: int | None
    """None for a new alert."""
    values: dict[str, Any]


def review_alerts(
    store: Store,
    fleet: Fleet,
    now: datetime,
    ids: Sequence[str] = (),
    *,
    grace: timedelta = timedelta(),
    own: Container[str] | None = None,
    at_once: bool = False,
) -> list[Alert]:
    """Brings the status rows and alerts of these subjects' axes, or of all, up to date.

    Returns the alerts that it opened or resolved. `grace` and `own` say which status rows are taken as they are.
    With `at_once`, an alert for a limit that is kept again resolves without waiting for `clear_after`.
    """
    now, axes = now.astimezone(UTC), select_axes(fleet, ids)
    refresh(store, outdated(store, axes, now, grace, own), now)
    news = [] if ids else _resolve_departed(store, fleet, now)
    for batch in batches(axes):
        # Most reviews change nothing, and so need hold up no writer.
        with store.reading() as connection:
            changes = _plan(connection, fleet, [machine.axis_id(axis) for machine, axis in batch], now, at_once)
        if changing := sorted({change.axis for change in changes}):
            with store.writing() as connection:
                lock_axes(connection, changing, create=True)
                news += _apply(connection, fleet, _plan(connection, fleet, changing, now, at_once), now)
    return news


def alerts_at(store: Store, fleet: Fleet, as_of: datetime) -> list[Alert]:
    """The alerts that the figures of some time call for. Nothing is stored or sent."""
    as_of = as_of.astimezone(UTC)
    rules, found = Rules(fleet.alerts, as_of, (), fleet.units), []
    for batch in batches(select_axes(fleet)):
        with projections(store, batch, as_of) as projected:
            for projection, _ in projected:
                status = Projected(projection.status(), projection.components())
                found += [_new(c, status, as_of) for c in _conditions(rules, fleet, status) if c.message]
    return sorted(found, key=gravity)


def _conditions(rules: Rules, fleet: Fleet, status: Projected) -> Iterator[Condition]:
    return rules.conditions(status, fleet.by_id[status.axis.id.split("/")[0]].sampling == "on_change")


def _new(condition: Condition, status: Projected, now: datetime) -> Alert:
    return Alert(
        id=None,
        subject=condition.subject,
        code=condition.code,
        severity=condition.severity,
        state="open",
        opened_at=now,
        message=condition.message or "",
        machine=condition.subject.split("/")[0],
        site=status.axis.site,
    )


def _plan(connection: Connection, fleet: Fleet, ids: Sequence[str], now: datetime, at_once: bool) -> list[_Change]:
    live: dict[str, dict[tuple[str, str], Alert]] = {id: {} for id in ids}
    for alert in fetch(connection, select(*COLUMNS).where(LIVE, among(_alerts.axis, ids))):
        live["/".join(alert.subject.split("/")[:2])][alert.subject, alert.code] = alert
    rows = schema.axis_status.c
    # A slow process may write older figures over newer ones, and must not undo what those decided.
    overtaken = exists().where(
        _alerts.axis == rows.id, _alerts.judged_as_of > rows.as_of, _alerts.judged_as_of < now + MAX_AGE
    )
    query = select(rows.id, rows.as_of).where(among(rows.id, ids), ~overtaken)
    as_of = {row.id: row.as_of for row in connection.execute(query)}
    wait = 0.0 if at_once else fleet.alerts.clear_after or 0.0
    return [
        _Change(status.axis.id, alert_id, values | {"judged_as_of": as_of[status.axis.id]})
        for status in read_rows(connection, list(as_of))
        for alert_id, values in _changes(fleet, status, live[status.axis.id], now, wait)
    ]


def _changes(
    fleet: Fleet, status: Projected, live: dict[tuple[str, str], Alert], now: datetime, wait: float
) -> Iterator[tuple[int | None, dict[str, Any]]]:
    # The spare that was to be ordered has been put in, and the next needs an order of its own.
    for part in status.components:
        if (order := live.get((part.id, "order_due"))) and (part.in_service_since or order.opened_at) > order.opened_at:
            del live[part.id, "order_due"]
            yield order.id, _resolved("cleared", now)
    called = {(c.subject, c.code): c for c in _conditions(Rules(fleet.alerts, now, live, fleet.units), fleet, status)}
    subjects = {status.axis.id, *(part.id for part in status.components)}
    for key, alert in live.items():
        if condition := called.get(key):
            present = {"message": condition.message or alert.message, "site": status.axis.site, "clear_since": None}
            if any(getattr(alert, name) != value for name, value in present.items()):
                yield alert.id, present
        elif alert.subject not in subjects:
            yield alert.id, _resolved("removed", now)
        elif (alert.subject, SUPERSEDED_BY.get(alert.code)) in called:
            yield alert.id, _resolved("superseded", now)
        # A limit warning has no lower threshold to hold to, so time stands in for one.
        elif alert.code in SEVERITY or (now - (alert.clear_since or now)).total_seconds() >= wait:
            yield alert.id, _resolved("cleared", now)
        elif not alert.clear_since:
            yield alert.id, {"clear_since": now}
    for key, condition in called.items():
        if condition.message and key not in live:
            yield (None, {name: value for name, value in asdict(_new(condition, status, now)).items() if name != "id"})


def _resolved(resolution: Resolution, now: datetime) -> dict[str, Any]:
    return {"state": "resolved", "resolved_at": now, "resolution": resolution}


def _apply(connection: Connection, fleet: Fleet, changes: Sequence[_Change], now: datetime) -> list[Alert]:
    news = []
    for axis, alert_id, values in changes:
        if alert_id is None:
            news += fetch(connection, insert(schema.alerts).values(axis=axis, **values).returning(*COLUMNS))
        else:
            news += [alert for alert in amend(connection, alert_id, **values) if alert.resolved_at]
    enqueue(connection, fleet.alerts.routes, news, now)
    return news


def _resolve_departed(store: Store, fleet: Fleet, now: datetime) -> list[Alert]:
    present = {machine.axis_id(axis) for machine, axis in fleet.axes()}
    with store.reading() as connection:
        live = connection.execute(select(_alerts.axis, _alerts.id).where(LIVE).order_by(_alerts.id)).all()
    changes = [_Change(axis, id, _resolved("removed", now)) for axis, id in live if axis not in present]
    if not changes:
        return []
    with store.writing() as connection:
        return _apply(connection, fleet, changes, now)
