"""The one way into the ledger, for all sources alike. It keeps the readings, and marks their buckets."""

from collections import defaultdict
from collections.abc import Container, Iterable, Sequence
from dataclasses import dataclass, field
from datetime import UTC, datetime
from itertools import starmap
from typing import Any, NamedTuple

import numpy as np

from axislife.streams.accumulator.converting import Readings, axis_samples, in_si
from axislife.streams.accumulator.loop import accumulate
from axislife.streams.accumulator.run import count
from axislife.streams.compiling import announce_first_run
from axislife.streams.fleet import Fleet
from axislife.streams.frame import Frame, Reject, concatenate
from axislife.streams.instants import to_nanoseconds
from axislife.streams.ledger.kept.pieces import are_in_order, by_bucket, piece_row, unpack_readings
from axislife.streams.ledger.kept.settings import AxisSettings, save_settings, settings_of
from axislife.streams.ledger.locking import AxisRow, lock_axes, note_arrivals
from axislife.streams.ledger.notices import CLOCK_OFFSET, TOO_LATE, Notice, save_notices
from axislife.streams.ledger.novelty import judge
from axislife.streams.ledger.pasts import settings_of_that_time
from axislife.streams.ledger.rejects import save_rejects, without_wild_times
from axislife.streams.ledger.released import adopt
from axislife.streams.ledger.sharing import SharedReads
from axislife.streams.store import Store, schema
from axislife.streams.store.bulk import upsert
from axislife.streams.sums.buckets import BEGINNING, BUCKET, HOUR, round_down


@dataclass(slots=True)
class Receipt:
    """What became of some frames. A sample is one instant of one axis."""

    counted: int = 0
    """Samples that brought a new reading."""
    repeated: int = 0
    """Samples whose readings were all counted before."""
    too_late: int = 0
    """Samples that would have changed the sums of sealed time."""
    rejects: list[Reject] = field(default_factory=list)
    axes: set[str] = field(default_factory=set)
    """The ids of those that changed."""

    def include(self, other: "Receipt") -> None:
        self.counted += other.counted
        self.repeated += other.repeated
        self.too_late += other.too_late
        self.rejects += other.rejects
        self.axes |= other.axes


class _Offer(NamedTuple):
    """One axis's share of a frame."""

    settings: AxisSettings
    pieces: list[tuple[Readings, dict[str, Any]]]
    """Each with its row for the store, which is packed before any lock is taken."""
    is_in_order: bool
    clock_offset: float
    rejects: list[Reject]
    """The list of its frame."""


@dataclass
class _Commit:
    receipt: Receipt = field(default_factory=Receipt)
    pieces: list[dict[str, Any]] = field(default_factory=list)
    notices: list[Notice] = field(default_factory=list)
    arrivals: dict[int, tuple[tuple[int, ...], int, str]] = field(default_factory=dict)
    settings: list[tuple[int, AxisSettings]] = field(default_factory=list)


