"""Sparkplug B's payload: the part of its protobuf schema that we read, and the values of its metrics."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from google.protobuf import descriptor_pb2, descriptor_pool, message_factory
from google.protobuf.message import DecodeError

from axislife.models.errors import BadRecord
from axislife.streams.wire.cells import as_cell

# Numbers and types are those of the Sparkplug specification. A type in brackets is repeated.
_MESSAGES = {
    "Payload": {"timestamp": (1, "uint64"), "metrics": (2, "[Metric]"), "seq": (3, "uint64")},
    "Metric": {
        "name": (1, "string"),
        "alias": (2, "uint64"),
        "timestamp": (3, "uint64"),
        "datatype": (4, "uint32"),
        "is_null": (7, "bool"),
        "properties": (9, "Properties"),
        "int_value": (10, "uint32"),
        "long_value": (11, "uint64"),
        "float_value": (12, "float"),
        "double_value": (13, "double"),
        "boolean_value": (14, "bool"),
        "string_value": (15, "string"),
        "bytes_value": (16, "bytes"),
        "template_value": (18, "Template"),
    },
    "Template": {"metrics": (2, "[Metric]"), "is_definition": (5, "bool")},
    "Properties": {"keys": (1, "[string]"), "values": (2, "[Property]")},
    "Property": {"int_value": (3, "uint32")},
}
_VALUE_FIELDS = ("double_value", "float_value", "int_value", "long_value", "string_value", "boolean_value")
_SIGNED_BITS = {1: 8, 2: 16, 3: 32, 4: 64}
_ARRAYS = dict(enumerate(["<i1", "<i2", "<i4", "<i8", "<u1", "<u2", "<u4", "<u8", "<f4", "<f8"], 22))
_BOOLEAN = 11
_GOOD_QUALITY = range(192, 256)


def _payload_class() -> Any:
    file, kinds = descriptor_pb2.FileDescriptorProto(name="sparkplug.proto"), descriptor_pb2.FieldDescriptorProto
    for message, fields in _MESSAGES.items():
        described = file.message_type.add(name=message)
        for name, (number, written) in fields.items():
            kind = written.strip("[]")
            label = kinds.LABEL_OPTIONAL if kind == written else kinds.LABEL_REPEATED
            field = described.field.add(name=name, number=number, label=label)
            if kind in _MESSAGES:
                field.type, field.type_name = kinds.TYPE_MESSAGE, f".{kind}"
            else:
                field.type = kinds.Type.Value(f"TYPE_{kind.upper()}")
    pool = descriptor_pool.DescriptorPool()
    return message_factory.GetMessageClass(
        pool.AddSerializedFile(file.SerializeToString()).message_types_by_name["Payload"]
    )


_Payload = _payload_class()


def read_payload(data: bytes) -> Any:
    try:
        return _Payload.FromString(data)
    except DecodeError:
        raise BadRecord("The message is no Sparkplug B payload.") from None


def rebirth_request(milliseconds: int) -> bytes:
    payload = _Payload(timestamp=milliseconds)
    payload.metrics.add(name="Node Control/Rebirth", timestamp=milliseconds, datatype=_BOOLEAN, boolean_value=True)
    return bytes(payload.SerializeToString())


def leaves(metrics: Iterable[Any], aliases: dict[int, str], folder: str = "") -> Iterator[tuple[str | None, Any]]:
    """Each metric with its name, or None if its alias is unknown. Adds to `aliases`.

    A template's members are named `instance/member`.
    """
    for metric in metrics:
        name = f"{folder}{metric.name}" if metric.name else None
        if metric.HasField("alias"):
            name = name or aliases.get(metric.alias)
            if name:
                aliases[metric.alias] = name
        if not (name and metric.HasField("template_value")):
            yield name, metric
        elif not metric.template_value.is_definition:
            yield from leaves(metric.template_value.metrics, aliases, f"{name}/")


def value_of(metric: Any, datatype: int) -> Any:
    """As a cell of a message. Raises KeyError if it cannot be read without the type that a birth gives."""
    qualities = zip(metric.properties.keys, metric.properties.values, strict=False)
    if metric.is_null or any(key == "Quality" and flag.int_value not in _GOOD_QUALITY for key, flag in qualities):
        return None
    if not datatype and any(map(metric.HasField, ("int_value", "long_value", "bytes_value"))):
        raise KeyError
    if datatype in _ARRAYS:
        kind = np.dtype(_ARRAYS[datatype])
        return as_cell(np.frombuffer(metric.bytes_value, kind, len(metric.bytes_value) // kind.itemsize).tolist())
    value = next((getattr(metric, name) for name in _VALUE_FIELDS if metric.HasField(name)), "no number")
    if type(value) is int and (bits := _SIGNED_BITS.get(datatype)):
        half = 1 << (bits - 1)
        return (value + half) % (2 * half) - half
    return as_cell(value)
