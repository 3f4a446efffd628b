"""JSON in a gateway's own layout: flat or nested objects, lists of them, and one reading an object."""

import re
from collections.abc import Iterator
from typing import Any, NamedTuple

from axislife.models.errors import BadRecord
from axislife.streams.quality_flags import is_good, kepware_tags
from axislife.streams.wire.axis_labels import LABEL_FIELDS
from axislife.streams.wire.blocks import is_flag

MAX_DEPTH = 32
_WRAPPERS = ("signals", "fields", "tags", "values", "data", "payload", "d")
_TIME = re.compile(r"[_@]?(?:(?:source_?)?time_?(?:stamp)?(?:_?[mun]?s)?|ts|t|date_?time|zeit(?:stempel)?)", re.I)
_MACHINE = re.compile(r"machine_?(?:id|name)?", re.I)
_NAME = re.compile(r"_?(?:(?:signal|tag|variable|item|channel|metric|field|key)_?(?:name|id)?|name|id)", re.I)
_VALUE = re.compile(r"_?(?:value|val|v|reading)", re.I)


class Record(NamedTuple):
    machine: Any
    time: Any
    """A list of them for a block, and None where none was sent."""
    fields: dict[str, Any]


def records(value: Any, around: Record | None = None, depth: int = 0) -> Iterator[Record]:
    """An object is one record, unless it holds lists of objects. Those take its machine, time, axis and flags."""
    if depth > MAX_DEPTH:
        raise BadRecord("The JSON is nested too deeply.")
    if isinstance(value, list):
        for item in value:
            yield from records(item, around, depth + 1)
        return
    if not isinstance(value, dict):
        raise BadRecord(f"The JSON is not a telemetry message: Expected `object`, got `{type(value).__name__}`.")
    around = around or Record(None, None, {})
    if (tags := kepware_tags(value)) and any("v" in entry for entry in value["values"]):
        machine = _pop(dict(value), _MACHINE, around.machine)
        yield from (Record(machine, tag.time, {tag.name: tag.value}) for tag in tags)
        return
    fields = around.fields | dict(_flat(value, "", depth))
    machine, time = _pop(fields, _MACHINE, around.machine), _pop(fields, _TIME, around.time)
    lists = [fields.pop(name) for name, held in list(fields.items()) if _holds_objects(held)]
    if not lists or isinstance(time, list):
        yield Record(machine, time, _by_name(fields))
        return
    flags = {name: fields.pop(name) for name in list(fields) if speaks_for_all(name)}
    if fields and time is not None:
        yield Record(machine, time, fields | flags)
    yield from records(lists, Record(machine, time, dict(list(flags.items())[:MAX_DEPTH])), depth + 1)


def speaks_for_all(name: str) -> bool:
    """Whether a field says something of the readings beside it: their quality, or their axis."""
    return name in LABEL_FIELDS or is_flag(name)


def _flat(nested: dict[str, Any], prefix: str, depth: int) -> Iterator[tuple[str, Any]]:
    if depth > MAX_DEPTH or len(prefix) > 1000:
        raise BadRecord("The JSON is nested too deeply.")
    for name, value in nested.items():
        if isinstance(value, dict):
            yield from _flat(value, prefix if name in _WRAPPERS else f"{prefix}{name}.", depth + 1)
        else:
            yield prefix + name, value


def _holds_objects(value: Any) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)


def _pop(fields: dict[str, Any], pattern: re.Pattern[str], default: Any) -> Any:
    """The longest name wins: beside `time`, a field `t` is a temperature."""
    names = [name for name in fields if pattern.fullmatch(name)]
    return fields.pop(max(names, key=len)) if names else default


def _by_name(fields: dict[str, Any]) -> dict[str, Any]:
    """`{"tag": "X", "value": 1}` is a reading of X."""
    rest = dict(fields)
    if any(map(_VALUE.fullmatch, fields)) and isinstance(name := _pop(rest, _NAME, None), str):
        value = _pop(rest, _VALUE, None)
        return fields | {name: None if is_good(fields.get("q")) is False else value}
    return fields
