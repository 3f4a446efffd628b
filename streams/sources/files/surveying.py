"""What a recording holds, for someone who has no fleet file yet."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Literal

import numpy as np
import pyarrow as pa

from axislife.models.units import USUAL_UNITS
from axislife.streams.feed import Feed
from axislife.streams.frame import Floats
from axislife.streams.sources.files.cells import Block, Column, Table, categories, cell_text, text_column, texts
from axislife.streams.sources.files.content import Content, open_content
from axislife.streams.sources.files.controllers import twincat
from axislife.streams.sources.files.controllers.mtconnect import read_document, shdr_observations
from axislife.streams.sources.files.forms import open_tables, recognise
from axislife.streams.sources.files.names import known_unit, split_unit
from axislife.streams.sources.files.numbers import decimal_mark, element_of, numbers_per_cell, to_numbers, unit_in_cells
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.axis_column import axis_column
from axislife.streams.sources.files.tables.key_columns import LongColumns, long_columns, machine_column
from axislife.streams.sources.files.time.detection import find_timing
from axislife.streams.sources.mtconnect.observations import DataItem, Observation

_OBSERVATIONS = 500_000
_MOST_ELEMENTS = 16
_MOST_LABELS = 5000


@dataclass(frozen=True, slots=True)
class SurveyedSignal:
    """A signal with numbers. Its figures are of the first part of a long recording."""

    name: str
    """As the fleet file should name it."""
    machine: str | None = None
    unit: str | None = None
    """The stated unit, in the fleet file's spelling if it is a known one."""
    count: int = 0
    minimum: float | None = None
    maximum: float | None = None
    element: int | None = None
    """Which of the numbers of each reading."""
    is_counter: bool = False
    """Whether it rises in even steps, as a sample number or a clock does."""
    type: str | None = None
    """MTConnect's, such as `POSITION` or `LOAD`."""
    sub_type: str | None = None
    coordinate_system: str | None = None
    component: str | None = None
    """The axis or other part that the recording assigns it to."""
    component_type: str | None = None
    """MTConnect's, such as `Linear` or `Rotary`."""


@dataclass(frozen=True, slots=True)
class Survey:
    form: str
    """Such as `CSV` or `MTConnect SHDR`."""
    signals: tuple[SurveyedSignal, ...]
    machines: tuple[str, ...] = ()
    on_change: bool = False
    time_name: str | None = None
    """The column of times, for `time.name`."""
    time_unit: str | None = None
    """The unit of times that are numbers, if the recording shows it."""
    time_needs: Literal["unit", "interval", "date_order"] | None = None
    """The key under `time` that the user must fill in."""
    dated: bool = True
    """Whether it has dates. If not, `ingest` needs `--start`."""


def survey(path: Path | str) -> Survey:
    """Looks into a recording, or an MTConnect device description. Raises InputError."""
    with open_content(path) as content:
        request = Request(content.name)
        form = recognise(content, request)
        if form == "shdr":
            return _of_mtconnect("MTConnect SHDR", [], list(islice(shdr_observations(content), _OBSERVATIONS)))
        if form == "xml":
            document = read_document(content, request)
            name = document.kind.replace("MTConnect", "MTConnect ")
            return _of_mtconnect(name, document.items, document.observations)
        if form == "twincat":
            return _of_twincat(content, request)
        with open_tables(form, content, request) as tables:
            found = [_of_table(table, request) for table in tables]
        signals = {(signal.machine, signal.name, signal.element): signal for one in found for signal in one.signals}
        return replace(max(found, key=lambda one: len(one.signals)), signals=tuple(signals.values()))


def _signal(name: str, machine: str | None, unit: str | None, values: Floats) -> SurveyedSignal:
    signal = SurveyedSignal(name, machine, known_unit(unit) or unit)
    numbers = values[np.isfinite(values)]
    if not len(numbers):
        return signal
    steps = np.diff(numbers)
    is_counter = len(steps) > 2 and 0 < 0.99 * steps.max() < steps.min()
    low, high = float(numbers.min()), float(numbers.max())
    return replace(signal, count=len(numbers), minimum=low, maximum=high, is_counter=bool(is_counter))


def _signals(name: str, machine: str | None, unit: str | None, cells: Column, decimal: str) -> list[SurveyedSignal]:
    """One, or one for each element of cells that hold several numbers."""
    first = texts(cells.slice(0, 200))
    unit = unit or _unit_in(name) or unit_in_cells(first)
    count = numbers_per_cell(first)
    if count == 1:
        return [_signal(name, machine, unit, to_numbers(cells, decimal, unit=known_unit(unit)))]
    parts = (to_numbers(element_of(cells, at), decimal) for at in range(min(count, _MOST_ELEMENTS)))
    return [replace(_signal(name, machine, unit, part), element=at) for at, part in enumerate(parts)]


