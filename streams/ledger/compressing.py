"""Rows of bytes to zstd and back."""

from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray


@cache
def _zstd() -> Any:
    import pyarrow

    return pyarrow.Codec("zstd", 1)


def compress(planes: NDArray[np.uint8]) -> bytes:
    return bytes(_zstd().compress(planes.reshape(-1), asbytes=True)) if planes.size else b""


def decompress(content: bytes, size: int) -> NDArray[np.uint8]:
    """`content` may be several results of `compress`, end to end."""
    return np.frombuffer(_zstd().decompress(content, size, asbytes=True) if content else b"", np.uint8)
