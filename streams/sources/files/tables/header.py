"""Finds the header of a table among titles, comments and rows of units."""

import re
from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass

from axislife.streams.sources.files.names import fold, known_unit, matches, split_unit, unit_conflict
from axislife.streams.sources.files.numbers import NUMBER, split_cell
from axislife.streams.text import COMMENT_MARKS

_DATE_OR_TIME = re.compile(r"\d:\d\d|^\d{1,4}[-/.年]\w{1,3}[-/.月]\d|^\d{8}T\d")
_SEVERAL_NUMBERS = re.compile(r"\[?[-+]?\d[-+\d.eE]*+[ ,;][-+\d.eE ,;]*+\]?")
_COLUMN_NUMBER = re.compile(r"(?:col(?:umn)?[ _]?|[#$])?([0-9]{1,5})", re.IGNORECASE)
_MAX_PREAMBLE_ROWS = 500


@dataclass(frozen=True, slots=True)
class Header:
    names: list[str]
    units: dict[int, str]
    first_data_row: int


def is_value(cell: str) -> bool:
    """Whether a cell is a number, a time or a mark for a missing one, and so hardly a name."""
    if NUMBER.fullmatch(split_cell(cell)[0]) or _DATE_OR_TIME.search(cell[:100]) or _SEVERAL_NUMBERS.fullmatch(cell):
        return True
    return cell.lower() in ("nan", "unavailable")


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

    def rank(index: int) -> tuple[int, bool, bool, bool, int, int]:
        names = _names(rows[index])
        known = len(keys & {fold(split_unit(name)[0]) for name in names})
        words_only = all(cell.isdigit() or not is_value(cell) for cell in names)
        return known, not _is_units(names), len(names) > 1, words_only, len(set(names) - {""}), -is_comment(rows[index])

    def may_be_header(index: int) -> bool:
        if index >= data_row and any(fold(rows[index][at]) not in keys for at in shapes[index]):
            return False
        values = [cell for cell in _names(rows[index]) if is_value(cell) and fold(cell) not in keys]
        if index >= data_row:
            return False if usual and values else rank(index)[0] > 0
        # Channels may be numbered, but a row with a date or a fraction is data or a remark.
        few = all(map(str.isdigit, values)) and 3 * len(values) <= sum(map(bool, rows[index]))
        # One such cell may still head a column, in a full row that has words above the other numbers.
        numeric = usual[0][0] if usual else ()
        one = len(values) == 1 and len(_names(rows[index])) >= width and not set(numeric) <= set(shapes[index])
        # In a row of a long table, a signal's name stands above other names.
        one = one and not any(fold(cell) in keys for at, cell in enumerate(rows[index]) if at not in numeric)
        return any(rows[index]) and (few or one)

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


def heading_change(
    names: Sequence[str], units: Mapping[int, str | None], cells: Mapping[int, str], time_columns: Collection[int]
) -> str | None:
    """What a row changes, if it is a second header or row of units. `cells` are those of the columns that are read."""
    filled = {index: text.lstrip("#/ ") for index, text in cells.items() if text.strip("- ")}
    signals = {index: text for index, text in filled.items() if index not in time_columns}
    same = {index for index, text in filled.items() if fold(split_unit(text)[0]) == fold(split_unit(names[index])[0])}
    is_header = bool(same) and not any(map(is_value, filled.values()))
    names_the_time = is_header and same.issuperset(time_columns)
    if not (is_header or (signals and all(map(known_unit, signals.values())))):
        return None
    for index, text in filled.items():
        name, stated = split_unit(names[index])[0], split_unit(text)[1] if is_header else text
        if names_the_time and index in signals.keys() - same and not matches(names[index], [text]):
            return f"a second header has {text!r} in the column of '{name}'"
        # By itself, a word such as "Min" or "N" is a unit only if it is of the column's kind.
        is_unit = is_header or not unit_conflict(name, stated, units[index], convertible=True)
        if is_unit and unit_conflict(name, stated, units[index]):
            return f"'{name}' changes its unit to {known_unit(stated)}"
    return None


def numbered_names(width: int, wanted: Collection[str]) -> list[str]:
    """Names for the columns of a table without a header: `column 2`, or as the fleet file spells it, such as `2`."""
    spelt = {int(match[1]): name for name in wanted if (match := _COLUMN_NUMBER.fullmatch(name))}
    return [spelt.get(number, f"column {number}") for number in range(1, width + 1)]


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
