"""Writes what was counted again, for many axes in a few statements."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

from sqlalchemy import Connection, bindparam, delete, func, select

from axislife.streams.ledger.kept.states import save_buckets
from axislife.streams.ledger.locking import AxisRow
from axislife.streams.ledger.recounting import Recounted
from axislife.streams.ledger.rows import save_layouts, subtotal_row
from axislife.streams.store import schema
from axislife.streams.store.bulk import among, upsert
from axislife.streams.sums.buckets import BUCKET, HOUR, round_down

_pieces, _sums, _spectra = schema.pieces.c, schema.buckets.c, schema.spectra.c
_SUMS_REMOVAL = delete(schema.buckets).where(
    among(_sums.axis, bindparam("axes")),
    among(_sums.source, bindparam("sources")),
    _sums.start.between(bindparam("first"), bindparam("last")),
)
_SPECTRA_REMOVAL = delete(schema.spectra).where(
    among(_spectra.axis, bindparam("axes")), _spectra.width == BUCKET, among(_spectra.start, bindparam("sources"))
)


def post(connection: Connection, results: Sequence[Recounted], locked: Mapping[str, AxisRow]) -> list[AxisRow]:
    """The axes are locked, and still of the generation that was read. Returns their rows as they are to be saved."""
    remarked = _marked_meanwhile(
        connection, [result for result in results if locked[result.axis.id].revision != result.axis.revision]
    )
    _take_back(connection, results)
    derived = [(r.axis.key, source, row) for r in results for source, rows in r.subtotals.items() for row in rows]
    save_layouts(connection, (row.layout for _, _, row in derived))
    upsert(connection, schema.buckets, [subtotal_row(axis, row, source=source) for axis, source, row in derived])
    upsert(connection, schema.spectra, [row for result in results for row in result.spectra])
    save_buckets(connection, ((result.axis.key, bucket) for result in results for bucket in result.states.values()))
    _replace_joined(connection, [pair for result in results for pair in result.joined])
    return [_after(result, locked[result.axis.id], remarked[result.axis.key]) for result in results]


def _replace_joined(connection: Connection, joined: Sequence[tuple[int, dict[str, Any]]]) -> None:
    alike = defaultdict(list)
    for since, row in joined:
        alike[row["start"], since, row["revision"]].append(row["axis"])
    for (start, since, until), axes in alike.items():
        pieces = _pieces.start == start, _pieces.revision.between(since, until)
        connection.execute(delete(schema.pieces).where(among(_pieces.axis, axes), *pieces))
    upsert(connection, schema.pieces, [row for _, row in joined])


def _marked_meanwhile(connection: Connection, results: Sequence[Recounted]) -> dict[int, set[int]]:
    """The buckets for which samples came after the snapshot."""
    read_at, found = {result.axis.key: result.axis.revision for result in results}, defaultdict(set)
    if starts := sorted({start for result in results for start in result.done}):
        query = select(_pieces.axis, _pieces.start, func.max(_pieces.revision)).group_by(_pieces.axis, _pieces.start)
        query = query.where(among(_pieces.axis, list(read_at)), among(_pieces.start, starts))
        for axis, start, revision in connection.execute(query):
            if revision > read_at[axis]:
                found[axis].add(start)
    return found


def _take_back(connection: Connection, results: Sequence[Recounted]) -> None:
    alike = defaultdict(list)
    for result in (result for result in results if result.reach):
        alike[min(result.reach.values()), tuple(sorted(result.reach))].append(result.axis.key)
    for (reach, sources), axes in alike.items():
        connection.execute(_SUMS_REMOVAL, {"axes": axes, "sources": sources, "first": reach, "last": sources[-1]})
        connection.execute(_SPECTRA_REMOVAL, {"axes": axes, "sources": sources})


def _after(result: Recounted, axis: AxisRow, remarked: set[int]) -> AxisRow:
    hours = {
        hour for source, reach in result.reach.items() for hour in range(round_down(reach, HOUR), source + 1, HOUR)
    }
    hours.update(round_down(row.start, HOUR) for rows in result.subtotals.values() for row in rows)
    return axis._replace(
        marked=sorted({*axis.marked, *result.marks} - {*result.done} | remarked),
        stale_hours=sorted(hours.union(axis.stale_hours)),
        kept_bytes=axis.kept_bytes + result.growth,
    )
