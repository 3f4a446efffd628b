"""Sums by hour, day and 32 days, so that reading takes no longer as the history grows."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from sqlalchemy import Connection, bindparam, delete

from axislife.streams.ledger.locking import AxisRow
from axislife.streams.ledger.rows import read_subtotals, subtotal_row
from axislife.streams.ledger.sharing import SharedReads
from axislife.streams.store import schema
from axislife.streams.store.bulk import among, upsert
from axislife.streams.sums.buckets import BUCKET, ROLLUP_WIDTHS, round_down
from axislife.streams.sums.totals import by_period

_LONGEST_STRETCH = 256
_table = schema.rollups.c
_REMOVAL = delete(schema.rollups).where(
    among(_table.axis, bindparam("axes")),
    _table.width == bindparam("width"),
    _table.start >= bindparam("start"),
    _table.start < bindparam("stop"),
)


def roll_up(connection: Connection, axes: Sequence[AxisRow]) -> list[AxisRow]:
    """Makes the roll-ups of the stale hours anew from the buckets, which alone are the record.

    With the axes locked. Returns their rows as they are to be saved.
    """
    alike = defaultdict(list)
    for axis in axes:
        # A long history is left to itself, so that no more than one is in memory.
        alike[tuple(axis.stale_hours), len(axis.stale_hours) > 2 and axis.key].append(axis.key)
    for (hours, _), keys in alike.items():
        _roll_up_hours(connection, keys, hours)
    if connection.dialect.name == "postgresql":
        changes = [
            {"axis": axis.key, "revision": axis.generation + 1, "first_hour": min(axis.stale_hours)}
            for axis in axes
            if axis.stale_hours
        ]
        upsert(connection, schema.history_changes, changes)
    return [axis._replace(stale_hours=[]) for axis in axes]


def _roll_up_hours(connection: Connection, axes: Sequence[int], hours: Sequence[int]) -> None:
    finer = BUCKET
    for width in ROLLUP_WIDTHS:
        for start, stop in _stretches({round_down(hour, width) for hour in hours}, width):
            reads = SharedReads(connection, axes)
            rows = [
                subtotal_row(axis, total, width=width)
                for axis in axes
                for _, totals in by_period(read_subtotals(reads, axis, finer, start, stop, wear=True), width)
                for total in totals
            ]
            connection.execute(_REMOVAL, {"axes": axes, "width": width, "start": start, "stop": stop})
            upsert(connection, schema.rollups, rows)
        finer = width


def _stretches(starts: Iterable[int], width: int) -> Iterator[tuple[int, int]]:
    """Neighbouring periods together, but never so many that they would fill the memory."""
    numbered = enumerate(sorted(starts))
    for _, group in groupby(numbered, lambda item: (item[1] // width - item[0], item[0] // _LONGEST_STRETCH)):
        stretch = [start for _, start in group]
        yield stretch[0], stretch[-1] + width
