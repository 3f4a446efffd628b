"""Which rows of a run must stay open: those beside a silence that a late frame might fill."""

import numpy as np

from axislife.streams.accumulator.motion import HOPS_AHEAD, HOPS_BEHIND
from axislife.streams.accumulator.run import Run
from axislife.streams.accumulator.samples import LOAD, PAYLOAD, TEMPERATURE, VELOCITY
from axislife.streams.frame import Times
from axislife.streams.ledger.buckets import BUCKET, END

SILENCE = 1.75
"""In sampling intervals. One missing sample makes 2."""
LONGEST_KEPT, NEWEST_KEPT = 1024, 256
"""Of more silences than these in one run, the others are taken as final."""
MAX_MARGIN = 1024
"""Rows on either side of a silence."""
LEAST_SETTLED = 32
"""So many evenly spaced rows show that none is missing among them."""
LONGEST_TAIL_ROWS, LONGEST_TAIL_TIME = 256, 3 * BUCKET
"""The last seam is worked again with every frame, so what lies further back becomes a seam of its own."""

Range = tuple[int, int]


def open_ranges(run: Run, rows: Range, start: int, end: int) -> list[Range]:
    """The ranges among `rows` that stay provisional, for rows that lie between the times `start` and `end`."""
    first, stop = rows
    ranges: list[Range] = []
    for row in _rows_after_silences(run, rows, start, end):
        low = first if row == first else max(first, _margin_before(run, row))
        high = stop if row == stop else min(stop, _margin_after(run, row))
        if ranges and low - ranges[-1][1] < LEAST_SETTLED:
            low, high = min(low, ranges[-1][0]), max(high, ranges.pop()[1])
        ranges.append((low, high))
    if end == END:
        low, tail = ranges[-1][0], _margin_before(run, stop)
        if tail > low and (
            tail - low > LONGEST_TAIL_ROWS or run.time[tail] - run.time[low] > LONGEST_TAIL_TIME
        ):
            ranges[-1:] = [(low, tail), (tail, stop)]
    return ranges


def lookahead_end(run: Run, row: int) -> int:
    """Where the rows end that the steps before this row look at."""
    point = run.hop(run.first_point_from(row), HOPS_AHEAD)
    return min(run.points["row"].item(point) + 1 if point >= 0 else len(run.time), row + MAX_MARGIN)


def _rows_after_silences(run: Run, rows: Range, start: int, end: int) -> list[int]:
    first, stop = rows
    time = run.time[first:stop]
    waits = time[1:] - time[:-1]
    max_gap = run.rig.sensing.max_gap * 1e9
    inner: list[int] = []
    if len(waits) >= LEAST_SETTLED and (longest := waits.max()) <= min(SILENCE * waits.min(), max_gap):
        limit = float(longest) * 1.1
    else:
        limit = min(SILENCE * _sampling_interval(run.points["time"]), max_gap)
        found = (waits > limit).nonzero()[0]
        if len(found) > LONGEST_KEPT + NEWEST_KEPT:
            older = found[:-NEWEST_KEPT]
            found = np.union1d(
                older[np.argsort(waits[older], kind="stable")[-LONGEST_KEPT:]], found[-NEWEST_KEPT:]
            )
        inner = (found + first + 1).tolist()
    return [first] * (time.item(0) - start > limit) + inner + [stop] * (end - time.item(-1) > limit)


def _sampling_interval(time: Times) -> float:
    """The lower quartile of the waits between points, which holds even if most samples are still to come."""
    if len(time) < 2:
        return 0.0
    stride = max(1, len(time) // 4096)
    waits = time[1::stride] - time[:-1:stride]
    return float(np.partition(waits, len(waits) // 4)[len(waits) // 4])


def _margin_before(run: Run, row: int) -> int:
    """The first row whose sums depend on what may still come just before `row`."""
    last, floor = row - 1, max(row - MAX_MARGIN, 0)
    recent = run.time.item(last) - int(run.rig.sensing.max_gap * 1e9)
    point = run.first_point_from(row) - 1
    margin = last
    if point >= 0 and run.points["time"].item(point) >= recent:
        final = run.hop(point, -HOPS_AHEAD)
        margin = min(last, run.points["row"].item(final) + 1) if final >= 0 else 0
    # A source may send each signal by itself, so one that lags a little is waited for.
    for channel in _mapped(run, (VELOCITY, LOAD)):
        if np.isnan(run.values[channel, last]):
            read = floor + (~np.isnan(run.values[channel, floor:row])).nonzero()[0]
            if len(read) and run.time.item(read[-1]) >= recent:
                margin = min(margin, int(read[-1]))
    return max(margin, floor)


def _margin_after(run: Run, row: int) -> int:
    """The first row whose sums no longer depend on what may still come just before `row`."""
    point, ceiling = run.first_point_from(row), row + MAX_MARGIN
    free = run.hop(point, HOPS_BEHIND)
    margin = run.points["row"].item(free) + 1 if free >= 0 else ceiling
    for channel in _mapped(run, (LOAD, TEMPERATURE, PAYLOAD)):
        if np.isnan(run.values[channel, row]):
            read = (~np.isnan(run.values[channel, row:ceiling])).nonzero()[0]
            margin = max(margin, row + int(read[0]) + 1 if len(read) else ceiling)
    if run.rig.depends_on_strokes:
        steps = run.points[point + 1 : point + MAX_MARGIN]
        steps = steps[np.abs(steps["distance"]) > run.rig.sensing.deadband]
        turns = np.diff(np.sign(steps["distance"])).nonzero()[0]
        margin = max(margin, int(steps["row"][turns[1] + 1]) + 1 if len(turns) > 1 else ceiling)
    return min(margin, ceiling)


def _mapped(run: Run, channels: tuple[int, ...]) -> list[int]:
    signals = run.rig.axis.signals.channels
    return [channel for channel in channels if signals[channel]]
