"""What a compressed Arrow batch will unpack to.

pyarrow allocates whatever size a buffer claims and has no way to ask first, so the claim is read here.
The field numbers are those of Arrow's Message.fbs.
"""

from struct import iter_unpack, unpack_from
from typing import Any

_MESSAGE_HEADER, _DICTIONARY_DATA, _BATCH_BUFFERS, _BATCH_COMPRESSION = 2, 1, 2, 3


def unpacked_size(message: Any) -> int:
    """Raises struct.error if the message points outside itself."""
    if message.type not in ("record batch", "dictionary"):
        return 0
    flat = message.metadata.to_pybytes()
    batch = _follow(flat, unpack_from("<I", flat)[0], _MESSAGE_HEADER)
    if message.type == "dictionary":
        batch = _follow(flat, batch, _DICTIONARY_DATA)
    if not _follow(flat, batch, _BATCH_COMPRESSION):
        return int(message.body.size)
    vector = _follow(flat, batch, _BATCH_BUFFERS)
    buffers = iter_unpack("<QQ", flat[vector + 4 : vector + 4 + 16 * unpack_from("<I", flat, vector)[0]])
    # Each buffer starts with its unpacked length, or with −1 if it is stored as it is.
    return sum(max(size, unpack_from("<q", message.body, start)[0]) for start, size in buffers if size)


def _follow(flat: bytes, table: int, field: int) -> int:
    """Where a field of a FlatBuffers table points to, or 0 if it is absent."""
    vtable = table - unpack_from("<i", flat, table)[0]
    slot = 4 + 2 * field
    offset = unpack_from("<H", flat, vtable + slot)[0] if slot < unpack_from("<H", flat, vtable)[0] else 0
    return int(offset and table + offset + unpack_from("<I", flat, table + offset)[0])
