"""CSV exports of TwinCAT Scope, in which each channel, or each rate, has its own column of times."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from axislife.streams.frame import UNREADABLE, Floats, Frame, Reject, Times
from axislife.streams.sources.files.cells import Mask, text_column
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.cut_lines import CUT_LINE
from axislife.streams.sources.files.names import matches, unit_conflict
from axislife.streams.sources.files.numbers import NUMBER, to_numbers
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.sparse import Gatherer, Readings
from axislife.streams.text import split_cells

_NAME_ROW = re.compile(r'^"?Name"?([\t;,:| ])', re.MULTILINE)
_TICKS_BEFORE_1970 = 116_444_736 * 10**9
"""Windows counts ticks of 100 ns from 1601."""
_BATCH_LINES = 100_000


@dataclass(frozen=True, slots=True)
class Channel:
    name: str
    column: int
    time_column: int
    unit: str | None
    sample_time: str | None


@dataclass(frozen=True, slots=True)
class Export:
    separator: str
    channels: list[Channel]
    start: int | None
    first_line: int


def is_twincat(head: str) -> bool:
    marks = re.search(r'^"?(Starttime of export|SampleTime\[ms\])', head, re.MULTILINE)
    return bool(marks and _NAME_ROW.search(head))


def read_preamble(content: Content, request: Request) -> Export:
    lines = [line for _, line, _ in islice(content.lines(), 200)]
    separator = next((match[1] for line in lines if (match := _NAME_ROW.match(line))), "\t")
    rows: dict[str, list[str]] = {}
    for number, line in enumerate(lines, 1):
        cells = split_cells(line, separator)
        if "Name" in rows and NUMBER.fullmatch(next(filter(None, cells), "")):
            ticks = re.search(r"\d{18}", " ".join(rows.get("Starttime of export", [])))
            start = (int(ticks[0]) - _TICKS_BEFORE_1970) * 100 if ticks else None
            return Export(separator, _channels(rows), start if start and 0 < start < 8e18 else None, number)
        if any(cells):
            rows[cells[0]] = cells
    raise request.error("the TwinCAT Scope export has no rows of data")


def _channels(rows: dict[str, list[str]]) -> list[Channel]:
    def setting(key: str, column: int) -> str | None:
        return next(iter(rows.get(key, [])[column:]), None)

    channels, time_column = [], 0
    for column, name in enumerate(rows["Name"]):
        if name == "Name":
            time_column = column
        elif name:
            # Units are written as "mm (Length)", or "(None)".
            unit = (setting("Unit", column) or "").partition("(")[0].strip() or None
            channels.append(Channel(name, column, time_column, unit, setting("SampleTime[ms]", column)))
    return channels


def twincat_frames(content: Content, request: Request) -> Iterator[Frame]:
    export, feed = read_preamble(content, request), request.only_feed()
    names = [channel.name for channel in export.channels]
    channels = {signal: export.channels[found[0]] for signal in feed.signals if (found := matches(signal, names))}
    request.check_found([feed], {feed.machine: channels}, lambda: names, "channel")
    for signal, channel in channels.items():
        if conflict := unit_conflict(signal, channel.unit, feed.units.get(signal)):
            raise request.error(conflict)
    if export.start is not None:
        request.ignore_start()
    start = request.origin(feed) if export.start is None else export.start
    gatherer = Gatherer(feed.machine, list(channels))
    for rows in data_rows(content, export, gatherer.rejects):
        for index, (signal, channel) in enumerate(channels.items()):
            lines, elapsed, values = channel_cells(rows, channel)
            times, timed = _times(elapsed, start)
            faults = {None: ~timed, signal: timed & (values == UNREADABLE)}
            rejects = [
                Reject(
                    f"{name} is not a number" if name else "the time cannot be read",
                    f"{request.name}, line {lines[int(cells.argmax())]}",
                    count=int(cells.sum()),
                    signal=name,
                )
                for name, cells in faults.items()
                if cells.any()
            ]
            gatherer.add(Readings(times[timed], np.full(int(timed.sum()), index), values[timed]), rejects)
        yield from gatherer.drain()


def data_rows(content: Content, export: Export, rejects: list[Reject]) -> Iterator[list[tuple[int, list[str]]]]:
    """Batches of line numbers and cells."""
    batch = []
    for number, line, ended in islice(content.lines(), export.first_line - 1, None):
        if line.strip() in ("", "EOF"):
            continue
        if not ended:
            # Scope ends every row of data.
            rejects.append(Reject(CUT_LINE, f"{content.name}, line {number}", line[:200]))
            continue
        batch.append((number, split_cells(line, export.separator) if '"' in line else line.split(export.separator)))
        if len(batch) * len(export.channels) >= 10 * _BATCH_LINES or len(batch) == _BATCH_LINES:
            yield batch
            batch = []
    yield batch


def channel_cells(rows: list[tuple[int, list[str]]], channel: Channel) -> tuple[list[int], Floats, Floats]:
    """Lines, times and values of one channel. Slower channels end earlier."""
    own = [row for row in rows if len(row[1]) > channel.column and row[1][channel.column].strip()]
    times, values = (
        to_numbers(text_column([cells[column].replace(",", ".") for _, cells in own]), ".")
        for column in (channel.time_column, channel.column)
    )
    return [number for number, _ in own], times, values


def _times(cells: Floats, start: int) -> tuple[Times, Mask]:
    """Cells are milliseconds since the start, or whole Windows time stamps."""
    stamped, elapsed = (cells > _TICKS_BEFORE_1970) & (cells < 1.9e17), np.abs(cells) < 1e11
    microseconds = np.rint(np.where(stamped, cells - _TICKS_BEFORE_1970, 0) / 100).astype(np.int64) * 10
    since_start = np.rint(np.where(elapsed, cells, 0) * 1e6).astype(np.int64)
    return np.where(stamped, microseconds * 1000, start + since_start), stamped | elapsed
