"""The sums that another part would have had in the place of the one that ran, for history without a load spectrum.

Such history has only sums. They carry over exactly wherever both parts see the same load; where the
load itself depends on the part, it is scaled, and the result says so.
"""

import math
from collections.abc import Sequence
from itertools import product

from axislife.models.axis import Axis
from axislife.models.factors import stroke_factor
from axislife.models.kinds.ball_bushing import ball_bushing_load
from axislife.models.kinds.bearing import bearing_load
from axislife.models.kinds.component import Fitted
from axislife.models.kinds.law import BALL_BUSHING, BEARING, GUIDE, UNLOADED, Law
from axislife.models.kinds.profile_guide import guide_load
from axislife.models.mechanics import Wrench, block_forces, estimated_drive_force, preloaded, table_wrench
from axislife.models.units import GRAVITY
from axislife.models.usage import BlockSums, PartUsage, Usage, part_total

APPROXIMATIONS = {
    "rolling_element": "Between balls and rollers only the equivalent load carries over, which "
    "overstates the life of rollers under a load that varies.",
    "preload": "The preload differs, and is applied to the equivalent load and not to each sample.",
    "load_sharing": "The load on a block depends on the part (its moment ratings, lateral factor or own "
    "spacing). It is scaled by the worst ratio over steady running and ramps, which errs on the safe side.",
    "load_factors": "Factors that depend on the load (X and Y, fl and fm) are taken at the mean or the "
    "peak load, whichever is worse.",
    "short_strokes": "The stroke factor is taken at the mean stroke.",
}


def restate(usages: Sequence[Usage], on: Axis, old: Fitted, new: Fitted) -> tuple[PartUsage, list[str]]:
    """The sums for `new`, and the keys of the APPROXIMATIONS that went into them."""
    ran = part_total(usages, old.id, old.rated)
    # Under a name that no stretch has, even those of the same part are put in today's terms.
    usage = part_total(usages, old.id, new.rated._replace(part=""), restate=True)
    axis, law = usage.axis, new.law
    if law.code == UNLOADED:
        cycles = usage.part._replace(cycle_damage=axis.strokes * law.damage_per_stroke)
        return usage._replace(part=cycles, blocks=(BlockSums(axis.travel / law.capacity, 0.0, 0.0),)), []

    outer = _sharing_ratio(on, old, new, axis.max_acceleration)
    peak, highest = ran.part.max_force, max(ran.blocks, key=lambda block: block.load_integral)
    mean = peak * (ran.equivalent_load(highest) or 0.0) / highest.max_load if highest.max_load > 0 else 0.0
    inner = max(_factor_ratio(old.law, law, force, outer) for force in (mean, peak))
    scale = outer * inner
    notes = ["load_sharing"] * (outer != 1) + ["load_factors"] * (inner != 1)
    stroke = axis.travel / max(axis.strokes, 1)
    was, would_be = (stroke_factor(stroke, p.law.raceway_length) if p.law.raceway_length else 1 for p in (old, new))
    notes += ["short_strokes"] * (was != would_be) + ["preload"] * (old.law.preload != law.preload)
    notes += ["rolling_element"] * (old.law.exponent != law.exponent)

    def moved(load: float) -> float:
        if old.law.preload == law.preload and scale == 1:
            return load
        return preloaded(scale * _without_preload(load, old.law.preload), law.preload)

    blocks, reverse_damage = [], usage.part.reverse_damage
    for block in usage.blocks:
        load = usage.equivalent_load(block) or 0.0
        growth = (moved(load) / load) ** law.exponent if load else 1.0
        reverse_damage *= growth
        blocks.append(
            BlockSums(block.damage * growth * was / would_be, block.load_integral * growth, moved(block.max_load))
        )
    usage = usage._replace(blocks=tuple(blocks))
    lightest = min(usage.equivalent_load(block) or 0.0 for block in blocks)
    still_short = ran.part.short_stroke_travel if law.short_stroke >= old.law.short_stroke else 0.0
    part = usage.part._replace(
        reverse_damage=reverse_damage,
        max_force=ran.part.max_force * outer,
        max_load_times_speed=ran.part.max_load_times_speed * outer,
        short_stroke_travel=axis.travel if stroke < law.short_stroke else still_short,
        underloaded_travel=axis.fast_travel if lightest < law.least_load else 0.0,
    )
    return usage._replace(part=part), notes


def _sharing_ratio(axis: Axis, old: Fitted, new: Fitted, acceleration: float) -> float:
    """The most by which the same forces on the table load the new part's worst block more than the old's."""
    if not old.component.places():
        return 1.0
    table = axis.table
    # Payloads and process forces are not kept, so the trials reach to where each outweighs the rest.
    heavy = 100 * (table.mass + 1)
    payloads = (0.0, heavy) if axis.signals.payload else (axis.payload.mass,)
    surpluses = (0.0, heavy * GRAVITY, -heavy * GRAVITY) if axis.signals.load else (0.0,)
    ratios = []
    for payload, surplus, rate in product(payloads, surpluses, (0.0, acceleration, -acceleration)):
        drive = estimated_drive_force(table, payload, rate, 1.0) + surplus
        wrench = table_wrench(table, payload, rate, 1.0, drive)
        if (before := _worst_block(old, wrench)) > 1e-9:
            ratios.append(_worst_block(new, wrench) / before)
    return round(max(ratios, default=1.0), 9)


def _worst_block(part: Fitted, wrench: Wrench) -> float:
    if part.law.code == GUIDE:
        return max(guide_load(part.law, block, wrench) for block in part.blocks)
    return max(math.hypot(*block_forces(block, wrench)) for block in part.blocks)


def _factor_ratio(old: Law, new: Law, force: float, sharing: float) -> float:
    """By how much the factors that depend on the load differ, under one force."""
    if new.code == BEARING and (before := bearing_load(old, force)):
        return bearing_load(new, force) / before
    if new.code != BALL_BUSHING or force <= 0:
        return 1.0
    # Whether the opening was ever loaded is not kept, so the worse of both cases is taken.
    ratios = (
        ball_bushing_load(new, force * sharing, lift) / sharing / ball_bushing_load(old, force, lift)
        for lift in (1.0, -1.0)
    )
    return round(max(ratios), 9)


def _without_preload(load: float, preload: float) -> float:
    """The inverse of `preloaded`.

    >>> round(_without_preload(preloaded(50.0, 100.0), 100.0), 9)
    50.0
    """
    lift_off = 2**1.5 * preload
    return load if load >= lift_off else max(lift_off * (float((load / preload) ** (2 / 3)) - 1), 0.0)
