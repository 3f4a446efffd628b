"""Where a row's sums go: into which time bucket, and onto which part of the stroke."""

import math
from typing import Any

import numpy as np

from axislife.streams.accumulator.readings import weigh_temperature
from axislife.streams.accumulator.simd import larger, where
from axislife.streams.accumulator.state import BY_POSITION
from axislife.streams.accumulator.steps import BIN_WIDTH, FIRST_BIN, START, Work, lower_to
from axislife.streams.compiling import vectorised
from axislife.streams.sums.buckets import BUCKET, WEAR_BINS, bucket_of, wear_grid
from axislife.streams.sums.layout import AXIS

LEAST_STEADY_TRAVEL = 0.2


def bucket_at(work: Work, used: int, time: int) -> int:
    """Makes the bucket of this instant the latest one. Returns how many are in use."""
    if used and time <= work.places[used - 1, START] + BUCKET:
        return used
    work.places[used, START] = bucket_of(time)
    work.places[used, BIN_WIDTH] = work.places[used, FIRST_BIN] = 0
    work.wear[used] = 0.0
    for column in range(len(work.blank)):
        work.sums[used, column] = work.blank[column]
    return used + 1


def _note_covered(sums: Any, first: int, last: int, seconds: float, state: Any) -> None:
    sums[AXIS.covered] += seconds
    lower_to(sums, AXIS.min_time, first * 1e-9)
    sums[AXIS.max_time], state.covered_until = last * 1e-9, last


@vectorised
def cover_rows(time: Any, queue: Any, count: int, sums: Any, state: Any) -> None:
    seconds, first = 0.0, 0
    for i in range(count):
        seconds += queue.covered[i]
    if seconds:
        while not queue.covered[first]:
            first += 1
        _note_covered(sums, time[first] - round(queue.covered[first] * 1e9), state.covered_until, seconds, state)


def cover_silence(work: Work, used: int, start: int, end: int, state: Any) -> int:
    """A value that holds for hours covers each bucket on the way. Returns how many are in use."""
    while start < end:
        used = bucket_at(work, used, start + 1)
        until = min(end, work.places[used - 1, START] + BUCKET)
        sums, seconds = work.sums[used - 1], (until - start) * 1e-9
        _note_covered(sums, start, until, seconds, state)
        weigh_temperature(sums, state.temperature, seconds)
        sums[AXIS.effort_squared] += 0.0 if math.isnan(state.load) else state.load**2 * seconds
        start = until
    return used


@vectorised
def _reach_of(points: Any, first: int, stop: int) -> tuple[float, float]:
    """The lowest and the highest position of the steps to these points."""
    depth = height = -math.inf
    for k in range(first, stop):
        point, start = points[k], points[k - 1].position
        target, moves = point.position, (point.step >= BY_POSITION) & (point.distance != 0)
        origin = where(point.jumped, target, start)
        depth = larger(depth, where(moves, -min(origin, target), -math.inf))
        height = larger(height, where(moves, max(origin, target), -math.inf))
    return -depth, height


def lay_wear_grid(work: Work, bucket: int, points: Any, k: int, stop: int) -> None:
    """Fits the bucket's wear map to the positions of its steps, from point k on."""
    sums = work.sums[bucket]
    low, high = _reach_of(points, max(k, 1), stop)
    sums[AXIS.min_position], sums[AXIS.max_position] = low, high
    if low <= high:
        work.places[bucket, BIN_WIDTH], work.places[bucket, FIRST_BIN] = wear_grid(low, high)


def place_friction(queue: Any, count: int, bucket: int, work: Work) -> None:
    """While the queue's `force` is that of friction."""
    rows = work.wear[bucket, len(work.step_damage) :]
    bins_per_metre, first_bin = 1000 / max(work.places[bucket, BIN_WIDTH], 1), work.places[bucket, FIRST_BIN]
    for i in range(count):
        if queue.steady[i]:
            ends = queue.origin[i] * bins_per_metre - first_bin, queue.target[i] * bins_per_metre - first_bin
            low, high = min(max(min(ends), 0.0), WEAR_BINS - 1e-6), min(max(max(ends), 0.0), WEAR_BINS - 1e-6)
            row = int(2 * queue.steady[i] - 2)
            for column in range(int(low), int(high) + 1):
                share = (min(high, column + 1) - max(low, column)) / (high - low) if high > low else 1.0
                rows[row, column] += share * queue.travel[i]
                rows[row + 1, column] += share * queue.travel[i] * queue.force[i]


def keep_fastest_friction(rows: Any) -> None:
    """A bucket maps one band of speed, which keeps its row in the store small."""
    found = False
    for first in range(len(rows) - 4, -1, -4):
        if found:
            rows[first : first + 4] = 0.0
        travel = 0.0
        for column in range(WEAR_BINS):  # numba's `sum` would have it import SciPy.
            travel += rows[first, column] + rows[first + 2, column]
        found = found or travel > LEAST_STEADY_TRAVEL


def _share_out(bins: Any, low: float, high: float, per_bin: float) -> None:
    first, last = np.uint32(low), np.uint32(high)
    bins[first] += (first + 1 - low) * per_bin
    bins[last] += (high - last) * per_bin
    if last > first + 1:
        for index in range(first + 1, last):
            bins[index] += per_bin


@vectorised
def spread_wear(queue: Any, count: int, bucket: int, work: Work) -> None:
    """Spreads each step's damage evenly over the way that it went."""
    wear, damages = work.wear[bucket], work.step_damage
    bins_per_metre, first_bin = 1000 / max(work.places[bucket, BIN_WIDTH], 1), work.places[bucket, FIRST_BIN]
    lows, highs, shares = queue.force, queue.equivalent, queue.per_load  # These columns have served.
    for i in range(count):
        origin, target = queue.origin[i] * bins_per_metre - first_bin, queue.target[i] * bins_per_metre - first_bin
        lows[i] = min(max(min(origin, target), 0.0), WEAR_BINS - 1e-6)
        highs[i] = min(max(max(origin, target), 0.0), WEAR_BINS - 1e-6)
        shares[i] = 1 / max(highs[i] - lows[i], 1e-9)
    for part in range(len(damages)):
        # A sum that stays in a register until the bin changes does not wait for memory.
        bins, damage, current, gathered = wear[part], damages[part], np.uint32(0), 0.0
        for i in range(count):
            first, last = np.uint32(lows[i]), np.uint32(highs[i])
            if first == last == current:
                gathered += damage[i]
            elif first == last:
                bins[current] += gathered
                current, gathered = last, damage[i]
            else:
                _share_out(bins, lows[i], highs[i], shares[i] * damage[i])
        bins[current] += gathered
