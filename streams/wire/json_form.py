"""The JSON forms: one sample, a block of samples, and Telegraf's metrics."""

import codecs
import math
import re
from collections.abc import Sequence
from typing import Any

import msgspec
import numpy as np

from axislife.models.errors import BadRecord
from axislife.streams.frame import Frame
from axislife.streams.wire.cells import Readings, block_times, machine_of, read_cells, written_cells
from axislife.streams.wire.rejects import SentReject, received, shown, to_send
from axislife.streams.wire.times import TimezoneOf, read_time

Sample = tuple[str, int, Readings]
"""Machine, time and signals. A plain tuple, because one is made for every message."""
Piece = Sample | Frame | BadRecord
"""A BadRecord stands for one metric of a batch, whose others may still be used."""


class _Body(msgspec.Struct, gc=False, omit_defaults=True):
    """The keys of all forms, so that one pass reads any of them."""

    machine: Any = None
    time: Any = None
    signals: dict[str, Any] | None = None
    rejects: tuple[SentReject, ...] = ()
    tags: dict[str, Any] | None = None
    fields: dict[str, Any] | None = None
    timestamp: Any = None
    metrics: list[Any] | None = None


_strict = msgspec.json.Decoder(_Body).decode
_lenient = msgspec.json.Decoder(_Body, float_hook=lambda text: x if math.isfinite(x := float(text)) else text).decode
_STRING_OR_NON_FINITE = re.compile(rb'"(?:[^"\\]|\\.)*+"?|([-+]?(?:nan|inf(?:inity)?))', re.I | re.S)


def encode_json(frame: Frame) -> bytes:
    """A frame as a JSON block, of any size."""
    signals = {name: written_cells(values) for name, values in frame.signals.items()}
    stamps = np.datetime_as_string(frame.time.astype("datetime64[ns]"), timezone="UTC").tolist()
    time = [stamp[:-1].removesuffix("000").removesuffix("000") + "Z" for stamp in stamps]
    return msgspec.json.encode(_Body(frame.machine, time, signals, tuple(to_send(frame.rejects))))


def read_json(data: bytes, key: bytes | None, timezone_of: TimezoneOf) -> Sequence[Piece]:
    try:
        body = _strict(data)
    except (msgspec.DecodeError, ValueError, RecursionError):
        body = _parse_leniently(data)
    if body.signals is not None:
        machine = machine_of(body.machine, key, "`machine`")
        if type(body.time) is list:
            return (_block(machine, body, body.signals, timezone_of),)
        if body.rejects:
            raise BadRecord("`rejects` needs a block, with a list for `time`.")
        return (_sample(machine, body.time, body.signals, timezone_of),)
    if body.fields is not None:
        return (_metric(body.tags, body.timestamp, body.fields, key, timezone_of),)
    if body.metrics is not None:
        return [_batched(number, metric, key, timezone_of) for number, metric in enumerate(body.metrics, 1)]
    raise BadRecord("The message has no `signals`, and neither Telegraf's `fields` nor its `metrics`.")


def _parse_leniently(data: bytes) -> _Body:
    """Many encoders write NaN and Infinity, which JSON lacks. As text, they cost only their cell."""
    data = data.removeprefix(codecs.BOM_UTF8)
    quoted = _STRING_OR_NON_FINITE.sub(lambda match: b'"%s"' % match[1] if match[1] else match[0], data)
    try:
        return _lenient(quoted)
    except msgspec.ValidationError as problem:
        raise BadRecord(f"The JSON is not a telemetry message: {problem}.") from None
    except RecursionError:
        raise BadRecord("The JSON is nested too deeply.") from None
    except (msgspec.DecodeError, ValueError) as problem:
        raise BadRecord(f"The message is neither JSON in UTF-8 nor Arrow IPC: {problem}.") from None


def _sample(machine: str, stamp: object, readings: Readings, timezone_of: TimezoneOf) -> Sample:
    try:
        return machine, read_time(stamp, machine, timezone_of), readings
    except ValueError as problem:
        raise BadRecord(f"The time {'' if stamp is None else shown(stamp) + ' '}{problem}.") from None


def _metric(tags: object, stamp: object, fields: Readings, key: bytes | None, timezone_of: TimezoneOf) -> Sample:
    machine = machine_of(tags.get("machine") if isinstance(tags, dict) else None, key, "a `machine` tag")
    return _sample(machine, stamp, fields, timezone_of)


def _batched(number: int, metric: object, key: bytes | None, timezone_of: TimezoneOf) -> Sample | BadRecord:
    if not (isinstance(metric, dict) and isinstance(metric.get("fields"), dict)):
        return BadRecord(f"Metric {number} has no `fields`.")
    try:
        return _metric(metric.get("tags"), metric.get("timestamp"), metric["fields"], key, timezone_of)
    except BadRecord as problem:
        return BadRecord(f"Metric {number}: {problem}")


def _block(machine: str, body: _Body, columns: Readings, timezone_of: TimezoneOf) -> Frame:
    time, rows, rejects = block_times(body.time, machine, timezone_of)
    signals = {}
    for name, cells in columns.items():
        if not isinstance(cells, list) or len(cells) != len(body.time):
            found = f"has {len(cells)}" if isinstance(cells, list) else "is not a list of"
            raise BadRecord(f"The block has {len(body.time)} times, but signal {shown(name)} {found} values.")
        kept = cells if len(rows) == len(cells) else [cells[row] for row in rows]
        signals[name] = read_cells(name, kept, time, rejects)
    return Frame(machine, time, signals, (*received(body.rejects), *rejects))
