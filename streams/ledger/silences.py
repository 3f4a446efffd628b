"""Which rows of a run must stay open: those beside a silence that a late frame might fill."""

import numpy as np

from axislife.streams.accumulator.run import Run
from axislife.streams.frame import Times
from axislife.streams.sums.buckets import BUCKET, END

SILENCE = 1.75
"""In sampling intervals. One missing sample makes 2."""
LEAST_SETTLED = 32
"""So many evenly spaced rows show that none is missing among them."""
MOST_SILENCES, MOST_IN_A_FILE, FILE_ROWS = 1280, 256, 20_000
"""Of more silences in one run, the newest fifth and the longest are kept. The others are taken as final."""
LONGEST_TAIL_ROWS, LONGEST_TAIL_TIME = 256, 3 * BUCKET
"""The last seam is worked again with every frame, so what lies further back becomes a seam of its own."""

Range = tuple[int, int]


def open_ranges(run: Run, rows: Range, start: int, end: int) -> list[Range]:
    """The ranges among `rows` that stay provisional, for rows that lie between the times `start` and `end`."""
    first, stop = rows
    ranges: list[Range] = []
    margins = run.margins(_rows_after_silences(run, rows, start, end))
    for low, high in margins:
        low, high = max(low, first), min(high, stop)
        while ranges and low - ranges[-1][1] < LEAST_SETTLED:
            low, high = min(low, ranges[-1][0]), max(high, ranges.pop()[1])
        ranges.append((low, high))
    if end == END:
        # It starts at the first recent silence whose margin is not yet complete.
        recent = run.time.item(stop - 1) - LONGEST_TAIL_TIME
        unfinished = (low for low, high in margins if high >= stop and run.time.item(low) >= recent)
        low, tail = ranges[-1][0], min(unfinished, default=margins[-1][0])
        if tail > low and (tail - low > LONGEST_TAIL_ROWS or run.time[tail] - run.time[low] > LONGEST_TAIL_TIME):
            ranges[-1:] = [(low, tail), (tail, stop)]
    return ranges


def _rows_after_silences(run: Run, rows: Range, start: int, end: int) -> list[int]:
    first, stop = rows
    time = run.time[first:stop]
    waits = time[1:] - time[:-1]
    max_gap = run.setup.sensing.max_gap * 1e9
    inner: list[int] = []
    if len(waits) >= LEAST_SETTLED and (longest := waits.max()) <= min(SILENCE * waits.min(), max_gap):
        limit = float(longest) * 1.1
    else:
        limit = min(SILENCE * _sampling_interval(run.points["time"]), max_gap)
        found = (waits > limit).nonzero()[0]
        most = MOST_SILENCES if len(time) < FILE_ROWS else MOST_IN_A_FILE
        if len(found) > most:
            older, newest = found[: -most // 5], found[-most // 5 :]
            found = np.union1d(older[np.argsort(waits[older], kind="stable")[len(newest) - most :]], newest)
        inner = (found + first + 1).tolist()
    return [first] * (time.item(0) - start > limit) + inner + [stop] * (end - time.item(-1) > limit)


def _sampling_interval(time: Times) -> float:
    """The lower quartile of the waits between points, which holds even if most samples are still to come."""
    if len(time) < 2:
        return 0.0
    stride = max(1, len(time) // 4096)
    waits = time[1::stride] - time[:-1:stride]
    return float(np.partition(waits, len(waits) // 4)[len(waits) // 4])
