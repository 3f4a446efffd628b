"""Finds out how a table tells the time: which columns, and how to read them."""

import re
from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np
import pyarrow as pa

from axislife.models.errors import InputError
from axislife.models.units import DAY, USUAL_UNITS
from axislife.streams.feed import Feed
from axislife.streams.frame import Floats
from axislife.streams.sources.files.cells import Table, texts
from axislife.streams.sources.files.names import dimension_of, fold, known_unit, listing, matches, split_unit
from axislife.streams.sources.files.numbers import decimal_mark, to_numbers, unit_in_cells
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.time import dates

_TIME_NAME = re.compile(
    r"^_?(t|ts)$|^(t|ts)[_ ]|time|stamp|date|epoch|unix|elapsed|^utc$|zeit|datum|fecha|hora|temps|heure"
    r"|^(secs?|seconds|ms|millis|milliseconds)$|时间|時間|時刻|日時|日期|日付|время"
)
_ARRIVAL = re.compile(r"arriv|receiv|recv|ingest|inserted|empfang|^%time$")
"""Stamps of when a row reached its logger. `%time` is that of ROS."""
_EPOCH_SECONDS = (631e6, 4.2e9)
"""1990 to 2103."""
_SERIAL_DAYS = (32_874, 73_051)
"""1990 to 2100, as spreadsheets count."""


@dataclass(frozen=True, slots=True)
class Timing:
    kind: Literal["dates", "epoch", "serial", "elapsed", "duration", "interval"]
    columns: tuple[int, ...] = ()
    """One column, or those of the date and of the time of day."""
    unit: float | None = None
    """Seconds per unit or per row. None where it is needed and not known."""
    date_order: str | None = None
    ambiguous_date: str | None = None
    """A cell that could be either of two dates, if the order is not known."""
    start: int | None = None
    """The instant at which elapsed time is zero, if the recording tells it."""
    cell_unit: str | None = None
    """Set where each cell has a unit behind its number."""
    is_of_arrival: bool = False

    @property
    def is_dated(self) -> bool:
        return self.kind in ("dates", "epoch", "serial")


def find_timing(table: Table, feed: Feed, request: Request) -> Timing:
    """What the form itself tells, or else what the settings say, completed by what the table shows."""
    if stated := table.time:
        if stated.column is None:
            return Timing("interval", unit=stated.unit, start=stated.start)
        return Timing("elapsed" if stated.unit else "dates", (stated.column,), stated.unit, start=stated.start)
    timing = _found_timing(table, feed, request)
    return replace(timing, is_of_arrival=_is_of_arrival(table, timing))


def _found_timing(table: Table, feed: Feed, request: Request) -> Timing:
    if feed.time_name is not None:
        found = matches(feed.time_name, table.names)
        if not found:
            raise request.missing("time column", [feed.time_name], table.names)
        if timing := _timing_of(table, found[0], feed):
            return _with_date_order(table, timing, feed)
        raise _unknown_spelling(table, found[0], request)
    if feed.time_interval is not None:
        return Timing("interval", unit=feed.time_interval)
    signals = {index for signal in feed.signals for index in matches(signal, table.names)}
    timings = [
        timing
        for index in range(len(table.names))
        if index not in signals and (timing := _timing_of(table, index, feed))
    ]
    if not timings:
        return Timing("interval")
    return _with_date_order(table, max(timings, key=lambda timing: _merit(table, timing)), feed)


def require_complete(timing: Timing, table: Table, request: Request) -> None:
    """Raises InputError, with the setting to add, if the timing is not enough to read the table."""
    name = table.names[timing.columns[0]] if timing.columns else ""
    if timing.ambiguous_date:
        raise request.error(
            f"'{timing.ambiguous_date}' in the column '{name}' is ambiguous: the day or the month may come "
            "first. Add time: {date_order: dmy} (or mdy, ymd) to the machine in the fleet file"
        )
    if timing.unit is None and timing.kind == "elapsed":
        raise request.error(
            f"the column '{name}' holds numbers, but not their unit. Add time: {{name: {name}, unit: s}} "
            "(or ms, or day for a spreadsheet's dates) to the machine in the fleet file"
        )
    if timing.unit is None and timing.kind == "interval":
        for index, other in enumerate(table.names):
            if is_time_name(other) and _mostly(lambda cell: ":" in cell, table.cells(index)):
                raise _unknown_spelling(table, index, request)
        raise request.error(
            "no column holds dates and times. Add to the machine in the fleet file either the column, as in "
            "time: {name: t, unit: s}, or the time between rows, as in time: {interval: 100 ms}. "
            f"Found: {listing(table.names, 100)}"
        )


def _unknown_spelling(table: Table, index: int, request: Request) -> InputError:
    first = next(iter(table.cells(index)), "")
    return request.error(
        f"the column '{table.names[index]}' holds no times that can be read, but '{first[:60]}'. "
        "Give their pattern in the fleet file, such as time: {format: '%d.%m.%Y %H:%M:%S'}"
    )


def is_time_name(name: str) -> bool:
    return bool(_TIME_NAME.search(fold(split_unit(name)[0])))


def _is_of_arrival(table: Table, timing: Timing) -> bool:
    return any(_ARRIVAL.search(fold(table.names[index])) for index in timing.columns)


