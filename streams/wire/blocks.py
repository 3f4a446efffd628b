"""What every form of message is read into, and how a machine's signals are picked from that."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from axislife.models.errors import BadRecord
from axislife.streams.feed import Feed
from axislife.streams.frame import NO_READING, UNAVAILABLE, Floats, Frame, Reject, Times
from axislife.streams.quality_flags import flag_subject, is_good, names_ua_code
from axislife.streams.wire.cells import element_of, read_cells
from axislife.streams.wire.rejects import shown

Readings = Mapping[str, Any]
"""The fields of one sample, as they were sent."""
Sample = tuple[str, int, Readings]
"""Machine, time and fields. A plain tuple, because one is made for every message."""
Column = list[Any] | Floats
"""Cells as they were sent, or values that need no more reading."""
_flag_subject = lru_cache(maxsize=4096)(flag_subject)


class Block(NamedTuple):
    """A frame whose columns are still as they were sent."""

    machine: str
    time: Times
    columns: Mapping[str, Column]
    rejects: tuple[Reject, ...] = ()
    coarse_time: bool = False
    clock_offset: float = 0.0

    def frame(self, feed: Feed | None = None) -> Frame:
        """With the signals that the feed maps or, without one, with every column."""
        sources = sources_in(self.columns, feed) if feed else {name: (name, None) for name in self.columns}
        rejects = [r for r in self.rejects if r.signal is None or feed is None or r.signal in feed.signals]
        flagged, signals = self._flagged_rows(), {}
        for signal, (name, element) in sources.items():
            column = self.columns[name]
            for subject, rows in flagged:
                of_its_axis = feed is not None and signal in feed.axes.get(subject, ())
                if subject == name or of_its_axis or (not subject and not is_flag(name)):
                    column = _unavailable_in(rows, column)
            if element is not None:
                column = _elements(column, element)
            signals[signal] = read_cells(signal, column, self.time, rejects) if isinstance(column, list) else column
        return Frame(self.machine, self.time, signals, tuple(rejects), self.coarse_time, self.clock_offset)

    def samples(self) -> Iterator[tuple[int, Readings]]:
        columns = (column if isinstance(column, list) else column.tolist() for column in self.columns.values())
        for time, *cells in zip(self.time.tolist(), *columns, strict=True):
            yield time, dict(zip(self.columns, cells, strict=True))

    def _flagged_rows(self) -> list[tuple[str, NDArray[np.bool_]]]:
        """For each quality flag: the column that it speaks for, or "" for all, and where it is not good."""
        found = []
        for name, column in self.columns.items():
            if is_flag(name):
                flags, zero_is_good = column if isinstance(column, list) else column.tolist(), names_ua_code(name)
                bad = np.array([is_good(flag, zero_is_good=zero_is_good) is False for flag in flags], np.bool_)
                found += [(_flag_subject(name) or "", bad)] if bad.any() else []
        return found


Piece = Sample | Block | BadRecord
"""A BadRecord stands for one record of a batch, whose others may still be used."""


def is_flag(name: str) -> bool:
    """A bare `q` is none, since it is also the name of a motor's torque current."""
    return name != "q" and _flag_subject(name) is not None


def machine_of(named: object, key: bytes | None, where: str) -> str:
    """The machine that a body names, or else its key."""
    if named and isinstance(named, str):
        return named
    if named is not None:
        raise BadRecord(f"The machine must be an id as text, not {shown(named)}.")
    if not key:
        raise BadRecord(f"The message names no machine: give {where}, or use the machine's id as the key.")
    return key.decode(errors="replace")


def sources_in(names: Collection[str], feed: Feed) -> dict[str, tuple[str, int | None]]:
    """For each mapped signal that is among these names: its column, and which element of that."""
    found: dict[str, tuple[str, int | None]] = {}
    by_case = None
    for signal in feed.signals:
        name, element = (signal, None) if signal in names else feed.elements.get(signal, (signal, None))
        if name not in names:
            # As in a file, case may differ. A name that is mapped as it stands is no other signal's.
            by_case = by_case or {each.casefold(): each for each in names if each not in feed.signals}
            name = by_case.get(name.casefold(), name)
        if name in names:
            found[signal] = name, element
    return found


def samples_block(machine: str, times: Sequence[int], samples: Sequence[Readings], names: Iterable[str]) -> Block:
    columns = {name: [sample.get(name, NO_READING) for sample in samples] for name in names}
    return Block(machine, np.array(times, np.int64), columns)


def samples_frame(feed: Feed, times: Sequence[int], samples: Sequence[Readings]) -> Frame:
    """The mapped signals of single samples, in the order given."""
    names = set[str]().union(*samples)
    used = {name for name, _ in sources_in(names, feed).values()}
    flags = [name for name in names if is_flag(name) and _flag_subject(name) in ("", *used, *feed.axes)]
    return samples_block(feed.machine, times, samples, [*used, *flags]).frame(feed)


def _unavailable_in(rows: NDArray[np.bool_], column: Column) -> Column:
    """A flag says nothing of a signal that its row does not hold."""
    if isinstance(column, list):
        held = (cell is not NO_READING and cell != "" for cell in column)
        return [None if bad and is_held else cell for cell, bad, is_held in zip(column, rows, held, strict=True)]
    return np.where(rows & ~np.isnan(column), UNAVAILABLE, column)


def _elements(column: Column, element: int) -> Column:
    return [element_of(cell, element) for cell in (column if isinstance(column, list) else column.tolist())]
