"""The fused loop: from readings to travel, from travel to forces, from forces to damage.

It takes a few hundred rows at a time through all stages, so that they stay in the processor's cache.
"""

from typing import Any

from axislife.models.mechanics import Table
from axislife.streams.accumulator.binning import bucket_at, cover_silence, lay_wear_grid, spread_wear
from axislife.streams.accumulator.compiling import Fields, compiled
from axislife.streams.accumulator.drive import find_drive_force
from axislife.streams.accumulator.forces import find_forces, observe_forces
from axislife.streams.accumulator.observing import observe_motion
from axislife.streams.accumulator.parts import load_parts
from axislife.streams.accumulator.ramps import restore_ramps
from axislife.streams.accumulator.readings import hold_readings
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.accumulator.steps import ROWS_AT_ONCE, START, Work
from axislife.streams.accumulator.travel import follow, holds
from axislife.streams.sums.buckets import BUCKET


def _rows_of_one_round(time: Any, first: int, stop: int, end: int) -> tuple[int, int]:
    stop = min(stop, first + ROWS_AT_ONCE)
    while time[stop - 1] > end:
        stop -= 1
    return first, stop


@compiled
def accumulate(
    time: Any,
    values: Any,
    rows: tuple[int, int],
    points: Any,
    span: tuple[int, int],
    sensing_fields: Fields,
    table_fields: Fields,
    laws: Any,
    blocks: Any,
    states: Any,
    work_fields: Fields,
) -> int:
    """Adds a range of rows, whose points are the given span, to the work. Returns the number of buckets."""
    sensing, table, work = Sensing(*sensing_fields), Table(*table_fields), Work(*work_fields)
    state, queue, row, k, used = states[0], work.queues[0], rows[0], span[0], 0
    while row < rows[1]:
        if holds(points, k, time[row], sensing, state):
            used = cover_silence(work, used, state.time, time[row], state)
            state.time = time[row]
        used = bucket_at(work, used, time[row])
        bucket, sums, end = used - 1, work.sums[used - 1], work.places[used - 1, START] + BUCKET
        lay_wear_grid(work, bucket, points, k, span[1])

        while row < rows[1] and time[row] <= end:
            first = row
            row, k = follow(
                time, _rows_of_one_round(time, row, rows[1], end), points, k, sensing, laws, state, sums, work
            )
            count = row - first
            hold_readings(time, values, first, count, queue, sensing, state, sums)
            observe_motion(queue, count, sensing, sums)
            find_drive_force(queue, count, sensing, table, state)
            if sensing.usual_acceleration:
                count = restore_ramps(queue, count, sensing.usual_acceleration, table, sums)
            find_forces(queue, count, table)
            observe_forces(queue, count, sensing, table, sums)
            load_parts(queue, count, laws, blocks, sums, work)
            spread_wear(queue, count, bucket, work)
    return used
