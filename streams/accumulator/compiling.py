"""Compiles the per-sample loops with numba, and keeps the result for later runs."""

import hashlib
import inspect
import logging
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import platformdirs
from llvmlite import ir
from numba.extending import intrinsic, register_jitable

from axislife.models import factors, kinds, learning, mechanics, shocks, usage
from axislife.streams.sums import buckets, spectrum

Function = TypeVar("Function", bound=Callable[..., Any])

# The loops allocate nothing, so they can do without reference counts, which would halve their speed.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_registered: set[FunctionType] = set()


def compiled(function: Function) -> Function:
    """Compiles a loop together with every plain function of ours that it calls.

    So the formulas stay ordinary Python in `models`, where they can be read and tested without numba.
    """
    _register_callees(cast(FunctionType, function))
    users_folder, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(_cache_folder())
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, **_OPTIONS)(function))
    except RuntimeError:  # No folder can be written to.
        return cast(Function, numba.njit(nogil=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = users_folder


def vectorised(function: Function) -> Function:
    """For a part of a compiled loop that sees no NaN, so that its sums may be regrouped for SIMD."""
    _register_callees(cast(FunctionType, function))
    freedoms = {"arcp", "contract", "nnan", "nsz", "reassoc"}
    return cast(Function, numba.njit(fastmath=freedoms, no_cpython_wrapper=True, **_OPTIONS)(function))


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


@cache
def announce_first_run(loop: Any) -> None:
    if not (loop.stats.cache_path and any(Path(loop.stats.cache_path).glob(f"*.{loop.__name__}-*.nbc"))):
        logging.getLogger("axislife").info("Compiling the accumulator. This happens once, and takes some seconds.")


def _register_callees(function: FunctionType) -> None:
    for name in function.__code__.co_names:
        callee = function.__globals__.get(name)
        if isinstance(callee, FunctionType) and callee not in _registered:
            _registered.add(callee)
            register_jitable(forceinline=True, **_OPTIONS)(callee)
            _register_callees(callee)


@cache
def _cache_folder() -> Path:
    """One folder per state of the sources: numba itself would miss a change in another file."""
    files = [
        Path(inspect.getfile(module)) for module in (factors, learning, mechanics, shocks, usage, buckets, spectrum)
    ]
    for folder in Path(inspect.getfile(kinds)).parent, Path(__file__).parent:
        files += sorted(folder.glob("*.py"))
    digest = hashlib.sha256(f"{sys.version} {numba.__version__}".encode())
    for file in files:
        digest.update(file.read_bytes())
    base = Path(numba.config.CACHE_DIR or platformdirs.user_cache_dir("axislife"))
    return base / "compiled" / digest.hexdigest()[:16]
