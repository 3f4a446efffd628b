"""Works out the first marked buckets of an axis again, and those of their neighbours that this changes.

It only reads, from a snapshot and under no lock, so that it holds up no writer.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from sqlalchemy import func, select

from axislife.streams.ledger.counting import BucketSamples
from axislife.streams.ledger.kept.pieces import MOST_PIECES, piece_row, read_pieces
from axislife.streams.ledger.kept.settings import AxisSettings, SettingsHistory
from axislife.streams.ledger.kept.states import (
    Bucket,
    buckets_before,
    buckets_between,
    buckets_from,
    has_buckets_before,
)
from axislife.streams.ledger.locking import AxisRow
from axislife.streams.ledger.sharing import SharedReads
from axislife.streams.ledger.spectra import spectrum_rows
from axislife.streams.store import schema
from axislife.streams.sums.buckets import BUCKET
from axislife.streams.sums.totals import Subtotal

MOST_ROWS, MOST_BUCKETS = 600_000, 512
"""In one go. They bound the memory, and the time for which the result is written under the lock."""
FEW = 2
"""So many buckets are marked of an axis that runs live."""


@dataclass
class Recounted:
    """What is to be written for one axis."""

    axis: AxisRow
    """As it was read."""
    done: list[int]
    marks: set[int] = field(default_factory=set)
    """Buckets further off that turn out to need it too."""
    states: dict[int, Bucket] = field(default_factory=dict)
    subtotals: dict[int, list[Subtotal]] = field(default_factory=dict)
    """By the bucket that they are derived from. They replace all its rows, the first of which was at `reach`."""
    reach: dict[int, int] = field(default_factory=dict)
    spectra: list[dict[str, Any]] = field(default_factory=list)
    joined: list[tuple[int, dict[str, Any]]] = field(default_factory=list)
    """Pieces that replace all from this revision up to their own."""
    growth: int = 0


def recount(reads: SharedReads, axis: AxisRow, marks: Sequence[int], today: AxisSettings) -> Recounted:
    """`marks` are some of the axis's, from the first on."""
    work = _Recount(reads, axis, _first_of(reads, axis, marks), today)
    work.work_out()
    return work.result


def _first_of(reads: SharedReads, axis: AxisRow, marks: Sequence[int]) -> list[int]:
    """Those that lie together, and whose samples are not too many."""
    marks, pieces = [start for start in marks if start < marks[0] + MOST_BUCKETS * BUCKET], schema.pieces.c
    if len(marks) <= FEW:
        return marks
    query = select(pieces.start, func.sum(pieces.length)).group_by(pieces.start)
    lengths = dict(
        reads.connection.execute(query.where(pieces.axis == axis.key, pieces.start.between(marks[0], marks[-1]))).all()
    )
    rows = 0
    for taken, start in enumerate(marks, 1):
        if (rows := rows + lengths.get(start, 0)) >= MOST_ROWS:
            return marks[:taken]
    return marks


