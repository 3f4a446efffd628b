"""A gateway's Arrow blocks differ only in their numbers. Once one has been checked, the next needs no parsing."""

from typing import NamedTuple

import numpy as np

from axislife.streams.wire.blocks import Block

MOST_SENDERS, MOST_FRAMING_BYTES = 20_000, 4096


class _Layout(NamedTuple):
    head: bytes
    tail: bytes
    """All that stands before and after the numbers."""
    size: int
    rows: int
    offsets: list[int]
    """Of the time, and then of each signal."""
    names: list[str]
    blank: Block


_by_key: dict[bytes | None, _Layout] = {}


def read_like_the_last(body: bytes, key: bytes | None) -> Block | None:
    """None unless the body is framed exactly like the last one that was remembered for this key."""
    last = _by_key.get(key)
    if not (last and len(body) == last.size and body.startswith(last.head) and body.endswith(last.tail)):
        return None
    signals = (np.frombuffer(body, np.float64, last.rows, offset) for offset in last.offsets[1:])
    time = np.frombuffer(body, np.int64, last.rows, last.offsets[0])
    return last.blank._replace(time=time, columns=dict(zip(last.names, signals, strict=True)))


def remember_layout(body: bytes, key: bytes | None, block: Block) -> None:
    """For a block whose columns were taken as they are, whatever numbers they hold."""
    origin, rows = np.frombuffer(body, np.uint8).ctypes.data, len(block.time)
    offsets = [np.asarray(column).ctypes.data - origin for column in (block.time, *block.columns.values())]
    first, end = min(offsets), max(offsets) + 8 * rows
    # Columns that were unpacked or joined lie outside the body.
    if rows and first >= 0 and end <= len(body) and len(key or b"") + first + len(body) - end <= MOST_FRAMING_BYTES:
        if len(_by_key) >= MOST_SENDERS:
            _by_key.clear()
        blank = block._replace(time=np.empty(0, np.int64), columns={})
        _by_key[key] = _Layout(body[:first], body[end:], len(body), rows, offsets, list(block.columns), blank)
