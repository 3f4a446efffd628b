"""Reads rows of nothing but plain decimals and ISO stamps, as loggers write them, in a third of pyarrow's time.

It gives the very same numbers, or gives up: any other block is pyarrow's.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pyarrow as pa

from axislife.streams.compiling import compiled
from axislife.streams.sources.files.cells import Column, from_numpy, to_numpy

_UNWANTED, _DECIMAL, _INTEGER, _LOCAL_STAMP, _UTC_STAMP = range(5)
_KINDS = {
    pa.float64(): _DECIMAL,
    pa.int64(): _INTEGER,
    pa.timestamp("ns"): _LOCAL_STAMP,
    pa.timestamp("ns", "UTC"): _UTC_STAMP,
}
_NEWLINE, _RETURN, _QUOTE, _MINUS, _POINT, _COLON, _ZERO, _ZULU = b'\n\r"-.:0Z'
_MINUTE = len("2026-01-05T06:00")
_MOST_EXACT_DIGITS = 15
"""A float holds so many, and also their power of ten, so that one division rounds as it should."""
_POWERS = 10 ** np.arange(19)
_FAILED = -1


def parse_plain_rows(
    data: bytes, count: int, width: int, separator: str, decimal: str, types: Mapping[int, Any]
) -> dict[int, Column] | None:
    """`data` is `count` whole lines of `width` cells."""
    kinds = {index: _KINDS.get(kind, _UNWANTED) for index, kind in sorted(types.items())}
    stamps = [index for index, kind in kinds.items() if kind >= _LOCAL_STAMP]
    if _UNWANTED in kinds.values() or len(stamps) > 1 or separator == decimal or len(data) < _MINUTE:
        return None
    cells, minutes = np.empty((len(kinds), count), np.int64), np.empty((count, 2), np.int64)
    words = np.ndarray(len(data) - 7, np.int64, data, strides=(1,))
    plan = np.array([kinds.get(index, _UNWANTED) for index in range(width)])
    changes = _parse(np.frombuffer(data, np.uint8), words, ord(separator), ord(decimal), plan, cells, minutes)
    if changes == _FAILED:
        return None
    columns = dict(zip(kinds, cells, strict=True))
    if stamps and not _add_minutes(columns[stamps[0]], words, minutes[:changes]):
        return None
    return {index: from_numpy(columns[index]).view(kind) for index, kind in types.items()}


def _add_minutes(times: Any, words: Any, minutes: Any) -> bool:
    """The calendar is left to pyarrow. `minutes` has the row and the place in the text at which each begins."""
    rows, places = minutes.T
    offsets = np.arange(len(rows) + 1, dtype=np.int32) * _MINUTE
    buffers = [None, pa.py_buffer(offsets), pa.py_buffer(np.column_stack([words[places], words[places + 8]]))]
    try:
        starts = pa.Array.from_buffers(pa.string(), len(rows), buffers).cast(pa.timestamp("ns"))
    except (pa.ArrowInvalid, UnicodeError):
        return False
    times += np.repeat(to_numpy(starts, np.int64), np.diff(rows, append=len(times)))
    return True


def _byte(text: Any, place: int) -> int:
    return int(text[np.uintp(place)])


def _digits(text: Any, place: int, number: int) -> tuple[int, int]:
    """Appends them to the number. Returns that, and the place after them."""
    while np.uint8(_byte(text, place) - _ZERO) < 10:
        number, place = number * 10 + (_byte(text, place) - _ZERO), place + 1
    return number, place


def _decimal(text: Any, place: int, mark: int) -> tuple[float, int]:
    is_negative = _byte(text, place) == _MINUS
    first = place + is_negative
    number, point = _digits(text, first, 0)
    number, end = _digits(text, point + 1, number) if _byte(text, point) == mark else (number, point)
    decimals = max(end - point - 1, 0)
    if point == first or end == point + 1 or point - first + decimals > _MOST_EXACT_DIGITS:
        return 0.0, _FAILED
    return number / _POWERS[decimals] * (-1.0 if is_negative else 1.0), end


def _integer(text: Any, place: int) -> tuple[int, int]:
    """Up to the nanoseconds of our century."""
    number, end = _digits(text, place, 0)
    fits = 0 < end - place < 19 or (end - place == 19 and _byte(text, place) - _ZERO < 9)
    return number, end if fits else _FAILED


def _seconds(text: Any, place: int, is_utc: bool) -> tuple[int, int]:
    """The nanoseconds of a stamp's end, such as `:07.25Z`."""
    if _byte(text, place) != _COLON:
        return 0, _FAILED
    seconds, point = _digits(text, place + 1, 0)
    fraction, end = _digits(text, point + 1, 0) if _byte(text, point) == _POINT else (0, point)
    decimals = max(end - point - 1, 0)
    if point != place + 3 or seconds > 59 or end == point + 1 or decimals > 9 or (is_utc and _byte(text, end) != _ZULU):
        return 0, _FAILED
    return seconds * 10**9 + fraction * _POWERS[9 - decimals], end + is_utc


def _pass_over(text: Any, place: int, separator: int) -> int:
    while _byte(text, place) not in (separator, _NEWLINE, _RETURN, _QUOTE):
        place += 1
    return place


@compiled
def _parse(text: Any, words: Any, separator: int, mark: int, kinds: Any, cells: Any, minutes: Any) -> int:
    """`words` are the eight bytes from each place on. Returns how many minutes begin. No loop passes a line's end."""
    place, changes, minute = 0, 0, (0, 0)
    for row in range(cells.shape[1]):
        column = 0
        for index in range(len(kinds)):
            kind = kinds[index]
            if place >= len(text):
                return _FAILED
            if kind == _UNWANTED:
                place = _pass_over(text, place, separator)
            elif kind == _DECIMAL:
                value, place = _decimal(text, place, mark)
                cells[column, row] = np.float64(value).view(np.int64)
            elif kind == _INTEGER:
                cells[column, row], place = _integer(text, place)
            elif place + _MINUTE >= len(text):
                return _FAILED
            else:
                if not changes or (words[place], words[place + 8]) != minute:
                    minutes[changes, 0], minutes[changes, 1] = row, place
                    changes, minute = changes + 1, (words[place], words[place + 8])
                cells[column, row], place = _seconds(text, place + _MINUTE, kind == _UTC_STAMP)
            is_last = index == len(kinds) - 1
            if place == _FAILED:
                return _FAILED
            place += is_last and _byte(text, place) == _RETURN
            if _byte(text, place) != (_NEWLINE if is_last else separator):
                return _FAILED
            place, column = place + 1, column + (kind != _UNWANTED)
    return changes if place == len(text) else _FAILED
