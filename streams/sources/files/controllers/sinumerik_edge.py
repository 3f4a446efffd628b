"""Captures of SINUMERIK Edge: the high-frequency signals, timed by the controller's cycle counter."""

import re
from datetime import datetime
from typing import Any

import msgspec
import numpy as np
import pyarrow as pa

from axislife.streams.sources.files.cells import StatedTime, Table, from_numpy, text_column
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.names import matches
from axislife.streams.sources.files.numbers import to_numbers
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.arrow_tables import memory_table
from axislife.streams.sources.files.tables.json_tables import json_cell
from axislife.streams.sources.zones import NO_TIME, nanoseconds

TIME_COLUMN = "time"
_NOT_FINITE = re.compile(r"(?<=[\[,\s])(NaN|-?Infinity)(?=\s*[,\]])")


class _Signal(msgspec.Struct, rename="pascal"):
    address: str = ""
    name: str = ""
    axis: str | None = None


class _Anchor(msgspec.Struct, rename={"time": "Time", "cycle": "HFProbeCounter"}):
    time: datetime
    cycle: int


class _Header(msgspec.Struct, rename={"signals": "SignalListHFData", "ms": "CycleTimeMs", "initial": "Initial"}):
    signals: list[_Signal]
    ms: float
    initial: _Anchor | None = None


class _Entry(msgspec.Struct, rename={"rows": "HFData", "anchor": "HFTimestamp"}):
    rows: list[msgspec.Raw] = []
    anchor: _Anchor | None = None


class _Capture(msgspec.Struct, rename="pascal"):
    header: _Header
    payload: list[_Entry]


def sinumerik_table(content: Content, request: Request) -> Table:
    """The wanted signals, or all if none are wanted."""
    try:
        text = _NOT_FINITE.sub(r'"\1"', content.whole_text())
        capture = msgspec.json.decode(text, type=_Capture, strict=False)
        return _table(capture, request)
    except (ValueError, OverflowError, RecursionError) as error:
        raise request.error(f"it cannot be read as a SINUMERIK Edge capture: {error}") from None


def _table(capture: _Capture, request: Request) -> Table:
    signals = capture.header.signals
    asked_by_name = set(request.signals) - {signal.address for signal in signals}
    names = [s.name if s.name in asked_by_name or not s.address else s.address for s in signals]
    counter = matches("CYCLE", names)
    if not counter or not 0 < capture.header.ms < 1e6:
        raise ValueError("it has no CYCLE counter or cycle time")
    if request.signals and not any(matches(signal, names) for signal in request.signals):
        raise request.missing("signal", request.signals, names)
    wanted = sorted({index for signal in request.signals for index in matches(signal, names)} - set(counter))
    wanted = [counter[0], *(wanted or (index for index in range(len(names)) if index != counter[0]))]
    cells: list[list[str]] = [[] for _ in wanted]
    for raw in (raw for entry in capture.payload for raw in entry.rows):
        row: Any = msgspec.json.decode(raw)
        whole = isinstance(row, list) and len(row) == len(names)
        for column, index in zip(cells, wanted, strict=True):
            column.append(json_cell(row[index]) if whole else "")
    if not cells[0]:
        raise ValueError("it holds no high-frequency data")
    cycles, *columns = map(text_column, cells)
    anchor = capture.header.initial or next((entry.anchor for entry in capture.payload if entry.anchor), None)
    if anchor is None:
        raise ValueError("no time stamp ties its cycles to a date")
    elapsed = (to_numbers(cycles, ".") - anchor.cycle) * (capture.header.ms * 1e6)
    timed = np.abs(elapsed) < 1e17
    times = np.where(timed, nanoseconds(anchor.time) + np.rint(np.where(timed, elapsed, 0)).astype(np.int64), NO_TIME)
    stamps = from_numpy(times).view(pa.timestamp("ns", "UTC"))
    kept = [names[index] for index in wanted[1:]]
    table = memory_table("SINUMERIK Edge", [TIME_COLUMN, *kept], [stamps, *columns], request)
    table.components = {column: signals[index].axis for column, index in enumerate(wanted)}
    table.time, table.other_names, table.column_word = StatedTime(0), names, "signal"
    return table
