"""The axis's own sums over the queued steps: what limits, trends and the judgement of the data rest on."""

from typing import Any

from axislife.models.usage import FAST_SPEED, FRICTION_BANDS, SLOW_STEP, shortest_ramp
from axislife.streams.accumulator.samples import LOAD
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.accumulator.simd import larger
from axislife.streams.accumulator.steps import raise_to
from axislife.streams.compiling import vectorised
from axislife.streams.sums.layout import AXIS

STEADY_ACCELERATION = 0.2
ROUGH_ACCELERATION = 1.0
LARGEST_COUNT, HEAVIEST_BLIP = 1.5e-3, 20.0


def _friction_band(queue: Any, i: int) -> float:
    """Which of the friction sums a step belongs to, counted from 1, or 0 if its speed is not steady."""
    speed = queue.speed[i]
    change = max(abs(queue.speed_before[i] - speed), abs(queue.speed_after[i] - speed))
    # The reading at a step's end may already belong to the ramp that follows.
    acceleration = max(abs(queue.acceleration[i]), abs(queue.next_acceleration[i]))
    steady = (acceleration < STEADY_ACCELERATION) & (change < 0.1 * speed) & (speed >= FRICTION_BANDS[0])
    band = (2.0 if speed >= FRICTION_BANDS[1] else 0.0) + (2.0 if speed >= FRICTION_BANDS[2] else 0.0)
    return (
        float((band + (2.0 if queue.direction[i] < 0 else 1.0)) * queue.has_load[i] * (1 - queue.is_coarse[i]))
        if steady
        else 0.0
    )


def _zigzag(queue: Any, i: int) -> float:
    """Metres by which a step is longer than both its neighbours, or shorter."""
    gain, loss = queue.speed[i] - queue.speed_before[i], queue.speed[i] - queue.speed_after[i]
    return float(min(abs(gain), abs(loss)) * queue.duration[i]) if gain * loss > 0 else 0.0


def _harmless_zigzag(queue: Any, i: int, sensing: Sensing) -> float:
    return float(max(2 * sensing.deadband, ROUGH_ACCELERATION / 2 * max(queue.duration[i], sensing.stencil) ** 2))


def _is_rough(queue: Any, i: int, sensing: Sensing) -> bool:
    """Whether the motion zigzags by enough to invent load: in its acceleration, or in its speed from step to step."""
    flips = queue.acceleration[i] * queue.last_acceleration[i] < -(ROUGH_ACCELERATION**2)
    return bool(flips | (_zigzag(queue, i) > _harmless_zigzag(queue, i, sensing)))


def _weighted_blips(queue: Any, count: int, sensing: Sensing) -> float:
    """A coarse position makes one step in many a count too long or too short, which invents load far beyond its share.

    Unlike the peak of a short move, such a step has no ramp on either side.
    """
    weighted, before, i = 0.0, -1, -1
    for after in range(count):
        if not queue.duration[after]:  # A row of other signals.
            continue
        if before >= 0:
            zigzag, gain = _zigzag(queue, i), queue.speed[i] - queue.speed_before[i]
            rise = (queue.speed[before] - queue.speed_before[before]) * gain
            fall = (queue.speed[after] - queue.speed_after[after]) * gain
            excess = zigzag / _harmless_zigzag(queue, i, sensing)
            if excess > 1 and zigzag <= LARGEST_COUNT and max(rise, fall) < gain * gain / 4:
                weighted += queue.travel[i] * (1 - queue.has_acceleration[i]) * min(excess * excess, HEAVIEST_BLIP)
        before, i = i, after
    return weighted


def _observe_ramps(queue: Any, count: int, sensing: Sensing, sums: Any) -> None:
    """A load that is read many times a second hits even the shortest ramps as often as it should."""
    size = coarseness = 0.0
    for i in range(count):
        speed, before, after, duration = queue.speed[i], queue.speed_before[i], queue.speed_after[i], queue.duration[i]
        change = (speed - before) * (speed - before) + (speed - after) * (speed - after)
        can_hide = (change * duration**2 > sensing.deadband**2) & ((duration > SLOW_STEP) | (not sensing.mapped[LOAD]))
        steps = shortest_ramp(duration) / max(duration, 1e-9) * (1 - queue.has_acceleration[i]) if can_hide else 0.0
        size += abs(speed * speed - before * before) + abs(speed * speed - after * after) if steps else 0.0
        coarseness += change * steps
    sums[AXIS.ramp_size] += size
    sums[AXIS.ramp_coarseness] += coarseness


@vectorised
def observe_motion(queue: Any, count: int, sensing: Sensing, sums: Any) -> None:
    total = greased = fast = measured = unweighed = rough = running = coarse = 0.0
    for i in range(count):
        travel = queue.travel[i]
        total += travel
        coarse += travel * queue.is_coarse[i] * (1 - queue.has_acceleration[i])
        running += queue.duration[i] if travel else 0.0
        greased += travel * queue.grease_ageing[i]
        fast += travel if queue.speed[i] > FAST_SPEED * (1 + 1e-3) else 0.0
        measured += travel * queue.has_load[i]
        unweighed += travel * queue.lacks_payload[i]
        rough += travel * (1 - queue.has_acceleration[i]) if _is_rough(queue, i, sensing) else 0.0
    sums[AXIS.travel] += total
    sums[AXIS.coarse_travel] += coarse
    sums[AXIS.running_time] += running
    sums[AXIS.grease_travel] += greased
    sums[AXIS.fast_travel] += fast
    sums[AXIS.measured_travel] += measured
    sums[AXIS.travel_without_payload] += unweighed
    sums[AXIS.rough_travel] += rough + (_weighted_blips(queue, count, sensing) if rough else 0.0)

    slow = top_speed = top_acceleration = 0.0
    for i in range(count):
        speed, before, after = queue.speed[i], queue.speed_before[i], queue.speed_after[i]
        is_slow = 1.0 if queue.duration[i] > SLOW_STEP else 0.0
        slow += is_slow * queue.travel[i]
        # In fast data, a speed that no neighbour confirms is more likely a late time stamp.
        top_speed = larger(
            top_speed, min(speed, max(abs(before), abs(after), is_slow * speed)) * (1 - queue.is_coarse[i])
        )
        top_acceleration = larger(top_acceleration, abs(queue.acceleration[i]))
    sums[AXIS.slow_travel] += slow
    if slow or not sensing.mapped[LOAD]:
        _observe_ramps(queue, count, sensing, sums)
    raise_to(sums, AXIS.max_speed, top_speed)
    raise_to(sums, AXIS.max_acceleration, top_acceleration)

    for i in range(count):
        # A measured effort is summed with the covered time instead.
        queue.effort_time[i] = queue.duration[i] * (1 - queue.has_load[i])
        queue.steady[i] = _friction_band(queue, i)
