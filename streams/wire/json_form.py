"""The JSON forms: one sample, a block of samples, Telegraf's metrics, and a gateway's own layout."""

import codecs
import math
import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

import msgspec
import numpy as np

from axislife.models.errors import BadRecord
from axislife.streams.frame import Frame
from axislife.streams.wire.blocks import Block, Piece, Readings, Sample, machine_of
from axislife.streams.wire.cells import written_cells
from axislife.streams.wire.limits import ClockOffset
from axislife.streams.wire.loose_json import Record, records, speaks_for_all
from axislife.streams.wire.rejects import SentReject, received, shown, to_send
from axislife.streams.wire.times import TimezoneOf, block_times, read_time

UNDATED = -(2**63)
"""In place of the time of a sample that has none."""


class _Body(msgspec.Struct, gc=False, omit_defaults=True):
    """The keys of all forms, so that one pass reads any of them."""

    machine: Any = None
    axis: Any = None
    time: Any = None
    signals: dict[str, Any] | None = None
    rejects: tuple[SentReject, ...] = ()
    coarse_time: bool = False
    clock_offset: ClockOffset = 0.0
    tags: dict[str, Any] | None = None
    fields: dict[str, Any] | None = None
    timestamp: Any = None
    metrics: list[Any] | None = None


_strict = msgspec.json.Decoder(_Body).decode
_lenient = msgspec.json.Decoder(float_hook=lambda text: x if math.isfinite(x := float(text)) else text)
_STRING_OR_NON_FINITE = re.compile(rb'"(?:[^"\\]|\\.)*+"?|([-+]?(?:nan|inf(?:inity)?))', re.I | re.S)


def encode_json(frame: Frame) -> bytes:
    """A frame as a JSON block, of any size."""
    signals = {name: written_cells(values) for name, values in frame.signals.items()}
    stamps = np.datetime_as_string(frame.time.astype("datetime64[ns]"), timezone="UTC").tolist()
    time = [stamp[:-1].removesuffix("000").removesuffix("000") + "Z" for stamp in stamps]
    rejects = tuple(to_send(frame.rejects))
    return msgspec.json.encode(
        _Body(frame.machine, None, time, signals, rejects, frame.coarse_time, frame.clock_offset)
    )


def read_json(data: bytes, key: bytes | None, timezone_of: TimezoneOf, undated: bool) -> Sequence[Piece]:
    try:
        body = _strict(data)
    except (msgspec.DecodeError, ValueError, RecursionError):
        pass
    else:
        if (pieces := _read_body(body, key, timezone_of)) is not None:
            return pieces
    values = _parse_leniently(data)
    if len(values) == 1:
        return _read_value(values[0], key, timezone_of, undated)
    found: list[Piece] = []
    for number, value in enumerate(values, 1):
        try:
            found += _read_value(value, key, timezone_of, undated)
        except BadRecord as problem:
            found.append(BadRecord(f"Record {number}: {problem}"))
    return found


def _read_body(body: _Body, key: bytes | None, timezone_of: TimezoneOf) -> Sequence[Piece] | None:
    """None if it has none of our own forms, nor Telegraf's."""
    if body.axis is not None:
        return None
    if body.signals is not None and body.time is not None:
        machine = machine_of(body.machine, key, "`machine`")
        if type(body.time) is list:
            block = _block(machine, body.time, body.signals, timezone_of)
            rejects = (*received(body.rejects), *block.rejects)
            return (block._replace(rejects=rejects, coarse_time=body.coarse_time, clock_offset=body.clock_offset),)
        if body.rejects:
            raise BadRecord("`rejects` needs a block, with a list for `time`.")
        return (_sample(machine, body.time, body.signals, timezone_of),)
    if body.fields is not None and body.timestamp is not None:
        return (_metric(body.tags, body.timestamp, body.fields, key, timezone_of),)
    if body.metrics and not any(isinstance(metric, dict) and "value" in metric for metric in body.metrics):
        return [_batched(number, metric, key, timezone_of) for number, metric in enumerate(body.metrics, 1)]
    return None


