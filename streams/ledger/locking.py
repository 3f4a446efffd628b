"""An axis's row in the store, whose lock keeps a second writer out."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, select, update

from axislife.streams.store import schema
from axislife.streams.store.bulk import among, insert_new, upsert


class AxisRow(NamedTuple):
    key: int
    id: str
    revision: int
    """Rises with each commit of samples, and each correction. Zero for an axis that has had none."""
    generation: int
    """Rises whenever its sums are written, so that work which began before can tell."""
    marked: list[int]
    """The buckets whose sums are out of date."""
    stale_hours: list[int]
    """The hours whose roll-ups are."""
    latest: int | None
    """No sample is later than this."""
    kept_bytes: int
    settings: str | None
    """The id of those under which samples last came."""
    has_seams: bool
    """Its history is of schema 0003, and has not been used since."""


_table = schema.axes.c
_KNOWN = select(_table.id).where(among(_table.id, bindparam("ids")))
_ROWS = _KNOWN.with_only_columns(*_table[AxisRow._fields]).order_by(_table.id)
_LOCKED = _ROWS.with_for_update()
"""Locks are taken in one order, so that two writers cannot each wait for the other."""
_ARRIVAL = update(schema.axes).where(_table.key == bindparam("of")).values(revision=_table.revision + 1)


def read_axes(connection: Connection, ids: Iterable[str], *, lock: bool = False) -> dict[str, AxisRow]:
    rows = connection.execute(_LOCKED if lock else _ROWS, {"ids": list(ids)}).all()
    return {axis.id: axis for axis in map(AxisRow._make, rows)}


def lock_axes(connection: Connection, ids: Iterable[str], *, create: bool = False) -> dict[str, AxisRow]:
    wanted = list(ids)
    if create:
        new = sorted(set(wanted).difference(connection.scalars(_KNOWN, {"ids": wanted}).all()))
        insert_new(connection, schema.axes, [{"id": id, "revision": 0, "stale_hours": []} for id in new])
    return read_axes(connection, wanted, lock=True)


def save_axes(connection: Connection, axes: Sequence[AxisRow]) -> None:
    """For anything but an arrival, with the axes locked. Each gets its next generation."""
    upsert(connection, schema.axes, [axis._asdict() | {"generation": axis.generation + 1} for axis in axes])


def change_axis(connection: Connection, axis: AxisRow, **changes: Any) -> AxisRow:
    changes |= {name: sorted(set(changes[name])) for name in ("marked", "stale_hours") if name in changes}
    save_axes(connection, [axis._replace(**changes)])
    return axis._replace(**changes, generation=axis.generation + 1)


def note_arrivals(connection: Connection, arrivals: Mapping[int, tuple[tuple[int, ...], int, str]]) -> None:
    """Gives each axis its new `marked`, `latest` and `settings`, and its next revision."""
    if connection.dialect.name == "postgresql" and arrivals:
        # One statement for a whole plant.
        marked, latest, settings = zip(*arrivals.values(), strict=True)
        connection.exec_driver_sql(
            "UPDATE axes SET revision = revision + 1, marked = new.marked::json, latest = new.latest, "
            "settings = new.settings FROM unnest(%b::int[], %b::text[], %b::bigint[], %b::text[]) "
            "AS new (key, marked, latest, settings) WHERE axes.key = new.key",
            (list(arrivals), [str(list(starts)) for starts in marked], list(latest), list(settings)),
        )
    elif arrivals:
        rows = [
            dict(zip(("of", "marked", "latest", "settings"), (key, *new), strict=True)) for key, new in arrivals.items()
        ]
        connection.execute(_ARRIVAL, rows)
