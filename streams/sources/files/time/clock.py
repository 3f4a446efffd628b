"""Turns the time columns of successive blocks into nanoseconds in UTC."""

from contextlib import suppress
from typing import Any

import numpy as np
import pyarrow as pa

from axislife.streams.feed import Feed
from axislife.streams.frame import Floats, Times
from axislife.streams.sources.files.cells import (
    Block,
    Column,
    Mask,
    Table,
    categories,
    empty_cells,
    is_text,
    text_column,
    texts,
    to_numpy,
)
from axislife.streams.sources.files.numbers import decimal_mark, to_numbers
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.time import dates
from axislife.streams.sources.files.time.detection import Timing
from axislife.streams.sources.files.time.order import is_newest_first
from axislife.streams.sources.zones import DAY, NO_TIME, SECOND, LocalTime, nanoseconds

_ISO_TYPES = (pa.timestamp("ns", "UTC"), pa.timestamp("ns"))
_SERIAL_1970 = 25_569
_LATEST = 8.8e18


class Clock:
    """The times of one machine's rows. Those that cannot be read are NO_TIME."""

    def __init__(self, table: Table, timing: Timing, feed: Feed, request: Request) -> None:
        self._timing = timing
        self._pattern = None if table.time else feed.time_format
        self._sample = table.sample
        self._rows = 0
        self._days_passed = 0
        self._last_of_day: int | None = None
        cells = table.cells(timing.columns[0]) if timing.columns and timing.kind != "dates" else []
        self._decimal = feed.decimal or decimal_mark(cells) or ("," if any("," in c for c in cells) else ".")
        self._whole_numbers = all(map(str.isdigit, cells))
        first = self._read(table.sample)[0]
        self.first_times = first = first[first != NO_TIME]
        self.newest_first = is_newest_first(first)
        self._local_time = LocalTime(feed.timezone, self.newest_first)
        self._origin = 0
        if timing.is_dated:
            request.ignore_start()
            return
        self._origin = request.origin(feed, timing.start)
        start = request.start or request.fallback_start
        # A start with a time of day is that of the first row, whatever the clock in the file shows.
        if timing.kind == "duration" and len(first) and start and nanoseconds(start.replace(tzinfo=None)) % DAY:
            self._origin -= int(first[0])

    def types(self) -> dict[int, Any]:
        """The types in which the time columns are parsed fastest."""
        columns = self._timing.columns
        if self._timing.kind in ("epoch", "serial", "elapsed") and not self._timing.cell_unit:
            whole = self._whole_numbers and self._timing.kind == "epoch"
            return {columns[0]: pa.int64() if whole else pa.float64()}
        if self._timing.kind == "dates" and len(columns) == 1 and not self._pattern:
            for cell in texts(self._sample.columns[columns[0]].slice(0, 5)):
                if (stamps := _as_iso(text_column([cell]))) is not None:
                    return {columns[0]: stamps.type}
        return dict.fromkeys(columns, pa.string())

    def times(self, block: Block) -> Times:
        times, local = self._read(block)
        self._rows += block.size
        if self._timing.kind == "duration":
            times = self._across_midnight(times)
        if self._origin:
            return np.where((times == NO_TIME) | (times > _LATEST - self._origin), NO_TIME, times + self._origin)
        if isinstance(local, bool):
            return self._local_time.to_utc(times) if local else times
        return np.where(local, self._local_time.to_utc(np.where(local, times, NO_TIME)), times)

    def _read(self, block: Block) -> tuple[Times, Mask | bool]:
        """Times, and which of them are local."""
        kind, unit = self._timing.kind, (self._timing.unit or 0) * SECOND
        if kind == "interval":
            return _rounded(np.arange(self._rows, self._rows + block.size, dtype=np.float64), unit), False
        column, *clock = (block.columns[index] for index in self._timing.columns)
        if kind == "dates":
            return self._stamps(column, *clock)
        if kind == "duration":
            return dates.to_durations(column), False
        if kind == "epoch" and (exact := _whole_times(column, round(unit))) is not None:
            return exact, False
        values = to_numbers(column, self._decimal, unit=self._timing.cell_unit)
        if kind == "elapsed":
            return _rounded(values, unit), False
        # A float holds a date to a microsecond at best, and a spreadsheet's only to a millisecond.
        if kind == "epoch":
            return _rounded(values, unit, 1000), False
        return _rounded(values - _SERIAL_1970, unit, 1_000_000), True

    def _stamps(self, column: Column, clock: Column | None = None) -> tuple[Times, Mask | bool]:
        """Tries the fast ways first: ISO 8601, then any date with a time of day that is ISO."""
        if clock is None and pa.types.is_timestamp(column.type):
            scale = {"s": SECOND, "ms": 1_000_000, "us": 1000, "ns": 1}[column.type.unit]
            return _scaled(column, scale), column.type.tz is None
        if is_text(column) and not self._pattern:
            if clock is None and (stamps := _as_iso(column)) is not None:
                return self._stamps(stamps)
            day, of_day = _day_and_time(column, clock)
            if of_day is not None:
                times, local = self._stamps(of_day)
                days = dates.to_stamps(day, self._timing.date_order, None)[0]
                return np.where((days == NO_TIME) | (times == NO_TIME), NO_TIME, days + times), local
        text = column if clock is None else _joined(column, clock)
        return dates.to_stamps(text, self._timing.date_order, self._pattern)

    def _across_midnight(self, times: Times) -> Times:
        valid = times != NO_TIME
        if not valid.any():
            return times
        of_day = times[valid]
        steps = np.diff(of_day, prepend=of_day[0] if self._last_of_day is None else self._last_of_day)
        wraps = (steps < -DAY // 2).astype(int) - (steps > DAY - DAY // 24)
        # One wild stamp is a leap there and back, and no midnight.
        there_and_back = np.flatnonzero((np.abs(steps[1:]) > DAY // 2) & (np.abs(steps[1:] + steps[:-1]) < DAY // 24))
        wraps[there_and_back] = wraps[there_and_back + 1] = 0
        days = self._days_passed + np.cumsum(wraps)
        self._days_passed, self._last_of_day = int(days[-1]), int(of_day[-1])
        times[valid] = of_day + days * DAY
        return times


def _as_iso(column: Column) -> Column | None:
    for kind in _ISO_TYPES:
        with suppress(pa.ArrowInvalid):
            # A cast that fails is slow on every cell, so a few are tried first.
            column.slice(0, 3).cast(kind)
            return column.cast(kind)
    return None


def _day_and_time(column: Column, clock: Column | None) -> tuple[Column, Column | None]:
    """The dates as text, and the times of day as stamps of the first day of 1970 if they are all ISO."""
    from pyarrow import compute

    if clock is None:
        parts = compute.extract_regex(column, r"^(?P<day>[^ ]+) (?P<time>.+)$")
        if parts.null_count > column.null_count:
            return column, None
        column, clock = parts.flatten()
    clock = compute.replace_substring(clock.cast(pa.string()), ",", ".")
    if ";" in "".join(texts(clock.slice(0, 5))):
        clock = compute.replace_substring_regex(clock, r";(\d{3})$", r".\1")
    return column, _as_iso(compute.binary_replace_slice(clock, 0, 0, "1970-01-01T"))


def _joined(day: Column, clock: Column) -> Column:
    days, which = categories(day)
    days = [text[:10] if dates.is_midnight(text) else text for text in days]
    times = clock.cast(pa.string()).to_pylist()
    cells = [f"{days[at]} {time.strip()}" if time else "" for at, time in zip(which.tolist(), times, strict=True)]
    return text_column(cells)


def _whole_times(column: Column, scale: int) -> Times | None:
    """Whole numbers are scaled exactly: a float would lose the nanoseconds."""
    if pa.types.is_floating(column.type) or not scale:
        return None
    try:
        return _scaled(column.cast(pa.int64()), scale)
    except pa.ArrowInvalid:
        return None


def _scaled(column: Column, scale: int) -> Times:
    values = to_numpy(column, np.int64)
    if scale == 1 and not column.null_count:
        return values
    limit = int(_LATEST // scale)
    return np.where(empty_cells(column) | (values > limit) | (values < -limit), NO_TIME, values * scale)


def _rounded(values: Floats, unit: float = 1, step: int = 1) -> Times:
    usable = np.abs(values) < _LATEST / unit
    steps = np.rint(np.where(usable, values, 0) * (unit / step)).astype(np.int64)
    return np.where(usable, steps * step, NO_TIME)
