"""The ledger's rows in the store: subtotals and their layouts, to and from their tables."""

from collections.abc import Iterable
from functools import cache
from operator import itemgetter
from typing import Any

import msgspec
import numpy as np
from sqlalchemy import Connection, Select, bindparam, null, select

from axislife.streams.ledger.sharing import SharedReads, of_axes
from axislife.streams.store import schema
from axislife.streams.store.bulk import insert_new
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


def read_layout(connection: Connection, id: str) -> Layout:
    if id not in _layouts:
        description = connection.scalar(select(schema.layouts.c.description).where(schema.layouts.c.id == id))
        _layouts[id] = with_id(msgspec.json.decode(description or "", type=Layout), id)
    return _layouts[id]


def with_id(layout: Layout, id: str) -> Layout:
    layout.__dict__["id"] = id  # A later version may encode the same layout otherwise.
    return layout


def subtotal_from_row(connection: Connection, start: int, layout: str, sums: bytes, wear: bytes | None) -> Subtotal:
    wear_map = WearMap.from_bytes(wear) if wear else None
    return Subtotal(start, read_layout(connection, layout), np.frombuffer(sums, "<f8"), wear_map)


def subtotal_row(axis: int, subtotal: Subtotal, **place: int) -> dict[str, Any]:
    return {
        "axis": axis,
        "start": subtotal.start,
        "layout": subtotal.layout.id,
        "sums": subtotal.sums.astype("<f8").tobytes(),
        "wear": subtotal.wear and subtotal.wear.to_bytes(),
        **place,
    }


def read_subtotals(reads: SharedReads, axis: int, width: int, start: int, stop: int, wear: bool) -> list[Subtotal]:
    """The rows of one width that start from `start` on and before `stop`, in order."""
    rows = reads.rows(axis, _subtotals_query(width, wear), start=start, stop=stop)
    # In one order whatever their sources, so that even the rounding of their total is the same each time.
    return [subtotal_from_row(reads.connection, *row[1:]) for row in sorted(rows, key=itemgetter(1, 3))]


@cache
def _subtotals_query(width: int, wear: bool) -> Select[Any]:
    table = (schema.buckets if width == BUCKET else schema.rollups).c
    columns = select(table.axis, table.start, table.layout, table.sums, table.wear if wear else null())
    within = columns.where(table.start >= bindparam("start"), table.start < bindparam("stop"))
    return of_axes(within if width == BUCKET else within.where(table.width == width))
