"""Sorts the queued steps into the cells of the load spectrum."""

from typing import Any, NamedTuple

import numpy as np

from axislife.streams.accumulator.samples import LOAD, PAYLOAD
from axislife.streams.accumulator.setup import Conversion, Setup
from axislife.streams.accumulator.simd import add_to_fields, where
from axislife.streams.accumulator.state import at
from axislife.streams.accumulator.steps import QUEUE_LENGTH
from axislife.streams.compiling import compiled, vectorised
from axislife.streams.sums.spectrum import (
    CELL,
    FINE,
    MOST_CELLS,
    STROKE,
    STROKE_BINS,
    Spectrum,
    add_spectra,
    cell_key,
    doubt_key,
)

MOST_SLOTS = 2**14
EXTREMES = 8
_UNMAPPED = Conversion(np.nan, 0.0, 0.0)
_SCRAMBLE = 0x1E3779B97F4A7C15


class Classes(NamedTuple):
    """A hash table of cells, as the loop fills it. Loads and payloads are in SI, and means are still sums."""

    per_largest_load: float
    per_largest_payload: float
    keys: Any
    """For each queued step."""
    slots: Any
    """Each holds a cell, counted from 1, or zero."""
    cell_keys: Any
    cells: Any
    used: Any
    extremes: Any
    """The last stays blank."""
    records: Any
    """What a step must beat to become each of the extremes."""
    strokes: Any


