"""One machine's rows to frames: of a wide table (a column per signal) or a long one (a row per reading)."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np
import pyarrow as pa

from axislife.streams.feed import Feed
from axislife.streams.frame import UNREADABLE, Floats, Frame, Reject, Times
from axislife.streams.sources.files.cells import Block, Mask, Table, categories, cell_text
from axislife.streams.sources.files.names import fold, listing, matches, split_unit, unit_conflict
from axislife.streams.sources.files.numbers import AmbiguousNumber, decimal_mark, to_numbers, unproven_mark
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.key_columns import LongColumns
from axislife.streams.sources.files.time.clock import Clock
from axislife.streams.sources.files.time.detection import find_timing, require_complete
from axislife.streams.sources.files.time.order import Sequencer, is_mostly_in_order, strays
from axislife.streams.sources.sparse import FRAME_READINGS, Gatherer, Readings
from axislife.streams.sources.zones import NO_TIME, SECOND

_MOSTLY_FILLED = 0.7


class _Shape:
    """What both shapes share: the clock, the decimal marks and the account of rejected rows."""

    def __init__(self, table: Table, feed: Feed, request: Request, value_columns: list[int]) -> None:
        self._table, self._feed, self._request = table, feed, request
        self._timing = find_timing(table, feed, request)
        require_complete(self._timing, table, request)
        self._clock = Clock(table, self._timing, feed, request)
        self.types: dict[int, Any] = dict.fromkeys(value_columns, pa.float64()) | self._clock.types()
        own = {index: feed.decimal or decimal_mark(table.cells(index)) for index in self.types}
        self.decimal = next(filter(None, own.values()), None) or self._likely_mark(value_columns)
        self._decimals = {index: mark or self.decimal for index, mark in own.items()}

    def _likely_mark(self, value_columns: list[int]) -> str | None:
        """The decimal mark where the signals' own cells prove none."""
        table = self._table
        cells = [cell for index in value_columns for cell in table.cells(index)]
        others = decimal_mark(cell for index in table.sample.columns for cell in table.cells(index)[:200])
        # A "1,5" in some column of notes must not turn 120.456 into thousands.
        if others == "," and table.separator != ";" and any("." in cell for cell in cells):
            others = None
        try:
            return others or unproven_mark(cells, table.separator)
        except AmbiguousNumber as number:
            raise self._request.ambiguous(str(number)) from None

    def _place(self, block: Block, row: int) -> str:
        return f"{self._request.name}, {self._table.row_word} {block.number(row)}"

    def _time_text(self, block: Block, row: int) -> str:
        return " ".join(cell_text(block.columns[index], row) for index in self._timing.columns)

    def _numbers(self, block: Block, index: int) -> Floats:
        try:
            return to_numbers(block.columns[index], self._decimals[index], self._table.separator)
        except AmbiguousNumber as number:
            raise self._request.ambiguous(str(number)) from None

    def _usable_rows(self, block: Block, times: Times, wanted: Mask | bool = True) -> tuple[Mask, list[Reject]]:
        by_reason = defaultdict(list)
        for row, (reason, _) in block.faults.items():
            by_reason[reason].append(row)
        rejects = [
            Reject(reason, self._place(block, rows[0]), block.faults[rows[0]][1], len(rows))
            for reason, rows in by_reason.items()
        ]
        timeless = (times == NO_TIME) & wanted
        timeless[list(block.faults)] = False
        if timeless.any():
            row = int(timeless.argmax())
            reason = "the time cannot be read, or does not exist in the machine's time zone"
            rejects.append(Reject(reason, self._place(block, row), self._time_text(block, row), int(timeless.sum())))
        usable = ~timeless & wanted
        usable[list(block.faults)] = False
        return usable, rejects

    def _unreadable(self, block: Block, index: int, signal: str, cells: Mask) -> list[Reject]:
        if not cells.any():
            return []
        row = int(cells.argmax())
        text = cell_text(block.columns[index], row)
        return [Reject(f"{signal} is not a number", self._place(block, row), text, int(cells.sum()), signal)]

    def _check_unit(self, signal: str, stated: str | None) -> None:
        if conflict := unit_conflict(signal, stated, self._feed.units.get(signal)):
            raise self._request.error(conflict)


