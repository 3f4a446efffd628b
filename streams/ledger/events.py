"""The maintenance log. An entry is a fact with a time, so it does not matter when it is logged."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import UTC, datetime

from sqlalchemy import Connection, bindparam, insert, select, update

from axislife.models.maintenance import Action, Event
from axislife.streams.store import schema
from axislife.streams.store.bulk import among

_table = schema.events.c
_COLUMNS = (
    _table.id,
    _table.subject,
    _table.action,
    _table.at,
    _table.part,
    _table.done_by,
    _table.note,
    _table.logged_at,
    _table.withdrawn_at,
    _table.failed,
)
_ALL = select(_table.machine, *_COLUMNS).order_by(_table.at, _table.id)
_OF_MACHINES = _ALL.where(among(_table.machine, bindparam("machines")))


def add_event(
    connection: Connection,
    subject: str,
    action: Action,
    at: datetime,
    *,
    part: str | None = None,
    by: str | None = None,
    note: str | None = None,
    failed: bool = False,
) -> Event:
    statement = insert(schema.events).values(
        machine=subject.split("/")[0],
        subject=subject,
        action=action,
        at=at,
        part=part,
        done_by=by,
        note=note,
        failed=failed,
        logged_at=datetime.now(UTC),
    )
    return Event(*connection.execute(statement.returning(*_COLUMNS)).one())


def withdraw_event(connection: Connection, event_id: int) -> Event | None:
    """Marks a mistaken entry, which then has no effect. None if there is no such entry in force."""
    statement = update(schema.events).where(_table.id == event_id, _table.withdrawn_at.is_(None))
    row = connection.execute(statement.values(withdrawn_at=datetime.now(UTC)).returning(*_COLUMNS)).first()
    return Event(*row) if row else None


def read_events(connection: Connection, machines: Iterable[str] | None = None) -> dict[str, list[Event]]:
    """By machine and in order of time, withdrawn ones too."""
    query = _ALL if machines is None else _OF_MACHINES
    found: dict[str, list[Event]] = defaultdict(list)
    for machine, *row in connection.execute(query, {"machines": list(machines or ())}):
        found[machine].append(Event(*row))
    return found
