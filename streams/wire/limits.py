"""How large a message may be."""

from typing import Annotated

import msgspec

from axislife.models.errors import BadRecord

MAX_BODY_BYTES = 1_000_000
"""Leaves room for a key and headers within the 1 MiB that Kafka takes by default."""
MAX_UNPACKED_BYTES = 16 * MAX_BODY_BYTES
"""Compressed or sparse bodies grow when they are read."""
ClockOffset = Annotated[float, msgspec.Meta(ge=-1e11, le=1e11)]


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED_BYTES:
        raise BadRecord(f"The message unpacks to {size:,} bytes, and the limit is {MAX_UNPACKED_BYTES:,}.")


def check_cells(rows: int, signals: int) -> None:
    check_unpacked(8 * rows * (signals + 1))
