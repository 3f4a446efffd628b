"""Frames from plain Python values."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from axislife.models.errors import BadRecord
from axislife.streams.frame import NO_READING, UNAVAILABLE, UNREADABLE, Floats, Frame, Reject, Times
from axislife.streams.wire.rejects import shown
from axislife.streams.wire.times import TimezoneOf, read_time

Readings = Mapping[str, Any]
"""The signals of one sample, as they were sent."""

# A list cannot leave a cell out, so two words stand for the marks that JSON lacks.
MARKS: dict[str | None, float] = {None: UNAVAILABLE, "": NO_READING, "unreadable": UNREADABLE}
_NUMBERS = {int, float}


def machine_of(named: object, key: bytes | None, where: str) -> str:
    """The machine that a body names, or else its key."""
    if named and isinstance(named, str):
        return named
    if named is not None:
        raise BadRecord(f"The machine must be an id as text, not {shown(named)}.")
    if not key:
        raise BadRecord(f"The message names no machine: give {where}, or use the machine's id as the key.")
    return key.decode(errors="replace")


def block_times(stamps: Sequence[Any], machine: str, timezone_of: TimezoneOf) -> tuple[Times, list[int], list[Reject]]:
    """The times that can be read, their rows, and why the others cannot."""
    times, rows = [], []
    faults: dict[str, list[int]] = {}
    for row, stamp in enumerate(stamps):
        try:
            times.append(read_time(stamp, machine, timezone_of))
            rows.append(row)
        except ValueError as problem:
            faults.setdefault(str(problem), []).append(row)
    if faults and not times:
        raise BadRecord(f"No time in the block can be used. The first, {shown(stamps[0])}, {next(iter(faults))}.")
    time = np.array(times, np.int64)
    rejects = [
        Reject(f"the time {why}", f"{_place(time[0])}, row {bad[0] + 1}", shown(stamps[bad[0]]), len(bad))
        for why, bad in faults.items()
    ]
    return time, rows, rejects


def read_cells(name: str, cells: Sequence[Any], time: Times, rejects: list[Reject]) -> Floats:
    """One signal's column. Floats must be finite, or NO_READING. Adds to `rejects`."""
    if set(map(type, cells)) <= _NUMBERS:
        try:
            return np.array(cells, np.float64)
        except OverflowError:
            pass
    values = [_read_cell(cell) for cell in cells]
    if bad := [row for row, value in enumerate(values) if value is None]:
        rejects.append(not_a_number(name, time[bad[0]], cells[bad[0]], len(bad)))
    return np.array([UNREADABLE if value is None else value for value in values], np.float64)


def _read_cell(cell: Any) -> float | None:
    if type(cell) not in _NUMBERS:
        return MARKS.get(cell) if cell is None or isinstance(cell, str) else None
    try:
        return float(cell)
    except OverflowError:
        return None


def written_cells(values: Floats) -> list[float | str | None]:
    """The inverse of `read_cells`."""
    words = {str(mark): word for word, mark in MARKS.items()}
    return [value if math.isfinite(value) else words[str(value)] for value in values.tolist()]


def not_a_number(name: str, first: np.int64, cell: object, count: int) -> Reject:
    return Reject("not a finite number", _place(first), shown(cell), count, name)


def samples_frame(machine: str, times: Sequence[int], samples: Sequence[Readings], names: Iterable[str]) -> Frame:
    time = np.array(times, np.int64)
    rejects: list[Reject] = []
    signals = {
        name: read_cells(name, [sample.get(name, NO_READING) for sample in samples], time, rejects) for name in names
    }
    return Frame(machine, time, signals, tuple(rejects))


def _place(time: np.int64) -> str:
    return f"message of {np.datetime64(int(time), 'ns').astype('datetime64[ms]')}Z"
