"""An axis's row in the store, whose lock keeps a second writer out."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from sqlalchemy import Connection, select, update

from axislife.streams.store import schema
from axislife.streams.store.connection import among, insert_new

BATCH = 2000
"""Ids in one query, well under every database's limit of parameters."""


class LockedAxis(NamedTuple):
    key: int
    revision: int
    """Rises with each change. Zero for an axis that has had none."""
    stale_hours: list[int]


def lock_axes(connection: Connection, ids: Iterable[str], *, create: bool = False) -> dict[str, LockedAxis]:
    """Locks in one order, so that two writers cannot each wait for the other."""
    table, wanted = schema.axes.c, sorted(ids)
    locked: dict[str, LockedAxis] = {}
    for first in range(0, len(wanted), BATCH):
        batch = wanted[first : first + BATCH]
        if create:
            known = set(connection.scalars(select(table.id).where(among(connection, table.id, batch))))
            rows = [{"id": id, "revision": 0, "stale_hours": []} for id in batch if id not in known]
            insert_new(connection, schema.axes, rows)
        query = select(table.id, table.key, table.revision, table.stale_hours).where(among(connection, table.id, batch))
        locked |= {id: LockedAxis(*row) for id, *row in connection.execute(query.order_by(table.id).with_for_update())}
    return locked


def note_changes(connection: Connection, changes: Iterable[tuple[LockedAxis, set[int]]]) -> None:
    """Records for each axis that these hours have changed."""
    table = schema.axes.c
    # The axes of a live plant all change in the same hour, and so share one statement.
    keys_by_hours: dict[tuple[int, ...], list[int]] = defaultdict(list)
    for axis, hours in changes:
        keys_by_hours[tuple(sorted(hours.union(axis.stale_hours)))].append(axis.key)
    for stale, keys in keys_by_hours.items():
        for first in range(0, len(keys), BATCH):
            changed = update(schema.axes).where(among(connection, table.key, keys[first : first + BATCH]))
            connection.execute(changed.values(revision=table.revision + 1, stale_hours=list(stale)))
