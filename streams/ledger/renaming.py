"""Moves the history, the log and the alerts of a machine, an axis or a component to another id, in one transaction."""

from datetime import UTC, datetime
from typing import Any

import msgspec
from sqlalchemy import ColumnElement, Connection, Table, Text, delete, func, literal, select, update

from axislife.models.errors import InputError
from axislife.streams.instants import moment_text
from axislife.streams.ledger.kept.settings import describe
from axislife.streams.ledger.locking import AxisRow, change_axis, lock_axes
from axislife.streams.ledger.rows import read_layout, save_layouts, with_id
from axislife.streams.ledger.sealing import SEALED
from axislife.streams.ledger.spectra import add_to_days, take_spectra
from axislife.streams.store import Store, schema
from axislife.streams.store.bulk import among
from axislife.streams.sums.buckets import BUCKET, DAY, HOUR
from axislife.streams.sums.layout import digest

_DERIVED = (
    *(schema.part_status, schema.history_states, schema.axis_hours, schema.axis_days),
    *(schema.part_days, schema.part_lives, schema.relubrications),
)
"""Tables by an axis's id that the next refresh writes anew."""


def rename(store: Store, old: str, new: str) -> list[str]:
    """The ids are of one level, and components of one axis. Returns the axes that now hold what was moved."""
    with store.writing() as connection:
        old_axis, new_axis = ("/".join(id.split("/")[:2]) for id in (old, new))
        ids = connection.scalars(select(schema.axes.c.id).where(_within(schema.axes.c.id, old_axis)))
        moves = {id: new_axis + id.removeprefix(old_axis) for id in ids}
        axes = lock_axes(connection, {*moves, *moves.values()})
        if old.count("/") == 2:
            had_history = old_axis in axes and _rename_component(connection, axes[old_axis], old, new)
        else:
            had_history = any(axes[id].revision for id in moves)
            for id, target in moves.items():
                _rename_axis(connection, axes[id], axes.get(target), target)
        if not (_rename_records(connection, old, new) or had_history):
            raise InputError(f"The store holds nothing of {old}.")
        stale = [*moves, *moves.values()]
        connection.execute(delete(schema.axis_status).where(among(schema.axis_status.c.id, stale)))
        for table in _DERIVED:
            connection.execute(delete(table).where(among(table.c.axis, stale)))
    return sorted(moves.values())


def _within(column: ColumnElement[str], id: str) -> ColumnElement[bool]:
    """What lies within a component is a module's guide and screw. LIKE would not do: SQLite's ignores case."""
    prefix = id + ("." if id.count("/") == 2 else "/")
    return (column == id) | (func.substr(column, 1, len(prefix)) == prefix)


def _moved(column: ColumnElement[str], old: str, new: str) -> ColumnElement[str]:
    return literal(new, Text) + func.substr(column, len(old) + 1, type_=Text)


def _rename_records(connection: Connection, old: str, new: str) -> bool:
    """Returns whether the log had any entry of it."""
    events, alerts, machine = schema.events.c, schema.alerts.c, new.split("/")[0]
    logged = update(schema.events).where(_within(events.subject, old))
    entries = connection.execute(logged.values(subject=_moved(events.subject, old, new), machine=machine)).rowcount
    # An alert that was raised under both names stays open under the older, which may have been acknowledged.
    older = schema.alerts.alias().c
    twins = select(_moved(older.subject, old, new)).where(
        _within(older.subject, old), older.code == alerts.code, older.resolved_at.is_(None)
    )
    closing = update(schema.alerts).where(alerts.resolved_at.is_(None), alerts.subject.in_(twins))
    connection.execute(closing.values(state="resolved", resolved_at=datetime.now(UTC), resolution="superseded"))
    axis = alerts.axis if old.count("/") == 2 else _moved(alerts.axis, old, new)
    raised = update(schema.alerts).where(_within(alerts.subject, old))
    connection.execute(raised.values(subject=_moved(alerts.subject, old, new), axis=axis, machine=machine))
    if "/" not in old:
        rejects = schema.rejects.c
        _replace(connection, schema.rejects, rejects.machine == old, rejects.machine == new, "digest", machine=new)
    return entries > 0


def _replace(
    connection: Connection, table: Table, old: ColumnElement[bool], new: ColumnElement[bool], key: str, **values: Any
) -> None:
    """Moves rows, in place of those with the same `key` where they go."""
    connection.execute(delete(table).where(new, table.c[key].in_(select(table.c[key]).where(old).correlate(None))))
    connection.execute(update(table).where(old).values(**values))


def _rename_axis(connection: Connection, axis: AxisRow, newer: AxisRow | None, id: str) -> None:
    if newer:
        axis = _absorb(connection, axis, newer)
    forecasts = schema.forecasts.c
    _replace(connection, schema.forecasts, forecasts.axis == axis.id, forecasts.axis == id, "component", axis=id)
    change_axis(connection, axis, id=id, revision=axis.revision + 1)


