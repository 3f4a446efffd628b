"""What the ledger keeps of a stretch of time. Fields add up, except those named `max_…` and `min_…`.

The field names are stored with the numbers, so a field may be added but never renamed or given a new meaning.
"""

from collections.abc import Mapping, Sequence
from datetime import datetime, timedelta
from functools import cache
from itertools import zip_longest
from typing import NamedTuple, Protocol, TypeVar

from axislife.models.friction_map import SteadyRunning

SLOW_STEP = 0.015
"""Seconds between samples above which a ramp can hide between them."""
RAMP_STEPS = 6
"""A ramp seen in fewer slow steps than this is not resolved."""
FAST_STEP, SHORT_RAMP = 0.003, 0.03
"""Seconds. Steps between FAST_STEP and SLOW_STEP resolve all but a short ramp. In faster ones, speeds are too noisy
to tell."""
FAST_SPEED = 1.0
"""m/s. Above 60 m/min, SLM advises oil in place of grease."""
FRICTION_BANDS = (0.02, 0.15, 0.6)
"""m/s at which the slow, medium and fast band of steady running begin."""


def smoothing_time(deadband: float) -> float:
    """Seconds over which the position is differentiated: so long that noise of one deadband gives 0.2 m/s²."""
    return float(max(deadband / 0.2, 1e-6) ** 0.5)


def shortest_ramp(step: float) -> float:
    """Seconds that a ramp must last to be resolved by steps of this length."""
    if step > SLOW_STEP:
        return RAMP_STEPS * step
    return max(SHORT_RAMP, RAMP_STEPS / 2 * step) if step > FAST_STEP else 0.0


class AxisSums(NamedTuple):
    """Lengths are in m, times in s (instants since 1970), forces in N and temperatures in °C."""

    samples: float
    rejected: float
    covered: float
    travel: float
    strokes: float
    grease_travel: float
    """Travel, weighted by how fast heat ages the grease."""
    fast_travel: float
    measured_travel: float
    """Travel under a measured load."""
    travel_without_payload: float
    """Travel for which a mapped payload signal had no value."""
    load_agreement: float
    """Σ measured · estimated force · ds, which is negative if the load signal's sign is the wrong way round."""
    load_agreement_scale: float
    gaps: float
    hidden_motion_time: float
    """Length of the gaps across which the position changed."""
    jumps: float
    position_travel: float
    """Σ |Δ position| where travel is taken from velocity, to compare with `velocity_travel`."""
    velocity_travel: float
    opposed_travel: float
    """The part of `position_travel` that went against the velocity's sign."""
    slow_travel: float
    """Travel in steps longer than SLOW_STEP."""
    ramp_size: float
    """Σ |Δ(v²)| over steps that can hide a ramp."""
    ramp_coarseness: float
    """Σ (Δv)² · shortest_ramp / step. It exceeds `ramp_size` if the ramps are too short to be resolved."""
    restored_travel: float
    """Travel in ramps that were put back from the axis's `acceleration`."""
    rough_travel: float
    """Travel over which the motion zigzags from step to step. That of a lone small blip counts many times."""
    temperature_time: float
    temperature_integral: float
    effort_squared: float
    """∫ T² dt of the motor, or ∫ Fd² dt where nothing turns."""
    steady_travel_slow_forward: float
    steady_travel_slow_backward: float
    steady_travel_medium_forward: float
    steady_travel_medium_backward: float
    steady_travel_fast_forward: float
    steady_travel_fast_backward: float
    friction_work_slow_forward: float
    """∫ (measured force against the motion, less weight and constant process force) ds at steady speed."""
    friction_work_slow_backward: float
    friction_work_medium_forward: float
    friction_work_medium_backward: float
    friction_work_fast_forward: float
    friction_work_fast_backward: float
    max_speed: float
    max_acceleration: float
    min_temperature: float
    max_temperature: float
    min_position: float
    max_position: float
    min_time: float
    """The first and last covered instant. A lone sample covers none, so a wild time stamp cannot move them."""
    max_time: float
    max_sample_time: float
    min_outdated_time: float
    """From when on samples were counted with a load or payload that a late reading has shown to be wrong."""
    running_time: float
    """Time in motion."""
    overlap_time: float
    """Time of which a second pass was left out, as it told another story than the first."""
    coarse_travel: float
    """Travel whose time stamps told no acceleration."""
    steady_velocity_travel: float
    steady_position_travel: float
    """The same steps at steady speed, as the velocity has them and as the position does."""
    max_rescaling: float
    max_rescaling_time: float
    """A factor by which the position's unit seems to have changed, and when."""
    min_load_reading: float
    max_load_reading: float
    """In the signal's own numbers."""
    stuck_load_travel: float
    """Travel under a reading that had long stood still, and fell far short of the force that the motion needs."""
    max_slope: float
    """The highest acceleration that the positions show from one side, before the smoother side is preferred."""
    max_usual_force: float
    max_odd_force: float
    odd_force_cubed: float
    """A bucket has one odd force at most: its highest, if that stands out from those that are usual in it."""
    max_odd_force_time: float
    max_odd_force_position: float
    """When and where that was. These two mean nothing for more than one bucket."""
    fit_acceleration_acceleration: float
    fit_acceleration_speed: float
    fit_acceleration_sign: float
    fit_acceleration_one: float
    fit_acceleration_load: float
    fit_speed_speed: float
    fit_speed_sign: float
    fit_speed_one: float
    fit_speed_load: float
    fit_sign_sign: float
    fit_sign_one: float
    fit_sign_load: float
    fit_one_one: float
    fit_one_load: float
    fit_load_load: float
    """Products of the terms that `models.learning` fits, summed over short windows. The load is in N or N·m."""
    fit_step: float
    """Σ of the windows' sampling intervals, which are nil where the acceleration is a signal."""


