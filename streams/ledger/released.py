"""History of schema 0003. It is sealed time, and the samples that it kept beside its silences become outlines.

That takes the accumulator and the axis's settings, so it is done when the axis is first used, and not by the migration.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import msgspec
import numpy as np
from sqlalchemy import Connection, delete, func, select

from axislife.models.usage import axis_total
from axislife.streams.accumulator.run import count, head_of
from axislife.streams.accumulator.samples import (
    HELD,
    NO_SAMPLES,
    PARTED,
    POSITION,
    VELOCITY,
    Samples,
    blank_samples,
    chain,
)
from axislife.streams.accumulator.state import NO_PAST
from axislife.streams.frame import UNAVAILABLE
from axislife.streams.instants import SECOND
from axislife.streams.ledger.kept.seals import SILENCE, Hole, Seal, Span, sampling_interval, spans_of
from axislife.streams.ledger.kept.settings import AxisSettings
from axislife.streams.ledger.kept.states import Bucket, pack_edge, pack_samples, save_buckets
from axislife.streams.ledger.locking import AxisRow, change_axis
from axislife.streams.ledger.rows import read_subtotals
from axislife.streams.ledger.sharing import SharedReads
from axislife.streams.store import schema
from axislife.streams.sums.buckets import BEGINNING, BUCKET, END, bucket_of
from axislife.streams.sums.naming import usage_of

_SIGNALS = "position", "velocity", "load", "temperature", "payload"


def seal_of_released(reads: SharedReads, axis: int, start: int) -> Seal | None:
    """For a bucket with sums and no state: its signals and its rate, as far as the sums tell them."""
    sums = axis_total([usage_of(row) for row in read_subtotals(reads, axis, BUCKET, start, start + 1, wear=False)])
    if not sums.max_sample_time > 0:
        return None
    lacks = {
        "velocity": sums.travel and not sums.velocity_travel,
        "load": sums.travel and not sums.measured_travel,
        "temperature": sums.covered and not sums.temperature_time,
        "payload": sums.travel and sums.travel_without_payload == sums.travel,
    }
    # The mean wait of change-only data says nothing of its rate, so only a clear excess tells of a faster one.
    step = round(
        min(sums.covered / max(sums.samples, 1), 1.0 if sums.covered > 1.2 * sums.samples else 60) * SECOND / 2
    )
    spans = {name: [Span(start, start + BUCKET, 0, False)] for name in _SIGNALS if not lacks.get(name)}
    return Seal(spans | {"position": [Span(start, start + BUCKET, step, False)]})


def adopt(connection: Connection, axis: AxisRow, today: AxisSettings) -> AxisRow:
    """With the axis locked. It changes no sum."""
    table, setup = schema.seams.c, today.setup
    removal = (
        delete(schema.seams).where(table.axis == axis.key).returning(table.open_after, table.open_until, table.content)
    )
    seams = [
        (after, until, msgspec.msgpack.decode(content)) for after, until, content in sorted(connection.execute(removal))
    ]
    outline = _outline([_samples(seam) for _, _, seam in seams])
    holes = [hole for after, until, seam in seams for hole in _holes(after, until, seam, setup.sensing.max_gap)]
    bounds = [bucket_of(time) for after, until, _ in seams for time in (after, until + 1) if BEGINNING < time < END]

    buckets = []
    for start in sorted({*bucket_of(outline.time).tolist(), *bounds}):
        if seal := seal_of_released(SharedReads(connection), axis.key, start):
            buckets.append((Bucket(start, seal=seal), outline.within(start, start + BUCKET)))
    heads, edge = [NO_SAMPLES], NO_PAST
    for _, rows in reversed(buckets):
        heads.insert(0, head_of(rows, heads[0], setup.sensing) if rows.size else NO_SAMPLES)
    for (bucket, rows), (head, ahead) in zip(buckets, pairwise(heads), strict=True):
        if not rows.size or not bucket.seal:
            edge = NO_PAST
            continue
        own = [(after, before) for after, before in holes if after < bucket.start + BUCKET and before > bucket.start]
        bucket.seal = Seal(
            _around(own, bucket.seal, rows),
            own,
            pack_samples(rows),
            None if edge is NO_PAST else pack_edge(edge),
            is_of_0003=True,
        )
        edge = count(setup, rows, edge, ahead).edge
        bucket.head, bucket.edge = pack_samples(head), pack_edge(edge)
    save_buckets(connection, ((axis.key, bucket) for bucket, _ in buckets))

    last = connection.scalar(select(func.max(schema.buckets.c.start)).where(schema.buckets.c.axis == axis.key))
    return change_axis(connection, axis, has_seams=False, latest=None if last is None else last + BUCKET)


def _around(holes: Sequence[Hole], seal: Seal, outline: Samples) -> dict[str, list[Span]]:
    """The spans of a whole bucket without its holes, but for the readings that are known to lie in those."""
    spans = {}
    for name, (whole,) in seal.spans.items():
        edges = [whole.first, *(time for hole in holes for time in hole), whole.last]
        spans[name] = [
            whole._replace(first=first, last=last) for first, last in zip(edges[::2], edges[1::2], strict=True)
        ]
        spans[name] += spans_of(outline).get(name, []) if name != "position" else []
    return spans


def _rows(stored: dict[str, Any]) -> Samples:
    samples = blank_samples(np.frombuffer(stored["time"], "<i8"))
    for channel, content in enumerate(stored["channels"][: len(_SIGNALS)]):
        if content:
            samples.values[channel] = np.frombuffer(content, "<f8")
    return samples


def _samples(seam: dict[str, Any]) -> Samples:
    """The points before a seam, with the values that held there, then its own rows and those after it."""
    edge = seam["edge"]
    behind = blank_samples(np.array(edge["times"], np.int64))
    behind.values[POSITION], behind.values[VELOCITY] = (
        np.nan_to_num(edge["positions"], nan=UNAVAILABLE),
        edge["velocities"],
    )
    for channel in HELD:
        behind.values[channel] = edge["state"][_SIGNALS[channel]]
    return chain([behind, _rows(seam["rows"]), _rows(seam["ahead"])])


def _outline(stretches: Sequence[Samples]) -> Samples:
    reached = BEGINNING
    unseen: list[Samples] = []
    for stretch in (stretch for stretch in stretches if stretch.size):
        if unseen and stretch.time.item(0) > reached:
            stretch.flag(0, PARTED)
        unseen.append(stretch.within(reached, END))
        reached = max(reached, stretch.time.item(-1))
    return chain(unseen)


def _holes(after: int, until: int, seam: dict[str, Any], max_gap: float) -> Iterator[Hole]:
    rows, around = _rows(seam["rows"]), _samples(seam)
    limit = min(SILENCE * sampling_interval(around.time[around.read(POSITION)]), max_gap * SECOND)
    bounds = [after, *rows.time[rows.read(POSITION)].tolist(), min(until + 1, END)]
    return ((first, second) for first, second in pairwise(bounds) if second - first > limit)
