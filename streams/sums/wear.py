"""Damage and friction by position along the stroke."""

import struct
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from axislife.streams.frame import Floats
from axislife.streams.sums.buckets import WEAR_BINS

FRICTION_ROWS = 12
"""For the slow, the medium and the fast band: steady travel and friction's work going forward, then backward."""

_HEADER, _COUNT = struct.Struct("<qq"), struct.Struct("<H")


class WearMap(NamedTuple):
    width: int
    """Of a bin, in mm."""
    first: int
    """The first bin starts at `first` · `width`."""
    damage: Floats
    """WEAR_BINS columns. A row for each part and then, but for schema 0003, the FRICTION_ROWS."""

    def to_bytes(self) -> bytes:
        """Empty rows are left out, which a negative width announces."""
        is_used = np.asarray(self.damage.any(axis=1))
        header = _HEADER.pack(-self.width, self.first) + _COUNT.pack(len(is_used)) + is_used.tobytes()
        return header + self.damage[is_used].astype("<f4").tobytes()

    @classmethod
    def from_bytes(cls, content: bytes) -> "WearMap":
        width, first = _HEADER.unpack_from(content)
        if width > 0:
            return cls(
                width, first, np.frombuffer(content, "<f4", offset=_HEADER.size).reshape(-1, WEAR_BINS).astype(float)
            )
        (count,), start = _COUNT.unpack_from(content, _HEADER.size), _HEADER.size + _COUNT.size
        rows = np.zeros((count, WEAR_BINS))
        rows[np.frombuffer(content, bool, count, start)] = np.frombuffer(content, "<f4", offset=start + count).reshape(
            -1, WEAR_BINS
        )
        return cls(-width, first, rows)


def add_wear_maps(maps: Sequence[WearMap]) -> WearMap:
    """Their sum, on the finest grid that holds all of them."""
    if len({(wear.width, wear.first) for wear in maps}) == 1:
        return maps[0]._replace(damage=reduce(np.add, (wear.damage for wear in maps)))
    damage = np.concatenate([wear.damage for wear in maps], axis=1)
    edges = np.concatenate([(wear.first + np.arange(WEAR_BINS)) * wear.width for wear in maps])
    worn = damage.any(axis=0)
    if not worn.any():
        return maps[0]
    damage, edges = damage[:, worn], edges[worn]
    low, high, width = int(edges.min()), int(edges.max()), max(wear.width for wear in maps)
    while high // width - low // width >= WEAR_BINS:
        width *= 2
    bins = edges // width - low // width
    cells = (WEAR_BINS * np.arange(len(damage))[:, None] + bins).ravel()
    total = np.bincount(cells, damage.ravel(), WEAR_BINS * len(damage))
    return WearMap(width, low // width, total.reshape(-1, WEAR_BINS).astype(float))
