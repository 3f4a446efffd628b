"""Clears a span of an axis's history, as if its samples had never come. The axis must be up to date."""

from collections import defaultdict
from datetime import datetime
from typing import NamedTuple

import msgspec
from sqlalchemy import Connection, delete, func, select

from axislife.models.errors import InputError
from axislife.streams.accumulator.setup import LONGEST_HOLD
from axislife.streams.instants import SECOND, to_datetime, to_nanoseconds
from axislife.streams.ledger.kept.states import (
    Bucket,
    buckets_before,
    buckets_from,
    pack_edge,
    save_buckets,
    unpack_edge,
)
from axislife.streams.ledger.locking import AxisRow, change_axis, lock_axes, read_axes, save_axes
from axislife.streams.ledger.notices import TOO_LATE
from axislife.streams.ledger.released import seal_of_released
from axislife.streams.ledger.rollups import roll_up
from axislife.streams.ledger.rows import read_subtotals, subtotal_from_row
from axislife.streams.ledger.sealing import SEALED
from axislife.streams.ledger.sharing import SharedReads
from axislife.streams.ledger.spectra import add_to_days, take_spectra
from axislife.streams.store import Store, schema
from axislife.streams.sums.buckets import BUCKET, DAY, HOUR, round_down, round_up, within_reach

_sums, _states, _spectra = schema.buckets.c, schema.bucket_states.c, schema.spectra.c


class Forgotten(NamedTuple):
    start: datetime
    end: datetime
    """The span that is cleared: the one asked for, widened to whole buckets."""
    samples: int
    travel: float


def preview(store: Store, axis_id: str, start: datetime, end: datetime) -> Forgotten:
    """What `forget` would clear."""
    with store.reading() as connection:
        return _survey(connection, read_axes(connection, [axis_id]).get(axis_id), axis_id, start, end)[0]


def forget(store: Store, axis_id: str, start: datetime, end: datetime) -> Forgotten:
    with store.writing() as connection:
        axis = lock_axes(connection, [axis_id]).get(axis_id)
        gone, low, high = _survey(connection, axis, axis_id, start, end)
        assert axis is not None
        key, notices, seams = axis.key, schema.notices.c, schema.seams.c
        hours = _clear_sums(connection, key, _after_last_sample(connection, key, low), high)
        states = delete(schema.bucket_states).where(_states.axis == key, _states.start.between(low, high - 1))
        freed = sum(connection.scalars(states.returning(_states.size)))
        for table, *which in (
            (schema.pieces,),
            (schema.spectra, _spectra.width == BUCKET),
            (schema.notices, notices.code == TOO_LATE),
        ):
            connection.execute(delete(table).where(table.c.axis == key, table.c.start.between(low, high - 1), *which))
        connection.execute(
            delete(schema.seams).where(seams.axis == key, seams.reach_start > low, seams.reach_end <= high)
        )
        marked = [start for start in axis.marked if not low <= start < high] + _neighbours(connection, key, low, high)
        changes = {
            "marked": marked,
            "stale_hours": hours.union(axis.stale_hours),
            "kept_bytes": axis.kept_bytes - freed,
        }
        save_axes(
            connection, roll_up(connection, [change_axis(connection, axis, revision=axis.revision + 1, **changes)])
        )
    return gone


def _survey(
    connection: Connection, axis: AxisRow | None, axis_id: str, start: datetime, end: datetime
) -> tuple[Forgotten, int, int]:
    """Also gives the start of the first bucket, and the end of the last."""
    if start >= end:
        raise InputError("--from must be earlier than --to.")
    if axis is None or not axis.revision:
        raise InputError(f"The store holds nothing of {axis_id}.")
    first, last = (within_reach(to_nanoseconds(moment)) for moment in (start, end))
    low, high = round_down(first, BUCKET), round_up(last, BUCKET)
    shown = to_datetime(low), to_datetime(high)
    # A sample at `start` itself belongs to the bucket before. It goes too if it is all that this holds.
    before = read_subtotals(SharedReads(connection), axis.key, BUCKET, low - BUCKET, low, wear=False)
    if low == first and sum(row.field("samples") for row in before) == 1:
        low -= BUCKET * any(abs(row.field("max_sample_time") - low / SECOND) < 1e-6 for row in before)
    rows = read_subtotals(SharedReads(connection), axis.key, BUCKET, low, high, wear=False)
    samples, travel = (sum(row.field(name) for row in rows) for name in ("samples", "travel"))
    return Forgotten(*shown, round(samples), travel), low, high


def _after_last_sample(connection: Connection, axis: int, low: int) -> int:
    """The time for which a value held until the span was covered by the span's first sample, and goes with that."""
    rows = read_subtotals(
        SharedReads(connection), axis, BUCKET, low - int(LONGEST_HOLD) * SECOND - BUCKET, low, wear=False
    )
    return max((row.start + BUCKET for row in rows if row.field("max_sample_time") > 0), default=low)


def _clear_sums(connection: Connection, axis: int, low: int, high: int) -> set[int]:
    """With their share of the sealed days' spectra. Returns the hours that changed."""
    cleared = _sums.start.between(low, high - 1) | _sums.source.between(max(low, SEALED + 1), high - 1)
    removal = delete(schema.buckets).where(_sums.axis == axis, _sums.start < high, cleared)
    rows = connection.execute(removal.returning(_sums.source, _sums.start, _sums.layout, _sums.sums)).all()
    lost: dict[tuple[int, str], float] = defaultdict(float)
    for _, start, layout, sums in (row for row in rows if row.source <= SEALED):
        lost[round_down(start, DAY), layout] += subtotal_from_row(connection, start, layout, sums, None).field("travel")
    days = take_spectra(connection, axis, _spectra.width == DAY, _spectra.start.between(round_down(low, DAY), high - 1))
    shares = (
        (day, layout, spectrum, 1 - lost[day, layout] / (spectrum.travel or 1.0)) for day, layout, spectrum in days
    )
    add_to_days(
        connection, axis, ((day, layout, whole.scaled(left)) for day, layout, whole, left in shares if left > 1e-4)
    )
    return {round_down(row.start, HOUR) for row in rows}


def _neighbours(connection: Connection, axis: int, low: int, high: int) -> list[int]:
    """Makes the buckets on either side fit to border on a silence. Returns those that must be counted again."""
    earlier, later = buckets_before(connection, axis, low, 1), buckets_from(connection, axis, high, 1)
    # Buckets of schema 0003 have no state, and nothing may be joined across them.
    nearest = [
        connection.scalar(select(func.max(_sums.start)).where(_sums.axis == axis, _sums.start < low)),
        connection.scalar(select(func.min(_sums.start)).where(_sums.axis == axis, _sums.start >= high)),
    ]
    stateless = {start for start in nearest if start is not None} - {bucket.start for bucket in earlier + later}
    closed = [
        Bucket(start, seal=seal)
        for start in stateless
        if (seal := seal_of_released(SharedReads(connection), axis, start))
    ]
    for bucket in later:
        if bucket.seal and bucket.seal.edge:
            # What its sealed sums covered before `high` is gone.
            edge = unpack_edge(bucket.seal.edge)
            edge.state["time"] = max(edge.state["time"].item(), high)
            bucket.seal = msgspec.structs.replace(bucket.seal, edge=pack_edge(edge))
    save_buckets(connection, ((axis, bucket) for bucket in closed + later))
    return [bucket.start for bucket in earlier + later if not bucket.seal or bucket.arrived]
