"""Blocks of lines to cells: by type where they are clean, and line by line where they are not."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import csv

from axislife.models.errors import InputError
from axislife.streams.sources.files.cells import Block, Column, empty_cells, text_column
from axislife.streams.sources.files.content import FILLER
from axislife.streams.sources.files.cut_lines import CUT_LINE, looks_cut
from axislife.streams.sources.files.names import matches
from axislife.streams.sources.files.tables.header import is_comment
from axislife.streams.text import SPACES, split_cells

_MAX_LINES_IN_CELL = 20
_LONG_TABLE = 1_000_000
"""Lines, after which it pays to load a compiled loop."""
_IS_CONTENT = np.isin(np.arange(256), list(FILLER), invert=True)


@dataclass(frozen=True, slots=True)
class Layout:
    source: str
    separator: str
    names: list[str]
    width: int
    """The number of cells in most rows. Trailing separators make it differ from the number of names."""
    first_line: int


def cells_of(line: str, separator: str) -> list[str]:
    line = line.lstrip("\ufeff\x00").rstrip("\r")
    return split_cells(re.sub(r"^#\s+", "#", line) if separator == SPACES else line, separator)


def parse_block(layout: Layout, types: Mapping[int, Any], decimal: str, line: int, data: bytes, count: int) -> Block:
    """Whole lines, `count` of them, of which the first has the number `line`."""
    if layout.separator != SPACES and max(types) < layout.width:
        columns = _parse_plain(layout, types, decimal, data, count) if line > _LONG_TABLE else None
        columns = columns or _parse_regular(layout, types, decimal, data, count)
        if columns and not _hides_odd_lines(columns, data):
            return Block(columns, count, line)
        if block := _parse_around_odd_lines(layout, types, decimal, line, data):
            return block
    return parse_lines(layout, list(types), line, data.decode("utf-8", "replace").split("\n")[:count])


def _parse_plain(
    layout: Layout, types: Mapping[int, Any], decimal: str, data: bytes, count: int
) -> dict[int, Column] | None:
    from axislife.streams.sources.files.tables.plain_rows import parse_plain_rows

    return parse_plain_rows(data, count, layout.width, layout.separator, decimal, types)


def _parse_regular(
    layout: Layout, types: Mapping[int, Any], decimal: str, data: bytes, count: int
) -> dict[int, Column] | None:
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
    return {
        index: column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()
        for index, column in zip(types, table.columns, strict=True)
    }


def _hides_odd_lines(columns: Mapping[int, Column], data: bytes) -> bool:
    """Whether empty lines, comments or a repeated header may have passed for rows."""
    if all(column.type == pa.string() for column in columns.values()):
        return True
    if b"#" in data and (data.startswith(b"#") or b"\n#" in data):
        return True
    gaps = all(column.null_count for column in columns.values())
    return gaps and bool(np.logical_and.reduce([empty_cells(column) for column in columns.values()]).any())


def _parse_around_odd_lines(
    layout: Layout, types: Mapping[int, Any], decimal: str, line: int, data: bytes
) -> Block | None:
    """Keeps a few lines that are no rows from slowing down all the others. None if that is not enough."""
    codes = np.frombuffer(data, np.uint8)
    ends = np.flatnonzero(codes == ord("\n")) + 1
    starts = np.concatenate(([0], ends[:-1]))
    separators = np.diff(np.searchsorted(np.flatnonzero(codes == ord(layout.separator)), ends), prepend=0)
    odd = (separators != layout.width - 1) | (ends - starts <= layout.width + 1) | np.isin(codes[starts], list(b"#/"))
    # Empty lines may come by the million, so they are dropped all at once.
    empty = np.maximum.reduceat(_IS_CONTENT[codes], starts) == 0
    if empty.any():
        data = codes[np.repeat(~empty, ends - starts)].tobytes()
        odd, lengths = odd[~empty], (ends - starts)[~empty]
        ends = np.cumsum(lengths)
        starts = ends - lengths
    numbers = np.flatnonzero(~empty) + line
    name = re.escape(max((layout.names[index] for index in types), key=len).encode())
    if name:
        odd[np.searchsorted(ends, [match.start() for match in re.finditer(name, data)], "right")] = True
    if np.count_nonzero(odd) > max(100, len(odd) / 2):
        return None
    pieces, kept, faults, done = [], np.ones(len(ends), bool), {}, 0
    for row in np.flatnonzero(odd).tolist():
        text = data[starts[row] : ends[row] - 1]
        block = parse_lines(layout, [], int(numbers[row]), [text.decode("utf-8", "replace")])
        if text.count(b'"') % 2:
            return None
        if block.size and not block.faults:
            continue
        pieces.append(data[done : starts[row]])
        done = ends[row]
        kept[row] = bool(block.size)
        if block.size:
            faults[row] = block.faults[0]
            pieces.append(layout.separator.encode() * (layout.width - 1) + b"\n")
    data, rows = b"".join([*pieces, data[done:]]), np.flatnonzero(kept)
    for kinds in (types, dict.fromkeys(types, pa.string())):
        if columns := _parse_regular(layout, kinds, decimal, data, len(rows)):
            return Block(columns, len(rows), numbers[rows], {int(rows.searchsorted(at)): faults[at] for at in faults})
    return None


def parse_lines(layout: Layout, wanted: Sequence[int], first_line: int, lines: Sequence[str]) -> Block:
    """Parses anything. Empty lines, comments and repeats of the header are dropped."""
    named = len(layout.names)
    least = min(layout.width, named)
    names = set(layout.names) - {""}
    columns_of: list[list[str]] = [[] for _ in wanted]
    numbers: list[int] = []
    faults: dict[int, tuple[str, str]] = {}
    for offset, line in _records(lines, layout):
        cells = cells_of(line, layout.separator)
        if not any(cells) or (cells[0][:1] in "#/" and is_comment(cells) and not _is_another_header(layout, cells)):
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
        for column, index in zip(columns_of, wanted, strict=True):
            column.append(cells[index])
    columns = {index: text_column(cells) for index, cells in zip(wanted, columns_of, strict=True)}
    return Block(columns, len(numbers), np.array(numbers, np.intp), faults)


def _is_another_header(layout: Layout, comment: Sequence[str]) -> bool:
    """Some recorders write their header as a comment. One that differs passes as a row, to be judged as any other."""
    names = [comment[0].lstrip("#/ "), *comment[1:]]
    return len(names) == len(layout.names) > 1 and names != layout.names and bool(matches(layout.names[0], names[:1]))


def _records(lines: Sequence[str], layout: Layout) -> Iterator[tuple[int, str]]:
    """Lines and their offsets, joined where a quoted cell runs over several."""
    next_offset = 0
    for offset, line in enumerate(lines):
        if offset < next_offset or not line:
            continue
        if line.count('"') % 2:
            for end in range(offset + 1, min(offset + _MAX_LINES_IN_CELL, len(lines))):
                # Two lines that are rows by themselves are not one row, whatever their quotes.
                if min(line.count(layout.separator), lines[end].count(layout.separator)) >= layout.width - 1:
                    break
                if lines[end].count('"') % 2:
                    joined = " ".join(part.rstrip("\r") for part in lines[offset : end + 1])
                    if len(cells_of(joined, layout.separator)) == layout.width:
                        line, next_offset = joined, end + 1
                    break
        yield offset, line


def parse_open_line(
    layout: Layout, types: Mapping[int, Any], line: int, data: bytes, before: bytes, known_cut: bool
) -> Block:
    """The last line, if it has no line end."""
    text = data.decode("utf-8", "replace")
    block = parse_lines(layout, list(types), line, [text])
    cells = cells_of(text, layout.separator)
    last = len(cells) - 1
    rows = [cells_of(row, layout.separator) for row in before.decode("utf-8", "replace").split("\n")[-51:-1]]
    above = [row[last] for row in rows if len(row) > last >= 0]
    doubtful = last in types and not text.endswith(("\r", '"')) and looks_cut(cells[last], above)
    if block.size and (known_cut or doubtful or block.faults):
        block.faults = {0: (CUT_LINE, text[:200])}
    return block
