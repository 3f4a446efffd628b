"""Sums by hour, day and 32 days, so that reading takes no longer as the history grows."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from sqlalchemy import Connection, delete, insert, select, update

from axislife.streams.ledger.locking import LockedAxis
from axislife.streams.ledger.rows import read_subtotals, subtotal_row
from axislife.streams.store import schema
from axislife.streams.sums.buckets import BEGINNING, BUCKET, END, ROLLUP_WIDTHS, round_down
from axislife.streams.sums.totals import by_period

SEAMS_KEPT = 1024
"""An axis keeps so many of its newest seams open, and as many again with the longest silences."""
_LONGEST_STRETCH = 256


def roll_up(connection: Connection, axis: LockedAxis) -> None:
    """Makes the roll-ups of the stale hours anew from the buckets, which alone are the record."""
    table, finer = schema.rollups.c, BUCKET
    for width in ROLLUP_WIDTHS:
        for start, stop in _stretches({round_down(hour, width) for hour in axis.stale_hours}, width):
            subtotals = read_subtotals(connection, axis.key, finer, start, stop, wear=True)
            rows = [
                subtotal_row(axis.key, total, width=width)
                for _, totals in by_period(subtotals, width)
                for total in totals
            ]
            outdated = table.axis == axis.key, table.width == width, table.start >= start, table.start < stop
            connection.execute(delete(schema.rollups).where(*outdated))
            if rows:
                connection.execute(insert(schema.rollups), rows)
        finer = width
    connection.execute(update(schema.axes).where(schema.axes.c.key == axis.key).values(stale_hours=[]))
    if axis.stale_hours and connection.dialect.name == "postgresql":
        change = {"axis": axis.key, "revision": axis.revision, "first_hour": min(axis.stale_hours)}
        connection.execute(insert(schema.history_changes), change)
    _close_old_seams(connection, axis.key)


def _stretches(starts: Iterable[int], width: int) -> Iterator[tuple[int, int]]:
    """Neighbouring periods together, but never so many that they would fill the memory."""
    numbered = enumerate(sorted(starts))
    for _, group in groupby(numbered, lambda item: (item[1] // width - item[0], item[0] // _LONGEST_STRETCH)):
        stretch = [start for _, start in group]
        yield stretch[0], stretch[-1] + width


def _close_old_seams(connection: Connection, axis: int) -> None:
    """Change-only data has a silence at every pause. Closing a seam leaves its provisional sums as final."""
    table = schema.seams.c
    query = select(table.longest_silence, table.open_until).where(table.axis == axis, table.open_after != BEGINNING)
    older = connection.execute(query.order_by(table.open_until.desc()).offset(SEAMS_KEPT)).all()
    closing = [end for _, end in sorted(older, reverse=True)[SEAMS_KEPT:] if end != END]
    for first in range(0, len(closing), SEAMS_KEPT):
        ends = closing[first : first + SEAMS_KEPT]
        connection.execute(delete(schema.seams).where(table.axis == axis, table.open_until.in_(ends)))
