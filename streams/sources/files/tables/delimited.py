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
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.header import find_header, is_comment, is_value
from axislife.streams.sources.files.tables.text_blocks import (
    Layout,
    cells_of,
    parse_block,
    parse_lines,
    parse_open_line,
)
from axislife.streams.text import SPACES, find_separator

_WORKERS = min(4, os.cpu_count() or 1)
_TAIL_BYTES = 32_768
"""Enough of the rows above the last to judge whether it is cut."""


def delimited_table(content: Content, request: Request, separator: str | None = None) -> Table:
    lines = _first_lines(content)
    separator = separator or _separator(lines)
    rows = [cells_of(line, separator) for line in lines]
    request.check_shape(max(map(len, rows), default=0), len(rows))
    header = find_header(rows, [*request.signals, *filter(None, (feed.time_name for feed in request.feeds))])
    if header is None:
        raise request.error("it has no header. Put a row with the names of the columns above the data")
    data = [row for row in rows[header.first_data_row :] if any(row) and not is_comment(row)]
    if not data:
        raise request.error("it has a header but no rows of data")
    widths = Counter(map(len, data))
    named = len(header.names)
    width = max(widths, key=lambda width: (widths[width], width == named, width))
    # Two cells under one name may be one number with a decimal comma, which would shift all that follow.
    if 2 * sum(any(row[named:]) for row in data) > len(data):
        raise request.error(
            f"the header has {named} names, but the rows from line {header.first_data_row + 1} on have "
            f"{width} cells. Name every column; numbers with decimal commas need another separator, or quotes"
        )
    layout = Layout(
        request.name, separator, header.names, width if widths[width] > 1 else named, header.first_data_row + 1
    )
    sample = parse_lines(layout, range(named), layout.first_line, lines[header.first_data_row :])
    blocks = partial(_blocks, content, layout)
    return Table("CSV", header.names, sample, blocks, header.units, separator=separator)


def _first_lines(content: Content) -> list[str]:
    lines: list[str] = []
    size = 0
    for _, block, count in content.line_blocks(HEAD_BYTES):
        lines += block.decode("utf-8", "replace").split("\n")[: count or 1]
        size += len(block)
        if len(lines) > SAMPLE_ROWS or (size > 2 * HEAD_BYTES and len(lines) > 50):
            break
    return lines[:SAMPLE_ROWS]


def _separator(lines: Sequence[str]) -> str:
    filled = [line.strip() for line in lines if line.strip()]
    # One column, whose only commas are decimal ones.
    if filled and "," not in filled[0] and all(re.fullmatch(r"-?\d+(,\d+)?", line) for line in filled[1:]):
        return ";"
    if separator := find_separator(lines):
        return separator
    return SPACES if filled and sum(map(is_value, filled[-1].split())) > 1 else ";"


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
