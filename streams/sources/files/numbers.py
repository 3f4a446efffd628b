"""Cells to numbers, with either decimal mark."""

import re
import unicodedata
from collections.abc import Iterable

import numpy as np
import pyarrow as pa

from axislife.streams.frame import NO_READING, UNAVAILABLE, UNREADABLE, Floats, mark_unreadable
from axislife.streams.sources.files.cells import Column, categories, empty_cells, is_text, to_numpy

NUMBER = re.compile(r"[-+−]?(?:\d[\d.,'’ \u00a0\u202f]*|[.,]\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_PLAIN = re.compile(r"[-+]?(?:\d++\.?\d*+|\.\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_EITHER = re.compile(r"[-+−]?[1-9]\d{0,2}[.,]\d{3}")
_OTHER_NEGATIVE = re.compile(r"\((\d[\d.,]*)\)|(\d[\d.,]*)-")
_ENOUGH_VOTES = 25
_GROUPED = {
    decimal: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{group}'’ \u00a0\u202f]\d{{3}})+(?:[{decimal}]\d*)?")
    for decimal, group in (".,", ",.")
}


class AmbiguousNumber(ValueError):
    """Its text is a number such as 1,234, with nothing to tell thousands from decimals."""


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of the first cells prove to be the decimal one."""
    votes = {".": 0, ",": 0}
    for cell in cells:
        last = max(cell.rfind("."), cell.rfind(","))
        if last >= 0 and cell.count(cell[last]) == 1 and NUMBER.fullmatch(cell) and not _EITHER.fullmatch(cell):
            votes[cell[last]] += 1
            if votes[cell[last]] == _ENOUGH_VOTES:
                break
    return max(votes, key=lambda mark: votes[mark]) if any(votes.values()) else None


def unproven_mark(cells: Iterable[str], separator: str | None) -> str | None:
    """The decimal mark of cells that prove none, if they have any. Raises AmbiguousNumber."""
    numbers = [cell for cell in cells if NUMBER.fullmatch(cell)]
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


def to_numbers(column: Column, decimal: str | None, separator: str | None = None) -> Floats:
    """A column as numbers and marks. Without a decimal mark, its cells decide. Raises AmbiguousNumber."""
    try:
        if is_text(column) and decimal == ",":
            raise pa.ArrowInvalid
        floats = column if column.type == pa.float64() else column.cast(pa.float64(), safe=False)
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError):
        cells, which = categories(column)
        mark = decimal or decimal_mark(cells) or unproven_mark(cells, separator) or "."
        return np.array([to_number(cell, mark) for cell in cells], np.float64)[which]
    values = mark_unreadable(to_numpy(floats, np.float64))
    return np.where(empty_cells(floats), NO_READING, values) if floats.null_count else values
