"""What numba lacks for a loop to work on several numbers at once. They can be called from compiled code only."""

from typing import Any

import numba
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic


@intrinsic  # type: ignore[untyped-decorator]
def larger(_: Any, first: Any, second: Any) -> Any:
    """`max` of two floats that are not NaN. A running maximum by the built-in would keep its loop from using SIMD."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        double = arguments[0].type
        maximum = builder.module.declare_intrinsic("llvm.maxnum", [double], ir.FunctionType(double, [double, double]))
        return builder.call(maximum, arguments, fastmath=("nnan", "nsz"))

    return numba.float64(numba.float64, numba.float64), emit


@intrinsic  # type: ignore[untyped-decorator]
def where(typing: Any, condition: Any, first: Any, second: Any) -> Any:
    """`first if condition else second` without a branch, which would be slow, or keep its loop from using SIMD."""
    kind = typing.unify_types(first, second)
    return kind(numba.boolean, kind, kind), lambda context, builder, signature, arguments: builder.select(*arguments)


@intrinsic  # type: ignore[untyped-decorator]
def add_to_fields(_: Any, record: Any, first: Any, weight: Any, values: Any) -> Any:
    """Adds so many times the values to a record's floats from the `first` on, in one instruction for several."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        floats = ir.VectorType(ir.DoubleType(), len(values))
        terms = weights = ir.Constant(floats, None)
        for index, value in enumerate(cgutils.unpack_tuple(builder, arguments[3])):
            terms = builder.insert_element(terms, value, cgutils.int32_t(index))
            weights = builder.insert_element(weights, arguments[2], cgutils.int32_t(index))
        start = builder.gep(builder.bitcast(arguments[0], floats.element.as_pointer()), [arguments[1]])
        fields = builder.bitcast(start, floats.as_pointer())
        builder.store(builder.fadd(builder.load(fields, align=8), builder.fmul(weights, terms)), fields, align=8)

    return numba.void(record, numba.intp, numba.float64, values), emit