class Wide(_Shape):
    def __init__(self, table: Table, feed: Feed, request: Request) -> None:
        found = {signal: matches(signal, table.names) for signal in feed.signals}
        if missing := [signal for signal, indices in found.items() if not indices]:
            raise request.missing("column", missing, table.names)
        for signal, indices in found.items():
            if len({tuple(table.cells(index)) for index in indices}) > 1:
                twins = listing([table.names[index] for index in indices])
                raise request.error(f"'{signal}' could be any of the columns {twins}. Give them different names")
        self._columns = {signal: indices[0] for signal, indices in found.items()}
        super().__init__(table, feed, request, list(self._columns.values()))
        for signal, index in self._columns.items():
            self._check_unit(signal, table.units.get(index) or split_unit(table.names[index])[1])
        self._sequencer = Sequencer(self._clock.first_times, self._tell_step_back)
        self._filled = dict.fromkeys(feed.signals, 0)
        self._rows = 0

    def add(self, block: Block) -> Iterator[Frame]:
        times = self._clock.times(block)
        usable, rejects = self._usable_rows(block, times)
        self._rows += block.size
        signals = {}
        for signal, index in self._columns.items():
            values = self._numbers(block, index)
            empty = np.isnan(values)
            self._filled[signal] += block.size - int(np.count_nonzero(empty))
            expected = not (self._feed.on_change or self._table.sparse)
            if expected and self._filled[signal] > _MOSTLY_FILLED * self._rows and empty.any():
                values = np.where(empty, UNREADABLE, values)
            rejects += self._unreadable(block, index, signal, (values == UNREADABLE) & usable)
            signals[signal] = values
        frame = Frame(self._feed.machine, times, signals)
        frame = frame if usable.all() else frame.rows(usable)

        def describe(row: int) -> tuple[str, str]:
            row = int(np.flatnonzero(usable)[row])
            return self._place(block, row), self._time_text(block, row)

        yield from self._sequencer.push(Frame(frame.machine, frame.time, frame.signals, tuple(rejects)), describe)

    def finish(self) -> Iterator[Frame]:
        seen = [signal for signal, count in self._filled.items() if count]
        if self._table.sparse and not set(seen) & set(self._feed.positions):
            found = [name for at, name in enumerate(self._table.names) if self._table.cells(at)]
            raise self._request.missing("signal", self._feed.positions, found)
        self._request.tell_unseen(self._feed, seen)
        yield from self._sequencer.flush()

    def _tell_step_back(self, place: str, step: int) -> None:
        hint = " If that is the end of summer time, set the machine's timezone." if 3000 < step / SECOND <= 3600 else ""
        where = place.removeprefix(f"{self._request.name}, ")
        self._request.notice(f"the time steps back by {step / SECOND:g} s at {where}; what overlaps counts once.{hint}")


class Long(_Shape):
    def __init__(self, table: Table, feed: Feed, request: Request, columns: LongColumns) -> None:
        super().__init__(table, feed, request, [columns.value])
        if self._timing.kind == "interval":
            raise request.error("a table with one reading a row needs a column of times, and not time.interval")
        self._columns = columns
        self.types |= {index: pa.string() for index in (columns.name, columns.unit) if index is not None}
        self._gatherer = Gatherer(feed.machine, feed.signals)
        self._most_held = max(5000, FRAME_READINGS // len(request.feeds))
        self._seen: set[str] = set()
        self._labels: dict[str, None] = {}
        self._folded = {fold(signal): index for index, signal in enumerate(feed.signals)}
        labels, which = categories(table.sample.columns[columns.name])
        # One signal after another must be gathered whole, or the loads would come after their positions.
        self._interleaved = np.count_nonzero(np.diff(which)) > 2 * len(labels) or len(feed.signals) == 1

    def add(self, block: Block) -> Iterator[Frame]:
        labels, label_of_row = categories(block.columns[self._columns.name])
        if len(self._labels) < 1000:
            self._labels |= dict.fromkeys(filter(None, labels))
        which = np.array([self._signal_index(label, labels) for label in labels], np.int64)[label_of_row]
        times = self._clock.times(block)
        usable, rejects = self._usable_rows(block, times, which >= 0)
        values = self._numbers(block, self._columns.value)
        usable &= ~np.isnan(values)
        for index, signal in enumerate(self._feed.signals):
            rows = np.flatnonzero(usable & (which == index))
            if not len(rows):
                continue
            self._seen.add(signal)
            unit = self._columns.unit
            stated = None if unit is None else cell_text(block.columns[unit], rows[0])
            self._check_unit(signal, stated or split_unit(labels[label_of_row[rows[0]]])[1])
            onward = -times[rows] if self._clock.newest_first else times[rows]
            if is_mostly_in_order(onward) and len(stray := rows[strays(onward)]):
                usable[stray] = False
                place, text = self._place(block, int(stray[0])), self._time_text(block, int(stray[0]))
                rejects.append(Reject("the time stamp is out of line with its neighbours", place, text, len(stray)))
            unreadable = usable & (which == index) & (values == UNREADABLE)
            rejects += self._unreadable(block, self._columns.value, signal, unreadable)
        self._gatherer.add(Readings(times[usable], which[usable], values[usable]), rejects)
        if self._interleaved and len(self._gatherer) > self._most_held and self._has_position():
            yield from self._gatherer.drain(final=False)

    def finish(self) -> Iterator[Frame]:
        if not self._has_position():
            raise self._request.missing("signal", self._feed.positions, list(self._labels))
        self._request.tell_unseen(self._feed, self._seen)
        yield from self._gatherer.drain(final=True)

    def _has_position(self) -> bool:
        return not self._seen.isdisjoint(self._feed.positions)

    def _signal_index(self, label: str, labels: list[str]) -> int:
        signals = self._feed.signals
        if label in signals:
            return signals.index(label)
        index = self._folded.get(fold(label), self._folded.get(fold(split_unit(label)[0]), -1))
        # Where the exact name is there too, a like one is another signal.
        return -1 if index < 0 or signals[index] in labels else index
