"""Damage by position along the stroke."""

import struct
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from axislife.streams.frame import Floats
from axislife.streams.sums.buckets import WEAR_BINS

_HEADER = struct.Struct("<qq")


class WearMap(NamedTuple):
    width: int
    """Of a bin, in mm."""
    first: int
    """The first bin starts at `first` · `width`."""
    damage: Floats
    """Shape (parts, WEAR_BINS)."""

    def to_bytes(self) -> bytes:
        return _HEADER.pack(self.width, self.first) + self.damage.astype("<f4").tobytes()

    @classmethod
    def from_bytes(cls, content: bytes) -> "WearMap":
        damage = np.frombuffer(content, "<f4", offset=_HEADER.size).reshape(-1, WEAR_BINS)
        width, first = _HEADER.unpack_from(content)
        return cls(width, first, damage.astype(np.float64))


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
    return WearMap(width, low // width, np.array([np.bincount(bins, row, WEAR_BINS) for row in damage], np.float64))
