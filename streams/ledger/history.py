"""Reads an axis's use over any stretch of time, from the coarsest rows that fit."""

from collections.abc import Container, Iterable, Iterator, Sequence
from datetime import datetime, timedelta

from sqlalchemy import select

from axislife.models.friction_map import SteadyRunning
from axislife.models.usage import Usage
from axislife.streams.instants import SECOND, to_datetime, to_nanoseconds
from axislife.streams.ledger.rows import read_subtotals
from axislife.streams.ledger.sharing import SharedReads, of_axes
from axislife.streams.ledger.spectra import read_spectrum
from axislife.streams.store import schema
from axislife.streams.sums.buckets import BEGINNING, BUCKET, END, ROLLUP_WIDTHS, round_down, round_up
from axislife.streams.sums.naming import steady_running_of, usage_of, wear_of
from axislife.streams.sums.spectrum import Spectrum
from axislife.streams.sums.totals import Subtotal, add_subtotals, by_period
from axislife.streams.sums.wear import WearMap

_WIDTHS = (*reversed(ROLLUP_WIDTHS), BUCKET)
_restated = schema.restatements.c
_RESTATED = of_axes(select(_restated.axis, _restated.at).where(_restated.changed).order_by(_restated.id))


class AxisHistory:
    """For the length of one reading transaction, on an axis whose roll-ups are up to date.

    Stretches run from just after `after` (None: the beginning) up to and including `until` (None: the end).
    """

    def __init__(self, reads: SharedReads, key: int | None) -> None:
        self.connection, self._reads, self._key = reads.connection, reads, key
        self._rows: dict[tuple[int, int, int, bool], list[Subtotal]] = {}
        self._usages: dict[tuple[int, int], list[Usage]] = {}
        self._whole = self._read(_WIDTHS[0], BEGINNING, END, wear=False)
        self._first = min((subtotal.field("min_time") for subtotal in self._whole), default=0.0)
        self._last = max((max(t.field("max_sample_time"), t.field("max_time")) for t in self._whole), default=0.0)

    def between(self, after: datetime | None, until: datetime | None) -> list[Usage]:
        """The use under each set of settings that was in force."""
        if (bounds := self._bounds(after, until)) not in self._usages:
            self._usages[bounds] = list(map(usage_of, self.by_layout(after, until)))
        return self._usages[bounds].copy()

    def periods(self, width: timedelta, after: datetime, until: datetime) -> dict[datetime, list[Usage]]:
        """The use in each five minutes, hour or UTC day that has any, by its start. The outer two are cut to fit."""
        size = width // timedelta(seconds=1) * SECOND
        low, high = self._bounds(after, until)
        subtotals = self._tiled(low, high, _WIDTHS[_WIDTHS.index(size) :], wear=False)
        return {to_datetime(start): list(map(usage_of, totals)) for start, totals in by_period(subtotals, size)}

    def wear(self, part: str, after: datetime | None, until: datetime | None) -> WearMap | None:
        """One part's damage by position."""
        return wear_of(part, add_subtotals(self._subtotals(after, until, wear=True), 0))

    def steady_running(self, after: datetime | None, until: datetime | None) -> SteadyRunning | None:
        return steady_running_of(add_subtotals(self._subtotals(after, until, wear=True), 0))

    def spectrum(
        self, after: datetime | None, until: datetime | None, most: int | None = None, layouts: Container[str] = ()
    ) -> Spectrum | None:
        """None where there is no travel, or only that of schema 0003. Sealed time is cut by whole days.

        With `most`, so many rows are read at most, chosen evenly over the travel. They then stand for all of it.
        With `layouts`, it is only of the time that was counted under those.
        """
        if self._key is None or not self._whole:
            return None
        return read_spectrum(self.connection, self._key, *self._bounds(after, until), most, layouts)

    def by_layout(self, after: datetime | None, until: datetime | None) -> list[Subtotal]:
        return add_subtotals(self._subtotals(after, until, wear=False), 0)

    def restatements(self) -> list[datetime]:
        """When its past was counted again under other settings."""
        return [at for _, at in self._reads.rows(self._key or 0, _RESTATED)]

    def _subtotals(self, after: datetime | None, until: datetime | None, wear: bool) -> Iterable[Subtotal]:
        low, high = self._bounds(after, until)
        if self._whole and not wear and (low, high) == self._bounds(None, None):
            return self._whole
        return self._tiled(low, high, _WIDTHS, wear)

    def _bounds(self, after: datetime | None, until: datetime | None) -> tuple[int, int]:
        """An end that lies beyond all data moves out to the coarsest grid, where it needs no finer rows."""
        if not self._whole:
            return 0, 0
        low, high = self._whole[0].start, self._whole[-1].start + _WIDTHS[0]
        if after is not None and after.timestamp() > self._first:
            low = max(low, min(to_nanoseconds(after), high))
        if until is not None and until.timestamp() < self._last - 2e-6:
            high = min(high, max(to_nanoseconds(until), low))
        return low, high

    def _tiled(self, low: int, high: int, widths: Sequence[int], wear: bool) -> Iterator[Subtotal]:
        if low >= high:
            return
        width, finer = widths[0], widths[1:]
        if not finer:
            for subtotal in self._read(width, round_down(low, width), high, wear):
                whole = low <= subtotal.start and subtotal.start + width <= high
                after, until = low if low > subtotal.start else BEGINNING, min(high, subtotal.start + width)
                if kept := subtotal if whole else subtotal.clipped(after, until):
                    yield kept
            return
        start, stop = round_up(low, width), round_down(high, width)
        if start >= stop:
            yield from self._tiled(low, high, finer, wear)
        else:
            yield from self._tiled(low, start, finer, wear)
            yield from self._read(width, start, stop, wear)
            yield from self._tiled(stop, high, finer, wear)

    def _read(self, width: int, start: int, stop: int, wear: bool) -> list[Subtotal]:
        key = width, start, stop, wear
        if key not in self._rows:
            self._rows[key] = [] if self._key is None else read_subtotals(self._reads, self._key, *key)
        return self._rows[key]
