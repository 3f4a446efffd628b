"""The ledger's rows in the store: subtotals and seams, to and from their tables."""

from collections.abc import Iterable
from functools import cache
from typing import Any

import msgspec
import numpy as np
from sqlalchemy import Connection, Select, bindparam, null, select

from axislife.streams.ledger.seam import Seam, pack_seam, unpack_seam
from axislife.streams.store import schema
from axislife.streams.store.connection import among, insert_new
from axislife.streams.sums.buckets import BUCKET
from axislife.streams.sums.layout import Layout
from axislife.streams.sums.totals import Subtotal
from axislife.streams.sums.wear import WearMap

_layouts: dict[str, Layout] = {}
"""A layout's id is a digest of its content, so one cache serves all stores."""


def save_layouts(connection: Connection, layouts: Iterable[Layout]) -> None:
    distinct = {layout.id: layout for layout in layouts}
    _layouts.update(distinct)
    rows = [{"id": id, "description": msgspec.json.encode(distinct[id]).decode()} for id in sorted(distinct)]
    insert_new(connection, schema.layouts, rows)


def subtotal_from_row(connection: Connection, start: int, layout: str, sums: bytes, wear: bytes | None) -> Subtotal:
    if layout not in _layouts:
        description = connection.scalar(select(schema.layouts.c.description).where(schema.layouts.c.id == layout))
        _layouts[layout] = msgspec.json.decode(description or "", type=Layout)
        _layouts[layout].__dict__["id"] = layout  # A later version may encode the same layout otherwise.
    return Subtotal(start, _layouts[layout], np.frombuffer(sums, "<f8"), WearMap.from_bytes(wear) if wear else None)


def subtotal_row(axis: int, subtotal: Subtotal, **place: int) -> dict[str, Any]:
    return {
        "axis": axis,
        "start": subtotal.start,
        "layout": subtotal.layout.id,
        "sums": subtotal.sums.astype("<f8").tobytes(),
        "wear": subtotal.wear and subtotal.wear.to_bytes(),
        **place,
    }


def read_subtotals(connection: Connection, axis: int, width: int, start: int, stop: int, wear: bool) -> list[Subtotal]:
    """The rows of one width that start from `start` on and before `stop`, in order."""
    rows = connection.execute(_subtotals(width, wear), {"axis": axis, "first": start, "stop": stop}).all()
    # In one order whatever the seams' ids, so that even the rounding of their total is the same each time.
    return [subtotal_from_row(connection, *row) for row in sorted(rows, key=lambda row: (row.start, row.sums))]


@cache
def _subtotals(width: int, wear: bool) -> Select[Any]:
    table = (schema.buckets if width == BUCKET else schema.rollups).c
    query = select(table.start, table.layout, table.sums, table.wear if wear else null()).where(
        table.axis == bindparam("axis"), table.start >= bindparam("first"), table.start < bindparam("stop")
    )
    return query if width == BUCKET else query.where(table.width == width)


def seam_row(axis: int, seam: Seam) -> dict[str, Any]:
    reach_start, reach_end = seam.reach
    return {
        "axis": axis,
        "open_after": seam.start,
        "open_until": seam.end,
        "reach_start": reach_start,
        "reach_end": reach_end,
        "longest_silence": seam.longest_silence,
        "id": seam.id,
        "content": pack_seam(seam),
    }


def read_seams(connection: Connection, axes: list[int], first: int, last: int) -> dict[int, list[Seam]]:
    """For each axis, in order, the seams that samples from `first` to `last` can change."""
    table = schema.seams.c
    query = select(table.axis, table.open_after, table.open_until, table.id, table.content).where(
        among(connection, table.axis, axes), table.reach_end >= first, table.reach_start <= last
    )
    found: dict[int, list[Seam]] = {axis: [] for axis in axes}
    for axis, *row in connection.execute(query.order_by(table.axis, table.open_until)):
        found[axis].append(unpack_seam(*row))
    return found