class PartSums(NamedTuple):
    reverse_damage: float
    """A screw's damage on the flank that carries negative force. Its block holds the other flank's."""
    cycle_damage: float
    """Life used by the count of strokes, whatever their length."""
    short_stroke_travel: float
    underloaded_travel: float
    max_load_times_speed: float
    max_force: float
    """The largest load from outside, before preload and factors."""


class BlockSums(NamedTuple):
    damage: float
    load_integral: float
    """Σ Pᵖ ds."""
    max_load: float


class Rated(NamedTuple):
    """The part, and the terms of its life formula, under which some damage was summed."""

    part: str | None
    exponent: float
    capacity: float | None


class PartUsage(NamedTuple):
    axis: AxisSums
    """The axis's sums over the time in which the fleet file had this part."""
    part: PartSums
    blocks: tuple[BlockSums, ...]
    rated: Rated
    settings: str = ""
    """A digest of all that these sums depend on."""

    def equivalent_load(self, block: BlockSums) -> float | None:
        """(Σ Pᵖ ds / Σ ds)^(1/p): the constant load that would have done the same damage."""
        if not self.axis.travel or not self.rated.exponent:
            return None
        return float((block.load_integral / self.axis.travel) ** (1 / self.rated.exponent))


class Usage(NamedTuple):
    axis: AxisSums
    parts: Mapping[str, PartUsage]


@cache
def neutral(field: str) -> float:
    """The value of a field over no time at all."""
    return {"max_": float("-inf"), "min_": float("inf")}.get(field[:4], 0.0)


NO_AXIS_USE = AxisSums(*map(neutral, AxisSums._fields))
NO_PART_USE = PartSums(*map(neutral, PartSums._fields))
NO_BLOCK_USE = BlockSums(*map(neutral, BlockSums._fields))

Sums = TypeVar("Sums", AxisSums, PartSums, BlockSums)


class History(Protocol):
    """An axis's past. Each answer has one Usage for each set of settings that was in force."""

    def between(self, after: datetime | None, until: datetime | None) -> list[Usage]: ...

    def periods(self, width: timedelta, after: datetime, until: datetime) -> dict[datetime, list[Usage]]: ...

    def steady_running(self, after: datetime | None, until: datetime | None) -> SteadyRunning | None: ...


def axis_total(usages: Sequence[Usage]) -> AxisSums:
    return _add([usage.axis for usage in usages], NO_AXIS_USE)


def part_total(usages: Sequence[Usage], part: str, now: Rated, *, restate: bool = False) -> PartUsage:
    """One part's sums, with each damage as it was computed at the time.

    With `restate`, damage that was computed for another catalogue part is converted to the present one.
    """
    pieces = [_in_terms_of(usage.parts[part], now, restate) for usage in usages if part in usage.parts]
    if len(pieces) == 1:
        return pieces[0]
    blocks = zip_longest(*(piece.blocks for piece in pieces), fillvalue=NO_BLOCK_USE)
    return PartUsage(
        _add([piece.axis for piece in pieces], NO_AXIS_USE),
        _add([piece.part for piece in pieces], NO_PART_USE),
        tuple(_add(block, NO_BLOCK_USE) for block in blocks),
        now,
    )


def _in_terms_of(usage: PartUsage, now: Rated, restate: bool) -> PartUsage:
    then = usage.rated
    restate = restate and then.part != now.part
    if then.exponent == now.exponent and not restate:
        return usage
    blocks, part = [], usage.part
    for block in usage.blocks:
        # Between ball and roller, only the equivalent load can be carried over.
        load = usage.equivalent_load(block) if then.exponent else 1.0
        by_exponent = load ** (now.exponent - then.exponent) if load else 0.0
        damage = block.damage
        if restate and now.capacity:
            weighted = block.damage * then.capacity if then.capacity else block.load_integral
            # The factors on the load, such as fw, are raised to the new power with it.
            factor = (weighted / block.load_integral) ** (1 / then.exponent) if then.exponent and load else 1.0
            damage = weighted * by_exponent * factor ** (now.exponent - then.exponent) / now.capacity
        blocks.append(block._replace(damage=damage, load_integral=block.load_integral * by_exponent))
    if restate and now.capacity and then.capacity:
        part = part._replace(reverse_damage=part.reverse_damage * then.capacity / now.capacity)
    return PartUsage(usage.axis, part, tuple(blocks), now)


def _add(pieces: Sequence[Sums], nothing: Sums) -> Sums:
    if len(pieces) == 1:
        return pieces[0]
    columns = zip(nothing, *pieces, strict=True)
    return type(nothing)._make(sum(c) if c[0] == 0 else max(c) if c[0] < 0 else min(c) for c in columns)
