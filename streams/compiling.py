"""Compiles the per-sample loops with numba, and keeps the result for later runs."""

import hashlib
import inspect
import logging
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import caching
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from axislife.models import factors, kinds, learning, mechanics, shocks, usage

Function = TypeVar("Function", bound=Callable[..., Any])

# The loops allocate nothing, so they can do without reference counts, which would halve their speed.
_OPTIONS = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_registered: set[FunctionType] = set()


class _Locator(caching.UserProvidedCacheLocator):  # type: ignore[misc]
    """Wherever the same sources are installed, they share what was compiled."""

    def get_cache_path(self) -> str:
        return str(_cache_folder())

    @classmethod
    def from_function(cls, function: FunctionType, file: str) -> Any:
        return super(caching.UserProvidedCacheLocator, cls).from_function(function, file)


class _Cache(caching.FunctionCache):  # type: ignore[misc]
    """This uses numba's private names, and so its version is pinned."""

    _impl_class = type("Files", (caching.CompileResultCacheImpl,), {"_locator_classes": [_Locator]})

    def load_overload(self, signature: Any, context: Any) -> Any:
        """numba would first set up its whole compiler, which takes a fifth of a short command's time."""
        rtsys.initialize(context)
        with self._guard_against_spurious_io_errors():
            return self._load_overload(signature, context)


def compiled(function: Function) -> Function:
    """Compiles a loop together with every plain function of ours that it calls.

    So the formulas stay ordinary Python in `models`, where they can be read and tested without numba.
    """
    _register_callees(cast(FunctionType, function))
    loop = numba.njit(nogil=True, **_OPTIONS)(function)
    with suppress(RuntimeError):  # No folder can be written to.
        loop._cache = _Cache(function)
    return cast(Function, loop)


def vectorised(function: Function) -> Function:
    """For a part of a compiled loop that sees no NaN, so that its sums may be regrouped for SIMD."""
    _register_callees(cast(FunctionType, function))
    freedoms = {"arcp", "contract", "nnan", "nsz", "reassoc"}
    return cast(Function, numba.njit(fastmath=freedoms, no_cpython_wrapper=True, **_OPTIONS)(function))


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
    here = Path(__file__)
    files = [here, here.with_name("sums") / "buckets.py", here.with_name("sums") / "spectrum.py"]
    files += [Path(inspect.getfile(module)) for module in (factors, learning, mechanics, shocks, usage)]
    for folder in Path(inspect.getfile(kinds)).parent, here.with_name("accumulator"):
        files += sorted(folder.glob("*.py"))
    digest = hashlib.sha256(f"{sys.version} {numba.__version__}".encode())
    for file in files:
        digest.update(file.read_bytes())
    base = Path(numba.config.CACHE_DIR or platformdirs.user_cache_dir("axislife"))
    return base / "compiled" / digest.hexdigest()[:16]
