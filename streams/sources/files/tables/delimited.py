"""Tables of text. Their blocks are parsed in parallel, ahead of whoever takes them."""

import os
import re
from collections import Counter, deque
from collections.abc import Generator, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from axislife.streams.sources.files.cells import SAMPLE_ROWS, Block, Table
from axislife.streams.sources.files.content import HEAD_BYTES, Content
from axislife.streams.sources.files.names import matches
from axislife.streams.sources.files.request import MAX_COLUMNS, Request
from axislife.streams.sources.files.tables.header import Header, find_header, is_comment, is_value, numbered_names
from axislife.streams.sources.files.tables.text_blocks import (
    Layout,
    cells_of,
    parse_block,
    parse_lines,
    parse_open_line,
)
from axislife.streams.text import SPACES, find_separator

_WORKERS = min(4, os.cpu_count() or 1)
_MOST_SAMPLE_BYTES = 16 * HEAD_BYTES
_JUDGED_CHARACTERS = 1_000_000
_LINES_AFTER_THE_LAST_NUMBER = 10
_TAIL_BYTES = 32_768
"""Enough of the rows above the last to judge whether it is cut."""


def delimited_table(content: Content, request: Request, separator: str | None = None) -> Table:
    """A table whose separator and header are yet to be found."""
    numbers, lines = first_lines(content)
    separator = separator or _separator([line[:_JUDGED_CHARACTERS] for line in lines])
    widths = (len(line.split(None if separator == SPACES else separator, MAX_COLUMNS)) for line in lines)
    request.check_shape(max(widths, default=0), len(lines))
    rows = [cells_of(line, separator) for line in lines]
    wanted = [*request.signals, *filter(None, (feed.time_name for feed in request.feeds))]
    header = find_header(rows, wanted)
    if header and not _is_title(header, rows, wanted):
        first_line = numbers[header.first_data_row - 1] + 1
        table = table_from("CSV", content, request, separator, header.names, first_line)
        table.units = header.units
        return table
    data = [index for index, row in enumerate(rows) if any(map(is_value, row)) and not is_comment(row)]
    data = [index for index in data if header is None or index >= header.first_data_row]
    if not data:
        raise request.error("it has no rows of data")
    width = Counter(len(rows[index]) for index in data).most_common(1)[0][0]
    table = table_from("CSV", content, request, separator, numbered_names(width, wanted), numbers[data[0]])
    table.has_header = False
    return table


def table_from(form: str, content: Content, request: Request, separator: str, names: list[str], line: int) -> Table:
    """The table whose rows begin at this line."""
    lines = first_lines(content, line)[1]
    data = [row for row in (cells_of(line, separator) for line in lines) if any(row) and not is_comment(row)]
    if not data:
        raise request.error("it has a header but no rows of data")
    widths = Counter(map(len, data))
    named = len(names)
    request.check_shape(max(named, *widths), len(data))
    width = max(widths, key=lambda width: (widths[width], width == named, width))
    # Two cells under one name may be one number with a decimal comma, which would shift all that follow.
    if 2 * sum(any(row[named:]) for row in data) > len(data):
        raise request.error(
            f"the header has {named} names, but the rows from line {line} on have "
            f"{width} cells. Name every column; numbers with decimal commas need another separator, or quotes"
        )
    layout = Layout(request.name, separator, names, width if widths[width] > 1 else named, line)
    sample = parse_lines(layout, range(named), line, lines)
    return Table(form, names, sample, partial(_blocks, content, layout), separator=separator)


def first_lines(content: Content, first: int = 1) -> tuple[list[int], list[str]]:
    """The numbers and texts of enough lines to judge a table by, without the empty ones."""
    numbers, lines, size = [], [], 0
    for number, line, _ in content.lines(HEAD_BYTES):
        if number >= first and line.strip(",;|\t "):
            numbers.append(number)
            lines.append(line)
            size += len(line)
            if len(lines) == SAMPLE_ROWS or size > (2 * HEAD_BYTES if len(lines) > 50 else _MOST_SAMPLE_BYTES):
                break
    # Lines without a digit hold no row, and a flood of them must not decide what the rows look like.
    last = next((at for at in reversed(range(len(lines))) if re.search(r"\d", lines[at])), len(lines))
    return numbers[: last + _LINES_AFTER_THE_LAST_NUMBER], lines[: last + _LINES_AFTER_THE_LAST_NUMBER]


def _is_title(header: Header, rows: Sequence[Sequence[str]], wanted: Sequence[str]) -> bool:
    """Whether what was taken for the header is a line of text above a table that has none."""
    if any(matches(name, header.names) for name in wanted) or len(rows) <= header.first_data_row:
        return False
    width = sum(map(bool, rows[(header.first_data_row + len(rows)) // 2]))
    if len(header.names) == width:
        return False
    by_number = not set(wanted).isdisjoint(numbered_names(width, wanted))
    return by_number or len(header.names) == 1 < width


def _separator(lines: Sequence[str]) -> str:
    filled = [line.strip() for line in lines if line.strip()]
    # One column, whose only commas are decimal ones.
    if filled and "," not in filled[0] and all(re.fullmatch(r"-?\d+(,\d+)?", line) for line in filled[1:]):
        return ";"
    if separator := find_separator(lines):
        return separator
    return SPACES if filled and sum(map(is_value, filled[-1].split()[:200])) > 1 else ";"


def _blocks(content: Content, layout: Layout, types: Mapping[int, Any], decimal: str) -> Generator[Block, None, None]:
    pending: deque[Future[Block]] = deque()
    pool = ThreadPoolExecutor(_WORKERS, "axislife-csv")
    try:
        before = b""
        for line, data, count in _data_blocks(content, layout.first_line):
            if count:
                pending.append(pool.submit(parse_block, layout, types, decimal, line, data, count))
                before = (before + data[-_TAIL_BYTES:])[-_TAIL_BYTES:]
            else:
                pending.append(pool.submit(parse_open_line, layout, types, line, data, before, content.cut_short))
            if len(pending) > _WORKERS:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    finally:
        pool.shutdown(cancel_futures=True)


def _data_blocks(content: Content, first_line: int) -> Iterator[tuple[int, bytes, int]]:
    for line, data, count in content.line_blocks():
        above = first_line - line
        if above <= 0:
            yield line, data, count
        elif above < count:
            yield first_line, data.split(b"\n", above)[-1], count - above