def empty_classes(rows: int, loads: tuple[float, float], payloads: tuple[float, float]) -> Classes:
    """For readings within these ranges."""
    per_load, per_payload = (1 / (max(-low, high, 0.0) or 1.0) for low, high in (loads, payloads))
    slots = min(MOST_SLOTS, 1 << (6 * rows).bit_length())
    return Classes(
        per_load,
        per_payload,
        np.empty(QUEUE_LENGTH, np.int64),
        np.zeros(slots, np.int16),
        np.empty(slots // 2, np.int64),
        np.empty(slots // 2, CELL),
        np.zeros(1, np.int64),
        np.zeros(EXTREMES + 1, CELL),
        np.full(EXTREMES, -np.inf),
        np.zeros(STROKE_BINS, STROKE),
    )


def spectrum_of(classes: Classes, setup: Setup) -> Spectrum:
    cells, extremes = classes.cells[: classes.used[0]], classes.extremes[:EXTREMES]
    load, payload = (setup.conversions[channel] or _UNMAPPED for channel in (LOAD, PAYLOAD))
    strokes = _finish(cells, extremes, classes.strokes, load[:2], payload[:2])
    spectrum = Spectrum(cells, extremes, classes.strokes[:strokes])
    return spectrum if len(cells) <= MOST_CELLS else add_spectra([spectrum])


def _take_means(cell: Any, load: tuple[float, float], payload: tuple[float, float]) -> None:
    """Each signal comes with its scale and its offset, and goes back to its own numbers."""
    travel = cell.travel
    cell.direction, cell.speed, cell.ft = cell.direction / travel, cell.speed / travel, cell.ft / travel
    cell.acceleration, cell.reading_acceleration = cell.acceleration / travel, cell.reading_acceleration / travel
    cell.below, cell.above = cell.below / travel, cell.above / travel
    cell.load = (cell.load / travel - load[1]) / load[0]
    cell.payload = (cell.payload / travel - payload[1]) / payload[0]
    cell.earlier_load = (cell.earlier_load / travel - load[1]) / load[0] if cell.below + cell.above else 0.0
    cell.earlier_acceleration /= travel


@compiled
def _finish(cells: Any, extremes: Any, strokes: Any, load: tuple[float, float], payload: tuple[float, float]) -> int:
    """Returns how many classes of stroke there are. They now come first."""
    for cell in cells:
        _take_means(cell, load, payload)
    for step in extremes:
        _take_means(step, load, payload)
        step.travel = 0.0
    used = 0
    for stroke in strokes:
        if stroke.count:
            strokes[used], used = stroke, used + 1
    return used


def _describe(queue: Any, count: int) -> None:
    for i in range(count):
        # Not as its doubt was settled, which rests on the mass and the inertia.
        queue.own_acceleration[i] = where(queue.is_phase[i] != 0, queue.acceleration[i], queue.reading_acceleration[i])
        queue.load_or_nan[i] = where(queue.has_load[i] != 0, queue.load[i], np.nan)
        queue.payload_or_nan[i] = where(queue.lacks_payload[i] != 0, np.nan, queue.payload[i])


@vectorised
def _find_keys(queue: Any, count: int, classes: Classes) -> None:
    for i in range(count):
        key = cell_key(
            queue.direction[i] * (queue.speed[i] + 1e-9),
            queue.own_acceleration[i],
            queue.load[i] * classes.per_largest_load,
            queue.payload[i] * classes.per_largest_payload,
            queue.ft[i],
            np.int64(queue.has_load[i] + 2 * queue.lacks_payload[i]),
            FINE,
        )
        earlier_load = queue.earlier_load[i] * classes.per_largest_load
        classes.keys[i] = doubt_key(key, queue.below[i] + queue.above[i], earlier_load)


def _find_cell(key: int, classes: Classes) -> int:
    slots, mask = classes.slots, len(classes.slots) - 1
    index = (key * _SCRAMBLE >> 40) & mask
    while at(slots, index):
        cell = at(slots, index) - 1
        if at(classes.cell_keys, cell) == key:
            return int(cell)
        index = (index + 1) & mask
    new = int(classes.used[0])
    if new == len(classes.cells):
        return new - 1  # Only noise in every signal at once makes this many.
    classes.used[0] = slots[index] = new + 1
    classes.cell_keys[new], classes.cells[new] = key, classes.extremes[EXTREMES]
    return new


def _add_step(cell: Any, queue: Any, i: int, weight: float) -> None:
    """In the order of a cell's fields."""
    motion = 1.0, queue.direction[i], queue.speed[i], queue.own_acceleration[i]
    readings = queue.load_or_nan[i], queue.payload_or_nan[i], queue.ft[i], queue.reading_acceleration[i]
    add_to_fields(cell, 0, weight, motion + readings)
    if queue.in_doubt[i] > 0:
        doubt = queue.below[i], queue.above[i], queue.earlier_load[i], queue.earlier_acceleration[i]
        add_to_fields(cell, len(motion + readings), weight, doubt)


@vectorised
def _beats(column: Any, count: int, sign: float, record: float) -> bool:
    better = 0
    for i in range(count):
        better += sign * column[i] > record
    return better > 0


def _note_extreme(which: int, column: Any, sign: float, queue: Any, count: int, classes: Classes) -> None:
    if not _beats(column, count, sign, classes.records[which]):
        return
    best = 0
    for i in range(count):
        best = i if sign * column[i] > sign * column[best] else best
    classes.records[which], classes.extremes[which] = sign * column[best], classes.extremes[EXTREMES]
    step = classes.extremes[which]
    _add_step(step, queue, best, 1.0)


def class_steps(queue: Any, count: int, classes: Classes) -> None:
    _describe(queue, count)
    _find_keys(queue, count, classes)
    cells = classes.keys  # Finding all first keeps the sums from waiting for each search.
    for i in range(count):
        cells[i] = _find_cell(classes.keys[i], classes) if queue.travel[i] > 0 else -1
    for i in range(count):
        if cells[i] >= 0:
            _add_step(at(classes.cells, cells[i]), queue, i, queue.travel[i])
    columns = (queue.drive, queue.load, queue.acceleration, queue.speed, queue.payload)
    for which in range(EXTREMES):
        _note_extreme(which, columns[which % 5], 1.0 if which < 5 else -1.0, queue, count, classes)
