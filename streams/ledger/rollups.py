"""Sums by hour, day and 32 days, so that reading takes no longer as the history grows."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from sqlalchemy import Connection, delete, insert

from axislife.streams.ledger.locking import AxisRow, change_axis
from axislife.streams.ledger.rows import read_subtotals, subtotal_row
from axislife.streams.store import schema
from axislife.streams.sums.buckets import BUCKET, ROLLUP_WIDTHS, round_down
from axislife.streams.sums.totals import by_period

_LONGEST_STRETCH = 256


def roll_up(connection: Connection, axis: AxisRow) -> AxisRow:
    """Makes the roll-ups of the stale hours anew from the buckets, which alone are the record."""
    table, finer = schema.rollups.c, BUCKET
    for width in ROLLUP_WIDTHS:
        for start, stop in _stretches({round_down(hour, width) for hour in axis.stale_hours}, width):
            subtotals = read_subtotals(connection, axis.key, finer, start, stop, wear=True)
            totals = (total for _, of_period in by_period(subtotals, width) for total in of_period)
            rows = [subtotal_row(axis.key, total, width=width) for total in totals]
            outdated = table.axis == axis.key, table.width == width, table.start >= start, table.start < stop
            connection.execute(delete(schema.rollups).where(*outdated))
            if rows:
                connection.execute(insert(schema.rollups), rows)
        finer = width
    if axis.stale_hours and connection.dialect.name == "postgresql":
        change = {"axis": axis.key, "revision": axis.generation + 1, "first_hour": min(axis.stale_hours)}
        connection.execute(insert(schema.history_changes), change)
    return change_axis(connection, axis, stale_hours=[])


def _stretches(starts: Iterable[int], width: int) -> Iterator[tuple[int, int]]:
    """Neighbouring periods together, but never so many that they would fill the memory."""
    numbered = enumerate(sorted(starts))
    for _, group in groupby(numbered, lambda item: (item[1] // width - item[0], item[0] // _LONGEST_STRETCH)):
        stretch = [start for _, start in group]
        yield stretch[0], stretch[-1] + width