class _Recount:
    def __init__(self, reads: SharedReads, axis: AxisRow, marks: list[int], today: AxisSettings) -> None:
        self._reads, self._axis, self._settings = reads, axis, SettingsHistory(reads.connection, axis.key, today)
        self._samples: dict[int, BucketSamples] = {}
        self._rows = 0
        self.result = Recounted(axis, marks)

    def work_out(self) -> None:
        preceding, buckets, following = self._window()
        around, due = [preceding, *buckets, following], set(self.result.done)
        self._load(*(bucket for bucket in buckets if bucket.start in due))

        def pass_on(index: int) -> None:
            # One that was never counted is marked already. To owe it would be to chase the stream, a bucket a round.
            if (neighbour := around[index]) and not neighbour.is_closed and (neighbour.arrived or neighbour.seal):
                has_room = neighbour.start in self._samples or self._rows < 2 * MOST_ROWS
                (due if has_room and 0 < index <= len(buckets) else self.result.marks).add(neighbour.start)

        # What a bucket shows the one before travels backward, and what it leaves to the next travels forward.
        for index, bucket in reversed(list(enumerate(buckets, 1))):
            if bucket.start in due and not bucket.is_closed and self._update_head(bucket, around[index + 1]):
                pass_on(index - 1)
        for index, bucket in enumerate(buckets, 1):
            if (
                bucket.start in due
                and not bucket.is_closed
                and self._derive(bucket, around[index - 1], around[index + 1])
            ):
                pass_on(index + 1)

    def _window(self) -> tuple[Bucket | None, list[Bucket], Bucket | None]:
        """The buckets that may be worked out, between the two that are only looked at."""
        axis, first, last = self._axis, self.result.done[0], self.result.done[-1]
        near = buckets_between(self._reads, axis.key, first - 2 * BUCKET, last + BUCKET)
        earlier, later = [b for b in near if b.start < first], [b for b in near if b.start > last]
        if len(earlier) < 2 and has_buckets_before(self._reads, axis.key, first - 2 * BUCKET):
            earlier = buckets_before(self._reads.connection, axis.key, first, 2)
        if not later and (axis.latest or 0) > last + BUCKET:
            later = buckets_from(self._reads.connection, axis.key, last + 1, 1)
        known = {bucket.start: bucket for bucket in earlier[-1:] + [b for b in near if first <= b.start <= last]}
        buckets = [known.get(start) or Bucket(start) for start in sorted({*known, *self.result.done})]
        following = later[0] if later else None
        waiting = next((start for start in axis.marked if start > last), None)
        if waiting is not None and (following is None or waiting < following.start):
            # Its head now spares the last bucket a second count.
            following = Bucket(waiting)
            self._update_head(following, later[0] if later else None)
        return earlier[0] if len(earlier) == 2 else None, buckets, following

    def _load(self, *buckets: Bucket) -> None:
        if wanted := {bucket.start: bucket for bucket in buckets if bucket.start not in self._samples}:
            pieces = read_pieces(self._reads, self._axis.key, list(wanted))
            for start, bucket in wanted.items():
                self._samples[start] = BucketSamples(pieces[start], bucket.seal, self._settings)
                self._rows += self._samples[start].length

    def _update_head(self, bucket: Bucket, following: Bucket | None) -> bool:
        """Returns whether it changed."""
        self._load(bucket)
        old, bucket.head = bucket.head, self._samples[bucket.start].head(following.head if following else None)
        self.result.states[bucket.start] = bucket
        return bucket.head != old

    def _derive(self, bucket: Bucket, preceding: Bucket | None, following: Bucket | None) -> bool:
        """Returns whether the state at its end changed."""
        self._load(bucket)
        result, samples, old_edge = self.result, self._samples.pop(bucket.start), bucket.edge
        derived = samples.derive(preceding.edge if preceding else None, following.head if following else None)
        spectra = spectrum_rows(self._axis.key, BUCKET, bucket.start, derived.spectra)
        result.subtotals[bucket.start], result.states[bucket.start] = derived.subtotals, bucket
        result.reach[bucket.start] = bucket.reach or bucket.start
        result.spectra += spectra
        bucket.reach, bucket.edge = derived.subtotals[0].start if derived.subtotals else None, derived.edge or old_edge
        if samples.pieces:
            size = self._tidy(bucket.start, samples) + sum(len(row["content"]) for row in spectra)
            size += len(bucket.head or b"") + len(bucket.edge or b"")
            result.growth += size - bucket.size
            bucket.arrived, bucket.size = samples.pieces[-1].revision, size
        return bucket.edge != old_edge

    def _tidy(self, start: int, samples: BucketSamples) -> int:
        """Joins the pieces if they are many. Returns their size."""
        if len(samples.pieces) <= MOST_PIECES:
            return sum(piece.size for piece in samples.pieces)
        size = 0
        for group, readings in samples.groups:
            if len(group) > 1:
                row = piece_row(start, group[0].settings, readings)
                self.result.joined.append(
                    (group[0].revision, row | {"axis": self._axis.key, "revision": group[-1].revision})
                )
            size += len(row["content"]) if len(group) > 1 else group[0].size
        return size
