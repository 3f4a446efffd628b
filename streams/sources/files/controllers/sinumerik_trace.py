"""Traces of SINUMERIK Operate, as XML or as CSV. A signal is named by its variable, such as `…/measPos1 [u1, 2]`."""

import re
from array import array
from dataclasses import dataclass, field
from datetime import datetime
from xml.parsers import expat

import numpy as np

from axislife.streams.frame import Floats
from axislife.streams.sources.files.cells import StatedTime, Table, from_numpy
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.names import matches
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.arrow_tables import memory_table
from axislife.streams.sources.files.tables.delimited import first_lines, table_from
from axislife.streams.sources.files.tables.text_blocks import cells_of
from axislife.streams.sources.mtconnect.observations import to_value
from axislife.streams.sources.zones import nanoseconds

FORM = "SINUMERIK trace"
_VARIABLE = re.compile(r"\+?/(?:Nck|Channel|Plc|Bag|DriveVsa|DriveHsa)/!", re.IGNORECASE)
_CSV_HEADER = re.compile(r'^"?time"? ?([,;\t]) ?"?(?:\+?/\w+/!|f\d+\b)', re.IGNORECASE | re.MULTILINE)
_AXIS_NUMBER = re.compile(r"/!(?:SD|SEMA|SMA|SEGA|SGA)/.*\[u\d+[,; ]+(\d+)\]", re.IGNORECASE)
_MOST_HELD_SAMPLES = 5_000_000


def is_trace_xml(head: str) -> bool:
    return head.startswith("<") and "<traceSession" in head[:2000]


def is_trace_csv(head: str) -> bool:
    return "/!" in head and bool(_VARIABLE.search(head) and _CSV_HEADER.search(head))


def trace_csv_table(content: Content, request: Request) -> Table:
    """The header has the variables, or else keys such as `f1\\s1` into a list of them above it."""
    numbers, lines = first_lines(content)
    at, header = next(((at, found) for at, line in enumerate(lines) if (found := _CSV_HEADER.match(line))), (0, None))
    if header is None:
        raise request.error("the SINUMERIK trace has no header among its first lines")
    separator = header[1]
    # The comma in `[u1, 2]` is no separator.
    rows = [cells_of(re.sub(r"(\[u\d+)[,;]( ?\d+\])", rf"\1{chr(0)}\2", line), separator) for line in lines[: at + 1]]
    mark = ";" if re.search(r"\[u\d+;", "".join(lines[: at + 1])) else ","
    *legend, keys = ([cell.replace(chr(0), mark) for cell in row] for row in rows)
    names = _names_of(keys, legend)
    table = table_from(FORM, content, request, separator, names, numbers[at] + 1)
    return _described(table, StatedTime(0, 1.0), gaps_are_normal=True)


def _names_of(keys: list[str], legend: list[list[str]]) -> list[str]:
    listed = [(row, variable) for row in legend for variable in filter(_VARIABLE.match, row)]
    by_key = {key: variable for row, variable in listed for cell in row for key in re.findall(r"^f\d+\b", cell)}
    if not by_key:
        by_key = {key.partition("\\")[0]: variable for key, (_, variable) in zip(keys[1:], listed, strict=False)}
    names = [by_key.get(re.split(r"[\\/]", key)[0], key) for key in keys]
    return names if names[-1] else names[:-1]


def _described(table: Table, time: StatedTime, *, gaps_are_normal: bool = False) -> Table:
    table.time, table.column_word, table.has_slow_columns = time, "variable", gaps_are_normal
    axes = {index: _AXIS_NUMBER.search(name) for index, name in enumerate(table.names)}
    table.components = {index: f"AX{axis[1]}" for index, axis in axes.items() if axis}
    return table


@dataclass(slots=True)
class _Signal:
    name: str
    interval: float
    times: "array[float]" = field(default_factory=lambda: array("d"))
    values: "array[float]" = field(default_factory=lambda: array("d"))


@dataclass(slots=True)
class _Capture:
    """One `dataFrame`: what was recorded between a start and a stop."""

    start: int | None = None
    has_dropouts: bool = False
    end: float = 0.0
    signals: dict[str, _Signal] = field(default_factory=dict)


def trace_xml_tables(content: Content, request: Request) -> list[Table]:
    """A table for each wanted signal of each capture, or for each signal if none are wanted."""
    reader = _XmlReader(request)
    try:
        for chunk in content.chunks():
            reader.parser.Parse(chunk)
        reader.parser.Parse(b"", True)
    except (expat.ExpatError, LookupError, ValueError) as error:
        request.notice(f"the XML is damaged or cut short ({error}), and the rest is not read")
    tables = []
    for capture in reader.captures:
        for signal in capture.signals.values():
            if signal.times:
                columns = [from_numpy(column) for column in _with_held_values(signal, capture)]
                table = memory_table(FORM, ["time", signal.name], columns, request)
                tables.append(_described(table, StatedTime(0, 1.0, capture.start)))
    if not tables and reader.names and request.signals:
        raise request.missing("variable", request.signals, reader.names)
    if not tables:
        raise request.error("the SINUMERIK trace holds settings, but no recorded values. Save it with its values")
    tables[0].other_names = reader.names
    return tables


class _XmlReader:
    def __init__(self, request: Request) -> None:
        self._request = request
        self.captures: list[_Capture] = []
        self.names: list[str] = []
        self.parser = expat.ParserCreate()
        self.parser.StartElementHandler = self._start
        self.parser.StartDoctypeDeclHandler = self._refuse

    def _refuse(self, *_: object) -> None:
        raise self._request.error("the XML has a DOCTYPE, which a trace does not use and which is not read")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "dataFrame":
            self.captures.append(_Capture())
        if not self.captures:
            return
        capture = self.captures[-1]
        if tag == "rec":
            time = to_value(attributes.get("time", ""))
            capture.end = time if np.isfinite(time) else capture.end
            for key, signal in capture.signals.items():
                if key in attributes:
                    signal.times.append(time)
                    signal.values.append(to_value(attributes[key]))
        elif tag == "frameHeader":
            capture.start, capture.has_dropouts = (
                _instant(attributes.get("startTime", "")),
                attributes.get("dropOuts", "0") != "0",
            )
        elif tag == "dataSignal":
            self.names.append(name := attributes.get("name", ""))
            if not self._request.signals or any(matches(wanted, [name]) for wanted in self._request.signals):
                capture.signals[attributes.get("id", "")] = _Signal(name, to_value(attributes.get("interval", "")))


def _instant(stamp: str) -> int | None:
    try:
        return nanoseconds(datetime.fromisoformat(stamp))
    except ValueError:
        return None


def _with_held_values(signal: _Signal, capture: _Capture) -> tuple[Floats, Floats]:
    """A record leaves out what has not changed, so those samples are put back. After dropouts we cannot know."""
    times, values = np.array(signal.times), np.array(signal.values)
    if capture.has_dropouts or not 1e-9 < signal.interval < np.inf or not (np.abs(times) < 1e9).all():
        return times, values
    counts = np.maximum(1, np.rint(np.diff(times) / signal.interval))
    counts = np.append(counts, max(0.0, (capture.end - times[-1]) / signal.interval + 1e-6) // 1 + 1)
    if counts.sum() > len(times) + _MOST_HELD_SAMPLES:
        return times, values
    repeats = counts.astype(np.intp)
    since_change = np.arange(repeats.sum()) - np.repeat(np.cumsum(repeats) - repeats, repeats)
    return np.repeat(times, repeats) + since_change * signal.interval, np.repeat(values, repeats)
