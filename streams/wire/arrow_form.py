"""The binary form: a block as Arrow IPC, with a `time` column and one column for each signal."""

import struct
from typing import Any

import msgspec
import numpy as np
import pyarrow as pa

from axislife.models.errors import BadRecord
from axislife.streams.frame import Floats, Frame, Reject, Times
from axislife.streams.wire.arrow_layouts import read_like_the_last, remember_layout
from axislife.streams.wire.arrow_size import unpacked_size
from axislife.streams.wire.blocks import Block, Column, machine_of
from axislife.streams.wire.cells import as_cell
from axislife.streams.wire.limits import ClockOffset, check_cells, check_unpacked
from axislife.streams.wire.rejects import SentReject, received, shown, to_send
from axislife.streams.wire.times import TimezoneOf, block_times

_FILE_START = b"ARROW1\0\0"
ARROW_STARTS = (b"\xff\xff\xff\xff", _FILE_START)
_TIME = pa.timestamp("ns", "UTC")
_FLOAT = pa.float64()
_ONE_THREAD = pa.ipc.IpcReadOptions(use_threads=False)
_read_rejects = msgspec.json.Decoder(list[SentReject]).decode
_read_offset = msgspec.json.Decoder(ClockOffset).decode


def encode_arrow(frame: Frame) -> bytes:
    """A frame as an Arrow stream, of any size. The frame's marks travel as they are."""
    metadata = {b"machine": frame.machine.encode(), b"marks": b"axislife"}
    if frame.rejects:
        metadata[b"rejects"] = msgspec.json.encode(to_send(frame.rejects))
    if frame.coarse_time:
        metadata[b"coarse_time"] = b"true"
    if frame.clock_offset:
        metadata[b"clock_offset"] = msgspec.json.encode(float(frame.clock_offset))
    columns = [_array(_TIME, np.ascontiguousarray(frame.time, np.int64))]
    columns += [_array(_FLOAT, np.ascontiguousarray(values, np.float64)) for values in frame.signals.values()]
    batch = pa.RecordBatch.from_arrays(columns, names=["time", *frame.signals], metadata=metadata)
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, batch.schema) as writer:
        writer.write_batch(batch)
    return bytes(sink.getvalue())


def _array(kind: Any, values: Floats | Times) -> Any:
    # pa.array() and to_numpy() would import pandas wherever it is installed.
    return pa.Array.from_buffers(kind, len(values), [None, pa.py_buffer(values)])


def _view(column: Any, dtype: type) -> Any:
    return np.frombuffer(column.buffers()[1] or b"", dtype, len(column), 8 * column.offset)


def read_arrow(data: bytes, key: bytes | None, timezone_of: TimezoneOf) -> Block:
    if block := read_like_the_last(data, key):
        return block
    try:
        batch = _batch(pa.py_buffer(data.removeprefix(_FILE_START)))
        block = _block(batch, key, timezone_of)
    except (pa.ArrowException, OSError, ValueError, OverflowError, struct.error, msgspec.DecodeError) as problem:
        raise BadRecord(f"The Arrow message is damaged: {shown(str(problem))}.") from None
    if _is_as_encoded(batch):
        remember_layout(data, key, block)
    return block


def _is_marked(batch: Any) -> bool:
    return bool((batch.schema.metadata or {}).get(b"marks") == b"axislife")


def _is_as_encoded(batch: Any) -> bool:
    """Whether it is of the form that `encode_arrow` writes, in which no number needs a look."""
    types = [_TIME if name == "time" else _FLOAT for name in batch.schema.names]
    return _is_marked(batch) and batch.schema.types == types and not any(column.null_count for column in batch.columns)


def _batch(stream: Any) -> Any:
    check_unpacked(sum(map(unpacked_size, pa.ipc.MessageReader.open_stream(stream))))
    reader = pa.ipc.open_stream(stream, options=_ONE_THREAD)
    batches = list(reader) or [pa.RecordBatch.from_pylist([], reader.schema)]
    check_cells(sum(max(batch.num_rows, 0) for batch in batches), batches[0].num_columns - 1)
    for batch in batches:
        batch.validate(full=True)
    return batches[0] if len(batches) == 1 else pa.concat_batches(batches)


def _block(batch: Any, key: bytes | None, timezone_of: TimezoneOf) -> Block:
    metadata = batch.schema.metadata or {}
    named = metadata[b"machine"].decode() if b"machine" in metadata else None
    machine = machine_of(named, key, "`machine` in the schema's metadata")
    names, columns = batch.schema.names, batch.columns
    if "time" not in names:
        raise BadRecord(f"The Arrow message has no column `time`. It has {shown(names)}.")
    stamps = columns.pop(names.index("time"))
    names.remove("time")
    if len(set(names)) < len(names):
        raise BadRecord(f"The Arrow message has two columns of one name, among {shown(names)}.")
    time, rows, rejects = _times(stamps, machine, timezone_of)
    marked = _is_marked(batch)
    signals: dict[str, Column] = {}
    for name, column in zip(names, columns, strict=True):
        if marked and column.type == _FLOAT and not column.null_count:
            signals[name] = _view(column, np.float64)[rows]
        else:
            signals[name] = _foreign_column(column, rows)
    sent = received(_read_rejects(metadata[b"rejects"])) if b"rejects" in metadata else ()
    offset = _read_offset(metadata[b"clock_offset"]) if b"clock_offset" in metadata else 0.0
    return Block(machine, time, signals, (*sent, *rejects), metadata.get(b"coarse_time") == b"true", offset)


def _times(column: Any, machine: str, timezone_of: TimezoneOf) -> tuple[Times, slice | list[int], list[Reject]]:
    kind = column.type
    if pa.types.is_timestamp(kind):
        if kind.tz and not column.null_count:
            try:
                return _view(column if kind.unit == "ns" else column.cast(_TIME), np.int64), slice(None), []
            except pa.ArrowInvalid:
                pass  # Some row is out of range. Reading them one by one finds it.
        column = column.cast(pa.timestamp(kind.unit)).cast(pa.string())
        stamps = [text + "Z" if text and kind.tz else text for text in column.to_pylist()]
    elif _is_number(kind) or _is_text(kind):
        stamps = column.to_pylist()
    else:
        raise BadRecord(f"The column `time` holds {shown(str(kind))}, and not time stamps, numbers or text.")
    return block_times(stamps, machine, timezone_of)


def _is_number(kind: Any) -> bool:
    return bool(pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind))


def _is_text(kind: Any) -> bool:
    return bool(pa.types.is_string(kind) or pa.types.is_large_string(kind))


def _foreign_column(column: Any, rows: slice | list[int]) -> Column:
    """Null is unavailable, and whatever else is not a finite number is unreadable."""
    if _is_number(column.type):
        column = column.cast(_FLOAT, safe=False)
        if not column.null_count and np.isfinite(values := _view(column, np.float64)).all():
            return values[rows]  # type: ignore[no-any-return]
    cells = _cells(column)
    return cells if isinstance(rows, slice) else [cells[row] for row in rows]


def _cells(column: Any) -> list[Any]:
    kind, types = column.type, pa.types
    if types.is_dictionary(kind):
        words = _cells(column.dictionary)
        return [None if index is None else words[index] for index in column.indices.to_pylist()]
    is_list = types.is_list(kind) or types.is_large_list(kind) or types.is_fixed_size_list(kind)
    if _is_number(kind.value_type if is_list else kind) or _is_text(kind) or types.is_boolean(kind):
        return [as_cell(cell) for cell in column.to_pylist()]
    other = f"a column of {kind}"
    return [None if is_null else other for is_null in column.is_null().to_pylist()]
