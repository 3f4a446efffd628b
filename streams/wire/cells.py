"""A signal's values, from whatever a sender wrote."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from axislife.streams.frame import NO_READING, UNAVAILABLE, UNREADABLE, Floats, Reject, Times
from axislife.streams.quality_flags import quoted_number
from axislife.streams.wire.rejects import shown
from axislife.streams.wire.times import place_of

# A list cannot leave a cell out, so two words stand for the marks that JSON lacks.
MARKS: dict[str | None, float] = {None: UNAVAILABLE, "": NO_READING, "unreadable": UNREADABLE}
_NUMBERS = {int, float}


def read_cells(name: str, cells: Sequence[Any], time: Times, rejects: list[Reject]) -> Floats:
    """One signal's column. Floats must be finite, or NO_READING. Adds to `rejects`."""
    if set(map(type, cells)) <= _NUMBERS:
        try:
            return np.array(cells, np.float64)
        except OverflowError:
            pass
    values = [_read_cell(cell) for cell in cells]
    if bad := [row for row, value in enumerate(values) if value is None]:
        first = cells[bad[0]]
        several = len(_as_list(first)) > 1 and _read_cell(_as_list(first)[0]) is not None
        reason = "several numbers in one reading: choose one with `element`" if several else "not a finite number"
        # By their times, so that a resend does not count again.
        rejects.append(Reject(reason, place_of(time[bad[0]]), shown(first), len(set(time[bad].tolist())), name))
    return np.array([UNREADABLE if value is None else value for value in values], np.float64)


def element_of(cell: Any, element: int) -> Any:
    """One number of a list, or of a text such as "100 20 -5". A mark stands for all of them."""
    if (value := _read_cell(cell)) is not None and not math.isfinite(value):
        return cell
    numbers = _as_list(cell)
    return numbers[element] if -len(numbers) <= element < len(numbers) else f"no element {element} in {shown(cell)}"


def as_cell(value: Any) -> Any:
    """A value from a binary protocol. There NaN is a fault, and must not pass for NO_READING."""
    if isinstance(value, list):
        return [as_cell(each) for each in value]
    return str(value) if isinstance(value, float) and not math.isfinite(value) else value


def written_cells(values: Floats) -> list[float | str | None]:
    """The inverse of `read_cells`."""
    words = {str(mark): word for word, mark in MARKS.items()}
    return [value if math.isfinite(value) else words[str(value)] for value in values.tolist()]


def _as_list(cell: Any) -> list[Any]:
    return cell if isinstance(cell, list) else cell.split() if isinstance(cell, str) else [cell]


def _read_cell(cell: Any) -> float | None:
    if isinstance(cell, str):
        if cell in MARKS:
            return MARKS[cell]
        return UNAVAILABLE if cell.strip().upper() == "UNAVAILABLE" else quoted_number(cell)
    if type(cell) not in _NUMBERS:
        return UNAVAILABLE if cell is None else None
    try:
        return float(cell)
    except OverflowError:
        return None
