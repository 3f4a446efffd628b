"""What the ledger knows of a bucket besides its samples and its sums. These are stored formats."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import msgspec
import numpy as np
from sqlalchemy import ColumnElement, Connection, bindparam, select

from axislife.streams.accumulator.samples import CHANNELS, FLAGS, NO_SAMPLES, Samples, blank_samples
from axislife.streams.accumulator.state import FRESH_STATE, NO_PAST, OBSERVED, STATE, Edge
from axislife.streams.ledger.kept.packing import pack_columns, unpack_columns
from axislife.streams.ledger.kept.seals import Seal
from axislife.streams.ledger.sharing import SharedReads, of_axes
from axislife.streams.store import schema
from axislife.streams.store.bulk import upsert

_NAMES = (*CHANNELS, "flags")
_decode_seal = msgspec.msgpack.Decoder(Seal).decode


@dataclass(slots=True)
class Bucket:
    start: int
    arrived: int | None = None
    """The revision of its latest piece. None if it keeps no samples."""
    size: int = 0
    """The bytes that sealing it would free."""
    reach: int | None = None
    """The start of the first row that is derived from it: a value that holds covers the time back to the last."""
    head: bytes | None = None
    """Its first rows, at which the bucket before looks ahead."""
    edge: bytes | None = None
    """The accumulator's state at its end, from which the next bucket starts."""
    seal: Seal | None = None

    @property
    def is_closed(self) -> bool:
        """Whether nothing can change its sums but a restatement."""
        return self.seal is not None and self.seal.outline is None


_table = schema.bucket_states.c
_COLUMNS = select(*_table["axis", "start", "arrived", "size", "reach", "head", "edge", "seal"])
_BETWEEN = of_axes(_COLUMNS.where(_table.start.between(bindparam("first"), bindparam("last"))).order_by(_table.start))
_EARLIER = select(_table.start).where(_table.axis == schema.axes.c.key, _table.start < bindparam("start"))
_LAST_BEFORE = of_axes(select(schema.axes.c.key, _EARLIER.order_by(_table.start.desc()).limit(1).scalar_subquery()))


def _bucket(row: Any) -> Bucket:
    _, start, arrived, size, reach, head, edge, seal = row
    return Bucket(start, arrived, size, reach, head, edge, _decode_seal(seal) if seal else None)


def read_buckets(
    connection: Connection, axis: int, condition: ColumnElement[bool], order: Sequence[Any], limit: int
) -> list[Bucket]:
    query = _COLUMNS.where(_table.axis == axis, condition).order_by(*order).limit(limit)
    return list(map(_bucket, connection.execute(query)))


def buckets_between(reads: SharedReads, axis: int, first: int, last: int) -> list[Bucket]:
    return list(map(_bucket, reads.rows(axis, _BETWEEN, first=first, last=last)))


def has_buckets_before(reads: SharedReads, axis: int, start: int) -> bool:
    return reads.rows(axis, _LAST_BEFORE, start=start)[0][1] is not None


def buckets_before(connection: Connection, axis: int, start: int, count: int) -> list[Bucket]:
    """The nearest, in order of time."""
    return read_buckets(connection, axis, _table.start < start, [_table.start.desc()], count)[::-1]


def buckets_from(connection: Connection, axis: int, start: int, count: int) -> list[Bucket]:
    return read_buckets(connection, axis, _table.start >= start, [_table.start], count)


def save_buckets(connection: Connection, buckets: Iterable[tuple[int, Bucket]]) -> None:
    """Each with its axis."""
    rows = [
        {name: getattr(bucket, name) for name in ("start", "arrived", "size", "reach", "head", "edge")}
        | {"axis": axis, "seal": msgspec.msgpack.encode(bucket.seal) if bucket.seal else None}
        for axis, bucket in buckets
    ]
    upsert(connection, schema.bucket_states, rows)


def pack_samples(samples: Samples) -> bytes:
    present = np.array(~np.isnan(samples.values).all(axis=1))
    present[FLAGS] = samples.values[FLAGS].any()
    return pack_columns(samples.time, {_NAMES[row]: samples.values[row] for row in np.flatnonzero(present)})


@lru_cache(maxsize=1024)
def unpack_samples(content: bytes | None) -> Samples:
    """The result is shared, and must not be changed."""
    if content is None:
        return NO_SAMPLES
    ((time, columns),) = unpack_columns(content)
    samples = blank_samples(time)
    for name, values in columns.items():
        samples.values[_NAMES.index(name)] = values
    return samples


class _StoredEdge(msgspec.Struct, array_like=True):
    """By name, so that a later version can carry more."""

    points: dict[str, list[int | float]]
    state: dict[str, int | float | list[float]]
    stroke_damage: list[float]


_decode_edge = msgspec.msgpack.Decoder(_StoredEdge).decode


def pack_edge(edge: Edge) -> bytes:
    points = {name: edge.points[name].tolist() for name in OBSERVED.names or ()}
    state = {
        name: value.tolist() if isinstance(value, np.ndarray) else value
        for name, value in zip(FRESH_STATE, edge.state.item(), strict=True)
    }
    return msgspec.msgpack.encode(_StoredEdge(points, state, edge.stroke_damage.tolist()))


def unpack_edge(content: bytes | None) -> Edge:
    if content is None:
        return NO_PAST
    stored = _decode_edge(content)
    points = np.zeros(len(stored.points["time"]), OBSERVED)
    for name, values in stored.points.items():
        points[name] = values
    state = tuple(stored.state.get(name, fresh) for name, fresh in FRESH_STATE.items())
    return Edge(points, np.array([state], STATE), np.array(stored.stroke_damage, float))
