"""Works out the first marked buckets of an axis again, and those of their neighbours that this changes.

The work is done on a snapshot and under no lock, so that it holds up no writer. It is saved only if no one else has
written the axis's sums meanwhile.
"""

from collections.abc import Sequence
from typing import Any

from sqlalchemy import Connection, bindparam, delete, func, select

from axislife.streams.ledger.counting import BucketSamples, Derived
from axislife.streams.ledger.kept.pieces import MOST_PIECES, join, joinable, piece_row, read_pieces
from axislife.streams.ledger.kept.settings import AxisSettings, SettingsHistory
from axislife.streams.ledger.kept.states import Bucket, buckets_before, buckets_from, read_buckets, save_buckets
from axislife.streams.ledger.locking import AxisRow, change_axis
from axislife.streams.ledger.rows import save_layouts, subtotal_row
from axislife.streams.ledger.spectra import spectrum_rows
from axislife.streams.store import schema
from axislife.streams.store.connection import among, upsert_many
from axislife.streams.sums.buckets import BUCKET, HOUR, round_down

MOST_ROWS, MOST_BUCKETS = 600_000, 512
"""In one go. They bound the memory, and the time for which the result is written under the lock."""

_pieces, _states, _sums, _spectra = schema.pieces.c, schema.bucket_states.c, schema.buckets.c, schema.spectra.c


