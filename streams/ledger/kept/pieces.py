"""A piece: the readings that one commit brought for one bucket of one axis."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from sqlalchemy import bindparam, select

from axislife.streams.accumulator.converting import Readings
from axislife.streams.accumulator.samples import plain
from axislife.streams.compiling import compiled
from axislife.streams.frame import NO_READING, Times
from axislife.streams.ledger.kept.packing import pack_columns, unpack_columns
from axislife.streams.ledger.sharing import SharedReads, of_axes
from axislife.streams.store import schema
from axislife.streams.store.bulk import among
from axislife.streams.sums.buckets import BEGINNING, BUCKET, END, bucket_of

MOST_PIECES = 16
"""A bucket with more has them joined: many small ones pack badly, and are slow to read."""
_COARSE = b"\1"
_table = schema.pieces.c
_OF_BUCKETS = of_axes(
    select(_table.axis, _table.start, _table.revision, _table.settings, _table.content)
    .where(among(_table.start, bindparam("starts")), _table.last >= bindparam("low"), _table.first <= bindparam("high"))
    .order_by(_table.axis, _table.start, _table.revision)
)


class Piece(NamedTuple):
    revision: int
    """Of the axis, which gives the order of arrival."""
    settings: str
    readings: Readings
    size: int
    """Bytes in the store."""


@compiled
def _survey(time: Times) -> tuple[int, int, bool]:
    """The earliest, the latest, and whether each is later than the one before. numpy takes ten times as long on few."""
    first, last, steps_back = END, BEGINNING, 0
    for i in range(len(time)):
        first, last = min(first, time[i]), max(last, time[i])
    for i in range(len(time) - 1):
        steps_back += time[i + 1] <= time[i]
    return first, last, steps_back == 0


def are_in_order(time: Times) -> bool:
    return _survey(plain(time))[2]


def by_bucket(readings: Readings) -> Iterator[tuple[int, Readings]]:
    """The rows of each bucket, in the order in which they came."""
    time = readings.time
    earliest, latest, in_order = _survey(plain(time))
    if bucket_of(earliest) == bucket_of(latest):
        yield bucket_of(earliest), readings
        return
    if not in_order:
        readings = readings.rows(np.argsort(bucket_of(time), kind="stable"))
    first = 0
    while first < len(time):
        start = bucket_of(readings.time.item(first))
        stop = int(readings.time.searchsorted(start + BUCKET, side="right"))
        yield start, readings.rows(slice(first, stop))
        first = stop


def piece_row(start: int, settings: str, readings: Readings) -> dict[str, Any]:
    """All but its axis and revision."""
    first, last, _ = _survey(plain(readings.time))
    return {
        "start": start,
        "settings": settings,
        "first": first,
        "last": last,
        "length": len(readings.time),
        "content": bytes([readings.coarse_time]) + pack_columns(readings.time, readings.signals),
    }


def read_pieces(
    reads: SharedReads, axis: int, starts: Sequence[int], overlapping: tuple[int, int] | None = None
) -> dict[int, list[Piece]]:
    """Those of some buckets, in order of arrival. With `overlapping`, only those that reach into that span."""
    low, high = overlapping or (BEGINNING, END)
    found, rows = defaultdict(list), reads.rows(axis, _OF_BUCKETS, starts=tuple(starts), low=low, high=high)
    unpacked = unpack_readings([row[-1] for row in rows])
    for (_, start, revision, settings, content), readings in zip(rows, unpacked, strict=True):
        found[start].append(Piece(revision, settings, readings, len(content)))
    return found


def unpack_readings(contents: Sequence[bytes]) -> list[Readings]:
    unpacked = unpack_columns(*(content[1:] for content in contents))
    return [Readings(*each, content.startswith(_COARSE)) for content, each in zip(contents, unpacked, strict=True)]


def joinable(pieces: Sequence[Piece]) -> Iterator[Sequence[Piece]]:
    """Neighbours that mean the same when they are stored as one."""
    cuts = [index for index, (before, piece) in enumerate(pairwise(pieces), 1) if not _follows(before, piece)]
    return (pieces[first:stop] for first, stop in pairwise([0, *cuts, len(pieces)]))


def _follows(before: Piece, piece: Piece) -> bool:
    # Where two pieces share a stamp, the cut between them tells a resend from a standstill.
    alike = (before.settings, before.readings.coarse_time) == (piece.settings, piece.readings.coarse_time)
    return alike and before.readings.time.item(-1) != piece.readings.time.item(0)


def join(pieces: Sequence[Piece]) -> Readings:
    parts = [piece.readings for piece in pieces]
    if len(parts) == 1:
        return parts[0]
    signals = {
        name: np.concatenate(
            [part.signals[name] if name in part.signals else np.full(len(part.time), NO_READING) for part in parts]
        )
        for name in dict.fromkeys(name for part in parts for name in part.signals)
    }
    return Readings(np.concatenate([part.time for part in parts]), signals, parts[0].coarse_time)