def _absorb(connection: Connection, axis: AxisRow, other: AxisRow) -> AxisRow:
    """Data has already come under the new id. Its kept samples join the others, and are counted again."""
    if other.has_seams or (axis.has_seams and other.revision):
        raise InputError(
            f"{other.id} has history too, and one of the two is of an earlier release. "
            "Run `status` with each in the fleet file first."
        )
    _refuse_sealed_overlap(connection, axis, other)
    pieces, sums, states, spectra = schema.pieces.c, schema.buckets.c, schema.bucket_states.c, schema.spectra.c
    hours = connection.scalars(
        select(schema.rollups.c.start).where(schema.rollups.c.axis == other.key, schema.rollups.c.width == HOUR)
    )
    stale_hours = [*axis.stale_hours, *other.stale_hours, *hours]
    moved = (
        update(schema.pieces)
        .where(pieces.axis == other.key)
        .values(axis=axis.key, revision=pieces.revision + axis.revision)
    )
    marked = [*axis.marked, *connection.scalars(moved.returning(pieces.start))]
    connection.execute(
        update(schema.buckets).where(sums.axis == other.key, sums.source <= SEALED).values(axis=axis.key)
    )
    sealed = update(schema.bucket_states).where(states.axis == other.key, states.seal.is_not(None))
    connection.execute(sealed.values(axis=axis.key, arrived=None, size=0))
    add_to_days(connection, axis.key, take_spectra(connection, other.key, spectra.width == DAY))
    for table, key in (schema.settings, "id"), (schema.notices, "start"):
        _replace(connection, table, table.c.axis == other.key, table.c.axis == axis.key, key, axis=axis.key)
    for table in (
        schema.buckets,
        schema.bucket_states,
        schema.spectra,
        schema.rollups,
        schema.restatements,
        schema.history_changes,
    ):
        connection.execute(delete(table).where(table.c.axis == other.key))
    connection.execute(delete(schema.axes).where(schema.axes.c.key == other.key))
    latest = max(filter(None, (axis.latest, other.latest)), default=None)
    return change_axis(
        connection, axis, marked=marked, stale_hours=stale_hours, latest=latest, revision=axis.revision + other.revision
    )


def _refuse_sealed_overlap(connection: Connection, axis: AxisRow, other: AxisRow) -> None:
    sums, pieces = schema.buckets.c, schema.pieces.c
    for one, two in (axis, other), (other, axis):
        sealed = select(sums.start).where(sums.axis == one.key, sums.source <= SEALED)
        for others in (
            select(sums.start).where(sums.axis == two.key),
            select(pieces.start).where(pieces.axis == two.key),
        ):
            if both := sorted(connection.scalars(sealed.intersect(others))):
                raise InputError(
                    f"{axis.id} and {other.id} both have sums from {moment_text(both[0])} to "
                    f"{moment_text(both[-1] + BUCKET)}, whose samples are no longer kept. "
                    "`forget` that span of one of them."
                )


def _rename_component(connection: Connection, axis: AxisRow, old: str, new: str) -> bool:
    """Returns whether it had any sums. Where the new id has been counted beside it, those sums give way."""
    old, new = old.rpartition("/")[2], new.rpartition("/")[2]
    found = False
    used = select(schema.rollups.c.layout).where(schema.rollups.c.axis == axis.key)
    for id in list(
        connection.scalars(used.union(select(schema.settings.c.layout).where(schema.settings.c.axis == axis.key)))
    ):
        layout = read_layout(connection, id)
        ids = _renamed([part.id for part in layout.parts], old, new)
        if ids is None:
            continue
        parts = tuple(msgspec.structs.replace(part, id=name) for part, name in zip(layout.parts, ids, strict=True))
        # An id of its own, so that its rows cannot collide with others of the same bucket.
        renamed = with_id(msgspec.structs.replace(layout, parts=parts), digest(f"{id} {old} {new}".encode()))
        save_layouts(connection, [renamed])
        for table in schema.buckets, schema.rollups, schema.spectra, schema.settings:
            connection.execute(
                update(table).where(table.c.axis == axis.key, table.c.layout == id).values(layout=renamed.id)
            )
        found = True
    for table in schema.settings, schema.restatements:
        for text in set(connection.scalars(select(table.c.description).where(table.c.axis == axis.key))):
            described = update(table).where(table.c.axis == axis.key, table.c.description == text)
            connection.execute(described.values(description=_redescribed(text, old, new)))
    forecasts = schema.forecasts.c
    of_old, of_new = ((forecasts.axis == axis.id) & (forecasts.component == name) for name in (old, new))
    _replace(connection, schema.forecasts, of_old, of_new, "work", component=new)
    change_axis(connection, axis, revision=axis.revision + 1, settings=None)
    return found


def _renamed(ids: list[str], old: str, new: str) -> list[str] | None:
    """None if `old` is not among them. One that it displaces gets an empty id, which no component can have."""

    def is_of(id: str, component: str) -> bool:
        return component in (id, id.rpartition(".")[0])

    if not any(is_of(id, old) for id in ids):
        return None
    return [new + id.removeprefix(old) if is_of(id, old) else "" if is_of(id, new) else id for id in ids]


def _redescribed(description: str, old: str, new: str) -> str:
    given = msgspec.json.decode(description)
    components = given["axis"].get("components") or []
    if ids := _renamed([component["id"] for component in components], old, new):
        given["axis"]["components"] = [part | {"id": id} for part, id in zip(components, ids, strict=True) if id]
    return describe(given)
