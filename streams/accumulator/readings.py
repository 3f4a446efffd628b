"""Holds each signal's latest reading, and counts the samples and the interruptions."""

import math
from typing import Any

from axislife.models.factors import grease_ageing, temperature_factor
from axislife.streams.accumulator.motion import BREAK
from axislife.streams.accumulator.rig import Sensing
from axislife.streams.accumulator.samples import LOAD, PAYLOAD, POSITION, REPEATS, TEMPERATURE, VELOCITY
from axislife.streams.accumulator.state import NEVER
from axislife.streams.frame import UNAVAILABLE, UNREADABLE
from axislife.streams.ledger.layout import AXIS


def take_readings(values: Any, row: int, time: int, sensing: Sensing, state: Any, sums: Any) -> None:
    """An unreadable load gives way to the estimate. An unreadable temperature or payload changes nothing."""
    position = values[POSITION, row]
    unreadable = position == UNREADABLE or (sensing.mapped[VELOCITY] and values[VELOCITY, row] == UNREADABLE)
    if sensing.mapped[LOAD]:
        load = values[LOAD, row]
        unreadable |= load == UNREADABLE
        if not math.isnan(load):
            state.load, state.load_time = load if math.isfinite(load) else math.nan, time
        elif not sensing.on_change and time - state.load_time > sensing.max_gap * 1e9:
            state.load = math.nan
    if sensing.mapped[TEMPERATURE]:
        celsius = values[TEMPERATURE, row]
        unreadable |= celsius == UNREADABLE
        if math.isfinite(celsius) and celsius != state.temperature:
            state.temperature = celsius
            state.ft, state.grease_ageing = temperature_factor(celsius), grease_ageing(celsius)
        elif celsius == UNAVAILABLE:
            state.temperature, state.ft, state.grease_ageing = math.nan, 1.0, 1.0
    if sensing.mapped[PAYLOAD]:
        payload = values[PAYLOAD, row]
        unreadable |= payload == UNREADABLE
        if math.isfinite(payload) or payload == UNAVAILABLE:
            state.payload = max(payload, 0.0) if math.isfinite(payload) else math.nan
    if unreadable or values[REPEATS, row]:
        sums[AXIS.rejected] += values[REPEATS, row] + unreadable
    if math.isfinite(position):
        sums[AXIS.samples] += 1
    sums[AXIS.max_sample_time] = time * 1e-9
    state.time = time


def note_interruption(points: Any, k: int, state: Any, sums: Any) -> None:
    point = points[k]
    state.stroke_is_whole = 0
    if math.isnan(point.position):
        return
    # A sample that stands alone in time has covered nothing, so what follows it is no gap in the record.
    if point.step == BREAK and k and state.covered_until != NEVER:
        sums[AXIS.gaps] += 1
        if abs(point.position - state.still_position) > 0.001:
            sums[AXIS.hidden_motion_time] += (
                point.time - max(state.covered_until, points[k - 1].time)
            ) * 1e-9
    state.still_position = point.position