class Recorder:
    """Adds frames to a store under one fleet's settings. It keeps no state of its own: all is in the store."""

    def __init__(self, store: Store, fleet: Fleet) -> None:
        announce_first_run(accumulate)
        self.store = store
        self.fleet = fleet
        self._axes: dict[str, list[tuple[str, AxisSettings]]] = {}

    @property
    def machines(self) -> Container[str]:
        """Those of which it has been given frames."""
        return self._axes

    def record(self, frames: Iterable[Frame]) -> Receipt:
        """Keeps the frames in one transaction: all of them or, if it raises, none. It is safe to repeat."""
        now, commit = datetime.now(UTC), _Commit()
        offers: dict[str, _Offer] = {}
        set_aside: list[tuple[Frame, list[Reject]]] = []
        for frame in _one_per_machine(frames):
            axes_of_machine = self._axes_of(frame.machine)
            frame, rejects = without_wild_times(frame, now)
            set_aside.append((frame, rejects))
            for id, settings in axes_of_machine:
                if offer := _offer(frame, settings, rejects):
                    offers[id] = offer

        with self.store.writing() as connection:
            locked = lock_axes(connection, offers, create=True).values()
            axes = [adopt(connection, row, offers[row.id].settings) if row.has_seams else row for row in locked]
            reads = SharedReads(connection, [row.key for row in axes])
            for row in axes:
                _take(reads, row, offers[row.id], now, commit)
            save_settings(connection, commit.settings)
            upsert(connection, schema.pieces, commit.pieces)
            save_notices(connection, commit.notices)
            note_arrivals(connection, commit.arrivals)
            save_rejects(connection, set_aside, now)
        commit.receipt.rejects = [reject for _, rejects in set_aside for reject in rejects]
        return commit.receipt

    def _axes_of(self, id: str) -> list[tuple[str, AxisSettings]]:
        if id not in self._axes:
            machine = self.fleet.machine(id)
            self._axes[id] = [(machine.axis_id(axis), settings_of(machine, axis)) for axis in machine.axes]
        return self._axes[id]

    def warm_up(self) -> None:
        """Prepares the loops and each axis's settings now, so that the first frames do not wait. It stores nothing."""
        by_id = {settings.id: settings for settings in starmap(settings_of, self.fleet.axes())}
        id, settings = by_id.popitem()
        readings = Readings(np.arange(1, 3), {"position": np.zeros(2)})
        unpack_readings([piece_row(0, id, readings)["content"]])
        count(settings.setup, in_si(readings, settings.setup))


def _one_per_machine(frames: Iterable[Frame]) -> Sequence[Frame]:
    by_machine: dict[str, list[Frame]] = defaultdict(list)
    for frame in frames:
        by_machine[frame.machine].append(frame)
    return [concatenate(group) for group in by_machine.values()]


def _offer(frame: Frame, settings: AxisSettings, rejects: list[Reject]) -> _Offer | None:
    readings, faults = axis_samples(frame, settings.setup)
    rejects += faults
    if not len(readings.time):
        return None
    pieces = [(piece, piece_row(start, settings.id, piece)) for start, piece in by_bucket(readings)]
    return _Offer(settings, pieces, are_in_order(readings.time), frame.clock_offset, rejects)


def _take(reads: SharedReads, axis: AxisRow, offer: _Offer, now: datetime, commit: _Commit) -> None:
    receipt, latest, notices, rows = commit.receipt, axis.latest or BEGINNING, [], []
    for readings, row in offer.pieces:
        if offer.is_in_order and row["first"] > latest:
            receipt.counted += row["length"]
            rows.append(row)
            continue
        verdict = judge(reads, axis, row["start"], readings, offer.settings.setup)
        receipt.counted += verdict.counted
        receipt.repeated += verdict.repeated
        receipt.too_late += verdict.too_late
        offer.rejects.extend(verdict.rejects)
        if verdict.too_late:
            notices.append(Notice(axis.key, TOO_LATE, row["start"], verdict.too_late))
        if len(kept := verdict.kept.time):
            row = row if len(kept) == row["length"] else piece_row(row["start"], offer.settings.id, verdict.kept)
            earlier = row["last"] < latest - BUCKET and settings_of_that_time(reads.connection, axis.key, row["start"])
            rows.append(row | {"settings": earlier or offer.settings.id})
    if offer.clock_offset:
        notices.append(Notice(axis.key, CLOCK_OFFSET, round_down(to_nanoseconds(now), HOUR), offer.clock_offset))
    if not (rows or notices):
        return
    receipt.axes.add(axis.id)
    commit.notices += notices
    commit.pieces += [row | {"axis": axis.key, "revision": axis.revision + 1} for row in rows]
    marked = tuple(sorted({*axis.marked, *(row["start"] for row in rows)}))
    commit.arrivals[axis.key] = marked, max([latest, *(row["last"] for row in rows)]), offer.settings.id
    if axis.settings != offer.settings.id:
        commit.settings.append((axis.key, offer.settings))
