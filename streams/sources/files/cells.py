"""What a table of any form looks like to the code that makes frames."""

from collections.abc import Callable, Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

Column: TypeAlias = Any
"""A pyarrow array: of text, or already of numbers or time stamps."""
Mask = NDArray[np.bool_]
Rows = NDArray[np.intp]

SAMPLE_ROWS = 2000
BLOCK_ROWS = 250_000


@dataclass(slots=True)
class Block:
    """Successive rows of some columns."""

    columns: Mapping[int, Column]
    size: int
    numbers: Rows | int
    """The line or row number of each row, or of the first if they follow one another."""
    faults: Mapping[int, tuple[str, str]] = field(default_factory=dict)
    """Reason and text of each row that could not be split into cells. Its cells are empty."""

    def number(self, row: int) -> int:
        return self.numbers + row if isinstance(self.numbers, int) else int(self.numbers[row])

    def take(self, rows: Rows) -> "Block":
        numbers = self.numbers + rows if isinstance(self.numbers, int) else self.numbers[rows]
        columns = {index: column.take(from_numpy(rows)) for index, column in self.columns.items()}
        faulty = np.flatnonzero(np.isin(rows, list(self.faults))).tolist() if self.faults else []
        return Block(columns, len(rows), numbers, {new: self.faults[rows[new]] for new in faulty})


@dataclass(frozen=True, slots=True)
class StatedTime:
    """How a form tells the time by itself, whatever the machine's other recordings need."""

    column: int | None
    """None where rows follow one another at an interval."""
    unit: float | None = None
    """Seconds for each unit of the column, or for each row. None for a column of time stamps."""
    start: int | None = None
    """The instant at which the time is zero, if the recording tells it."""


@dataclass(slots=True)
class Table:
    form: str
    names: Sequence[str]
    sample: Block
    """The first rows of all columns."""
    blocks: Callable[[Mapping[int, Any], str], Generator[Block, None, None]]
    """Reads some columns, given the Arrow type that each is likely to have and the decimal mark."""
    units: Mapping[int, str] = field(default_factory=dict)
    """Units that are stated apart from the names."""
    components: Mapping[int, str | None] = field(default_factory=dict)
    """The axis of each column, where the recording tells it."""
    time: StatedTime | None = None
    row_word: str = "line"
    column_word: str = "column"
    has_header: bool = True
    """If not, its columns go by their numbers."""
    other_names: Sequence[str] = ()
    """Signals of the recording that were not asked for, and so are in no table."""
    has_slow_columns: bool = False
    """Whether its writer leaves a cell empty where a signal was not sampled."""
    on_change: bool = False
    """Whether its writer reports only changes."""
    separator: str | None = None
    sparse: bool = False
    """Whether each row brings its own names, so that an absent cell is no fault."""
    _cells: dict[int, list[str]] = field(default_factory=dict, init=False)

    def cells(self, index: int) -> list[str]:
        """What a column holds in the first rows, without the empty cells."""
        if index not in self._cells:
            self._cells[index] = texts(self.sample.columns[index])
        return self._cells[index]

    def all_labels(self, index: int) -> set[str]:
        """The different cells of a column, from reading it to its end."""
        labels: set[str] = set()
        with closing(self.blocks({index: pa.string()}, ".")) as blocks:
            for block in blocks:
                whole = block.take(np.setdiff1d(np.arange(block.size), list(block.faults))) if block.faults else block
                labels.update(categories(whole.columns[index])[0])
        return labels - {"", self.names[index]}


def is_text(column: Column) -> bool:
    return bool(pa.types.is_string(column.type))


# pyarrow's own conversions import pandas where it is installed, which takes longer than reading most files.


def to_numpy(column: Column, dtype: type[np.generic]) -> NDArray[Any]:
    """A read-only view of a column of fixed width. Empty cells hold any value."""
    if not len(column):
        return np.empty(0, dtype)
    return np.frombuffer(column.buffers()[1], dtype, column.offset + len(column))[column.offset :]


def from_numpy(values: NDArray[Any]) -> Column:
    buffer = pa.py_buffer(np.ascontiguousarray(values))
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), [None, buffer])


def text_column(cells: Sequence[str]) -> Column:
    encoded = [cell.encode("utf-8", "replace") for cell in cells]
    offsets = np.zeros(len(cells) + 1, np.int32)
    np.cumsum(np.fromiter(map(len, encoded), np.int32, len(cells)), out=offsets[1:])
    filled = np.packbits(offsets[1:] > offsets[:-1], bitorder="little")
    buffers = [pa.py_buffer(part) for part in (filled, offsets, b"".join(encoded))]
    return pa.Array.from_buffers(pa.string(), len(cells), buffers)


def empty_cells(column: Column) -> Mask:
    if not column.null_count:
        return np.zeros(len(column), bool)
    bits = np.unpackbits(np.frombuffer(column.buffers()[0], np.uint8), bitorder="little")
    return np.logical_not(bits[column.offset : column.offset + len(column)])


def cell_text(column: Column, row: int) -> str:
    text = str(column.slice(row, 1).cast(pa.string()).to_pylist()[0] or "")[:200]
    return text if is_text(column) else text.replace(".000000000", "")


def texts(column: Column) -> list[str]:
    """The trimmed cells that hold anything."""
    cells = column.cast(pa.string()).to_pylist()
    return [trimmed for cell in cells if cell and (trimmed := cell.strip())]


def categories(column: Column) -> tuple[list[str], Rows]:
    """The different trimmed texts of a column, and which of them each row has."""
    encoded = column.cast(pa.string()).dictionary_encode(null_encoding="encode")
    labels = [(label or "").strip() for label in encoded.dictionary.to_pylist()]
    return labels, to_numpy(encoded.indices, np.int32).astype(np.intp)
