"""Tables whose rows a reader puts together one by one, each with its own names."""

from collections import deque
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any

import numpy as np

from axislife.streams.sources.files.cells import SAMPLE_ROWS, Block, Table, text_column
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.cut_lines import looks_cut
from axislife.streams.sources.files.names import matches
from axislife.streams.sources.files.request import Request

Record = tuple[int, dict[str, str] | tuple[str, str]]
"""A line's or record's number, with its cells or else with the reason and text of its fault."""

_BLOCK_ROWS = 100_000
_MOST_CELLS = 1_000_000


def record_table(form: str, records: Callable[[], Iterator[Record]], request: Request) -> Table:
    first = list(islice(records(), SAMPLE_ROWS))
    rows = [cells for _, cells in first if isinstance(cells, dict)]
    names = list(dict.fromkeys(name for cells in rows for name in cells))
    request.check_shape(len(names), len(rows))
    sparse = len(first) == SAMPLE_ROWS or any(len(cells) < len(names) for cells in rows)
    if sparse:
        # They may yet come, beyond the first rows.
        names += [signal for signal in request.signals if not matches(signal, names)]

    def blocks(types: Mapping[int, Any], _: str) -> Generator[Block, None, None]:
        remaining, most = records(), min(_BLOCK_ROWS, _MOST_CELLS // max(1, len(types)))
        while (block := _block(islice(remaining, most), {index: names[index] for index in types})).size:
            yield block

    sample = _block(iter(first[: _MOST_CELLS // max(1, len(names))]), dict(enumerate(names)))
    return Table(form, names, sample, blocks, sparse=sparse)


def split_lines_of(content: Content, split: Callable[[str], list[str]]) -> Iterator[tuple[int, list[str], bool]]:
    """Each line's number and cells, and whether it is a last line that was cut short."""
    above: deque[Sequence[str]] = deque(maxlen=50)
    for number, line, ended in content.lines():
        cells = split(line)
        if ended or not cells:
            above.append(cells)
            yield number, cells, False
            continue
        alike = [row[-1] for row in above if len(row) == len(cells)]
        yield number, cells, content.cut_short or not alike or looks_cut(cells[-1], alike)


def _block(records: Iterator[Record], names: Mapping[int, str]) -> Block:
    columns: dict[int, list[str]] = {index: [] for index in names}
    numbers, faults = [], {}
    for row, (number, cells) in enumerate(records):
        numbers.append(number)
        if isinstance(cells, tuple):
            faults[row], cells = cells, {}
        for index, name in names.items():
            columns[index].append(cells.get(name, ""))
    texts = {index: text_column(column) for index, column in columns.items()}
    return Block(texts, len(numbers), np.array(numbers, np.intp), faults)
