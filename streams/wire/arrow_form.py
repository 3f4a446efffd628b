"""The binary form: a block as Arrow IPC, with a `time` column and one column for each signal."""

import struct
from typing import Any

import msgspec
import numpy as np
import pyarrow as pa

from axislife.models.errors import BadRecord
from axislife.streams.frame import UNAVAILABLE, UNREADABLE, Floats, Frame, Reject, Times, mark_unreadable
from axislife.streams.wire.arrow_size import unpacked_size
from axislife.streams.wire.cells import block_times, machine_of, not_a_number
from axislife.streams.wire.limits import check_cells, check_unpacked
from axislife.streams.wire.rejects import SentReject, received, shown, to_send
from axislife.streams.wire.times import TimezoneOf

_FILE_START = b"ARROW1\0\0"
ARROW_STARTS = (b"\xff\xff\xff\xff", _FILE_START)
_TIME = pa.timestamp("ns", "UTC")
_FLOAT = pa.float64()
_ONE_THREAD = pa.ipc.IpcReadOptions(use_threads=False)
_read_rejects = msgspec.json.Decoder(list[SentReject]).decode


def encode_arrow(frame: Frame) -> bytes:
    """A frame as an Arrow stream, of any size. The frame's marks travel as they are."""
    metadata = {b"machine": frame.machine.encode(), b"marks": b"axislife"}
    if frame.rejects:
        metadata[b"rejects"] = msgspec.json.encode(to_send(frame.rejects))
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


def read_arrow(data: bytes, key: bytes | None, timezone_of: TimezoneOf) -> Frame:
    try:
        return _frame(_batch(pa.py_buffer(data.removeprefix(_FILE_START))), key, timezone_of)
    except (pa.ArrowException, OSError, ValueError, OverflowError, struct.error, msgspec.DecodeError) as problem:
        raise BadRecord(f"The Arrow message is damaged: {shown(str(problem))}.") from None


def _batch(stream: Any) -> Any:
    check_unpacked(sum(map(unpacked_size, pa.ipc.MessageReader.open_stream(stream))))
    reader = pa.ipc.open_stream(stream, options=_ONE_THREAD)
    batches = list(reader) or [pa.RecordBatch.from_pylist([], reader.schema)]
    check_cells(sum(max(batch.num_rows, 0) for batch in batches), batches[0].num_columns - 1)
    for batch in batches:
        batch.validate(full=True)
    return batches[0] if len(batches) == 1 else pa.concat_batches(batches)


def _frame(batch: Any, key: bytes | None, timezone_of: TimezoneOf) -> Frame:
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
    marked = metadata.get(b"marks") == b"axislife"
    signals = {}
    for name, column in zip(names, columns, strict=True):
        if marked and column.type == _FLOAT and not column.null_count:
            signals[name] = _view(column, np.float64)[rows]
        else:
            signals[name] = _foreign_cells(name, column, rows, time, rejects)
    sent = received(_read_rejects(metadata[b"rejects"])) if b"rejects" in metadata else ()
    return Frame(machine, time, signals, (*sent, *rejects))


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
    elif _is_number(kind) or pa.types.is_string(kind) or pa.types.is_large_string(kind):
        stamps = column.to_pylist()
    else:
        raise BadRecord(f"The column `time` holds {shown(str(kind))}, and not time stamps, numbers or text.")
    return block_times(stamps, machine, timezone_of)


def _is_number(kind: Any) -> bool:
    return bool(pa.types.is_floating(kind) or pa.types.is_integer(kind) or pa.types.is_decimal(kind))


def _foreign_cells(name: str, column: Any, rows: slice | list[int], time: Times, rejects: list[Reject]) -> Floats:
    """Null is unavailable, and whatever else is not a finite number is unreadable."""
    numeric = _is_number(column.type)
    numbers = _view(column.cast(_FLOAT, safe=False), np.float64) if numeric else np.full(len(column), UNREADABLE)
    values = mark_unreadable(numbers)
    if column.null_count:
        values = np.where(_view(column.is_null().cast(pa.int64()), np.int64), UNAVAILABLE, values)
    values = values[rows]
    if len(bad := np.flatnonzero(values == UNREADABLE)):
        cell = float(numbers[rows][bad[0]]) if numeric else f"a column of {column.type}"
        rejects.append(not_a_number(name, time[bad[0]], cell, len(bad)))
    return values