def _merit(table: Table, timing: Timing) -> tuple[bool, bool, bool, bool, bool, int]:
    """Prefers a column that changes, has dates, is the source's own and is the finest: not a job's start."""
    different = len(set(table.cells(timing.columns[-1])))
    dated, own = timing.is_dated, not _is_of_arrival(table, timing)
    return different > 1, dated, dated or timing.unit is not None, own, len(timing.columns) > 1, different


def _timing_of(table: Table, index: int, feed: Feed) -> Timing | None:
    named = feed.time_name is not None or is_time_name(table.names[index])
    column = table.sample.columns[index]
    if pa.types.is_timestamp(column.type):
        return Timing("dates", (index,))
    cells = table.cells(index)
    if feed.time_format:
        for columns in ((index,), (index, index + 1), (index - 1, index)):
            parts = [table.cells(at)[:20] for at in columns if at in table.sample.columns]
            if dates.fit_pattern([" ".join(row) for row in zip(*parts, strict=False)], feed.time_format):
                return Timing("dates", columns)
        return None
    if _mostly(dates.is_date, cells) and (named or not cells[0].isdigit()):
        if _mostly(dates.is_day, cells) and (clock := _neighbour(table, index, dates.is_duration)) is not None:
            return Timing("dates", (index, clock))
        if _mostly(dates.has_time, cells) and not (cells[0].isdigit() and len(cells[0]) not in (14, 17)):
            return Timing("dates", (index,))
        if not cells[0].isdigit():
            return None
    if _mostly(dates.is_duration, cells):
        day = _neighbour(table, index, dates.is_day)
        return Timing("duration", (index,)) if day is None else Timing("dates", (day, index))
    if not named and index:
        return None
    mark = feed.decimal or decimal_mark(cells) or "."
    cell_unit = unit_in_cells(cells) if dimension_of(unit_in_cells(cells)) == "time" else None
    values = to_numbers(column, mark, unit=cell_unit)
    values = values[np.isfinite(values)]
    if 2 * len(values) <= len(cells):
        return None
    if cell_unit:
        timing = Timing("elapsed", (index,), USUAL_UNITS["time"][cell_unit], cell_unit=cell_unit)
    else:
        timing = _numeric_timing(table, index, values, feed)
    if feed.time_name is not None or (named and timing.kind != "elapsed"):
        return timing
    # A column such as `cycle_time [s]` is no clock.
    rises, falls = int((np.diff(values) > 0).sum()), int((np.diff(values) < 0).sum())
    runs = max(rises, falls) >= max(2 * min(rises, falls), len(values) > 1)
    return timing if runs and (named or timing.kind == "epoch") else None


def _mostly(test: Callable[[str], bool], cells: list[str]) -> bool:
    some = cells[:: max(1, len(cells) // 8)]
    return bool(some) and 2 * sum(map(test, some)) >= len(some)


def _neighbour(table: Table, index: int, test: Callable[[str], bool]) -> int | None:
    """The nearest other column whose cells pass the test."""
    others = sorted(set(table.sample.columns) - {index}, key=lambda other: abs(other - index - 0.1))[:30]
    return next((other for other in others if _mostly(test, table.cells(other))), None)


def _numeric_timing(table: Table, index: int, values: Floats, feed: Feed) -> Timing:
    name = table.names[index]
    suffix = re.split(r"[_ /]", name)[-1]
    stated = known_unit(table.units.get(index) or split_unit(name)[1] or (suffix if suffix != "d" else None))
    unit = feed.time_unit or USUAL_UNITS["time"].get(stated or "")
    if feed.time_unit and stated in USUAL_UNITS["time"] and USUAL_UNITS["time"][stated] != feed.time_unit:
        raise InputError(f"the recording gives '{name}' in {stated}, which time.unit in the fleet file contradicts")
    usual = float(np.median(values))
    if _SERIAL_DAYS[0] < usual < _SERIAL_DAYS[1]:
        steps = np.abs(np.diff(values))
        # As seconds, steps this small would mean over 20 kHz, half a day into a recording.
        if unit == DAY or (unit is None and steps.any() and np.median(steps[steps > 0]) < 5e-5):
            return Timing("serial", (index,), DAY)
    for candidate in [unit] if unit else [1, 1e-3, 1e-6, 1e-9]:
        if _EPOCH_SECONDS[0] < usual * candidate < (np.inf if unit else _EPOCH_SECONDS[1]):
            return Timing("epoch", (index,), candidate)
    return Timing("elapsed", (index,), unit)


def _with_date_order(table: Table, timing: Timing, feed: Feed) -> Timing:
    """Reads on as far as it takes to meet a date that can be read in one way only."""
    if timing.kind != "dates" or feed.time_format:
        return timing
    if feed.date_order:
        return replace(timing, date_order=feed.date_order)
    index = timing.columns[0]
    cells = dates.one_per_day(table.cells(index))
    orders, differing = dates.date_orders(cells)
    if len(orders) > 1 and not all(map(dates.has_plain_order, cells)):
        with closing(table.blocks({index: pa.string()}, ".")) as blocks:
            for block in blocks:
                cells = dates.one_per_day([*cells, *texts(block.columns[index])])
                orders, differing = dates.date_orders(cells)
                if len(orders) == 1:
                    break
    return replace(timing, date_order=orders[0], ambiguous_date=differing)
