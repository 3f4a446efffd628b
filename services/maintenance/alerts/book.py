"""The stored alerts."""

from collections.abc import Iterable
from datetime import UTC, datetime
from typing import Any

from sqlalchemy import Connection, Executable, select, update

from axislife.models.errors import InputError
from axislife.services.maintenance.alerts.alert import Alert, gravity
from axislife.streams.store import Store, schema
from axislife.streams.store.types import LARGEST_ID

COLUMNS = tuple(schema.alerts.c[name] for name in Alert.__struct_fields__)
LIVE = schema.alerts.c.resolved_at.is_(None)


def fetch(connection: Connection, statement: Executable) -> list[Alert]:
    """Runs a statement that gives COLUMNS."""
    return [Alert(**row._asdict()) for row in connection.execute(statement)]


def amend(connection: Connection, alert_id: int | None, *only_if: Any, **values: Any) -> list[Alert]:
    """Changes an alert that is not resolved. Returns it, or nothing if it was left alone."""
    statement = update(schema.alerts).where(schema.alerts.c.id == alert_id, LIVE, *only_if)
    return fetch(connection, statement.values(values).returning(*COLUMNS))


def list_alerts(store: Store, *, include_resolved: bool = False, machine: str | None = None) -> list[Alert]:
    """As they stand, the gravest first."""
    query = select(*COLUMNS).where(schema.alerts.c.machine == machine) if machine else select(*COLUMNS)
    with store.reading() as connection:
        return sorted(fetch(connection, query if include_resolved else query.where(LIVE)), key=gravity)


def acknowledge(store: Store, alert_id: int, by: str | None = None) -> Alert:
    return acknowledge_all(store, [alert_id], by)[0]


def acknowledge_all(store: Store, ids: Iterable[int], by: str | None = None) -> list[Alert]:
    """Notes that someone has seen them: all, or none if one is unknown.

    One that is acknowledged or resolved already stays as it is.
    """
    table, found = schema.alerts.c, []
    seen = {"state": "acknowledged", "acknowledged_at": datetime.now(UTC), "acknowledged_by": by or None}
    with store.writing() as connection:
        for id in sorted(set(ids)):
            own = 0 < id <= LARGEST_ID and (
                amend(connection, id, table.state == "open", **seen)
                or fetch(connection, select(*COLUMNS).where(table.id == id))
            )
            if not own:
                raise InputError(f"There is no alert {id}. `axislife alerts` lists them with their ids.")
            found += own
    return found
