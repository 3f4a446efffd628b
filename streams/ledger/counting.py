"""A bucket's sums, as a pure function of its samples, their settings, and what its neighbours show it."""

import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

import numpy as np
from propcache.api import cached_property

from axislife.streams.accumulator.converting import in_si
from axislife.streams.accumulator.run import MOST_CONTEXT, count, head_of
from axislife.streams.accumulator.samples import FLAGS, LOAD, PARTED, PAYLOAD, POSITION, Samples, chain
from axislife.streams.accumulator.setup import Setup
from axislife.streams.accumulator.state import Edge
from axislife.streams.instants import SECOND
from axislife.streams.ledger.kept.merging import Merged, merge
from axislife.streams.ledger.kept.pieces import Piece, are_in_order, join, joinable
from axislife.streams.ledger.kept.seals import Seal
from axislife.streams.ledger.kept.settings import SettingsHistory
from axislife.streams.ledger.kept.states import pack_edge, pack_samples, unpack_edge, unpack_samples
from axislife.streams.sums.buckets import BUCKET
from axislife.streams.sums.layout import AXIS, Layout
from axislife.streams.sums.spectrum import Spectrum
from axislife.streams.sums.totals import Subtotal, add_subtotals, by_period


class Derived(NamedTuple):
    subtotals: list[Subtotal]
    spectra: list[tuple[Layout, Spectrum]]
    edge: bytes | None
    """None if the bucket ends as it did when it was sealed."""


