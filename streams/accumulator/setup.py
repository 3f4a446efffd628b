"""An axis's settings in the form that the compiled loops take."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from axislife.models.axis import Axis
from axislife.models.kinds.law import TABLE_ROWS, Law
from axislife.models.mechanics import Block, Table
from axislife.models.units import DAY
from axislife.streams.accumulator.compiling import Fields
from axislife.streams.accumulator.samples import LOAD
from axislife.streams.fleet import Machine
from axislife.streams.sums.layout import Layout, layout_of

Records = NDArray[Any]

LONGEST_HOLD = 31 * DAY
"""Under on_change, a longer silence is a gap after all, so that a wild time stamp cannot cover years."""
ACCELERATION_NOISE = 0.2
"""m/s². Position is differentiated over so long a time that noise of one deadband gives no more than this."""

_LAW = np.dtype(
    [
        (name, "f8", (TABLE_ROWS,)) if isinstance(Law._field_defaults.get(name), tuple) else (name, "f8")
        for name in Law._fields
    ]
    + [("blocks", "i8")]
)
_BLOCK = np.dtype([(name, "f8") for name in Block._fields])


class Sensing(NamedTuple):
    """How an axis's signals are to be understood."""

    on_change: bool
    max_gap: float
    longest_step: float
    deadband: float
    max_speed: float
    usual_acceleration: float
    """Zero where it is not given."""
    stencil: float
    """The least time in s between the positions from which an acceleration is taken."""
    load_is_torque: bool
    load_is_signed: bool
    effort_is_torque: bool
    mapped: tuple[bool, ...]
    """For each channel of the samples."""
    depends_on_strokes: bool
    usual_payload: float


@dataclass(frozen=True)
class Setup:
    axis: Axis
    signals: tuple[tuple[int, str, float, float], ...]
    """The channel, name, scale and offset of each mapped signal."""
    sensing: Sensing
    table: Table
    laws: Records
    blocks: Records
    layout: Layout

    @cached_property
    def constants(self) -> tuple[Fields, Fields, Records, Records]:
        """As the loops take them."""
        return tuple(self.sensing), tuple(self.table), self.laws, self.blocks


def build_setup(machine: Machine, axis: Axis) -> Setup:
    on_change = machine.sampling == "on_change"
    stencil = max(axis.deadband / ACCELERATION_NOISE, 1e-6) ** 0.5
    if on_change and axis.signals.velocity:
        stencil = max(stencil, 0.02)  # Position and velocity often carry slightly different time stamps.
    sensing = Sensing(
        on_change=on_change,
        max_gap=float(machine.max_gap),
        longest_step=LONGEST_HOLD if on_change else float(machine.max_gap),
        deadband=axis.deadband * (1 + 1e-6),  # A step of exactly one deadband must not depend on rounding.
        max_speed=float(axis.max_speed),
        usual_acceleration=float(axis.acceleration or 0),
        stencil=stencil * 0.98,
        load_is_torque=axis.load_conversion[1],
        load_is_signed=axis.signals.load is None or axis.signals.load.signed,
        effort_is_torque=axis.effort_is_torque,
        mapped=tuple(signal is not None for signal in axis.signals.channels),
        depends_on_strokes=any(part.law.raceway_length for part in axis.fitted),
        usual_payload=float(axis.payload.mass),
    )
    # One set of types for every axis, so that the loops are compiled once.
    table = Table._make(tuple(map(float, v)) if isinstance(v, tuple) else float(v) for v in axis.table)
    return Setup(
        axis,
        tuple(
            (channel, signal.key, *((axis.load_conversion[0], 0.0) if channel == LOAD else signal.to_si))
            for channel, signal in enumerate(axis.signals.channels)
            if signal
        ),
        sensing,
        table,
        np.array([(*part.law, len(part.blocks)) for part in axis.fitted], _LAW),
        np.array([tuple(block) for part in axis.fitted for block in part.blocks], _BLOCK),
        layout_of(axis, sensing),
    )
