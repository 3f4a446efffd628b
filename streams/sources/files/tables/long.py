"""One machine's rows of a long table, which has a row for each reading, to frames."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np
import pyarrow as pa

from axislife.streams.feed import Feed
from axislife.streams.frame import UNAVAILABLE, UNREADABLE, Floats, Frame, Reject, Times
from axislife.streams.sources.files.cells import Block, Rows, Table, categories, from_numpy, texts
from axislife.streams.sources.files.names import fold, known_unit, split_unit, unit_conflict
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.key_columns import LongColumns
from axislife.streams.sources.files.tables.shape import Shape, spellings
from axislife.streams.sources.files.time.order import STRAY, is_mostly_in_order, strays
from axislife.streams.sources.files.time.runs import BREAK_BEFORE_RUN
from axislife.streams.sources.sparse import FRAME_READINGS, Gatherer, Readings
from axislife.streams.sources.zones import NO_TIME

_MOST_LABELS_KEPT = 1000


class Long(Shape):
    def __init__(
        self, table: Table, feed: Feed, request: Request, columns: LongColumns, names: Mapping[str, str]
    ) -> None:
        super().__init__(table, feed, request, dict.fromkeys(names, columns.value), long=True)
        if self._timing.kind == "interval":
            raise request.error("a table with one reading a row needs a column of times, and not time.interval")
        self._columns = columns
        self._spellings = {signal: spellings(feed, signal, name) for signal, name in names.items()}
        self.types |= {index: pa.string() for index in (columns.name, columns.unit) if index is not None}
        self._gatherer = Gatherer(feed.machine, self.signals)
        self._most_held = max(5000, FRAME_READINGS // len(request.feeds))
        self.labels: dict[str, None] = {}

    def add(self, block: Block) -> Iterator[Frame]:
        labels, label_of_row = categories(block.columns[self._columns.name])
        if len(self.labels) < _MOST_LABELS_KEPT:
            self.labels |= dict.fromkeys(filter(None, labels))
        chosen = {signal: self._labels_of(signal, labels) for signal in self.signals}
        wanted = np.isin(label_of_row, [label for own, _ in chosen.values() for label in own])
        times = self._clock.times(block)
        self._check_later_headings(block, times == NO_TIME, times != NO_TIME)
        usable, rejects = self._usable_rows(block, times, wanted)
        flagged = np.zeros(block.size, bool)
        for flags in self._quality:
            flagged |= self._flagged(block, flags, usable)
        parts = []
        for index, (signal, (own, element)) in enumerate(chosen.items()):
            rows = np.flatnonzero(usable & np.isin(label_of_row, own))
            if not len(rows):
                continue
            cells = block.columns[self._columns.value].take(from_numpy(rows))
            self._check_units(signal, block, rows, labels, label_of_row)
            if signal not in self.seen:
                self._check_cells(signal, texts(cells.slice(0, 20)), element)
            values = np.where(flagged[rows], UNAVAILABLE, self._numbers(cells, self._columns.value, signal, element))
            kept = ~np.isnan(values)
            onward = -times[rows] if self._clock.newest_first else times[rows]
            in_order = is_mostly_in_order(onward)
            if in_order and (stray := strays(onward) & kept).any():
                kept &= ~stray
                first = int(rows[stray.argmax()])
                rejects.append(
                    Reject(STRAY, self._place(block, first), self._time_text(block, first), int(stray.sum()))
                )
            rows, values = rows[kept], values[kept]
            if len(rows):
                self.seen.add(signal)
            rejects += self._unreadable(block, self._columns.value, signal, rows[values == UNREADABLE])
            rows, own_times, values = self._in_runs(signal, rows, times[rows], values, in_order)
            parts.append((rows, own_times, np.full(len(rows), index), values))
        self._gatherer.rejects += rejects
        if parts:
            rows, *columns = (np.concatenate(arrays) for arrays in zip(*parts, strict=True))
            as_they_came = np.argsort(rows, kind="stable")
            self._gatherer.add(Readings(*(column[as_they_came] for column in columns)), ())
        if len(self._gatherer) > self._most_held:
            yield from self._drain()

    def finish(self) -> Iterator[Frame]:
        yield from self._drain()

    def _check_units(self, signal: str, block: Block, rows: Rows, labels: list[str], label_of_row: Rows) -> None:
        """A row's unit stands in a column of its own, or else in its label."""
        units, unit_of_row = [""], np.zeros(len(rows), np.intp)
        if self._columns.unit is not None:
            units, unit_of_row = categories(block.columns[self._columns.unit].take(from_numpy(rows)))
        pairs = unit_of_row * len(labels) + label_of_row[rows]
        for first in np.sort(np.unique(pairs, return_index=True)[1]).tolist():
            row, is_change = int(rows[first]), first > 0 or signal in self.seen
            stated = units[unit_of_row[first]] or split_unit(labels[label_of_row[row]])[1]
            if is_change and unit_conflict(signal, stated, self._feed.units.get(signal)):
                raise self._must_split(block, row, f"'{signal}' changes its unit to {known_unit(stated)}")
            self._check_unit(signal, stated)

    def _drain(self) -> Iterator[Frame]:
        return (replace(frame, coarse_time=self._timing.is_of_arrival) for frame in self._gatherer.drain())

    def _in_runs(
        self, signal: str, rows: Times, times: Times, values: Floats, in_order: bool
    ) -> tuple[Times, Times, Floats]:
        if self._runs is None or self._clock.newest_first or not in_order:
            return rows, times, values
        times, firsts = self._runs.follow(times, signal)
        return (
            np.insert(rows, firsts, rows[firsts]),
            np.insert(times, firsts, times[firsts] - BREAK_BEFORE_RUN),
            np.insert(values, firsts, UNAVAILABLE),
        )

    def _labels_of(self, signal: str, labels: list[str]) -> tuple[list[int], int | None]:
        """Which labels are the signal's, and its element in their cells. Beside the exact name, a like one is not."""
        for name, element in self._spellings[signal]:
            others = set(self._feed.signals)
            found = [at for at, label in enumerate(labels) if label == name] or [
                at
                for at, label in enumerate(labels)
                if label not in others and fold(name) in (fold(label), fold(split_unit(label)[0]))
            ]
            if found:
                return found, element
        return [], None