class BucketSamples:
    """All that is kept of one bucket, merged. That takes memory, and so waits until it is needed."""

    def __init__(self, pieces: Sequence[Piece], seal: Seal | None, settings: SettingsHistory) -> None:
        self.pieces, self._seal = pieces, seal
        self.setup = (settings[pieces[-1].settings] if pieces else settings.today).setup
        self.groups = [(group, join(group)) for group in joinable(pieces)] if pieces else []
        """Pieces that may be stored as one, each with their readings."""
        self._readings = [(settings[group[0].settings].setup, readings) for group, readings in self.groups]
        self._outline = unpack_samples(seal.outline if seal else None)
        self.length = self._outline.size + sum(len(readings.time) for _, readings in self.groups)

    @cached_property
    def kept(self) -> Merged:
        return merge([in_si(readings, setup) for setup, readings in self._readings], self.setup.sensing)

    @cached_property
    def samples(self) -> Samples:
        whole = chain([self._outline, self.kept.samples])
        return whole.select(np.argsort(whole.time, kind="stable")) if self._seal and self.pieces else whole

    def head(self, ahead: bytes | None) -> bytes:
        return pack_samples(head_of(self._first_rows() or self.samples, unpack_samples(ahead), self.setup.sensing))

    def _first_rows(self) -> Samples | None:
        """Enough for the head, where they can be told without merging."""
        if self._seal or len(self._readings) != 1 or self.length <= MOST_CONTEXT:
            return None
        ((setup, readings),) = self._readings
        rows = in_si(readings.rows(slice(MOST_CONTEXT)), setup)
        return rows if are_in_order(readings.time) and len(rows.read(POSITION)) == MOST_CONTEXT else None

    def derive(self, edge: bytes | None, ahead: bytes | None) -> Derived:
        if self._seal and not self.pieces and edge == self._seal.edge:
            return Derived([], [], None)
        start, following = unpack_edge(edge), unpack_samples(ahead)
        derived = self._beyond_the_seal(self._seal, start, following) if self._seal else self._whole(start, following)
        if derived.subtotals:
            derived.subtotals[-1].sums[int(AXIS.rejected)] += self.kept.rejected
            derived.subtotals[-1].sums[int(AXIS.overlap_time)] += self.kept.overlap
        return derived

    def _whole(self, edge: Edge, ahead: Samples) -> Derived:
        subtotals, spectra, first = [], [], 0
        for setup, stop in self._stretches():
            rest = head_of(self.samples.rows(stop), ahead, setup.sensing) if stop < self.samples.size else ahead
            counted = count(setup, self.samples.rows(first, stop), edge, rest)
            subtotals += counted.subtotals
            spectra.append((setup.layout, counted.spectrum))
            edge, first = counted.edge, stop
        totals = [total for _, of_bucket in by_period(subtotals, BUCKET) for total in of_bucket]
        return Derived(totals, spectra, pack_edge(edge))

    def _stretches(self) -> list[tuple[Setup, int]]:
        """The settings of the rows up to each stop. Time stays under those with which it was first covered."""
        if all(setup is self.setup for setup, _ in self._readings):
            return [(self.setup, self.samples.size)]
        spans = [(setup, readings.time.min(), readings.time.max()) for setup, readings in self._readings]
        claims = [list(group) for _, group in groupby(spans, lambda claim: id(claim[0]))]
        owner, time = np.zeros(self.samples.size, np.intp), self.samples.time
        for index, group in reversed(list(enumerate(claims))):
            owner[(min(claim[1] for claim in group) <= time) & (time <= max(claim[2] for claim in group))] = index
        stops = [*(np.flatnonzero(np.diff(owner)) + 1).tolist(), len(owner)]
        return [(claims[owner[stop - 1]][0][0], stop) for stop in stops]

    def _beyond_the_seal(self, seal: Seal, edge: Edge, ahead: Samples) -> Derived:
        """The sealed sums stand. Late samples add what the outline counts with them, less what it counts without."""
        sealed_edge = unpack_edge(seal.edge)
        lenient = self.setup.sensing._replace(hardest_acceleration=1e12)
        before = count(
            replace(self.setup, sensing=lenient) if seal.is_of_0003 else self.setup, self._outline, sealed_edge, ahead
        )
        now = count(self.setup, self.samples, edge, ahead)
        taken_back = {subtotal.start: subtotal for subtotal in before.subtotals}
        changes = [_difference(subtotal, taken_back.pop(subtotal.start, None)) for subtotal in now.subtotals]
        changes = sorted(
            [*(_difference(None, old) for old in taken_back.values()), *changes], key=lambda row: row.start
        )
        changes = [change for change in changes[:-1] if change.sums[change.layout.blank == 0].any()] + changes[-1:]
        if (outdated := self._outdated_from(sealed_edge, edge)) is not None:
            changes[-1].sums[int(AXIS.min_outdated_time)] = outdated / SECOND
        gain = max(1 - before.spectrum.travel / now.spectrum.travel, 0.0) if now.spectrum.travel else 0.0
        end = pack_edge(now.edge)
        return Derived(
            changes, [(self.setup.layout, now.spectrum.scaled(gain))], None if end == pack_edge(before.edge) else end
        )

    def _outdated_from(self, sealed_edge: Edge, edge: Edge) -> int | None:
        """When the sealed time begins that was counted with a held value which a late reading has replaced."""
        resumes = np.flatnonzero(self._outline.values[FLAGS].astype(int) & PARTED)
        held = {PAYLOAD: "payload"} | ({LOAD: "load"} if self.setup.sensing.on_change else {})
        for time in self._outline.time[resumes[resumes > 0] - 1].tolist():
            for channel, name in held.items():
                assumed = _held_at(time, channel, self._outline, sealed_edge.state[name].item())
                true = _held_at(time, channel, self.samples, edge.state[name].item())
                if math.isfinite(true) and not math.isclose(true, assumed, rel_tol=0.01):
                    return int(time)
        return None


def _held_at(time: int, channel: int, samples: Samples, at_start: float) -> float:
    read = samples.read(channel)
    read = read[samples.time[read] <= time]
    return float(samples.values[channel, read[-1]]) if len(read) else at_start


def _difference(now: Subtotal | None, before: Subtotal | None) -> Subtotal:
    if before is None:
        assert now is not None
        return now
    blank = before.layout.blank
    wear = before.wear and before.wear._replace(damage=-before.wear.damage)
    taken_back = before._replace(sums=np.where(blank == 0, -before.sums, before.sums), wear=wear)
    (change,) = add_subtotals([taken_back, *([now] if now else [])], before.start)
    # A peak that the outline shows by itself may come of its being cut, and the sealed sums have the true one.
    is_peak = np.array([field.startswith("max_") and not field.endswith("time") for field in before.layout.fields])
    is_dropped = is_peak & (change.sums == before.sums)
    if is_dropped[int(AXIS.max_odd_force)]:
        is_dropped[[int(AXIS.odd_force_cubed), int(AXIS.max_odd_force_time), int(AXIS.max_odd_force_position)]] = True
    return change._replace(sums=np.where(is_dropped, blank, change.sums))