class Recount:
    def __init__(self, connection: Connection, axis: AxisRow, marks: Sequence[int], today: AxisSettings) -> None:
        """`marks` are some of the axis's, from the first on."""
        self._connection, self._axis = connection, axis
        self._settings = SettingsHistory(connection, axis.key, today)
        self._samples: dict[int, BucketSamples] = {}
        self._derived: dict[int, Derived] = {}
        self._changed: dict[int, Bucket] = {}
        self._joined: list[dict[str, Any]] = []
        self._spectra: list[dict[str, Any]] = []
        self._rows, self._growth, self._reach = 0, 0, marks[0]
        self.done = self._first_of(marks)
        self.marks: set[int] = set()
        """Buckets further off that turn out to need it too."""
        self._work_out(*self._window())

    def _first_of(self, marks: Sequence[int]) -> list[int]:
        marks = marks[:MOST_BUCKETS]
        if len(marks) <= 2:
            return list(marks)
        query = select(_pieces.start, func.sum(_pieces.length)).where(_pieces.axis == self._axis.key)
        lengths = dict(
            self._connection.execute(
                query.where(_pieces.start.between(marks[0], marks[-1])).group_by(_pieces.start)
            ).all()
        )
        taken, rows = [], 0
        for start in marks:
            taken.append(start)
            if (rows := rows + lengths.get(start, 0)) >= MOST_ROWS:
                break
        return taken

    def _window(self) -> tuple[Bucket | None, list[Bucket], Bucket | None]:
        """The buckets that may be worked out, between the two that are only looked at."""
        connection, key = self._connection, self._axis.key
        inner = read_buckets(
            connection, key, _states.start.between(self.done[0], self.done[-1]), limit=2 * MOST_BUCKETS
        )
        if len(inner) == 2 * MOST_BUCKETS:
            self.done = [start for start in self.done if start <= inner[-1].start]
        last = max(self.done[-1], inner[-1].start if inner else 0)
        earlier, later = buckets_before(connection, key, self.done[0], 2), buckets_from(connection, key, last + 1, 1)
        known = {bucket.start: bucket for bucket in earlier[-1:] + inner}
        buckets = [known.get(start) or Bucket(start) for start in sorted({*known, *self.done})]
        following = later[0] if later else None
        waiting = next((start for start in self._axis.marked if start > last), None)
        if waiting is not None and (following is None or waiting < following.start):
            # Its head now spares the last bucket a second count.
            following = Bucket(waiting)
            self._update_head(following, later[0] if later else None)
        return earlier[0] if len(earlier) == 2 else None, buckets, following

    def _work_out(self, preceding: Bucket | None, buckets: list[Bucket], following: Bucket | None) -> None:
        self._load(*(bucket for bucket in buckets if bucket.start in self.done))
        around, due = [preceding, *buckets, following], set(self.done)

        def pass_on(neighbour: Bucket | None) -> None:
            if neighbour and not neighbour.is_closed:
                has_room = self._rows < 2 * MOST_ROWS
                is_near = neighbour.start in self._samples or (
                    has_room and buckets[0].start <= neighbour.start <= buckets[-1].start
                )
                (due if is_near and neighbour is not following else self.marks).add(neighbour.start)

        for index, bucket in reversed(list(enumerate(buckets, 1))):
            if bucket.start in due and not bucket.is_closed and self._update_head(bucket, around[index + 1]):
                pass_on(around[index - 1])
        for index, bucket in enumerate(buckets, 1):
            if (
                bucket.start in due
                and not bucket.is_closed
                and self._derive(bucket, around[index - 1], around[index + 1])
            ):
                pass_on(around[index + 1])

    def _load(self, *buckets: Bucket) -> None:
        if wanted := {bucket.start: bucket for bucket in buckets if bucket.start not in self._samples}:
            pieces = read_pieces(self._connection, self._axis.key, among(self._connection, _pieces.start, list(wanted)))
            for start, bucket in wanted.items():
                self._samples[start] = BucketSamples(pieces[start], bucket.seal, self._settings)
                self._rows += self._samples[start].samples.size

    def _update_head(self, bucket: Bucket, following: Bucket | None) -> bool:
        """Returns whether it changed."""
        self._load(bucket)
        old, bucket.head = bucket.head, self._samples[bucket.start].head(following.head if following else None)
        self._changed[bucket.start] = bucket
        return bucket.head != old

    def _derive(self, bucket: Bucket, preceding: Bucket | None, following: Bucket | None) -> bool:
        """Returns whether the state at its end changed."""
        self._load(bucket)
        samples, old_edge = self._samples[bucket.start], bucket.edge
        derived = samples.derive(preceding.edge if preceding else None, following.head if following else None)
        spectra = spectrum_rows(self._axis.key, BUCKET, bucket.start, derived.spectra)
        self._derived[bucket.start], self._changed[bucket.start] = derived, bucket
        self._spectra += spectra
        self._reach = min(self._reach, bucket.reach or bucket.start)
        bucket.reach = derived.subtotals[0].start if derived.subtotals else None
        bucket.edge = derived.edge or bucket.edge
        if samples.pieces:
            size = self._tidy(bucket.start, samples) + sum(len(row["content"]) for row in spectra)
            size += len(bucket.head or b"") + len(bucket.edge or b"")
            self._growth += size - bucket.size
            bucket.arrived, bucket.size = samples.pieces[-1].revision, size
        return bucket.edge != old_edge

    def _tidy(self, start: int, samples: BucketSamples) -> int:
        """Joins the pieces if they are many. Returns their size."""
        groups = (
            joinable(samples.pieces) if len(samples.pieces) > MOST_PIECES else ([piece] for piece in samples.pieces)
        )
        size = 0
        for group in groups:
            if len(group) == 1:
                size += group[0].size
                continue
            row = piece_row(start, group[0].settings, join(group))
            self._joined.append(
                row | {"axis": self._axis.key, "revision": group[-1].revision, "since": group[0].revision}
            )
            size += len(row["content"])
        return size

    def save(self, connection: Connection, axis: AxisRow) -> AxisRow:
        """With the axis locked, and still of the generation that was read."""
        starts, hours = sorted(self._derived), set(axis.stale_hours)
        if starts:
            stale = _sums.axis == axis.key, among(connection, _sums.source, starts)
            deletion = delete(schema.buckets).where(*stale, _sums.start.between(self._reach, starts[-1]))
            hours |= {round_down(start, HOUR) for start in connection.scalars(deletion.returning(_sums.start))}
            of_buckets = _spectra.axis == axis.key, _spectra.width == BUCKET, among(connection, _spectra.start, starts)
            connection.execute(delete(schema.spectra).where(*of_buckets))
        subtotals = [(start, subtotal) for start in starts for subtotal in self._derived[start].subtotals]
        hours |= {round_down(subtotal.start, HOUR) for _, subtotal in subtotals}
        save_layouts(connection, (subtotal.layout for _, subtotal in subtotals))
        upsert_many(
            connection, schema.buckets, [subtotal_row(axis.key, total, source=start) for start, total in subtotals]
        )
        upsert_many(connection, schema.spectra, self._spectra)
        save_buckets(connection, axis.key, self._changed.values())
        self._save_joined(connection)

        marked = {*axis.marked, *self.marks} - {*self.done}
        if axis.revision != self._axis.revision:
            newer = _pieces.axis == axis.key, _pieces.revision > self._axis.revision
            marked.update(
                connection.scalars(select(_pieces.start).where(*newer, among(connection, _pieces.start, self.done)))
            )
        return change_axis(
            connection, axis, marked=marked, stale_hours=hours, kept_bytes=axis.kept_bytes + self._growth
        )

    def _save_joined(self, connection: Connection) -> None:
        if self._joined:
            replaced = _pieces.axis == bindparam("of"), _pieces.start == bindparam("at")
            connection.execute(
                delete(schema.pieces).where(
                    *replaced, _pieces.revision.between(bindparam("since"), bindparam("until"))
                ),
                [
                    {"of": r["axis"], "at": r["start"], "since": r.pop("since"), "until": r["revision"]}
                    for r in self._joined
                ],
            )
            upsert_many(connection, schema.pieces, self._joined)
