"""The recorded duty under other settings. The load spectrum tells how each sum would change, and the exact sums how
large it is."""

from collections.abc import Sequence
from datetime import datetime
from typing import Protocol

from axislife.models.axis import Axis
from axislife.models.doubts import MotorShare
from axislife.models.kinds.component import Component
from axislife.models.usage import AxisSums, BlockSums, PartUsage, Sums, Usage


class RecordedDuty(Protocol):
    """A load spectrum, ready to be run on any axis."""

    @property
    def travel(self) -> float:
        """That has a spectrum. Zero where a few sums of older history stand in for one."""

    def replay(self, axis: Axis, ramps: float | None = None) -> Usage:
        """With `ramps`, those that slow samples hid are run at this acceleration."""

    def replay_states(self, axis: Axis) -> Sequence[Usage]:
        """One for each operating state."""

    def motor_share(self, axis: Axis) -> MotorShare | None:
        """None unless the load was measured as a torque."""


class Spectra(Protocol):
    def since(self, after: datetime | None, axis: Axis, *, in_full: bool = False) -> RecordedDuty | None:
        """Of the axis that ran. None without travel. A sample of the days stands for all, unless `in_full`."""

    def on_another_axis(self, ran: Axis | None, speed: float) -> "Spectra":
        """The duty at so many times its speed. With `ran`, a measured load is that axis's, and only what its estimate
        does not explain carries over."""


class EarlierSettings(Protocol):
    """Those under which some of an axis's past was counted, where they are not today's."""

    def misread_since(self, after: datetime | None) -> bool:
        """Whether some of them read the signals otherwise, and are neither corrected nor accepted."""

    def then_and_now(
        self, part: str, settings: str, axis: Axis, after: datetime | None
    ) -> tuple[PartUsage, PartUsage] | None:
        """A part's sums for the duty of the time that has this digest: as it ran, and as it would on this axis.

        None for today's settings, and where that cannot be told.
        """


def worst_damage(component: Component, usage: PartUsage) -> float:
    return max(component.life_used(usage) or [0.0], default=0.0)


def calibrated(component: Component, exact: PartUsage, replayed: PartUsage, other: PartUsage) -> PartUsage:
    """`other`, corrected by what the spectrum gets wrong of the `component` that ran: `replayed` against `exact`."""
    travel = exact.axis.travel / replayed.axis.travel

    def ratio(true: float, found: float, otherwise: float) -> float:
        return true / found if true > 0 < found else otherwise

    def largest(field: str, otherwise: float) -> float:
        true, found = (
            max((getattr(block, field) for block in usage.blocks), default=0.0) for usage in (exact, replayed)
        )
        return ratio(true, found, otherwise)

    integral, peak = largest("load_integral", travel), largest("max_load", 1.0)
    damage = ratio(worst_damage(component, exact), worst_damage(component, replayed), integral)
    own = other.part
    part = own._replace(
        reverse_damage=own.reverse_damage * damage,
        cycle_damage=own.cycle_damage * ratio(exact.axis.strokes, replayed.axis.strokes, travel),
        short_stroke_travel=own.short_stroke_travel * travel,
        underloaded_travel=own.underloaded_travel * travel,
        max_force=own.max_force * ratio(exact.part.max_force, replayed.part.max_force, 1.0),
        max_load_times_speed=own.max_load_times_speed
        * ratio(exact.part.max_load_times_speed, replayed.part.max_load_times_speed, 1.0),
    )
    per_damage = damage if other.rated.exponent else travel
    blocks = (BlockSums(b.damage * per_damage, b.load_integral * integral, b.max_load * peak) for b in other.blocks)
    return PartUsage(exact.axis, part, tuple(blocks), other.rated)


def share_of(whole: PartUsage, stretch: AxisSums, of_damage: float | None = None) -> PartUsage:
    """The sums of one stretch of the whole. Unless its share of the damage is given, that goes with the travel."""
    of_travel = stretch.travel / whole.axis.travel

    def scaled(sums: Sums) -> Sums:
        by_damage = of_travel if of_damage is None else of_damage
        shares = (
            1.0 if name.startswith("max_") else of_travel if "travel" in name else by_damage for name in sums._fields
        )
        return type(sums)._make(value * share for value, share in zip(sums, shares, strict=True))

    return PartUsage(stretch, scaled(whole.part), tuple(map(scaled, whole.blocks)), whole.rated)
