"""Data that is already in memory to a frame."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any

import numpy as np
import pyarrow as pa

from axislife.models.errors import InputError
from axislife.streams.feed import Feed
from axislife.streams.frame import Frame, concatenate
from axislife.streams.sources.files.cells import Column, text_column
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.arrow_tables import memory_table
from axislife.streams.sources.files.tables.machines import table_frames, with_readings


def frame_from_columns(
    data: Any,
    feed: Feed,
    *,
    start: datetime | None = None,
    fallback_start: datetime | None = None,
    notice: Callable[[str], None] | None = None,
) -> Frame:
    """A mapping of arrays or lists, a pandas DataFrame or an Arrow table, read like a table file."""
    request = Request("the data", [feed], start, fallback_start, notice)
    names, columns = _columns(data)
    if len({len(column) for column in columns}) > 1:
        lengths = ", ".join(f"{name} has {len(column)}" for name, column in zip(names, columns, strict=True))
        raise request.error(f"the columns differ in length: {lengths}")
    table = memory_table("arrays", names, columns, request)
    return concatenate(list(with_readings(table_frames([table], request), request)))


def _columns(data: Any) -> tuple[list[str], list[Column]]:
    if isinstance(data, pa.Table | pa.RecordBatch):
        return data.schema.names, data.columns
    if not isinstance(data, Mapping) and not (hasattr(data, "columns") and hasattr(data, "index")):
        if hasattr(data, "__arrow_c_stream__"):
            with suppress(pa.ArrowInvalid):  # A single column offers that too.
                return _columns(pa.table(data))
        raise InputError(f"expected a mapping of columns, a DataFrame or an Arrow table, not {type(data).__name__}")
    named = [(str(name), values) for name, values in data.items()]
    if not isinstance(data, Mapping):
        for level, name in enumerate(data.index.names):
            values = data.index.get_level_values(level)
            if name is not None or values.dtype.kind in "Mm":
                named.append(("time" if name is None else str(name), values))
    return [name for name, _ in named], [_array(name, values) for name, values in named]


def _array(name: str, values: Any) -> Column:
    if isinstance(values, str | bytes) or not hasattr(values, "__len__") or getattr(values, "ndim", 1) != 1:
        raise InputError(f"the data: '{name}' is not a list or an array of one dimension")
    if isinstance(values, pa.Array | pa.ChunkedArray):
        return values
    if isinstance(values, np.ndarray) and values.dtype.kind in "Mm":
        values = values.astype(f"{values.dtype.kind}8[ns]")
    try:
        return pa.array(values)
    except (pa.ArrowException, TypeError, OverflowError):
        return text_column(["" if value is None else str(value) for value in values])
