"""What one stretch of travel under one set of forces does to every part of an axis."""

import math
from typing import Any

from axislife.models.factors import auto_load_factor, stroke_factor
from axislife.models.kinds.ball_bushing import ball_bushing_load
from axislife.models.kinds.bearing import bearing_load
from axislife.models.kinds.law import BALL_BUSHING, BEARING, GUIDE, PLAIN_BUSHING, SCREW
from axislife.models.kinds.profile_guide import guide_load
from axislife.models.mechanics import Wrench, block_forces, preloaded
from axislife.models.usage import FAST_SPEED
from axislife.streams.ledger.layout import AXIS_WIDTH, BLOCK, BLOCK_WIDTH, PART, PART_WIDTH


def _power(base: float, exponent: float) -> float:
    return base * base * base if exponent == 3 else math.pow(base, exponent)


def _block_load(law: Any, block: Any, wrench: Wrench) -> tuple[float, float]:
    """The force on a block from outside, and the load P that its life formula takes."""
    if law.code == GUIDE:
        force = guide_load(law, block, wrench)
        return force, preloaded(force, law.preload)
    if law.code == SCREW:
        return abs(wrench.drive), preloaded(abs(wrench.drive), law.preload)
    if law.code == BEARING:
        return abs(wrench.drive), bearing_load(law, wrench.drive)
    lateral, radial = block_forces(block, wrench)
    force = math.sqrt(lateral * lateral + radial * radial)
    if law.code == BALL_BUSHING:
        return force, ball_bushing_load(law, force, radial)
    return (force, force) if law.code == PLAIN_BUSHING else (0.0, 0.0)


def load_parts(
    laws: Any, blocks: Any, wrench: Wrench, travel: float, speed: float, ft: float, sums: Any, work: Any
) -> None:
    """Miner's rule: each block uses travel / L(P) of its life. With no travel, only the peaks can rise."""
    by_speed = auto_load_factor(speed)
    column, index = AXIS_WIDTH, 0
    for part in range(len(laws)):
        law = laws[part]
        severity = (law.load_factor if law.load_factor else by_speed) / (ft if law.softens else 1.0)
        damage_per_load = travel * _power(severity, law.exponent) / law.capacity
        part_column, column = column, column + PART_WIDTH
        largest, lightest, part_damage = 0.0, math.inf, 0.0
        for _ in range(law.blocks):
            force, load = _block_load(law, blocks[index], wrench)
            largest, lightest = max(largest, force), min(lightest, force)
            powered = _power(load, law.exponent)
            damage = damage_per_load * powered
            part_damage += damage
            if law.code == SCREW:
                idle_flank = damage_per_load * _power(load - force, law.exponent)
                part_damage += idle_flank
                if wrench.drive < 0:
                    damage, idle_flank = idle_flank, damage
                sums[part_column + PART.reverse_damage] += idle_flank
            sums[column + BLOCK.damage] += damage
            sums[column + BLOCK.load_integral] += powered * travel
            raise_to(sums, column + BLOCK.max_load, load)
            if law.raceway_length:
                work.stroke_damage[index] += damage
            column, index = column + BLOCK_WIDTH, index + 1
        work.step_damage[part] += part_damage
        raise_to(sums, part_column + PART.max_force, largest)
        raise_to(sums, part_column + PART.max_load_times_speed, largest * speed)
        if lightest < law.least_load and speed > FAST_SPEED:
            sums[part_column + PART.underloaded_travel] += travel


def turn_stroke(laws: Any, stroke: float, sums: Any, work: Any) -> None:
    """A stroke begins. The one before it was `stroke` long, or NaN if it was not seen whole."""
    column, index = AXIS_WIDTH, 0
    for part in range(len(laws)):
        law = laws[part]
        sums[column + PART.cycle_damage] += law.damage_per_stroke
        if stroke < law.short_stroke:
            sums[column + PART.short_stroke_travel] += stroke
        column += PART_WIDTH
        for _ in range(law.blocks):
            if stroke < law.raceway_length:
                surplus = work.stroke_damage[index] * (1 / stroke_factor(stroke, law.raceway_length) - 1)
                sums[column + BLOCK.damage] += surplus
                work.step_damage[part] += surplus
            work.stroke_damage[index] = 0.0
            column, index = column + BLOCK_WIDTH, index + 1


def raise_to(sums: Any, column: float, value: float) -> None:
    if value > sums[column]:
        sums[column] = value


def lower_to(sums: Any, column: float, value: float) -> None:
    if value < sums[column]:
        sums[column] = value
