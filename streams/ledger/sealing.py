"""Drops the samples that arrived first, until an axis is within its budget. Their sums and spectra stay for good."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import pairwise

from sqlalchemy import Connection, delete, select

from axislife.streams.accumulator.samples import POSITION
from axislife.streams.ledger.counting import BucketSamples
from axislife.streams.ledger.kept.pieces import read_pieces
from axislife.streams.ledger.kept.seals import Seal, holes_left, outline_of, spans_of
from axislife.streams.ledger.kept.settings import AxisSettings, SettingsHistory
from axislife.streams.ledger.kept.states import (
    Bucket,
    buckets_before,
    buckets_from,
    pack_samples,
    read_buckets,
    save_buckets,
    unpack_edge,
    unpack_samples,
)
from axislife.streams.ledger.locking import AxisRow
from axislife.streams.ledger.recounting import MOST_ROWS
from axislife.streams.ledger.rows import subtotal_from_row, subtotal_row
from axislife.streams.ledger.sharing import SharedReads
from axislife.streams.ledger.spectra import add_to_days, take_spectra
from axislife.streams.store import schema
from axislife.streams.store.bulk import among, upsert
from axislife.streams.sums.buckets import BEGINNING, BUCKET, END
from axislife.streams.sums.totals import Subtotal, add_subtotals

SEALED = 0
"""The source of sums that are derived from nothing any more."""
IN_WORK = 2
"""So many of the buckets that arrived last are always kept: one is filling, and the other looks ahead into it."""
MOST_BUCKETS = 128

_states, _sums = schema.bucket_states.c, schema.buckets.c


def seal_oldest(connection: Connection, axis: AxisRow, today: AxisSettings, budget: int) -> AxisRow | None:
    """Some, with the axis locked. Returns its row as it is to be saved, or None if nothing may go."""
    oldest = read_buckets(
        connection, axis.key, _states.arrived.is_not(None), [_states.arrived, _states.start], MOST_BUCKETS + IN_WORK
    )
    settings, freed, rows, sealed = SettingsHistory(connection, axis.key, today), 0, 0, []
    for start, size in ((bucket.start, bucket.size) for bucket in oldest[:-IN_WORK] if bucket.start not in axis.marked):
        if axis.kept_bytes - freed <= budget or rows > MOST_ROWS:
            break
        rows += _seal(connection, axis.key, start, settings)
        freed += size
        sealed.append(start)
    if not sealed:
        return None
    connection.execute(
        delete(schema.pieces).where(schema.pieces.c.axis == axis.key, among(schema.pieces.c.start, sealed))
    )
    _make_sums_final(connection, axis.key, sealed, min(b.reach or b.start for b in oldest if b.start in sealed))
    of_buckets = schema.spectra.c.width == BUCKET, among(schema.spectra.c.start, sealed)
    add_to_days(connection, axis.key, take_spectra(connection, axis.key, *of_buckets))
    return axis._replace(kept_bytes=axis.kept_bytes - freed)


def _seal(connection: Connection, axis: int, start: int, settings: SettingsHistory) -> int:
    """Returns how many rows the bucket had."""
    earlier, (bucket, *later) = buckets_before(connection, axis, start, 1), buckets_from(connection, axis, start, 2)
    pieces = read_pieces(SharedReads(connection), axis, [start])[start]
    kept = BucketSamples(pieces, bucket.seal, settings)
    sensing, edge = kept.setup.sensing, earlier[0].edge if earlier else None
    spans = spans_of(kept.kept.samples)
    if bucket.seal:
        spans = {name: bucket.seal.spans.get(name, []) + spans.get(name, []) for name in bucket.seal.spans | spans}
    holes = holes_left(bucket.seal.holes if bucket.seal else [_between(earlier, later)], kept.samples, sensing)
    if not len(kept.samples.read(POSITION)):
        bucket.seal = Seal(spans, [(BEGINNING, END)], pack_samples(kept.samples.rows(-1)), edge)
    elif holes:
        bucket.seal = Seal(spans, holes, pack_samples(outline_of(kept.samples, holes, sensing)), edge)
    else:
        bucket.seal = Seal(spans)
    bucket.arrived, bucket.size, bucket.reach = None, 0, None
    neighbours = [*earlier, bucket, *later]
    for first, second in pairwise(neighbours):
        if first.is_closed and second.is_closed:
            first.edge = second.head = None
    save_buckets(connection, ((axis, neighbour) for neighbour in neighbours))
    return kept.samples.size


def _between(earlier: Sequence[Bucket], later: Sequence[Bucket]) -> tuple[int, int]:
    """The times of the nearest positions in the buckets on either side."""
    behind = unpack_edge(earlier[0].edge if earlier else None).points["time"]
    head = unpack_samples(later[0].head if later else None)
    ahead = head.time[head.read(POSITION)]
    return behind.item(-1) if len(behind) else BEGINNING, ahead.item(0) if len(ahead) else END


def _make_sums_final(connection: Connection, axis: int, sources: Sequence[int], reach: int) -> None:
    derived = _sums.axis == axis, _sums.start.between(reach, max(sources))
    removal = delete(schema.buckets).where(*derived, among(_sums.source, sources))
    rows = connection.execute(removal.returning(_sums.start, _sums.layout, _sums.sums, _sums.wear)).all()
    add_sealed(connection, axis, [subtotal_from_row(connection, *row) for row in rows])


def add_sealed(connection: Connection, axis: int, subtotals: Iterable[Subtotal]) -> None:
    """Adds sums to the sealed ones of their buckets."""
    places = defaultdict(list)
    for subtotal in subtotals:
        places[subtotal.start, subtotal.layout.id].append(subtotal)
    starts = sorted({start for start, _ in places})
    if not starts:
        return
    query = select(_sums.start, _sums.layout, _sums.sums, _sums.wear).where(_sums.axis == axis, _sums.source == SEALED)
    for row in connection.execute(
        query.where(_sums.start.between(starts[0], starts[-1]), among(_sums.start, starts))
    ).all():
        if (row.start, row.layout) in places:
            places[row.start, row.layout].append(subtotal_from_row(connection, *row))
    rows = [subtotal_row(axis, add_subtotals(group, start)[0], source=SEALED) for (start, _), group in places.items()]
    upsert(connection, schema.buckets, rows)
