"""Points, kept field by field so that a loop over them can use SIMD, and yet written as `points[k].speed`.

numba has no such array, so this teaches it one. No index is checked. There is room for −1 and for the length, so that
a loop need not treat its ends apart.
"""

import operator
from typing import Any

import numpy as np
from llvmlite import ir
from numba import from_dtype, types
from numba.core import cgutils
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    infer_getattr,
    intrinsic,
    lower_builtin,
    lower_getattr_generic,
    lower_setattr_generic,
    models,
    register_model,
    type_callable,
)
from numpy.typing import NDArray

from axislife.streams.accumulator.state import POINT
from axislife.streams.frame import Times

Memory = NDArray[np.uint8]
"""A row for each byte of a point. The rows of one field together hold that field of all points."""
_FIELDS: dict[str, tuple[Any, int]] = {
    name: (from_dtype(field[0]), field[1]) for name, field in (POINT.fields or {}).items()
}


_MARGIN = 8
"""Spare points at either end. So many keep the columns aligned."""


def capacity_for(count: int) -> int:
    """The odd length spreads the columns over the processor's cache."""
    return (count + count // 8) // 512 * 512 + 512 + 3 * _MARGIN


def room_in(memory: Memory) -> int:
    return int(memory.shape[1]) - 2 * _MARGIN


def times_in(memory: Memory, count: int) -> Times:
    kind, offset = _FIELDS["time"]
    return memory[offset : offset + kind.bitwidth // 8].reshape(-1).view(np.int64)[_MARGIN : _MARGIN + count]


class _View(types.Type):  # type: ignore[misc]
    """Of the first so many points, or of the one at some index."""


_POINTS, _POINT = _View("points"), _View("point")


@register_model(_View)
class _ViewModel(models.StructModel):  # type: ignore[misc]
    def __init__(self, manager: Any, view: _View) -> None:
        super().__init__(manager, view, [("memory", types.voidptr), ("capacity", types.intp), ("number", types.intp)])


@intrinsic  # type: ignore[untyped-decorator]
def points_in(_: Any, memory: Any, count: Any) -> Any:
    """The first `count` points in this memory."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array = context.make_array(memory)(context, builder, arguments[0])
        return cgutils.make_anonymous_struct(builder, [array.data, builder.extract_value(array.shape, 1), arguments[1]])

    return _POINTS(memory, types.intp), emit


type_callable(len)(lambda _: lambda view: types.intp if view == _POINTS else None)
type_callable(operator.getitem)(lambda _: lambda view, index: _POINT if view == _POINTS else None)


@lower_builtin(len, _POINTS)  # type: ignore[untyped-decorator]
def _length(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.extract_value(arguments[0], 2)


@lower_builtin(operator.getitem, _POINTS, types.Integer)  # type: ignore[untyped-decorator]
def _point(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    return builder.insert_value(arguments[0], context.cast(builder, arguments[1], signature.args[1], types.intp), 2)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = _POINT

    def generic_resolve(self, view: _View, name: str) -> Any:
        return _FIELDS[name][0]


def _address(context: Any, builder: Any, point: Any, name: str) -> Any:
    (kind, offset), (memory, capacity, index) = _FIELDS[name], cgutils.unpack_tuple(builder, point, 3)
    column = builder.gep(memory, [builder.mul(capacity, ir.Constant(capacity.type, offset))], inbounds=True)
    index = builder.add(index, ir.Constant(index.type, _MARGIN))
    return builder.gep(builder.bitcast(column, context.get_data_type(kind).as_pointer()), [index], inbounds=True)


@lower_getattr_generic(_POINT)  # type: ignore[untyped-decorator]
def _read(context: Any, builder: Any, view: _View, point: Any, name: str) -> Any:
    return context.unpack_value(builder, _FIELDS[name][0], _address(context, builder, point, name))


@lower_setattr_generic(_POINT)  # type: ignore[untyped-decorator]
def _write(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    kind = _FIELDS[name][0]
    value = context.cast(builder, arguments[1], signature.args[1], kind)
    context.pack_value(builder, kind, value, _address(context, builder, arguments[0], name))
