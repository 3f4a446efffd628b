"""MTConnect's observations, whatever form they came in, and how they become a machine's readings."""

import math
from collections.abc import Iterable
from dataclasses import replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from axislife.models.errors import InputError
from axislife.streams.feed import Feed
from axislife.streams.frame import UNAVAILABLE, UNREADABLE, Frame, Reject
from axislife.streams.sources.sparse import Readings, element_text, needs_element, pivot, split_elements
from axislife.streams.sources.zones import SECOND, nanoseconds

AVAILABILITY_NAMES = ("avail", "availability")
_STAMP_JITTER = 0.2
"""The share of its length by which a time series may miss the end of the one before, and still follow it."""
_LONGEST_SERIES = 3600 * SECOND


class DataItem(NamedTuple):
    """What a document says of one signal. An SHDR line gives only its name, and perhaps its device."""

    device: str | None
    name: str
    """Its id, if it has no name."""
    id: str | None = None
    type: str | None = None
    """As in a device's description, such as `AXIS_FEEDRATE`."""
    sub_type: str | None = None
    unit: str | None = None
    coordinate_system: str | None = None
    component: str | None = None
    component_type: str | None = None
    """Such as `Linear` or `Rotary`."""


class Observation(NamedTuple):
    item: DataItem
    time: str
    value: str
    line: int
    sequence: int | None = None
    rate: float | None = None
    """For a time series, its samples a second, or 0 if that is not stated. `time` is that of its last sample."""


def to_value(text: str) -> float:
    """A number, or one of the frame's marks."""
    try:
        # Adapters on a German Windows write decimal commas. None groups thousands.
        number = float(text.replace(",", "."))
    except ValueError:
        return UNAVAILABLE if text.strip().upper() == "UNAVAILABLE" else UNREADABLE
    return number if math.isfinite(number) and "_" not in text else UNREADABLE


class _Use(NamedTuple):
    signal: int
    element: int | None


class Interpreter:
    """Picks a machine's signals out of one device's observations. A signal is a data item's name or id."""

    def __init__(self, feed: Feed, source: str) -> None:
        self._feed = feed
        self._source = source
        self._uses: dict[DataItem, list[_Use]] = {}
        self._series_ends: dict[DataItem, int] = {}
        self._items: dict[str, DataItem] = {}

    @property
    def seen(self) -> set[str]:
        """The signals that have appeared, if only as unavailable."""
        return set(self._items)

    def frame(self, observations: Iterable[Observation]) -> Frame:
        readings, rejects = self.readings(observations)
        return replace(pivot(self._feed.machine, self._feed.signals, readings), rejects=tuple(rejects))

    def readings(self, observations: Iterable[Observation]) -> tuple[Readings, list[Reject]]:
        """Raises InputError if a signal's name fits two data items."""
        signals = self._feed.signals
        rows: list[tuple[int, int, float]] = []
        rejects: dict[str | None, Reject] = {}

        def reject(signal: str | None, reason: str, line: int, text: str) -> None:
            first = rejects.get(signal) or Reject(reason, f"{self._source}, line {line}", text[:200], 0, signal)
            rejects[signal] = replace(first, count=first.count + 1)

        for item, stamp, text, line, _, rate in observations:
            uses = self._uses.get(item)
            if uses is None:
                uses = self._uses[item] = self._uses_of(item)
            if not uses and not (_is_availability(item) and to_value(text) == UNAVAILABLE):
                continue
            try:
                time = nanoseconds(datetime.fromisoformat(stamp), self._feed.timezone)
            except ValueError:
                reject(None, "the time cannot be read", line, stamp)
                continue
            if not uses:
                rows += [(time, each, UNAVAILABLE) for each in range(len(signals))]
                continue
            for at, cell in [(time, text)] if rate is None else self._samples(item, time, text, rate):
                for index, element in uses:
                    value = to_value(cell if element is None else element_text(cell, element))
                    if value == UNREADABLE:
                        reject(signals[index], _why_unreadable(signals[index], cell, element), line, cell)
                    rows.append((at, index, value))
        table = np.array(rows, [("time", np.int64), ("signal", np.int64), ("value", np.float64)])
        return Readings(table["time"], table["signal"], table["value"]), list(rejects.values())

    def _samples(self, item: DataItem, end: int, text: str, rate: float) -> list[tuple[int, str]]:
        """A time series fills the time since the one before it, unless its rate shows that some is missing."""
        cells = text.split()
        since = end - self._series_ends.get(item, end)
        self._series_ends[item] = end
        length = len(cells) * SECOND / rate if 0 < rate < math.inf else 0.0
        if 0 < since < _LONGEST_SERIES and (not length or since < (1 + _STAMP_JITTER) * length):
            length = since
        if not 0 < length < _LONGEST_SERIES:
            return [(end, cell) for cell in cells[-1:]]
        return [(end - round(length * (len(cells) - at) / len(cells)), cell) for at, cell in enumerate(cells, 1)]

    def _uses_of(self, item: DataItem) -> list[_Use]:
        wanted = [self._feed.elements.get(signal, (signal, None)) for signal in self._feed.signals]
        exact = [index for index, (name, _) in enumerate(wanted) if name in (item.id, item.name)]
        found = exact or [index for index, (name, _) in enumerate(wanted) if name.casefold() == item.name.casefold()]
        for index in found:
            first = self._items.setdefault(self._feed.signals[index], item)
            if (first.id, first.name) != (item.id, item.name):
                raise InputError(
                    f"{self._source}: '{wanted[index][0]}' could be the data item '{first.id or first.name}' or "
                    f"'{item.id or item.name}'. Name the one that is meant by its id in the fleet file"
                )
        return [_Use(index, wanted[index][1]) for index in found]


def _is_availability(item: DataItem) -> bool:
    if item.type:
        # A bar feeder or the like may have an availability of its own.
        return item.type == "AVAILABILITY" and item.component_type == "Device"
    return item.name.casefold() in AVAILABILITY_NAMES


def _why_unreadable(signal: str, cell: str, element: int | None) -> str:
    parts = split_elements(cell)
    if element is None and len(parts) > 1 and all(math.isfinite(to_value(part)) for part in parts):
        return needs_element(signal, len(parts))
    return f"{signal} is not a number"
