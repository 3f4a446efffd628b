"""Tables of text. Blocks are parsed in parallel: by type where they are clean, line by line where not."""

import os
import re
from collections import Counter, deque
from collections.abc import Generator, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from axislife.models.errors import InputError
from axislife.streams.sources.files.content import HEAD_BYTES, Content
from axislife.streams.sources.files.cut_lines import CUT_LINE, looks_cut
from axislife.streams.sources.files.header import find_header, is_comment, is_value
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.table import (
    SAMPLE_ROWS,
    Block,
    Table,
    empty_cells,
    text_column,
)
from axislife.streams.sources.text import SPACES, find_separator, split_cells

_WORKERS = min(4, os.cpu_count() or 1)
_MAX_LINES_IN_CELL = 20


@dataclass(frozen=True, slots=True)
class _Layout:
    source: str
    separator: str
    names: list[str]
    width: int
    """The number of cells in most rows. Trailing separators make it differ from the number of names."""
    first_line: int


def delimited_table(content: Content, request: Request, separator: str | None = None) -> Table:
    lines = _first_lines(content)
    separator = separator or _separator(lines)
    rows = [_cells(line, separator) for line in lines]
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
            f"the header has {named} names, but the rows from line {header.first_data_row + 1} on have {width} "
            "cells. Name every column; numbers with decimal commas need another separator, or quotes"
        )
    layout = _Layout(
        request.name,
        separator,
        header.names,
        width if widths[width] > 1 else named,
        header.first_data_row + 1,
    )
    sample = _parse_lines(layout, range(named), layout.first_line, lines[header.first_data_row :])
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


def _cells(line: str, separator: str) -> list[str]:
    line = line.lstrip("\ufeff\x00").rstrip("\r")
    return split_cells(re.sub(r"^#\s+", "#", line) if separator == SPACES else line, separator)


def _blocks(
    content: Content, layout: _Layout, types: Mapping[int, Any], decimal: str
) -> Generator[Block, None, None]:
    pending: deque[Future[Block]] = deque()
    pool = ThreadPoolExecutor(_WORKERS, "axislife-csv")
    try:
        before = b""
        for line, data, count in _data_blocks(content, layout.first_line):
            if count:
                pending.append(pool.submit(_parse, layout, types, decimal, line, data, count))
                before = data[-HEAD_BYTES // 8 :]
            else:
                pending.append(
                    pool.submit(_parse_open_line, layout, types, line, data, before, content.cut_short)
                )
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


def _parse(
    layout: _Layout, types: Mapping[int, Any], decimal: str, line: int, data: bytes, count: int
) -> Block:
    if layout.separator != SPACES and max(types) < layout.width:
        block = _parse_regular(layout, types, decimal, line, data, count)
        if not block and not _has_remarks(layout, types, data):
            block = _parse_regular(layout, dict.fromkeys(types, pa.string()), decimal, line, data, count)
        if block:
            return block
    return _parse_lines(layout, list(types), line, data.decode("utf-8", "replace").split("\n")[:count])


def _has_remarks(layout: _Layout, types: Mapping[int, Any], data: bytes) -> bool:
    """Whether comments or a repeated header may stand among the rows."""
    longest_name = max((layout.names[index] for index in types), key=len)
    return any(mark in data for mark in (b"#", b"//", longest_name.encode()))


def _parse_regular(
    layout: _Layout, types: Mapping[int, Any], decimal: str, line: int, data: bytes, count: int
) -> Block | None:
    """Parses a block in which each line is a row, and each cell of its type. None for any other."""
    by_name = {str(index): kind for index, kind in types.items()}
    names = [str(index) for index in range(layout.width)]
    try:
        table = csv.read_csv(
            pa.BufferReader(data),
            csv.ReadOptions(use_threads=False, block_size=len(data) + 1, column_names=names),
            csv.ParseOptions(delimiter=layout.separator, ignore_empty_lines=False),
            csv.ConvertOptions(
                column_types=by_name,
                include_columns=list(by_name),
                null_values=[""],
                strings_can_be_null=True,
                decimal_point=decimal,
            ),
        )
    except pa.ArrowInvalid:
        return None
    # A stray quote swallows the lines after it without an error.
    if table.num_rows != count:
        return None
    columns = {
        index: column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
        for index, column in zip(types, table.columns, strict=True)
    }
    if all(column.null_count for column in columns.values()):
        if np.logical_and.reduce([empty_cells(column) for column in columns.values()]).any():
            return None
    if 0 not in types and (data.startswith(b"#") or (b"#" in data and b"\n#" in data)):
        return None
    return Block(columns, count, line)


def _parse_lines(layout: _Layout, wanted: Sequence[int], first_line: int, lines: Sequence[str]) -> Block:
    """Parses anything. Empty lines, comments and repeats of the header are dropped."""
    named = len(layout.names)
    least = min(layout.width, named)
    names = set(layout.names) - {""}
    cells_of: list[list[str]] = [[] for _ in wanted]
    numbers: list[int] = []
    faults: dict[int, tuple[str, str]] = {}
    for offset, line in _records(lines, layout):
        cells = _cells(line, layout.separator)
        if not any(cells) or (cells[0][:1] in "#/" and is_comment(cells)):
            continue
        if cells[0] in names or not cells[0]:
            if cells[:named] == layout.names:
                continue
            if len(names) > 1 and names <= set(cells):
                raise InputError(
                    f"{layout.source}, line {first_line + offset}: a second header has other columns or "
                    "another order. Split the file there"
                )
        if len(cells) < least or (len(cells) > named and any(cells[named:])):
            faults[len(numbers)] = f"the row does not have the header's {named} cells", line[:200].strip()
            cells = []
        numbers.append(first_line + offset)
        cells += [""] * (named - len(cells))
        for column, index in zip(cells_of, wanted, strict=True):
            column.append(cells[index])
    columns = {index: text_column(cells) for index, cells in zip(wanted, cells_of, strict=True)}
    return Block(columns, len(numbers), np.array(numbers, np.intp), faults)


def _records(lines: Sequence[str], layout: _Layout) -> Iterator[tuple[int, str]]:
    """Lines and their offsets, joined where a quoted cell runs over several."""
    next_offset = 0
    for offset, line in enumerate(lines):
        if offset < next_offset:
            continue
        if line.count('"') % 2:
            for end in range(offset + 1, min(offset + _MAX_LINES_IN_CELL, len(lines))):
                if lines[end].count('"') % 2:
                    joined = " ".join(part.rstrip("\r") for part in lines[offset : end + 1])
                    if len(_cells(joined, layout.separator)) == layout.width:
                        line, next_offset = joined, end + 1
                    break
                if lines[end].count(layout.separator) >= layout.width - 1:
                    break
        yield offset, line


def _parse_open_line(
    layout: _Layout, types: Mapping[int, Any], line: int, data: bytes, before: bytes, known_cut: bool
) -> Block:
    """The last line, if it has no line end."""
    text = data.decode("utf-8", "replace")
    block = _parse_lines(layout, list(types), line, [text])
    cells = _cells(text, layout.separator)
    last = len(cells) - 1
    rows = [_cells(row, layout.separator) for row in before.decode("utf-8", "replace").split("\n")[-51:-1]]
    above = [row[last] for row in rows if len(row) > last >= 0]
    doubtful = last in types and not text.endswith(("\r", '"')) and looks_cut(cells[last], above)
    if block.size and (known_cut or doubtful or block.faults):
        block.faults = {0: (CUT_LINE, text[:200])}
    return block
