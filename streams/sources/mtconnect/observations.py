"""MTConnect's observations, whatever form they came in, and how they become a machine's readings."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from datetime import datetime
from typing import NamedTuple

import numpy as np

from axislife.models.errors import InputError
from axislife.streams.feed import Feed
from axislife.streams.frame import UNAVAILABLE, UNREADABLE, Frame, Reject
from axislife.streams.sources.sparse import Readings, pivot
from axislife.streams.sources.zones import nanoseconds

AVAILABILITY_NAMES = ("avail", "availability")
_ALL_SIGNALS, _NO_SIGNAL = -1, -2


@dataclass(frozen=True, slots=True)
class DataItem:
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


def to_value(text: str) -> float:
    """A number, or one of the frame's marks."""
    try:
        # Adapters on a German Windows write decimal commas. None groups thousands.
        number = float(text.replace(",", "."))
    except ValueError:
        return UNAVAILABLE if text.strip().upper() == "UNAVAILABLE" else UNREADABLE
    return number if math.isfinite(number) and "_" not in text else UNREADABLE


class Interpreter:
    """Picks a machine's signals out of one device's observations. A signal is a data item's name or id."""

    def __init__(self, feed: Feed, source: str) -> None:
        self._feed = feed
        self._source = source
        self._indices: dict[DataItem, int] = {}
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

        for item, stamp, text, line, _ in observations:
            index = self._indices.get(item)
            if index is None:
                index = self._indices[item] = self._index_of(item)
            if index == _NO_SIGNAL:
                continue
            value = to_value(text)
            if index == _ALL_SIGNALS and value != UNAVAILABLE:
                continue
            try:
                time = nanoseconds(datetime.fromisoformat(stamp), self._feed.timezone)
            except ValueError:
                reject(None, "the time cannot be read", line, stamp)
                continue
            if index == _ALL_SIGNALS:
                rows += [(time, each, UNAVAILABLE) for each in range(len(signals))]
                continue
            if value == UNREADABLE:
                reject(signals[index], f"{signals[index]} is not a number", line, text)
            rows.append((time, index, value))
        table = np.array(rows, [("time", np.int64), ("signal", np.int64), ("value", np.float64)])
        return Readings(table["time"], table["signal"], table["value"]), list(rejects.values())

    def _index_of(self, item: DataItem) -> int:
        signals = self._feed.signals
        exact = (signal for signal in signals if signal in (item.id, item.name))
        alike = (signal for signal in signals if signal.casefold() == item.name.casefold())
        if signal := next(exact, None) or next(alike, None):
            first = self._items.setdefault(signal, item)
            if (first.id, first.name) != (item.id, item.name):
                raise InputError(
                    f"{self._source}: '{signal}' could be the data item '{first.id or first.name}' or "
                    f"'{item.id or item.name}'. Name the one that is meant by its id in the fleet file"
                )
            return signals.index(signal)
        if item.type:
            # A bar feeder or the like may have an availability of its own.
            is_availability = item.type == "AVAILABILITY" and item.component_type == "Device"
        else:
            is_availability = item.name.casefold() in AVAILABILITY_NAMES
        return _ALL_SIGNALS if is_availability else _NO_SIGNAL
