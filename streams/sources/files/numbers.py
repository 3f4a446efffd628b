"""Cells to numbers: with either decimal mark, with a unit behind them, or several in one."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa

from axislife.streams.frame import NO_READING, UNAVAILABLE, UNREADABLE, Floats, mark_unreadable
from axislife.streams.sources.files.cells import (
    Column,
    categories,
    empty_cells,
    from_numpy,
    is_text,
    text_column,
    to_numpy,
)
from axislife.streams.sources.files.names import known_unit, unit_change
from axislife.streams.sources.sparse import element_text, split_elements

NUMBER = re.compile(r"[-+−]?(?:\d[\d.,'’ \u00a0\u202f]*|[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_PLAIN = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_EITHER = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_OTHER_NEGATIVE = re.compile(r"\((\d[\d.,]*)\)|(\d[\d.,]*)-")
_WITH_UNIT = re.compile(r"([-+−]?[\d.,]++(?:[eE][-+]?\d++)?+)\s?((?:[^\W\d_]|[%°℃])\D{0,19}2?)")
_ENOUGH_VOTES = 25
_LONGEST_CELL = 10_000
_CELLS_LOOKED_AT = 20
_GROUPED = {
    decimal: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{group}'’ \u00a0\u202f]\d{{3}})+(?:[{decimal}]\d*)?")
    for decimal, group in (".,", ",.")
}


class AmbiguousNumber(ValueError):
    """Its text is a number such as 1,234, with nothing to tell thousands from decimals."""


def split_cell(cell: str) -> tuple[str, str | None]:
    """A cell such as `100.5 mm` as its number and its unit. Any other has no unit."""
    match = _WITH_UNIT.fullmatch(cell)
    unit = known_unit(match[2]) if match else None
    return (match[1], unit) if match and unit else (cell, None)


def unit_in_cells(cells: Sequence[str]) -> str | None:
    """The commonest unit, if most cells have one."""
    some = cells[:: max(1, len(cells) // _CELLS_LOOKED_AT)]
    units = Counter(unit for cell in some if (unit := split_cell(cell)[1]))
    return units.most_common(1)[0][0] if 2 * units.total() > len(some) else None


def numbers_per_cell(cells: Sequence[str]) -> int:
    """How many numbers the first cells hold, if each holds the same few. `1 234.5` is one."""
    some = [cell for cell in cells[:_CELLS_LOOKED_AT] if cell.upper() != "UNAVAILABLE"]
    if max(map(len, some), default=0) > _LONGEST_CELL:
        return 1
    if any(to_number(cell, mark) != UNREADABLE for cell in some for mark in ".,"):
        return 1
    parts = [split_elements(cell) for cell in some]
    alike = len(set(map(len, parts))) == 1 and all(NUMBER.fullmatch(part) for own in parts for part in own)
    return len(parts[0]) if alike else 1


def element_of(column: Column, element: int) -> Column:
    """One of the numbers in each cell, as text."""
    cells, which = categories(column)
    return text_column([element_text(cell, element) for cell in cells]).take(from_numpy(which))


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of the first cells prove to be the decimal one."""
    votes = {".": 0, ",": 0}
    for cell, _ in map(split_cell, cells):
        last = max(cell.rfind("."), cell.rfind(","))
        if last >= 0 and cell.count(cell[last]) == 1 and NUMBER.fullmatch(cell) and not _EITHER.fullmatch(cell):
            votes[cell[last]] += 1
            if votes[cell[last]] == _ENOUGH_VOTES:
                break
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None


def unproven_mark(cells: Iterable[str], separator: str | None) -> str | None:
    """The decimal mark of cells that prove none, if they have any. Raises AmbiguousNumber."""
    numbers = [cell for cell, _ in map(split_cell, cells) if NUMBER.fullmatch(cell)]
    commas = [cell for cell in numbers if "," in cell and _EITHER.fullmatch(cell)]
    points = sum("." in cell for cell in numbers)
    if len(commas) <= points:
        return "." if points else None
    # Semicolons are what spreadsheets write where the comma is the decimal mark.
    if separator == ";":
        return ","
    raise AmbiguousNumber(commas[0])


def to_number(cell: str, decimal: str) -> float:
    """One trimmed cell as a number or as one of the frame's marks."""
    if not cell:
        return NO_READING
    if len(cell) > _LONGEST_CELL:
        return UNREADABLE
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
    cell = cell.removeprefix("'")
    if negative := _OTHER_NEGATIVE.fullmatch(cell):
        cell = "-" + (negative[1] or negative[2])
    if _GROUPED[decimal].fullmatch(cell):
        cell = re.sub(rf"[^-\d{decimal}]", "", cell)
    if decimal == ",":
        cell = cell.replace(",", ".")
    if not _PLAIN.fullmatch(cell):
        return UNAVAILABLE if cell.upper() == "UNAVAILABLE" else UNREADABLE
    number = float(cell)
    return number if abs(number) < UNREADABLE else UNREADABLE


def to_numbers(column: Column, decimal: str | None, separator: str | None = None, unit: str | None = None) -> Floats:
    """A column as numbers and marks. Without a decimal mark, its cells decide. Raises AmbiguousNumber.

    Cells with a unit of their own are converted to `unit`: a dashboard writes `950 mm` and then `1.02 m`.
    """
    try:
        if is_text(column):
            if decimal == ",":
                raise pa.ArrowInvalid
            column.slice(0, 3).cast(pa.float64())  # A cast that fails is slow on every cell.
        floats = column if column.type == pa.float64() else column.cast(pa.float64(), safe=False)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        cells, which = categories(column)
        mark = decimal or decimal_mark(cells) or unproven_mark(cells, separator) or "."
        return np.array([_in_unit(cell, mark, unit) for cell in cells], np.float64)[which]
    values = mark_unreadable(to_numpy(floats, np.float64))
    return np.where(empty_cells(floats), NO_READING, values) if floats.null_count else values


def _in_unit(cell: str, decimal: str, unit: str | None) -> float:
    number = to_number(cell, decimal)
    if number != UNREADABLE or unit is None:
        return number
    text, stated = split_cell(cell)
    change = unit_change(stated, unit) if stated else None
    return to_number(text, decimal) * change[0] + change[1] if change else UNREADABLE
