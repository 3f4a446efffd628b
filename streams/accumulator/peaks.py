"""A bucket's highest force, and the highest that is usual in it. Whether the first is a shock is judged when read.

A force is usual if the axis sped up with it, kept moving under it for a second, or met it three times.
"""

import math
from typing import Any

import numpy as np

from axislife.models.mechanics import Table
from axislife.models.shocks import SHOCK_FACTOR, SLOW_SHOCK_FACTOR, SLOW_SHOCK_STEP
from axislife.models.usage import SLOW_STEP
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.accumulator.simd import larger, where
from axislife.streams.accumulator.state import at
from axislife.streams.compiling import vectorised
from axislife.streams.sums.buckets import BUCKET
from axislife.streams.sums.layout import AXIS
from axislife.streams.sums.spectrum import Records

SLOT = 500_000_000
"""Nanoseconds."""
BEFORE, AFTER = 2, 10
"""The slots on either side of a peak that are one event with it: a motor may push against an obstacle for seconds."""
REBOUND = 0.002
"""Metres after a reversal in which it may be an obstacle that speeds the axis up."""
STOP_TRAVEL = 0.003
"""Metres. A stop after which the position moves on by more, within a slot's time, was a reading that stuck."""

_SLOT = np.dtype(
    [
        *((name, "f8") for name in ("force", "position", "step", "driven", "moving_time", "impulse")),
        ("time", "i8"),
    ]
)
"""The peak of half a second, and the most with which the axis sped up in it."""
_WATCH = np.dtype(
    [*((name, "f8") for name in ("position", "direction", "turn", "stop_force", "stop_position")), ("stop_time", "i8")]
)


def empty_peaks() -> tuple[Records, Records]:
    return np.zeros(BUCKET // SLOT, _SLOT), np.zeros(1, _WATCH)


def _note(slot: Any, force: float, time: int, position: float, step: float) -> None:
    if force > slot.force:
        slot.force, slot.time, slot.position, slot.step = force, time, position, step


def _watch_for_a_dead_stop(
    queue: Any, i: int, now: int, sensing: Sensing, table: Table, slots: Any, watch: Any
) -> None:
    """The acceleration leans to the smoother side of a corner, and so does not show a stop within a sample or two."""
    if watch.stop_force and queue.travel[i] and abs(queue.target[i] - watch.stop_position) > STOP_TRAVEL:
        watch.stop_force = 0.0
    if watch.stop_force and now - watch.stop_time > SLOT:
        slot = slots[(watch.stop_time - 1) % BUCKET // SLOT]
        _note(slot, watch.stop_force, watch.stop_time, watch.stop_position, 0.0)
        watch.stop_force = 0.0
    speed, after, duration = queue.speed[i], queue.speed_after[i], queue.duration[i]
    if speed - after > sensing.hardest_acceleration * duration + 0.02 and 0 < duration <= SLOW_STEP:
        force = (table.mass + queue.payload[i]) * (speed - after) / duration
        watch.stop_force, watch.stop_time = max(force, watch.stop_force), now
        watch.stop_position = queue.target[i] + queue.direction[i] * after * duration


def _position_at(queue: Any, first: int, row: int, watch: Any) -> float:
    while row >= first and not at(queue.travel, row):
        row -= 1
    return float(queue.target[row] if row >= first else watch.position)


@vectorised
def _note_stretch(time: Any, queue: Any, first: int, stop: int, table: Table, slot: Any, watch: Any) -> None:
    """Rows of one slot, among which the axis does not turn."""
    moving_time = impulse = driven = peak = 0.0
    turn = watch.turn
    for j in range(stop - first):
        i = np.uintp(first + j)
        force, moves = abs(queue.drive[i]), queue.travel[i] != 0
        seconds = where(moves, queue.duration[i], 0.0)
        moving_time, impulse, peak = moving_time + seconds, impulse + force * seconds, larger(peak, force)
        speeds_up = moves & (queue.acceleration[i] * queue.direction[i] > 0.5)
        is_explained = (abs(queue.surplus[i]) < force / 2) | (not table.mass)
        driven = larger(driven, where(speeds_up & is_explained & (abs(queue.target[i] - turn) > REBOUND), force, 0.0))
    slot.moving_time, slot.impulse = slot.moving_time + moving_time, slot.impulse + impulse
    slot.driven, row = max(slot.driven, driven), first
    if peak > slot.force:
        while row < stop - 1 and abs(at(queue.drive, row)) != peak:
            row += 1
        _note(slot, peak, time[row], _position_at(queue, first, row, watch), queue.duration[row])
    watch.position = _position_at(queue, first, stop - 1, watch)


def _turns(queue: Any, row: int, direction: float) -> bool:
    return bool((at(queue.travel, row) != 0) & (at(queue.direction, row) != direction))


def note_peaks(time: Any, queue: Any, count: int, sensing: Sensing, table: Table, slots: Any, watch: Any) -> None:
    unmeasured = first = 0
    for i in range(0 if sensing.on_change else count):
        unmeasured += queue.has_load[i] == 0
    for i in range(count if unmeasured else 0):
        if not queue.has_load[i]:
            _watch_for_a_dead_stop(queue, i, time[i], sensing, table, slots, watch)
    while first < count:
        if _turns(queue, first, watch.direction):
            watch.direction, watch.turn = queue.direction[first], queue.origin[first]
        stop, end = first + 1, (time[first] - 1) // SLOT * SLOT + SLOT
        while stop < count and (at(time, stop) <= end) & (not _turns(queue, stop, watch.direction)):
            stop += 1
        _note_stretch(time, queue, first, stop, table, slots[(end - 1) % BUCKET // SLOT], watch)
        first = stop


def _take_highest(slots: Any) -> tuple[int, float]:
    """Clears the peaks of its event."""
    highest = 0
    for index in range(len(slots)):
        highest = index if slots[index].force > slots[highest].force else highest
    force = slots[highest].force
    for index in range(max(highest - BEFORE, 0), min(highest + AFTER + 1, len(slots))):
        slots[index].force = 0.0
    return highest, force


def add_peaks(slots: Any, sums: Any) -> None:
    highest, force = _take_highest(slots)
    peak, usual, earlier = slots[highest], 0.0, 0.0
    for slot in slots:
        usual = max(usual, slot.driven)
        if slot.moving_time > 0.8e-9 * SLOT:
            mean = slot.impulse / slot.moving_time
            usual, earlier = max(usual, min(mean, earlier)), mean
        elif slot.time:
            earlier = 0.0
    _take_highest(slots)
    usual = max(usual, _take_highest(slots)[1])
    # A peak that does not stand out is usual itself.
    needed = SLOW_SHOCK_FACTOR if peak.step > SLOW_SHOCK_STEP else SHOCK_FACTOR
    stands_out = force > needed * usual
    sums[AXIS.max_usual_force] = usual if force > SHOCK_FACTOR * usual else force
    if stands_out and math.isfinite(force):
        sums[AXIS.max_odd_force], sums[AXIS.odd_force_cubed] = force, force**3
        sums[AXIS.max_odd_force_time], sums[AXIS.max_odd_force_position] = peak.time * 1e-9, peak.position
