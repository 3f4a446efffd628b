"""Holds each signal's latest reading over the queued rows, and counts the samples."""

import math
from typing import Any

from axislife.models.factors import grease_ageing, temperature_factor
from axislife.streams.accumulator.samples import ACCELERATION, LOAD, PAYLOAD, POSITION, TEMPERATURE, VELOCITY
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.accumulator.steps import lower_to, raise_to
from axislife.streams.compiling import vectorised
from axislife.streams.frame import UNAVAILABLE, UNREADABLE
from axislife.streams.sums.layout import AXIS

STUCK_TIME = 10 * 10**9
"""Nanoseconds for which a live load does not stay the same to the last digit."""


def weigh_temperature(sums: Any, celsius: float, seconds: float) -> None:
    if seconds and not math.isnan(celsius):
        sums[AXIS.temperature_time] += seconds
        sums[AXIS.temperature_integral] += celsius * seconds
        raise_to(sums, AXIS.max_temperature, celsius)
        lower_to(sums, AXIS.min_temperature, celsius)


def _count_samples(values: Any, first: int, count: int, mapped: tuple[bool, ...], sums: Any) -> None:
    """The position, which is channel 0, stands in for each signal that is not mapped, to spare reading it."""
    samples = rejected = 0
    position, velocity = values[POSITION][first:], values[VELOCITY * mapped[VELOCITY]][first:]
    load, temperature = values[LOAD * mapped[LOAD]][first:], values[TEMPERATURE * mapped[TEMPERATURE]][first:]
    payload = values[PAYLOAD * mapped[PAYLOAD]][first:]
    acceleration = values[ACCELERATION * mapped[ACCELERATION]][first:]
    for i in range(count):
        samples += abs(position[i]) < UNREADABLE
        unreadable = (position[i] == UNREADABLE) | (velocity[i] == UNREADABLE) | (load[i] == UNREADABLE)
        unreadable |= (temperature[i] == UNREADABLE) | (payload[i] == UNREADABLE)
        rejected += unreadable | (acceleration[i] == UNREADABLE)
    sums[AXIS.samples] += samples
    sums[AXIS.rejected] += rejected


def _fill(first: Any, second: Any, count: int, first_value: float, second_value: float) -> None:
    for i in range(count):
        first[i], second[i] = first_value, second_value


def _held(reading: float, now: int, value: float, since: int, sensing: Sensing) -> tuple[float, int]:
    """The value in force, and when it was read. An unreadable one is NaN, and so is one that is older than a gap."""
    if not math.isnan(reading):
        return reading if abs(reading) < UNREADABLE else math.nan, now
    return value if sensing.on_change or now - since <= sensing.max_gap * 1e9 else math.nan, since


@vectorised
def _sum_effort(queue: Any, count: int, load_before: float) -> float:
    effort = load_before * load_before * queue.covered[0]
    for i in range(count - 1):
        effort += queue.load[i] * queue.load[i] * queue.covered[i + 1]
    return float(effort)


def _has_changed(queue: Any, i: int, load_before: float) -> bool:
    before = load_before if not i else queue.load[i - 1] if queue.has_load[i - 1] else math.nan
    return bool(not queue.has_load[i] or queue.load[i] != before)


def _find_stuck_load(time: Any, queue: Any, count: int, state: Any) -> None:
    changed, first = state.load_change_time, 0
    if time[count - 1] - changed <= STUCK_TIME:  # None of these rows can be, and only the last change matters.
        queue.load_is_stuck[:count], first = 0.0, count - 1
        while first and not _has_changed(queue, first, state.load):
            first -= 1
    for i in range(first, count):
        changed = time[i] if _has_changed(queue, i, state.load) else changed
        queue.load_is_stuck[i] = time[i] - changed > STUCK_TIME
    state.load_change_time = max(changed, time[count - 1] - 2 * STUCK_TIME)


def _hold_load(time: Any, readings: Any, queue: Any, count: int, sensing: Sensing, state: Any, sums: Any) -> None:
    """Where there is none, the estimate stands in."""
    load, load_time, missing = state.load, state.load_time, 0
    for i in range(count):
        queue.load[i], queue.has_load[i], queue.load_age[i] = readings[i], 1.0, 0.0
        missing += not abs(readings[i]) < UNREADABLE
    for i in range(0 if missing else count - 1, count):
        load, load_time = _held(readings[i], time[i], load, load_time, sensing)
        queue.load[i], queue.has_load[i] = (0.0, 0.0) if math.isnan(load) else (load, 1.0)
        queue.load_age[i] = 0.0 if sensing.on_change else (time[i] - load_time) * 1e-9
    _find_stuck_load(time, queue, count, state)
    sums[AXIS.effort_squared] += _sum_effort(queue, count, 0.0 if math.isnan(state.load) else state.load)
    state.load, state.load_time = load, load_time


def _hold_acceleration(time: Any, readings: Any, queue: Any, count: int, sensing: Sensing, state: Any) -> None:
    """Where there is one, it takes the place of that from the positions."""
    for i in range(count):
        value, state.acceleration_time = _held(
            readings[i], time[i], state.read_acceleration, state.acceleration_time, sensing
        )
        state.read_acceleration, queue.has_acceleration[i] = value, not math.isnan(value)
        if queue.has_acceleration[i]:
            queue.acceleration[i] = queue.next_acceleration[i] = value


def _hold_temperature(readings: Any, queue: Any, count: int, state: Any, sums: Any) -> None:
    for i in range(count):
        weigh_temperature(sums, state.temperature, queue.covered[i])
        if math.isfinite(readings[i]) and readings[i] != state.temperature:
            state.temperature = readings[i]
            state.ft, state.grease_ageing = temperature_factor(readings[i]), grease_ageing(readings[i])
        elif readings[i] == UNAVAILABLE:
            state.temperature, state.ft, state.grease_ageing = math.nan, 1.0, 1.0
        queue.ft[i], queue.grease_ageing[i] = state.ft, state.grease_ageing


def _hold_payload(readings: Any, queue: Any, count: int, usual: float, state: Any) -> None:
    for i in range(count):
        if readings[i] < UNREADABLE:
            state.payload = math.nan if readings[i] == UNAVAILABLE else max(readings[i], 0.0)
        queue.payload[i], queue.lacks_payload[i] = (usual, 1.0) if math.isnan(state.payload) else (state.payload, 0.0)


def hold_readings(
    time: Any, values: Any, first: int, count: int, queue: Any, sensing: Sensing, state: Any, sums: Any
) -> None:
    _count_samples(values, first, count, sensing.mapped, sums)
    sums[AXIS.max_sample_time] = time[first + count - 1] * 1e-9
    if not sensing.mapped[LOAD]:
        state.load = math.nan
        _fill(queue.load, queue.has_load, count, 0.0, 0.0)
    else:
        _hold_load(time[first:], values[LOAD][first:], queue, count, sensing, state, sums)
    if sensing.mapped[ACCELERATION]:
        _hold_acceleration(time[first:], values[ACCELERATION][first:], queue, count, sensing, state)
    else:
        queue.has_acceleration[:count] = 0.0
    if sensing.mapped[TEMPERATURE]:
        _hold_temperature(values[TEMPERATURE][first:], queue, count, state, sums)
    else:
        state.temperature = math.nan
        _fill(queue.ft, queue.grease_ageing, count, 1.0, 1.0)
    if sensing.mapped[PAYLOAD]:
        _hold_payload(values[PAYLOAD][first:], queue, count, sensing.usual_payload, state)
    else:
        _fill(queue.payload, queue.lacks_payload, count, sensing.usual_payload, 0.0)
