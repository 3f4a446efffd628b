"""The fused loop: from readings to travel, from travel to forces, from forces to damage.

It takes a few hundred rows at a time through all stages, so that they stay in the processor's cache.
"""

import math
from typing import Any

from axislife.models.mechanics import Table
from axislife.streams.accumulator.binning import (
    bucket_at,
    cover_rows,
    cover_silence,
    keep_fastest_friction,
    lay_wear_grid,
    place_friction,
    spread_wear,
)
from axislife.streams.accumulator.classing import Classes, class_steps
from axislife.streams.accumulator.columns import Memory, points_in
from axislife.streams.accumulator.drive import find_drive_force
from axislife.streams.accumulator.fitting import fill_windows, is_sampled
from axislife.streams.accumulator.forces import find_forces, observe_effort, observe_forces
from axislife.streams.accumulator.observing import observe_motion
from axislife.streams.accumulator.parts import load_parts
from axislife.streams.accumulator.peaks import add_peaks, note_peaks
from axislife.streams.accumulator.queueing import holds
from axislife.streams.accumulator.ramps import restore_ramps
from axislife.streams.accumulator.readings import hold_readings
from axislife.streams.accumulator.samples import LOAD
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.accumulator.steps import ROWS_AT_ONCE, Work
from axislife.streams.accumulator.travel import follow, mark_for_checks
from axislife.streams.compiling import compiled


@compiled
def accumulate(
    time: Any,
    values: Any,
    memory: Memory,
    span: tuple[int, int, int],
    sensing: Sensing,
    table: Table,
    laws: Any,
    blocks: Any,
    states: Any,
    work: Work,
    classes: Classes,
    peaks: tuple[Any, Any],
    windows: Any,
) -> tuple[int, int]:
    """Adds rows of one bucket. Returns how many buckets and windows are used.

    `span` is their first point, the first after theirs, and the number of all.
    """
    points, rows = points_in(memory, span[2]), len(time)
    state, queue, row, k, used = states[0], work.queues[0], 0, span[0], 0
    if holds(points, k, time[0], sensing, state):
        used = cover_silence(work, used, state.time, time[0], state)
        state.time = time[0]
    used = bucket_at(work, used, time[0])
    bucket, sums, full, slots, watch = used - 1, work.sums[used - 1], 0, peaks[0], peaks[1][0]
    watch.position = points[min(k, len(points) - 1)].position if len(points) else 0.0
    watch.position = 0.0 if math.isnan(watch.position) else watch.position
    lay_wear_grid(work, bucket, points, k, span[1])
    mark_for_checks(points, sensing)

    while row < rows:
        first, stop = row, min(row + ROWS_AT_ONCE, rows)
        row, k = follow(time, (first, stop), points, k, sensing, laws, state, sums, work, classes.strokes)
        count = row - first
        cover_rows(time[first:], queue, count, sums, state)
        hold_readings(time, values, first, count, queue, sensing, state, sums)
        observe_motion(queue, count, sensing, sums)
        if sensing.mapped[LOAD] and is_sampled(first // ROWS_AT_ONCE, (time[rows - 1] - time[0]) * 1e-9, rows):
            full = fill_windows(queue, count, sensing.stencil, windows, full)
        find_drive_force(queue, count, sensing, table, state)
        note_peaks(time[first:], queue, count, sensing, table, slots, watch)
        if sensing.mapped[LOAD]:
            observe_forces(queue, count, sensing, table, sums)
            place_friction(queue, count, bucket, work)
        if sensing.usual_acceleration:
            count = restore_ramps(queue, count, sensing.usual_acceleration, table, sums)
        find_forces(queue, count, table)
        observe_effort(queue, count, sensing, table, sums)
        class_steps(queue, count, classes)
        load_parts(queue, count, laws, blocks, sums, work)
        spread_wear(queue, count, bucket, work)
    keep_fastest_friction(work.wear[bucket, len(laws) :])
    add_peaks(slots, sums)
    return used, full
