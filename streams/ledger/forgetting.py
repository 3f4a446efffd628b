"""Clears a span of an axis's history, so that it can be ingested again."""

from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

from sqlalchemy import delete

from axislife.models.errors import InputError
from axislife.streams.accumulator.samples import NO_SAMPLES
from axislife.streams.accumulator.state import NO_PAST
from axislife.streams.instants import to_datetime, to_nanoseconds
from axislife.streams.ledger.locking import lock_axes, note_changes
from axislife.streams.ledger.rows import read_seams, seam_row, subtotal_from_row
from axislife.streams.ledger.seam import Seam
from axislife.streams.store import Store, schema
from axislife.streams.store.connection import upsert
from axislife.streams.sums.buckets import BEGINNING, BUCKET, END, HOUR, bucket_of, round_down, round_up

_EARLIEST, _LATEST = BEGINNING // 2, END // 10 * 9


class Forgotten(NamedTuple):
    start: datetime
    end: datetime
    """The span that was cleared: the one asked for, widened to whole buckets."""
    samples: int
    travel: float


def forget(store: Store, axis_id: str, start: datetime, end: datetime) -> Forgotten:
    if start >= end:
        raise InputError("--from must be earlier than --to.")
    first, last = (min(max(to_nanoseconds(moment), _EARLIEST), _LATEST) for moment in (start, end))
    low, high = round_down(first, BUCKET), round_up(last, BUCKET)
    buckets, seams = schema.buckets.c, schema.seams.c
    with store.writing() as connection:
        axis = lock_axes(connection, [axis_id]).get(axis_id)
        if axis is None or not axis.revision:
            raise InputError(f"The store holds nothing of {axis_id}.")
        touched = read_seams(connection, [axis.key], low, high)[axis.key]
        # A sample at `start` itself belongs to the bucket before. It goes too if it is all that this holds.
        if low == first and _opens_a_recording(touched, low):
            low = bucket_of(low)
            touched = read_seams(connection, [axis.key], low, high)[axis.key]

        cleared = delete(schema.buckets).where(buckets.axis == axis.key, buckets.start >= low, buckets.start < high)
        rows = connection.execute(cleared.returning(buckets.start, buckets.layout, buckets.sums)).all()
        subtotals = [subtotal_from_row(connection, *row, None) for row in rows]

        cut = [seam for seam in touched if seam.start < high and seam.end > low]
        overlapping = seams.axis == axis.key, seams.open_after < high, seams.open_until > low
        connection.execute(delete(schema.seams).where(*overlapping))
        upsert(connection, schema.seams, [seam_row(axis.key, seam) for seam in _around_the_hole(cut, low, high)])
        note_changes(connection, [(axis, {round_down(subtotal.start, HOUR) for subtotal in subtotals})])
    samples, travel = (sum(subtotal.field(name) for subtotal in subtotals) for name in ("samples", "travel"))
    return Forgotten(to_datetime(max(low, round_down(first, BUCKET))), to_datetime(high), round(samples), travel)


def _opens_a_recording(seams: list[Seam], time: int) -> bool:
    return any(
        seam.start <= bucket_of(time) and seam.rows.within(bucket_of(time), time).time.tolist() == [time]
        for seam in seams
    )


def _around_the_hole(cut: list[Seam], low: int, high: int) -> list[Seam]:
    """One empty seam over the span, and what is left of the seams at its ends."""
    before, after = [], []
    if cut and cut[0].start < low:
        rows = cut[0].rows.within(BEGINNING, low)
        if rows.size:
            before.append(replace(cut[0], end=low, rows=rows, ahead=NO_SAMPLES))
        else:
            low = cut[0].start
    if cut and cut[-1].end > high:
        rows = cut[-1].rows.within(high, END)
        if rows.size:
            after.append(replace(cut[-1], start=high, rows=rows, edge=NO_PAST))
        else:
            high = cut[-1].end
    return [*before, Seam(low, high), *after]