def _parse_leniently(data: bytes) -> list[Any]:
    """The body's one value, the items of its list, or its lines.

    Many encoders write NaN and Infinity, which JSON lacks. As text, they cost only their cell.
    """
    data = data.removeprefix(codecs.BOM_UTF8)
    quoted = _STRING_OR_NON_FINITE.sub(lambda match: b'"%s"' % match[1] if match[1] else match[0], data)
    try:
        values = _lenient.decode_lines(quoted)
    except RecursionError:
        raise BadRecord("The JSON is nested too deeply.") from None
    except (msgspec.DecodeError, ValueError) as problem:
        raise BadRecord(f"The message is neither JSON in UTF-8 nor Arrow IPC: {problem}.") from None
    values = values[0] if len(values) == 1 and isinstance(values[0], list) else values
    if not values:
        raise BadRecord("The message is empty.")
    return values


def _read_value(value: Any, key: bytes | None, timezone_of: TimezoneOf, undated: bool) -> Sequence[Piece]:
    try:
        if (pieces := _read_body(msgspec.convert(value, _Body), key, timezone_of)) is not None:
            return pieces
    except msgspec.ValidationError as problem:
        if isinstance(value, dict) and "signals" in value and "time" in value:
            raise BadRecord(f"The JSON is not a telemetry message: {problem}.") from None
    if value == {}:
        raise BadRecord("The message has no `signals`, and no other fields.")
    return [_loose(record, key, timezone_of, undated) for record in records(value)]


def _loose(record: Record, key: bytes | None, timezone_of: TimezoneOf, undated: bool) -> Piece:
    try:
        machine = machine_of(record.machine, key, "`machine`")
        if record.time is None and undated:
            return machine, UNDATED, record.fields
        if isinstance(record.time, list):
            columns = {name: cells for name, cells in record.fields.items() if isinstance(cells, list)}
            labels = (name for name in record.fields if speaks_for_all(name) and name not in columns)
            columns |= {name: [record.fields[name]] * len(record.time) for name in islice(labels, 8)}
            return _block(machine, record.time, columns, timezone_of)
        return _sample(machine, record.time, record.fields, timezone_of)
    except BadRecord as problem:
        return problem


def _sample(machine: str, stamp: object, readings: Readings, timezone_of: TimezoneOf) -> Sample:
    try:
        return machine, read_time(stamp, machine, timezone_of), readings
    except ValueError as problem:
        raise BadRecord(f"The time {'' if stamp is None else shown(stamp) + ' '}{problem}.") from None


def _metric(tags: object, stamp: object, fields: Readings, key: bytes | None, timezone_of: TimezoneOf) -> Sample:
    tags = tags if isinstance(tags, dict) else {}
    machine = machine_of(tags.get("machine"), key, "a `machine` tag")
    if labels := {name: tag for name, tag in tags.items() if speaks_for_all(name)}:
        fields = {**labels, **fields}
    return _sample(machine, stamp, fields, timezone_of)


def _batched(number: int, metric: object, key: bytes | None, timezone_of: TimezoneOf) -> Sample | BadRecord:
    if not (isinstance(metric, dict) and isinstance(metric.get("fields"), dict)):
        return BadRecord(f"Metric {number} has no `fields`.")
    try:
        return _metric(metric.get("tags"), metric.get("timestamp"), metric["fields"], key, timezone_of)
    except BadRecord as problem:
        return BadRecord(f"Metric {number}: {problem}")


def _block(machine: str, stamps: list[Any], columns: Readings, timezone_of: TimezoneOf) -> Block:
    time, rows, rejects = block_times(stamps, machine, timezone_of)
    kept = {}
    for name, cells in columns.items():
        if not isinstance(cells, list) or len(cells) != len(stamps):
            found = f"has {len(cells)}" if isinstance(cells, list) else "is not a list of"
            raise BadRecord(f"The block has {len(stamps)} times, but signal {shown(name)} {found} values.")
        kept[name] = cells if len(rows) == len(cells) else [cells[row] for row in rows]
    return Block(machine, time, kept, tuple(rejects))
