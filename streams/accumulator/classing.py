"""Sorts the queued steps into the cells of the load spectrum."""

from typing import Any, NamedTuple

import numpy as np

from axislife.streams.accumulator.compiling import vectorised
from axislife.streams.accumulator.samples import LOAD, PAYLOAD
from axislife.streams.accumulator.setup import Setup
from axislife.streams.accumulator.state import at
from axislife.streams.accumulator.steps import QUEUE_LENGTH
from axislife.streams.sums.spectrum import (
    CELL,
    FINE,
    MOST_CELLS,
    STROKE,
    STROKE_BINS,
    Records,
    Spectrum,
    add_spectra,
    cell_key,
    doubt_key,
)

MOST_SLOTS = 2**14
EXTREMES = 8
_SLOT = np.dtype([("key", "i8"), ("cell", "i8")])
"""Cells are counted from 1."""
_SCRAMBLE = 0x1E3779B97F4A7C15


class Classes(NamedTuple):
    """A hash table of cells, as the loop fills it. Loads and payloads are in SI, and means are still sums."""

    per_largest_load: float
    per_largest_payload: float
    keys: Any
    """For each queued step."""
    slots: Any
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
        np.zeros(slots, _SLOT),
        np.empty(slots // 2, CELL),
        np.zeros(1, np.int64),
        np.zeros(EXTREMES + 1, CELL),
        np.full(EXTREMES, -np.inf),
        np.zeros(STROKE_BINS, STROKE),
    )


def spectrum_of(classes: Classes, setup: Setup) -> Spectrum:
    cells = classes.cells[: classes.used[0]]
    columns = cells.view("f8").reshape(-1, CELL.itemsize // 8)
    columns[:, 1:] /= columns[:, :1]
    extremes = classes.extremes[:EXTREMES]
    extremes["travel"] = 0.0
    spectrum = Spectrum(
        _as_read(cells, setup), _as_read(extremes, setup), classes.strokes[classes.strokes["count"] > 0]
    )
    return spectrum if len(cells) <= MOST_CELLS else add_spectra([spectrum])


def _as_read(cells: Records, setup: Setup) -> Records:
    for name, channel in ("load", LOAD), ("earlier_load", LOAD), ("payload", PAYLOAD):
        conversion = setup.conversions[channel]
        cells[name] = (cells[name] - conversion.offset) / conversion.scale if conversion else np.nan
    cells["earlier_load"][cells["below"] + cells["above"] == 0] = 0.0
    return cells


def _own_acceleration(queue: Any, i: int) -> float:
    """Not as its doubt was settled, which rests on the mass and the inertia."""
    return float(queue.acceleration[i] if queue.is_phase[i] else queue.reading_acceleration[i])


@vectorised
def _find_keys(queue: Any, count: int, classes: Classes) -> None:
    for i in range(count):
        key = cell_key(
            queue.direction[i] * (queue.speed[i] + 1e-9),
            _own_acceleration(queue, i),
            queue.load[i] * classes.per_largest_load,
            queue.payload[i] * classes.per_largest_payload,
            queue.ft[i],
            np.int64(queue.has_load[i] + 2 * queue.lacks_payload[i]),
            FINE,
        )
        earlier_load = queue.earlier_load[i] * classes.per_largest_load
        classes.keys[i] = doubt_key(key, queue.below[i] + queue.above[i], earlier_load)


def _cell_of(key: int, classes: Classes) -> Any:
    slots, mask = classes.slots, len(classes.slots) - 1
    index = (key * _SCRAMBLE >> 40) & mask
    while at(slots, index).cell and at(slots, index).key != key:
        index = (index + 1) & mask
    slot = at(slots, index)
    if not slot.cell:
        if classes.used[0] == len(classes.cells):
            return classes.cells[-1]  # Only noise in every signal at once makes this many.
        classes.used[0] += 1
        slot.key, slot.cell = key, classes.used[0]
        classes.cells[slot.cell - 1] = classes.extremes[EXTREMES]
    return at(classes.cells, slot.cell - 1)


def _add_step(cell: Any, queue: Any, i: int, weight: float) -> None:
    cell.travel += weight
    cell.direction += weight * queue.direction[i]
    cell.speed += weight * queue.speed[i]
    cell.acceleration += weight * _own_acceleration(queue, i)
    cell.load += weight * queue.load[i] if queue.has_load[i] else np.nan
    cell.reading_acceleration += weight * queue.reading_acceleration[i]
    cell.payload += np.nan if queue.lacks_payload[i] else weight * queue.payload[i]
    cell.ft += weight * queue.ft[i]
    if queue.in_doubt[i]:
        cell.below += weight * queue.below[i]
        cell.above += weight * queue.above[i]
        cell.earlier_load += weight * queue.earlier_load[i]
        cell.earlier_acceleration += weight * queue.earlier_acceleration[i]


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
    _find_keys(queue, count, classes)
    for i in range(count):
        if queue.travel[i]:
            _add_step(_cell_of(classes.keys[i], classes), queue, i, queue.travel[i])
    columns = (queue.drive, queue.load, queue.acceleration, queue.speed, queue.payload)
    for which in range(EXTREMES):
        _note_extreme(which, columns[which % 5], 1.0 if which < 5 else -1.0, queue, count, classes)
