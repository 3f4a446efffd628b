"""Columns of numbers as few bytes, with no loss. This is a stored format.

A column becomes whole numbers: its decimals times a power of ten where that is exact, or else its bits. The steps
between them are small, so their bytes are laid out by significance, and zstd then finds mostly zeros.
"""

import math
from collections.abc import Mapping
from operator import attrgetter
from typing import Any

import msgspec
import numpy as np

from axislife.streams.accumulator.samples import plain
from axislife.streams.compiling import compiled
from axislife.streams.frame import Floats, Times
from axislife.streams.ledger.compressing import compress, decompress

AS_BITS, MOST_DECIMALS = -1, 9
_MARKS = (0.0, math.nan, -math.inf, math.inf)


class _Column(msgspec.Struct, array_like=True):
    name: str
    decimals: int
    first: int
    width: int
    """Bytes for each step."""
    has_marks: bool


class _Packed(msgspec.Struct, array_like=True):
    length: int
    columns: list[_Column]
    """The first is the time."""
    planes: bytes


_encode, _decode = msgspec.msgpack.Encoder().encode, msgspec.msgpack.Decoder(_Packed).decode
_FACTS = attrgetter("decimals", "first", "width", "has_marks")


def pack_columns(time: Times, columns: Mapping[str, Floats]) -> bytes:
    length = len(time)
    planes, whole = np.empty((9 * len(columns) + 8, length), np.uint8), np.empty(length, np.int64)
    whole[:] = time
    described = [_Column("time", 0, *_write_steps(whole, planes), False)]
    used = described[0].width
    for name, values in columns.items():
        decimals, has_marks = _as_whole_numbers(plain(values), whole, planes[used])
        used += has_marks
        described.append(_Column(name, decimals, *_write_steps(whole, planes[used:]), has_marks))
        used += described[-1].width
    return _encode(_Packed(length, described, compress(planes[:used])))


def unpack_columns(*contents: bytes) -> list[tuple[Times, dict[str, Floats]]]:
    """Many at once, since for a few hundred rows the calls cost more than the work."""
    packs = list(map(_decode, contents))
    facts = [(pack.length, column is pack.columns[0], *_FACTS(column)) for pack in packs for column in pack.columns]
    planes = decompress(
        b"".join([pack.planes for pack in packs]),
        sum(length * (width + has_marks) for length, _, _, _, width, has_marks in facts),
    )
    whole = np.empty(sum(pack.length * len(pack.columns) for pack in packs), np.int64)
    _read_columns(planes, np.array(facts, np.int64).reshape(-1, 6), whole, floats := whole.view(np.float64))
    found, stop = [], 0
    for pack in packs:
        time, columns = whole[stop : (stop := stop + pack.length)], {}
        for column in pack.columns[1:]:
            columns[column.name] = floats[stop : (stop := stop + pack.length)]
        found.append((time, columns))
    return found


def _is_exact(values: Any, count: int, power: float, whole: Any) -> bool:
    misses = 0
    for i in range(count):
        number = values[i] if abs(values[i]) < math.inf else 0.0
        rounded = np.rint(number * power)
        misses += (rounded / power != number) | (abs(rounded) > 2.0**53)
        whole[i] = np.int64(rounded)
    return misses == 0


@compiled
def _as_whole_numbers(values: Any, whole: Any, marks: Any) -> tuple[int, bool]:
    """Returns the number of decimals, and whether any cell holds a mark. Such a cell repeats the number before it."""
    found = AS_BITS
    for decimals in range(MOST_DECIMALS + 1):
        power = 10.0**decimals
        if _is_exact(values, min(len(values), 64), power, whole) and _is_exact(values, len(values), power, whole):
            found = decimals
            break
    marked = 0
    for i in range(len(values)):
        marked += not abs(values[i]) < math.inf
    for i in range(len(values) if found == AS_BITS else 0):
        whole[i] = np.float64(values[i]).view(np.int64)
    for i in range(len(values) if marked else 0):
        marks[i] = 1 if math.isnan(values[i]) else 2 if values[i] == -math.inf else 3 if values[i] == math.inf else 0
        if marks[i]:
            whole[i] = whole[i - 1] if i else 0
    return found, marked > 0


def _as_floats(whole: Any, decimals: int, marks: Any, values: Any) -> None:
    """`values` is the memory of `whole`."""
    power = 10.0**decimals
    for i in range(0 if decimals == AS_BITS else len(whole)):
        values[i] = whole[i] / power
    for i in range(len(marks)):
        if marks[i]:
            values[i] = _MARKS[marks[i]]


@compiled
def _write_steps(whole: Any, planes: Any) -> tuple[int, int]:
    """Returns the first number, and how many planes were needed. `whole` is used up."""
    first = before = whole[0] if len(whole) else 0
    bits = 0
    for i in range(len(whole)):
        step, before = whole[i] - before, whole[i]
        whole[i] = (step << 1) ^ (step >> 63)  # The sign goes into the lowest bit.
        bits |= whole[i]
    width = 0
    while width < 8 and bits >> 8 * width:
        plane, shift = planes[width], 8 * width
        for i in range(len(whole)):
            plane[i] = whole[i] >> shift
        width += 1
    return first, width


def _read_steps(planes: Any, width: int, first: int, whole: Any) -> None:
    whole[:] = 0
    for byte in range(width):
        plane, shift = planes[byte * len(whole) :], 8 * byte
        for i in range(len(whole)):
            whole[i] |= np.int64(plane[i]) << shift
    for i in range(len(whole)):
        first += np.int64(np.uint64(whole[i]) >> np.uint64(1)) ^ -(whole[i] & 1)
        whole[i] = first


@compiled
def _read_columns(planes: Any, facts: Any, whole: Any, floats: Any) -> None:
    """`floats` is the memory of `whole`, in which the columns follow each other. A time stays whole numbers."""
    read = start = 0
    for index in range(len(facts)):
        length, is_time, decimals, first, width, has_marks = facts[index]
        steps, stop = read + has_marks * length, start + length
        _read_steps(planes[steps:], width, first, whole[start:stop])
        if not is_time:
            _as_floats(whole[start:stop], decimals, planes[read:steps], floats[start:stop])
        read, start = steps + width * length, stop
