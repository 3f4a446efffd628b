"""Finds the header of a table among titles, comments and rows of units."""

import re
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass

from axislife.streams.sources.files.names import fold, known_unit, split_unit
from axislife.streams.sources.files.numbers import NUMBER
from axislife.streams.text import COMMENT_MARKS

_DATE_OR_TIME = re.compile(r"\d:\d\d|^\d{1,4}[-/.年]\w{1,3}[-/.月]\d|^\d{8}T\d")
_MAX_PREAMBLE_ROWS = 500


@dataclass(frozen=True, slots=True)
class Header:
    names: list[str]
    units: dict[int, str]
    first_data_row: int


def is_value(cell: str) -> bool:
    """Whether a cell is a number, a time or a mark for a missing one, and so hardly a name."""
    return bool(NUMBER.fullmatch(cell) or _DATE_OR_TIME.search(cell)) or cell.lower() in ("nan", "unavailable")


def is_comment(row: Sequence[str]) -> bool:
    # "#N/A" and its kin are a spreadsheet's values.
    return bool(row) and row[0].startswith(COMMENT_MARKS) and not re.fullmatch(r"#[A-Z/0]+[!?A]", row[0])


def find_header(rows: Sequence[Sequence[str]], wanted: Collection[str]) -> Header | None:
    """The row with most of the wanted names, or else the fullest row of words just above the data."""
    rows = rows[:_MAX_PREAMBLE_ROWS]
    shapes = [() if is_comment(row) else _value_columns(row) for row in rows]
    usual = Counter(shape for shape in shapes[len(shapes) // 2 :] if shape).most_common(1)
    data_row = shapes.index(usual[0][0]) if usual else len(rows)
    keys = {fold(split_unit(name)[0]) for name in wanted}

    def rank(index: int) -> tuple[int, bool, bool, int, int]:
        names = _names(rows[index])
        known = len(keys & {fold(split_unit(name)[0]) for name in names})
        return known, not _is_units(names), len(names) > 1, len(set(names) - {""}), -is_comment(rows[index])

    def may_be_header(index: int) -> bool:
        values = [cell for cell in _names(rows[index]) if is_value(cell) and fold(cell) not in keys]
        if index >= data_row:
            return False if usual and values else rank(index)[0] > 0
        # Channels may be numbered, but a row with a date or a fraction is data or a remark.
        few = all(map(str.isdigit, values)) and 3 * len(values) <= sum(map(bool, rows[index]))
        return any(rows[index]) and few

    width = max(usual[0][0]) + 1 if usual else 0
    candidates = [index for index in range(len(rows)) if may_be_header(index)]
    if not candidates:
        return None
    index = max(
        candidates,
        key=lambda index: (len(rows[index]) >= width, *rank(index), index < data_row, -abs(data_row - index)),
    )
    first = next(earlier for earlier in range(index + 1) if rows[earlier] == rows[index])
    for below in range(first + 1, min(len(rows), first + 6)):
        if shapes[below]:
            break
        if _is_units(cells := _names(rows[below])):
            units = {at: unit.strip("[]() ") for at, unit in enumerate(cells) if unit}
            return Header(_names(rows[first]), units, below + 1)
    return Header(_names(rows[first]), {}, first + 1)


def _value_columns(row: Sequence[str]) -> tuple[int, ...]:
    return tuple(index for index, cell in enumerate(row[:200]) if is_value(cell))


def _names(row: Sequence[str]) -> list[str]:
    names = [row[0].lstrip("#/ ") if is_comment(row) else row[0], *row[1:]] if row else []
    while names and not names[-1]:
        names.pop()
    return names


def _is_units(cells: Sequence[str]) -> bool:
    filled = [cell for cell in cells if cell.strip("-[]() ")]
    # As units, these letters would be rare; as the names of time and axes they are common.
    units = [cell for cell in filled if cell[0] in "[(" or (known_unit(cell) and cell not in ("t", "C", "T"))]
    dashes_only = not filled and any(cells)
    return dashes_only or (bool(units) and 3 * len(units) >= len(filled))
