"""Writes the changes of many axes to the store in a few statements."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from sqlalchemy import Connection, bindparam, delete, select

from axislife.streams.ledger.absorbing import Change
from axislife.streams.ledger.locking import BATCH
from axislife.streams.ledger.rows import seam_row, subtotal_from_row, subtotal_row
from axislife.streams.ledger.seam import SETTLED, Seam
from axislife.streams.store import schema
from axislife.streams.store.connection import among, upsert_many
from axislife.streams.sums.buckets import HOUR, round_down
from axislife.streams.sums.totals import Subtotal, add_subtotals

_seams, _buckets = schema.seams.c, schema.buckets.c
_DELETE_SEAM = delete(schema.seams).where(_seams.axis == bindparam("key"), _seams.open_until == bindparam("end"))


def post(connection: Connection, changes: Mapping[int, Change]) -> dict[int, set[int]]:
    """Returns the hours that changed, for each axis."""
    hours: dict[int, set[int]] = {}
    closed_seams: list[dict[str, int]] = []
    seam_rows: list[dict[str, Any]] = []
    outdated: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
    bucket_rows = _settled_rows(connection, changes)
    for axis, change in changes.items():
        starts = {subtotal.start for subtotal in change.settled}
        for seam in change.withdrawn:
            if not any(new.end == seam.end for new, _ in change.opened):
                closed_seams.append({"key": axis, "end": seam.end})
            if seam.rows.size and not _is_overwritten(seam, change):
                outdated[seam.buckets].append((axis, seam.id))
        for seam, subtotals in change.opened:
            seam_rows.append(seam_row(axis, seam))
            bucket_rows += [subtotal_row(axis, subtotal, seam=seam.id) for subtotal in subtotals]
            starts.update(subtotal.start for subtotal in subtotals)
        hours[axis] = {round_down(start, HOUR) for start in starts}
    for axis, start in _take_back(connection, outdated):
        hours[axis].add(round_down(start, HOUR))
    if closed_seams:
        connection.execute(_DELETE_SEAM, closed_seams)
    upsert_many(connection, schema.seams, seam_rows)
    upsert_many(connection, schema.buckets, bucket_rows)
    return hours


def _is_overwritten(old: Seam, change: Change) -> bool:
    """Whether the seam's only provisional row is written anew anyway, as in a live stream."""
    if not change.opened:
        return False
    new, subtotals = change.opened[-1]
    first, last = old.buckets
    return (new.id, new.layout, first) == (old.id, old.layout, last) and any(t.start == last for t in subtotals)


def _take_back(
    connection: Connection, outdated: Mapping[tuple[int, int], list[tuple[int, int]]]
) -> Iterator[tuple[int, int]]:
    """Deletes the provisional rows of axes and seams, given by their range of buckets. Yields each axis and start.

    A whole live plant passes into a new bucket at once, and so shares one statement.
    """
    for starts, seams in outdated.items():
        for first in range(0, len(seams), BATCH):
            axes, ids = zip(*seams[first : first + BATCH], strict=True)
            provisional = among(connection, _buckets.axis, axes), among(connection, _buckets.seam, ids)
            deletion = delete(schema.buckets).where(*provisional, _buckets.start.between(*starts))
            gone = connection.execute(deletion.returning(_buckets.axis, _buckets.start)).all()
            yield from ((axis, start) for axis, start in gone)


def _settled_rows(connection: Connection, changes: Mapping[int, Change]) -> list[dict[str, Any]]:
    """The final sums of each bucket that gains some: what it had, and what is new."""
    parts: dict[tuple[int, int, str], list[Subtotal]] = defaultdict(list)
    axes_by_range: dict[tuple[int, int], list[int]] = defaultdict(list)
    for axis, change in changes.items():
        for subtotal in change.settled:
            parts[axis, subtotal.start, subtotal.layout.id].append(subtotal)
        if change.settled:
            starts = [subtotal.start for subtotal in change.settled]
            axes_by_range[min(starts), max(starts)].append(axis)
    for span, axes in axes_by_range.items():
        query = select(_buckets.axis, _buckets.start, _buckets.layout, _buckets.sums, _buckets.wear).where(
            among(connection, _buckets.axis, axes), _buckets.start.between(*span), _buckets.seam == SETTLED
        )
        for axis, start, layout, sums, wear in connection.execute(query).all():
            if (axis, start, layout) in parts:
                parts[axis, start, layout].append(subtotal_from_row(connection, start, layout, sums, wear))
    return [
        subtotal_row(axis, add_subtotals(subtotals, start)[0], seam=SETTLED)
        for (axis, start, _), subtotals in parts.items()
    ]