def _of_mtconnect(form: str, items: list[DataItem], observations: list[Observation]) -> Survey:
    values: dict[DataItem, list[str]] = {item: [] for item in items}
    for observation in observations:
        cells = [observation.value] if observation.rate is None else observation.value.split()
        values.setdefault(observation.item, []).extend(cell for cell in cells if cell.upper() != "UNAVAILABLE")
    namesakes = defaultdict(list)
    for item in values:
        namesakes[item.device, item.name].append(item)
    signals = [
        replace(
            signal,
            type=item.type,
            sub_type=item.sub_type,
            coordinate_system=item.coordinate_system,
            component=item.component,
            component_type=item.component_type,
        )
        for item, readings in values.items()
        for name in [item.id if item.id and len(namesakes[item.device, item.name]) > 1 else item.name]
        for signal in _signals(name, item.device, item.unit, text_column(readings), decimal_mark(readings[:200]) or ".")
        # An event has no unit, and in SHDR, which tells no units, it has words for values.
        if item.unit or (not item.type and 2 * signal.count >= len(readings))
    ]
    machines = dict.fromkeys(signal.machine for signal in signals if signal.machine)
    return Survey(form, tuple(signals), tuple(machines), on_change=True)


def _of_twincat(content: Content, request: Request) -> Survey:
    export = twincat.read_preamble(content, request)
    rows = next(twincat.data_rows(content, export, []))
    signals = [_signal(c.name, None, c.unit, twincat.channel_cells(rows, c)[2]) for c in export.channels]
    return Survey("TwinCAT Scope", tuple(signals), dated=export.start is not None)


def _of_table(table: Table, request: Request) -> Survey:
    timing = find_timing(table, Feed("", (), ()), request)
    column = machine_column(table, request)
    with closing(table.blocks(dict.fromkeys(range(len(table.names)), pa.string()), ".")) as blocks:
        block = next(blocks, table.sample)
    long = long_columns(table, request, column)
    axis = axis_column(table, request, column, long)
    cells = (cell for values in table.sample.columns.values() for cell in texts(values.slice(0, 200)))
    decimal = decimal_mark(cells) or ("," if table.separator == ";" else ".")
    machines = dict(_by_label(block, column))
    signals = [
        replace(signal, name=f"{label}.{signal.name}", component=label) if label and signal.name else signal
        for machine, rows in machines.items()
        for label, part in _by_label(rows, axis)
        for signal in (
            _of_long(part, long, machine, decimal)
            if long
            else _of_wide(table, part, {column, axis, *timing.columns}, machine, decimal)
        )
    ]
    counted = timing.kind in ("elapsed", "epoch", "serial") and not table.time
    needs: Literal["unit", "interval", "date_order"] | None = "date_order" if timing.ambiguous_date else None
    if timing.unit is None and timing.kind in ("elapsed", "interval"):
        needs = "unit" if counted else "interval"
    time_name = table.names[timing.columns[0]] if timing.columns and not table.time else None
    # Without a header, a first column that rises evenly, and not by one as a row's number does, is the time.
    first = signals[0] if needs == "interval" and not table.has_header and signals else None
    if first and first.is_counter and (first.maximum or 0) - (first.minimum or 0) != first.count - 1:
        time_name, needs = signals.pop(0).name, "unit"
    return Survey(
        table.form,
        tuple(signal for signal in signals if signal.count and signal.name),
        tuple(machine for machine in machines if machine),
        table.on_change,
        time_name=time_name,
        time_unit=next((unit for unit, size in USUAL_UNITS["time"].items() if counted and size == timing.unit), None),
        time_needs=needs,
        dated=timing.is_dated or timing.start is not None,
    )


def _by_label(block: Block, column: int | None) -> Iterator[tuple[str | None, Block]]:
    if column is None:
        yield None, block
        return
    labels, which = categories(block.columns[column])
    for at, label in enumerate(labels[:_MOST_LABELS]):
        if label:
            yield label, block.take(np.flatnonzero(which == at))


def _of_long(block: Block, long: LongColumns, machine: str | None, decimal: str) -> Iterator[SurveyedSignal]:
    for label, rows in _by_label(block, long.name):
        stated = None if long.unit is None else cell_text(rows.columns[long.unit], 0)
        yield from _signals(label or "", machine, stated, rows.columns[long.value], decimal)


def _of_wide(
    table: Table, block: Block, keys: Collection[int | None], machine: str | None, decimal: str
) -> Iterator[SurveyedSignal]:
    for index, name in enumerate(table.names):
        if index not in keys and not pa.types.is_temporal(block.columns[index].type):
            for signal in _signals(name, machine, table.units.get(index), block.columns[index], decimal):
                yield replace(signal, component=table.components.get(index))


def _unit_in(name: str) -> str | None:
    return known_unit(split_unit(name)[1])
