"""Finds the columns of a table that name the machine, or that hold the names and values of a long table."""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from axislife.streams.sources.files.cells import Table, texts
from axislife.streams.sources.files.names import fold, matches, split_unit
from axislife.streams.sources.files.numbers import NUMBER, split_cell
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.header import is_value
from axislife.streams.sources.files.time.dates import is_date

_MACHINE = re.compile(r"(machine|maschine|device|asset|equipment|anlage|设备|机床|機械)[ _]?(id|name|no)?")
_NAME = re.compile(r"_?(signal|tag|variable|item|data_?item|channel|metric|field|key|parameter)?[ _]?(name|id)?")
_VALUE = re.compile(r"_?(value|val|v|wert|messwert|reading|result|valeur|valor|值|数值|値)")
_UNIT = re.compile(r"units?|einheit|uom|单位|単位")


@dataclass(frozen=True, slots=True)
class LongColumns:
    name: int
    value: int
    unit: int | None


def machine_column(table: Table, request: Request) -> int | None:
    """The column that holds a fleet's machine ids, or else one that is called so."""
    signals = {index for signal in request.signals for index in matches(signal, table.names)}
    named_so = [index for index in called(table, _MACHINE) if index not in signals]
    machines = {fold(feed.machine) for feed in request.feeds}
    for index in dict.fromkeys([*named_so, *text_columns(table)]):
        if machines & {fold(cell) for cell in set(table.cells(index))}:
            return index
    return next((index for index in named_so if table.cells(index)), None)


def is_machine_name(name: str) -> bool:
    return bool(_MACHINE.fullmatch(fold(name)))


def long_columns(table: Table, request: Request, machine: int | None) -> LongColumns | None:
    """The columns of a table with one reading a row. None for a table with a column per signal."""

    def has_column(signals: Iterable[str]) -> bool:
        return any(table.cells(index) for signal in signals for index in matches(signal, table.names))

    if has_column(position for feed in request.feeds for position in feed.positions):
        return None
    wanted = {fold(split_unit(signal)[0]) for signal in request.signals}
    words = [index for index in text_columns(table) if index != machine]
    holding = [index for index in words if wanted & {fold(split_unit(cell)[0]) for cell in set(table.cells(index))}]
    if not holding and has_column(request.signals):
        return None
    names = holding or [index for index in called(table, _NAME) if index in words]
    values = sorted(called(table, _VALUE), key=lambda index: (not table.cells(index), index in words))
    if not values and (holding or not table.has_header):
        numeric = [index for index in range(len(table.names)) if index != machine and _holds_numbers(table, index)]
        # Without a header, one column of words beside one of numbers can only be names and values.
        if not holding and len(words) == len(numeric) == 1:
            names = words
        values = [index for index in numeric if names and index > names[0]][:1]
    if not names or not values:
        return None
    return LongColumns(names[0], values[0], next(iter(called(table, _UNIT)), None))


def _holds_numbers(table: Table, index: int) -> bool:
    cells = table.cells(index)[:20]
    return 2 * sum(bool(NUMBER.fullmatch(split_cell(cell)[0])) and not is_date(cell) for cell in cells) > len(cells)


def called(table: Table, pattern: re.Pattern[str]) -> list[int]:
    return [i for i, name in enumerate(table.names) if name and pattern.fullmatch(fold(split_unit(name)[0]))]


def text_columns(table: Table) -> list[int]:
    first_cells = {index: texts(column.slice(0, 20)) for index, column in table.sample.columns.items()}
    return [index for index, cells in first_cells.items() if 2 * sum(map(is_value, cells)) < len(cells)]
