"""What each number in a row of sums means, and under which settings it was computed."""

import hashlib
from functools import lru_cache

import msgspec
import numpy as np
from propcache.api import cached_property

from axislife.models.usage import AxisSums, BlockSums, PartSums, Rated, neutral
from axislife.streams.frame import Floats

# Each field's column: a row is the axis's sums, then for each part its own and those of its blocks.
AXIS = AxisSums._make(range(len(AxisSums._fields)))
PART = PartSums._make(range(len(PartSums._fields)))
BLOCK = BlockSums._make(range(len(BlockSums._fields)))
AXIS_WIDTH, PART_WIDTH, BLOCK_WIDTH = len(AXIS), len(PART), len(BLOCK)


class PartLayout(msgspec.Struct, frozen=True):
    id: str
    blocks: int
    rated: Rated
    """Kept so that the damage can be restated for another part."""
    mechanics: str = ""
    """A digest of the settings that turn the motion and the readings into this part's sums."""


class Layout(msgspec.Struct, frozen=True, dict=True):
    """Stored with its field names, so that rows stay readable when a later version adds a sum."""

    parts: tuple[PartLayout, ...]
    settings: str
    """A digest of the settings that turn readings into motion. In schema 0003, it is of all settings."""
    axis_fields: tuple[str, ...] = AxisSums._fields
    part_fields: tuple[str, ...] = PartSums._fields
    block_fields: tuple[str, ...] = BlockSums._fields
    load_per_reading: float = 0.0
    force_per_reading: float = 0.0
    """For each unit of the load signal: N or N·m at the motor, and N at the table."""

    @cached_property
    def id(self) -> str:
        return digest(msgspec.json.encode(self))

    @cached_property
    def fields(self) -> tuple[str, ...]:
        of_parts = (self.part_fields + self.block_fields * part.blocks for part in self.parts)
        return sum(of_parts, self.axis_fields)

    @cached_property
    def blank(self) -> Floats:
        """The row of no time at all: −inf for maxima, +inf for minima, and zero for sums."""
        return _blank(self.fields)

    @cached_property
    def columns(self) -> dict[str, slice]:
        """Where each part's sums and those of its blocks lie in a row."""
        columns, start = {}, len(self.axis_fields)
        for part in self.parts:
            stop = start + len(self.part_fields) + len(self.block_fields) * part.blocks
            columns[part.id], start = slice(start, stop), stop
        return columns

    def settings_of(self, part: PartLayout) -> str:
        """A digest of all that a part's sums depend on."""
        return self.settings + part.mechanics


@lru_cache(maxsize=256)
def _blank(fields: tuple[str, ...]) -> Floats:
    return np.array([neutral(field) for field in fields])


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
