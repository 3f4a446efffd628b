"""An axis's settings in the form that the compiled loops take."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from propcache.api import cached_property

from axislife.models.axis import Axis
from axislife.models.kinds.law import TABLE_ROWS, Law
from axislife.models.mechanics import Block, Table, drive_force_from_torque
from axislife.models.units import DAY
from axislife.models.usage import smoothing_time
from axislife.streams.accumulator.samples import ACCELERATION, LOAD, POSITION, VELOCITY
from axislife.streams.fleet import Machine
from axislife.streams.sums.layout import Layout, PartLayout, digest
from axislife.streams.sums.spectrum import Records

LONGEST_HOLD = 31 * DAY
"""Under on_change, a longer silence is a gap after all, so that a wild time stamp cannot cover years."""
HARDEST_ACCELERATION = 25.0
"""m/s², for an axis whose usual `acceleration` is not given."""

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
    position_span: float = 0.0
    """At which the position wraps. Zero if it does not."""
    velocity_is_unsigned: bool = False
    hardest_acceleration: float = 0.0
    """No step is believed that would need more."""


class Conversion(NamedTuple):
    """From a signal's numbers to SI. A load becomes N, or N·m at the motor."""

    scale: float
    offset: float
    span: float
    """At which the numbers wrap. Zero if they do not."""


@dataclass(frozen=True, eq=False)
class Setup:
    axis: Axis
    names: tuple[str | None, ...]
    conversions: tuple[Conversion | None, ...]
    """Both for each channel, and None for one that is not mapped."""
    sensing: Sensing
    table: Table
    laws: Records
    blocks: Records

    @cached_property
    def unnamed_layout(self) -> Layout:
        """Enough to read a row that will not be stored, without the cost of the digests."""
        return Layout(tuple(PartLayout(part.id, len(part.blocks), part.rated) for part in self.axis.fitted), "")

    @cached_property
    def layout(self) -> Layout:
        sensing, load = self.sensing, self.conversions[LOAD]
        timing = sensing.on_change, sensing.max_gap, sensing.deadband, sensing.max_speed, sensing.usual_acceleration
        moving = [self.conversions[channel] for channel in (POSITION, VELOCITY, ACCELERATION)]
        loading = (
            sensing.load_is_torque,
            sensing.load_is_signed,
            sensing.usual_payload,
            self.conversions[LOAD:ACCELERATION],
        )
        parts = tuple(
            PartLayout(part.id, len(part.blocks), part.rated, _digest_of(loading, self.table, part.law, part.blocks))
            for part in self.axis.fitted
        )
        gain = (
            drive_force_from_torque(self.table._replace(drag_torque=0.0), 1.0, 0.0, 1.0)
            if sensing.load_is_torque
            else 1.0
        )
        motion = _digest_of(timing, moving, sensing.velocity_is_unsigned, load.span if load else 0.0)
        per_reading = load.scale if load else 0.0
        return Layout(parts, motion, load_per_reading=per_reading, force_per_reading=per_reading * gain)


def _digest_of(*settings: object) -> str:
    """It changes neither with rounding, as from 80 kg to 80000 g, nor when a later version adds a field of zero."""

    def plain(value: Any) -> Any:
        if hasattr(value, "_fields"):
            return {name: plain(item) for name, item in zip(value._fields, value, strict=True) if item}
        return [plain(item) for item in value] if isinstance(value, tuple | list) else f"{value or 0:.10g}"

    return digest(repr(plain(settings)).encode())


def _conversion(axis: Axis, channel: int) -> Conversion | None:
    if not (signal := axis.signals.channels[channel]):
        return None
    scale, offset = signal.to_si
    gain = axis.load_conversion[0] / scale if channel == LOAD else 1.0
    return Conversion(float(axis.load_conversion[0] if channel == LOAD else scale), offset * gain, signal.counter_span)


def build_setup(machine: Machine, axis: Axis) -> Setup:
    on_change = machine.sampling == "on_change"
    stencil = smoothing_time(axis.deadband)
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
        position_span=abs(axis.signals.position.counter_span * axis.signals.position.to_si[0]),
        hardest_acceleration=3 * float(axis.acceleration) if axis.acceleration else HARDEST_ACCELERATION,
        velocity_is_unsigned=bool(axis.signals.velocity and not axis.signals.velocity.signed),
    )
    # One set of types for every axis, so that the loops are compiled once.
    table = Table._make(tuple(map(float, v)) if isinstance(v, tuple) else float(v) for v in axis.table)
    return Setup(
        axis,
        tuple(signal.key if signal else None for signal in axis.signals.channels),
        tuple(_conversion(axis, channel) for channel in range(len(axis.signals.channels))),
        sensing,
        table,
        np.array([(*part.law, len(part.blocks)) for part in axis.fitted], _LAW),
        np.array([tuple(block) for part in axis.fitted for block in part.blocks], _BLOCK),
    )
