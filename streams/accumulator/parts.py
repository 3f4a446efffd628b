"""What the queued steps do to every part of an axis."""

import math
from typing import Any

from axislife.models.factors import stroke_factor
from axislife.models.kinds.ball_bushing import ball_bushing_load
from axislife.models.kinds.bearing import bearing_load
from axislife.models.kinds.law import BALL_BUSHING, BEARING, GUIDE, PLAIN_BUSHING, SCREW
from axislife.models.kinds.profile_guide import guide_load
from axislife.models.mechanics import block_forces, preloaded
from axislife.models.usage import FAST_SPEED
from axislife.streams.accumulator.simd import larger
from axislife.streams.accumulator.steps import Work, raise_to, wrench_of
from axislife.streams.compiling import vectorised
from axislife.streams.sums.layout import AXIS, AXIS_WIDTH, BLOCK, BLOCK_WIDTH, PART, PART_WIDTH


def _find_loads(law: Any, block: Any, queue: Any, count: int) -> None:
    """The `force` on a block from outside, and the `equivalent` load P that its life formula takes."""
    force, equivalent = queue.force, queue.equivalent
    if law.code == GUIDE:
        for i in range(count):
            force[i] = equivalent[i] = guide_load(law, block, wrench_of(queue, i))
    elif law.code == SCREW:
        for i in range(count):
            force[i] = equivalent[i] = abs(queue.drive[i])
    elif law.code == BEARING:
        for i in range(count):
            force[i], equivalent[i] = abs(queue.drive[i]), bearing_load(law, queue.drive[i])
    elif law.code in (BALL_BUSHING, PLAIN_BUSHING):
        for i in range(count):
            lateral, radial = block_forces(block, wrench_of(queue, i))
            force[i] = math.sqrt(lateral * lateral + radial * radial)
            equivalent[i] = ball_bushing_load(law, force[i], radial)
    else:
        for i in range(count):
            force[i] = equivalent[i] = 0.0
    if law.preload and law.code != BEARING:
        for i in range(count):
            equivalent[i] = preloaded(force[i], law.preload)


def _raise_to_power(values: Any, count: int, exponent: float) -> None:
    if exponent == 3:
        for i in range(count):
            values[i] *= values[i] * values[i]
    elif exponent != 1:
        for i in range(count):
            values[i] = math.pow(values[i], exponent)


def _note_peaks(law: Any, queue: Any, count: int, sums: Any, part: int, block: int) -> float:
    """Returns the travel that the block ran fast under too little load."""
    load = force = power = underloaded = 0.0
    for i in range(count):
        load, force = larger(load, queue.equivalent[i]), larger(force, queue.force[i])
        power = larger(power, queue.force[i] * queue.speed[i])
    for i in range(count if law.least_load else 0):
        underloaded += queue.travel[i] if (queue.force[i] < law.least_load) & (queue.speed[i] > FAST_SPEED) else 0.0
    raise_to(sums, block + BLOCK.max_load, load)
    raise_to(sums, part + PART.max_force, force)
    raise_to(sums, part + PART.max_load_times_speed, power)
    return underloaded


def _share_between_flanks(law: Any, queue: Any, count: int, damages: Any) -> tuple[float, float]:
    """The damage of a screw's two flanks. `force` holds Pᵖ of the idle one, which only a preload loads."""
    forward = reverse = 0.0
    for i in range(count):
        working = queue.per_load[i] * queue.equivalent[i]
        idle = queue.per_load[i] * queue.force[i] if law.preload else 0.0
        forward += idle if queue.drive[i] < 0 else working
        reverse += working if queue.drive[i] < 0 else idle
        damages[i] += idle
    return forward, reverse


@vectorised
def load_parts(queue: Any, count: int, laws: Any, blocks: Any, sums: Any, work: Work) -> None:
    """Miner's rule: with each step, each block uses travel / L(P) of its life."""
    column, index = AXIS_WIDTH, 0
    for part in range(len(laws)):
        law, damages, part_column = laws[part], work.step_damage[part], column
        fixed, softens, per_capacity = law.load_factor, law.softens, 1 / law.capacity
        for i in range(count):
            queue.per_load[i] = (fixed if fixed else queue.fw[i]) / (queue.ft[i] if softens else 1.0)
        _raise_to_power(queue.per_load, count, law.exponent)
        for i in range(count):
            queue.per_load[i] *= queue.travel[i] * per_capacity
            damages[i] = 0.0
        column += PART_WIDTH
        for _ in range(law.blocks):
            _find_loads(law, blocks[index], queue, count)
            underloaded = _note_peaks(law, queue, count, sums, part_column, column)
            sums[part_column + PART.underloaded_travel] += underloaded / law.blocks
            if law.code == SCREW and law.preload:
                for i in range(count):
                    queue.force[i] = max(queue.equivalent[i] - queue.force[i], 0.0)
                _raise_to_power(queue.force, count, law.exponent)
            _raise_to_power(queue.equivalent, count, law.exponent)
            damage = integral = 0.0
            for i in range(count):
                damage += queue.equivalent[i] * queue.per_load[i]
                integral += queue.equivalent[i] * queue.travel[i]
                damages[i] += queue.equivalent[i] * queue.per_load[i]
            if law.code == SCREW:
                damage, reverse = _share_between_flanks(law, queue, count, damages)
                sums[part_column + PART.reverse_damage] += reverse
            sums[column + BLOCK.damage] += damage
            sums[column + BLOCK.load_integral] += integral
            if law.raceway_length:
                work.stroke_damage[index] += damage
            column, index = column + BLOCK_WIDTH, index + 1


def turn_stroke(laws: Any, stroke: float, sums: Any, work: Work) -> None:
    """A stroke begins. The one before it was `stroke` long, or NaN if it was not seen whole."""
    sums[AXIS.strokes] += 1
    column, index = AXIS_WIDTH, 0
    for part in range(len(laws)):
        law = laws[part]
        sums[column + PART.cycle_damage] += law.damage_per_stroke
        if stroke < law.short_stroke:
            sums[column + PART.short_stroke_travel] += stroke
        column += PART_WIDTH
        for _ in range(law.blocks):
            if stroke < law.raceway_length:
                shortening = stroke_factor(stroke, law.raceway_length)
                sums[column + BLOCK.damage] += work.stroke_damage[index] * (1 / shortening - 1)
            work.stroke_damage[index] = 0.0
            column, index = column + BLOCK_WIDTH, index + 1
