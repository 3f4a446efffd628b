"""An axis's row in the store, whose lock keeps a second writer out."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from sqlalchemy import Connection, bindparam, select, update

from axislife.streams.store import schema
from axislife.streams.store.bulk import among, insert_new, upsert

BATCH = 2000
"""Ids in one query, well under every database's limit of parameters."""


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


_SELECT = select(*(schema.axes.c[name] for name in AxisRow._fields)).order_by(schema.axes.c.id)


def read_axes(connection: Connection, ids: Iterable[str], *, lock: bool = False) -> dict[str, AxisRow]:
    """Locks are taken in one order, so that two writers cannot each wait for the other."""
    wanted = sorted(ids)
    found: dict[str, AxisRow] = {}
    for first in range(0, len(wanted), BATCH):
        query = _SELECT.where(among(connection, schema.axes.c.id, wanted[first : first + BATCH]))
        rows = connection.execute(query.with_for_update() if lock else query).all()
        found |= {axis.id: axis for axis in map(AxisRow._make, rows)}
    return found


def lock_axes(connection: Connection, ids: Iterable[str], *, create: bool = False) -> dict[str, AxisRow]:
    table, wanted = schema.axes.c, sorted(ids)
    for first in range(0, len(wanted) if create else 0, BATCH):
        batch = wanted[first : first + BATCH]
        known = set(connection.scalars(select(table.id).where(among(connection, table.id, batch))).all())
        insert_new(
            connection, schema.axes, [{"id": id, "revision": 0, "stale_hours": []} for id in batch if id not in known]
        )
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
    table = schema.axes.c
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
        connection.execute(
            update(schema.axes).where(table.key == bindparam("of")).values(revision=table.revision + 1), rows
        )
