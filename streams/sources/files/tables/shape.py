"""What wide and long tables share: the clock, the reading of cells, and the account of rejected rows."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from axislife.models.errors import InputError
from axislife.streams.feed import Feed
from axislife.streams.frame import Floats, Reject, Times
from axislife.streams.sources.files.cells import Block, Column, Mask, Rows, Table, cell_text
from axislife.streams.sources.files.names import known_unit, split_unit, unit_conflict
from axislife.streams.sources.files.numbers import (
    AmbiguousNumber,
    decimal_mark,
    element_of,
    numbers_per_cell,
    to_numbers,
    unit_in_cells,
    unproven_mark,
)
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.header import heading_change
from axislife.streams.sources.files.tables.quality_columns import QualityColumn, quality_columns
from axislife.streams.sources.files.time.clock import Clock
from axislife.streams.sources.files.time.detection import find_timing, require_complete
from axislife.streams.sources.files.time.runs import Runs
from axislife.streams.sources.sparse import needs_element
from axislife.streams.sources.zones import NO_TIME

_MOST_HEADINGS = 1000
"""In one block. A flood of rows without a time must not make it slow."""


def spellings(feed: Feed, signal: str, name: str) -> list[tuple[str, int | None]]:
    """The names that a signal may have in a table, each with the element to take of its cells."""
    if signal not in feed.elements:
        return [(name, None)]
    return [(name, None), (name.rpartition("[")[0], feed.elements[signal][1])]


class Shape:
    def __init__(self, table: Table, feed: Feed, request: Request, columns: Mapping[str, int], *, long: bool) -> None:
        """`columns` has the column of each signal's values."""
        self._table, self._feed, self._request = table, feed, request
        self.signals = tuple(columns)
        self.seen: set[str] = set()
        """The signals that have had a reading so far."""
        self._timing = find_timing(table, feed, request)
        require_complete(self._timing, table, request)
        self._clock = Clock(table, self._timing, feed, request)
        self._runs = Runs(self._tell_of_runs) if self._timing.kind in ("elapsed", "duration") else None
        value_columns = list(dict.fromkeys(columns.values()))
        self.types: dict[int, Any] = {
            index: pa.string() if unit_in_cells(table.cells(index)) else pa.float64() for index in value_columns
        } | self._clock.types()
        own = {index: feed.decimal or decimal_mark(table.cells(index)) for index in self.types}
        self.decimal = next(filter(None, own.values()), None) or self._likely_mark(value_columns)
        self._decimals = {index: mark or self.decimal for index, mark in own.items()}
        self._quality = quality_columns(table, feed, columns, long=long)
        self.types |= {flags.index: pa.string() for flags in self._quality}
        self._flags_told: set[int] = set()
        self._changed: InputError | None = None
        mapped = {} if long else {index: feed.units.get(signal) for signal, index in columns.items()}
        self._units = {
            index: mapped.get(index) or table.units.get(index) or split_unit(table.names[index])[1]
            for index in (*self._timing.columns, *value_columns)
        }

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

    def _numbers(self, cells: Column, index: int, signal: str, element: int | None) -> Floats:
        cells = cells if element is None else element_of(cells, element)
        try:
            return to_numbers(cells, self._decimals[index], self._table.separator, self._feed.units.get(signal))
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
        timeless = times == NO_TIME
        if wanted is True and not block.faults and not timeless.any():
            return ~timeless, []
        timeless &= wanted
        timeless[list(block.faults)] = False
        if timeless.any():
            row = int(timeless.argmax())
            reason = "the time cannot be read, or does not exist in the machine's time zone"
            rejects.append(Reject(reason, self._place(block, row), self._time_text(block, row), int(timeless.sum())))
        usable = ~timeless & wanted
        usable[list(block.faults)] = False
        return usable, rejects

    def _unreadable(self, block: Block, index: int, signal: str, rows: Rows) -> list[Reject]:
        if not len(rows):
            return []
        text = cell_text(block.columns[index], int(rows[0]))
        return [Reject(f"{signal} is not a number", self._place(block, int(rows[0])), text, len(rows), signal)]

    def _flagged(self, block: Block, flags: QualityColumn, wanted: Mask | bool = True) -> Mask:
        rows = flags.not_good(block) & wanted
        if flags.index not in self._flags_told and rows.any():
            self._flags_told.add(flags.index)
            row, column = int(rows.argmax()), self._table.names[flags.index]
            self._request.notice(
                f"readings that '{column}' flags as not good count as unavailable. The first is at "
                f"{self._table.row_word} {block.number(row)} ({cell_text(block.columns[flags.index], row)!r})"
            )
        return rows

    def _tell_of_runs(self) -> None:
        self._request.notice("its time starts over, so it is read as several runs, one after the other")

    def _check_cells(self, signal: str, first_cells: Sequence[str], element: int | None) -> None:
        unit = self._feed.units.get(signal)
        if conflict := unit_conflict(signal, unit_in_cells(first_cells), unit, convertible=True):
            raise self._request.error(conflict)
        if element is None and (count := numbers_per_cell(first_cells)) > 1:
            raise self._request.error(needs_element(signal, count))

    def _check_unit(self, signal: str, stated: str | None) -> None:
        if signal in self._feed.scaled and known_unit(stated) in ("deg", "rad"):
            return  # A motor's angle, which its scale turns into a length.
        if conflict := unit_conflict(signal, stated, self._feed.units.get(signal)):
            raise self._request.error(conflict)

    def _check_later_headings(self, block: Block, is_words: Mask, is_data: Mask) -> None:
        """Where recordings were joined, a row of words may give the columns other units or other signals."""
        for row in np.flatnonzero(is_words)[: 0 if self._changed else _MOST_HEADINGS].tolist():
            cells = {index: cell_text(block.columns[index], row) for index in self._units}
            if cause := heading_change(self._table.names, self._units, cells, self._timing.columns):
                self._changed, is_data = self._must_split(block, row, cause), is_data[row:]
                break
        # A footer may say what it likes.
        if self._changed and is_data.any():
            raise self._changed

    def _must_split(self, block: Block, row: int, cause: str) -> InputError:
        return InputError(f"{self._place(block, row)}: {cause}. Split the file there")
