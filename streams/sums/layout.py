"""What each number in a row of sums means, and under which settings it was computed."""

import hashlib
from functools import cached_property

import msgspec
import numpy as np

from axislife.models.axis import Axis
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


class Layout(msgspec.Struct, frozen=True, dict=True):
    """Stored with its field names, so that rows stay readable when a later version adds a sum."""

    parts: tuple[PartLayout, ...]
    settings: str
    """A digest of all that the sums depend on."""
    axis_fields: tuple[str, ...]
    part_fields: tuple[str, ...]
    block_fields: tuple[str, ...]

    @cached_property
    def id(self) -> str:
        return _digest(msgspec.json.encode(self))

    @cached_property
    def fields(self) -> tuple[str, ...]:
        of_parts = (self.part_fields + self.block_fields * part.blocks for part in self.parts)
        return sum(of_parts, self.axis_fields)

    @cached_property
    def blank(self) -> Floats:
        """The row of no time at all: −inf for maxima, +inf for minima, and zero for sums."""
        return np.array([neutral(field) for field in self.fields])


def layout_of(axis: Axis, sensing: object) -> Layout:
    parts = tuple(PartLayout(part.id, len(part.blocks), part.rated) for part in axis.fitted)
    scales = [signal and signal.to_si for signal in axis.signals.channels], axis.load_conversion
    settings = repr((sensing, axis.table, scales, [(part.law, part.blocks) for part in axis.fitted]))
    return Layout(parts, _digest(settings.encode()), AxisSums._fields, PartSums._fields, BlockSums._fields)


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:16]
