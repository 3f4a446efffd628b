"""Feeds a spectrum's cells, as steps, through the same force and part code as samples."""

import math
from typing import Any

import numpy as np

from axislife.models.factors import stroke_factor
from axislife.models.mechanics import Table, estimated_drive_force
from axislife.models.usage import FAST_SPEED, Usage
from axislife.streams.accumulator.drive import best_fit, measured_drive_force
from axislife.streams.accumulator.forces import find_forces
from axislife.streams.accumulator.parts import load_parts
from axislife.streams.accumulator.samples import LOAD, PAYLOAD
from axislife.streams.accumulator.setup import Sensing, Setup
from axislife.streams.accumulator.steps import ROWS_AT_ONCE, Work, empty_work, raise_to
from axislife.streams.compiling import compiled
from axislife.streams.frame import Floats
from axislife.streams.sums.layout import AXIS, AXIS_WIDTH, BLOCK, BLOCK_WIDTH, PART, PART_WIDTH
from axislife.streams.sums.naming import usage_of
from axislife.streams.sums.spectrum import CELL, Spectrum
from axislife.streams.sums.totals import Subtotal


def replay(spectrum: Spectrum, setup: Setup, measured_on: Setup | None = None) -> Usage:
    """The parts' sums for this duty, with the axis's travel, strokes, top speed and acceleration.

    By default `setup` corrects the description of the axis that ran, and a measured load stands as it is. To ask about
    another axis, give the one that ran as `measured_on`: then only the force beyond its estimate is carried over.
    """
    return usage_of(Subtotal(0, setup.unnamed_layout, replayed_sums(spectrum, setup, measured_on), None))


def replayed_sums(spectrum: Spectrum, setup: Setup, measured_on: Setup | None = None) -> Floats:
    ran = measured_on or setup
    cells = np.concatenate([spectrum.cells.view("f8"), spectrum.extremes.view("f8")]).view(CELL)
    for name, channel in ("load", LOAD), ("earlier_load", LOAD), ("payload", PAYLOAD):
        conversion = ran.conversions[channel]
        cells[name] = cells[name] * conversion.scale + conversion.offset if conversion else np.nan
    work = empty_work(setup, 1, np.zeros(len(setup.blocks)))
    work.sums[0] = work.blank
    mechanics = setup.sensing.usual_payload, setup.table, setup.laws, setup.blocks
    _load_cells(cells, float(spectrum.pace), ran.sensing, ran.table, *mechanics, work)
    sums: Floats = work.sums[0]
    _add_strokes(spectrum, setup, sums)
    return sums


def _surplus_of(load: float, acceleration: float, payload: float, cell: Any, sensing: Sensing, table: Table) -> float:
    estimate = estimated_drive_force(table, payload, acceleration, cell.direction, cell.speed)
    return measured_drive_force(sensing, table, load, estimate, acceleration, cell.direction) - estimate


def _settled(cell: Any, sensing: Sensing, table: Table) -> tuple[float, float]:
    """A cell's acceleration, and its force beyond the estimate."""
    if math.isnan(cell.load):
        return cell.acceleration, 0.0
    payload, read_at = sensing.usual_payload if math.isnan(cell.payload) else cell.payload, cell.reading_acceleration
    if not cell.below + cell.above:
        return cell.acceleration, _surplus_of(cell.load, read_at, payload, cell, sensing, table)
    earlier = _surplus_of(cell.earlier_load, cell.earlier_acceleration, payload, cell, sensing, table)
    reading = cell.load, payload, cell.direction, cell.speed
    acceleration, _, surplus = best_fit(sensing, table, reading, read_at - cell.below, read_at + cell.above, earlier)
    is_phase = abs(cell.acceleration - read_at) > 1e-6 * (1 + abs(read_at))
    return cell.acceleration if is_phase else acceleration, surplus


@compiled
def _load_cells(
    cells: Any,
    pace: float,
    ran_sensing: Sensing,
    ran_table: Table,
    usual_payload: float,
    table: Table,
    laws: Any,
    blocks: Any,
    work: Work,
) -> None:
    queue, sums = work.queues[0], work.sums[0]
    for first in range(0, len(cells), ROWS_AT_ONCE):
        count = min(ROWS_AT_ONCE, len(cells) - first)
        for i in range(count):
            cell = cells[first + i]
            acceleration, surplus = _settled(cell, ran_sensing, ran_table)
            speed, acceleration = cell.speed * pace, acceleration * pace * pace
            payload = usual_payload if math.isnan(cell.payload) else cell.payload
            estimate = estimated_drive_force(table, payload, acceleration, cell.direction, speed)
            queue.drive[i] = estimate + surplus
            queue.travel[i], queue.direction[i], queue.speed[i] = cell.travel, cell.direction, speed
            queue.acceleration[i], queue.payload[i], queue.ft[i] = acceleration, payload, cell.ft
            sums[AXIS.travel] += cell.travel
            sums[AXIS.fast_travel] += cell.travel if speed > FAST_SPEED else 0.0
            sums[AXIS.measured_travel] += 0.0 if math.isnan(cell.load) else cell.travel
            raise_to(sums, AXIS.max_speed, speed)
            raise_to(sums, AXIS.max_acceleration, abs(acceleration))
        find_forces(queue, count, table)
        load_parts(queue, count, laws, blocks, sums, work)


def _add_strokes(spectrum: Spectrum, setup: Setup, sums: Floats) -> None:
    """Short strokes are taken to carry the same loads as long ones."""
    travel, count = spectrum.strokes["travel"], spectrum.strokes["count"]
    length, column = travel / count, AXIS_WIDTH
    sums[int(AXIS.strokes)] = strokes = count.sum()
    for part in setup.axis.fitted:
        law, shortening = part.law, 1.0
        sums[column + int(PART.cycle_damage)] = strokes * law.damage_per_stroke
        if law.short_stroke:
            sums[column + int(PART.short_stroke_travel)] = travel[length < law.short_stroke].sum()
        if law.raceway_length and spectrum.travel:
            factors = np.array([stroke_factor(stroke, law.raceway_length) for stroke in length])
            shortening += (travel * (1 / factors - 1)).sum() / spectrum.travel
        column += PART_WIDTH
        for _ in part.blocks:
            sums[column + int(BLOCK.damage)] *= shortening
            column += BLOCK_WIDTH
