"""One machine's rows of a wide table, which has a column for each signal, to frames."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from axislife.streams.feed import Feed
from axislife.streams.frame import UNAVAILABLE, UNREADABLE, Frame
from axislife.streams.sources.files.cells import Block, Table
from axislife.streams.sources.files.names import listing, matches, split_unit
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.shape import Shape, spellings
from axislife.streams.sources.files.time.order import Sequencer

_MOSTLY_FILLED = 0.7


class SignalColumn(NamedTuple):
    column: int
    element: int | None
    """Which of the numbers in each cell."""


def signal_columns(table: Table, feed: Feed, request: Request, names: Mapping[str, str]) -> dict[str, SignalColumn]:
    """Where each signal stands, of those that the table has."""
    columns = {}
    for signal, name in names.items():
        found = [(matches(each, table.names), element) for each, element in spellings(feed, signal, name)]
        indices, element = max(found, key=lambda one: (any(map(table.cells, one[0])), bool(one[0])))
        if len({tuple(table.cells(index)) for index in indices}) > 1:
            twins = listing([table.names[index] for index in indices])
            raise request.error(f"'{signal}' could be any of the columns {twins}. Give them different names")
        if indices:
            columns[signal] = SignalColumn(indices[0], element)
    return columns


class Wide(Shape):
    def __init__(self, table: Table, feed: Feed, request: Request, columns: Mapping[str, SignalColumn]) -> None:
        super().__init__(table, feed, request, {signal: index for signal, (index, _) in columns.items()}, long=False)
        self._columns = columns
        for signal, (index, element) in columns.items():
            self._check_unit(signal, table.units.get(index) or split_unit(table.names[index])[1])
            self._check_cells(signal, table.cells(index), element)
            if element is not None:
                self.types[index] = pa.string()
        self._sequencer = Sequencer(self._clock.first_times, self._runs)
        self._filled = dict.fromkeys(columns, 0)
        self._rows = 0

    def add(self, block: Block) -> Iterator[Frame]:
        times = self._clock.times(block)
        usable, rejects = self._usable_rows(block, times)
        self._rows += block.size
        flagged = [(flags, self._flagged(block, flags)) for flags in self._quality]
        signals = {}
        for signal, (index, element) in self._columns.items():
            values = self._numbers(block.columns[index], index, signal, element)
            finite = np.isfinite(values).all()
            empty = np.False_ if finite else np.isnan(values)
            self._filled[signal] += block.size - int(np.count_nonzero(empty))
            expected = not (self._feed.on_change or self._table.sparse or self._table.has_slow_columns)
            if expected and self._filled[signal] > _MOSTLY_FILLED * self._rows and empty.any():
                values = np.where(empty, UNREADABLE, values)
            for flags, rows in flagged:
                if signal in flags.signals and rows.any():
                    # Where rows differ in their signals, a row's flag says nothing of those that it lacks.
                    values = np.where(rows & ~np.isnan(values) if flags.is_general else rows, UNAVAILABLE, values)
            if not finite:
                rejects += self._unreadable(block, index, signal, np.flatnonzero((values == UNREADABLE) & usable))
            if self._filled[signal]:
                self.seen.add(signal)
            signals[signal] = values
        if rejects or self._changed:
            has_numbers = np.logical_or.reduce([np.isfinite(values) for values in signals.values()])
            is_words = ~has_numbers & ~usable if self._timing.columns else ~has_numbers
            self._check_later_headings(block, is_words, has_numbers & usable)
        frame = Frame(self._feed.machine, times, signals)
        frame = frame if usable.all() else frame.rows(usable)

        def describe(row: int) -> tuple[str, str]:
            row = int(np.flatnonzero(usable)[row])
            return self._place(block, row), self._time_text(block, row)

        frame = Frame(frame.machine, frame.time, frame.signals, tuple(rejects), self._timing.is_of_arrival)
        yield from self._sequencer.push(frame, describe)

    def finish(self) -> Iterator[Frame]:
        yield from self._sequencer.flush()
