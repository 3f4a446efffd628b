"""What a recording holds, for someone who has no fleet file yet."""

from collections import defaultdict
from contextlib import closing
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path
from typing import Literal

import numpy as np
import pyarrow as pa

from axislife.models.units import USUAL_UNITS
from axislife.streams.feed import Feed
from axislife.streams.frame import UNREADABLE, Floats
from axislife.streams.sources.files.cells import Block, Table, categories, cell_text, texts
from axislife.streams.sources.files.content import Content, open_content
from axislife.streams.sources.files.controllers import twincat
from axislife.streams.sources.files.controllers.mtconnect import read_document, shdr_observations
from axislife.streams.sources.files.forms import open_table, recognise
from axislife.streams.sources.files.names import known_unit, split_unit
from axislife.streams.sources.files.numbers import decimal_mark, to_numbers
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.key_columns import long_columns, machine_column
from axislife.streams.sources.files.time.detection import find_timing
from axislife.streams.sources.mtconnect.observations import DataItem, Observation, to_value

_FIRST_VALUES = 1000
_OBSERVATIONS = 500_000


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
    first_values: tuple[float, ...] = ()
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
        return _of_table(open_table(form, content, request), request)


def _signal(name: str, machine: str | None, unit: str | None, values: Floats) -> SurveyedSignal:
    signal = SurveyedSignal(name, machine, known_unit(unit) or unit)
    numbers = values[np.isfinite(values)]
    if not len(numbers):
        return signal
    low, high, first = float(numbers.min()), float(numbers.max()), tuple(numbers[:_FIRST_VALUES].tolist())
    return replace(signal, count=len(numbers), minimum=low, maximum=high, first_values=first)


def _of_mtconnect(form: str, items: list[DataItem], observations: list[Observation]) -> Survey:
    values: dict[DataItem, list[float]] = {item: [] for item in items}
    for observation in observations:
        values.setdefault(observation.item, []).append(to_value(observation.value))
    namesakes = defaultdict(list)
    for item in values:
        namesakes[item.device, item.name].append(item)
    signals = [
        replace(
            _signal(name, item.device, item.unit, np.array(readings)),
            type=item.type,
            sub_type=item.sub_type,
            coordinate_system=item.coordinate_system,
            component=item.component,
            component_type=item.component_type,
        )
        for item, readings in values.items()
        for name in [item.id if item.id and len(namesakes[item.device, item.name]) > 1 else item.name]
        # An event has no unit, and in SHDR, which tells no units, it has words for values.
        if item.unit or (not item.type and readings.count(UNREADABLE) <= np.isfinite(readings).sum())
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
    parts: dict[str | None, Block] = {None: block}
    if column is not None:
        labels, which = categories(block.columns[column])
        parts = {label: block.take(np.flatnonzero(which == at)) for at, label in enumerate(labels) if label}
    long = long_columns(table, request, column)
    cells = (cell for values in table.sample.columns.values() for cell in texts(values.slice(0, 200)))
    decimal = decimal_mark(cells) or ("," if table.separator == ";" else ".")
    signals = []
    for machine, part in parts.items():
        if long:
            labels, which = categories(part.columns[long.name])
            values = to_numbers(part.columns[long.value], decimal)
            for at, label in enumerate(labels):
                stated = None if long.unit is None else cell_text(part.columns[long.unit], int((which == at).argmax()))
                signals.append(_signal(label, machine, stated or _unit_in(label), values[which == at]))
            continue
        for index, name in enumerate(table.names):
            if index != column and index not in timing.columns and not pa.types.is_temporal(part.columns[index].type):
                values = to_numbers(part.columns[index], decimal)
                signal = _signal(name, machine, table.units.get(index) or _unit_in(name), values)
                signals.append(replace(signal, component=table.components.get(index)))
    counted = timing.kind in ("elapsed", "epoch", "serial")
    needs: Literal["unit", "interval", "date_order"] | None = "date_order" if timing.ambiguous_date else None
    if timing.unit is None and timing.kind in ("elapsed", "interval"):
        needs = "unit" if counted else "interval"
    return Survey(
        table.form,
        tuple(signal for signal in signals if signal.count and signal.name),
        tuple(machine for machine in parts if machine),
        time_name=table.names[timing.columns[0]] if timing.columns else None,
        time_unit=next((unit for unit, size in USUAL_UNITS["time"].items() if counted and size == timing.unit), None),
        time_needs=needs,
        dated=timing.kind in ("dates", "epoch", "serial"),
    )


def _unit_in(name: str) -> str | None:
    return known_unit(split_unit(name)[1])
