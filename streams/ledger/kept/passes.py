"""Keeps two passes over the same time apart, as after a clock has stepped back.

A *pass* is a stretch of positions that came in order of time. Passes that tell the same story are merged. Of two that
do not, the one with more signals stands, then the faster, then the earlier; the other counts only where it is alone.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from axislife.streams.accumulator.samples import CHANNELS, POSITION, Samples
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.frame import Floats, Times

LEAST_ROWS = 8
"""Fewer positions in order are rows that came shuffled."""
HARDEST_ACCELERATION = 50.0
"""m/s². It bounds how far an axis can stray from the line between two samples."""
MOST_NOISE = 0.001
DISAGREEING_SHARE = 0.3


class Passes(NamedTuple):
    """All but the last are for each row."""

    rank: NDArray[np.intp]
    """The lowest stands where two rows claim one instant."""
    story: NDArray[np.intp]
    """No step joins positions of different stories."""
    left_out: NDArray[np.bool_]
    overlap: float


class _Track(NamedTuple):
    time: Times
    position: Floats

    def within(self, other: "_Track") -> "_Track":
        inside = (other.time[0] <= self.time) & (self.time <= other.time[-1])
        return _Track(self.time[inside], self.position[inside])


def sort_out_passes(samples: Samples, sensing: Sensing) -> Passes:
    rank, story = np.full(samples.size, samples.size), np.zeros(samples.size, np.intp)
    left_out, overlap, max_gap = np.zeros(samples.size, bool), 0.0, sensing.max_gap * 1e9
    standing: _Track | None = None
    ranked = _ranked_passes(samples, max_gap)
    for place, (merit, rows) in enumerate(ranked):
        rank[rows], own = place, _track(samples, rows)
        if standing is not None and (lag := _disagreement(standing, own, sensing)):
            story[rows] = place
            left_out[rows] = _is_covered(samples.time[rows], standing.time, max_gap)
            hidden = _is_covered(own.time, standing.time, max_gap)
            # A poorer recording gives way in silence, and so does a copy whose stamps are only rounded otherwise.
            if merit == ranked[0][0] and lag > 2:
                waits = np.diff(own.time)
                overlap += float(waits[hidden[:-1] & (waits <= max_gap)].sum()) * 1e-9
            own = _Track(own.time[~hidden], own.position[~hidden])
        standing = own if standing is None else _united(standing, own)
    return Passes(rank, story, left_out, overlap)


def _ranked_passes(samples: Samples, max_gap: float) -> list[tuple[tuple[int, int], NDArray[np.intp]]]:
    """Each pass's merit and rows, the best first. A row with no position goes with the position before it."""
    placed = np.flatnonzero(np.isfinite(samples.values[POSITION]))
    cuts = [0, *np.flatnonzero(np.diff(samples.time[placed]) < 0) + 1, len(placed)]
    passes, first_step = [], 0.0
    for first, stop in pairwise(cuts):
        if stop - first < LEAST_ROWS:
            continue
        waits = np.diff(samples.time[placed[first:stop]])
        if len(waits := waits[waits > 0]) + 1 < LEAST_ROWS:
            continue
        rows = np.arange(placed[first], placed[stop] if stop < len(placed) else samples.size)
        leaders = placed[np.searchsorted(placed, rows, side="right") - 1]
        rows = rows[np.abs(samples.time[rows] - samples.time[leaders]) <= max_gap]
        signals = int((~np.isnan(samples.values[: len(CHANNELS), rows])).any(axis=1).sum())
        step = float(np.median(waits))
        first_step = first_step or step
        passes.append(((-signals, round(np.log2(step / first_step))), rows))
    return sorted(passes, key=lambda found: found[0])


def _track(samples: Samples, rows: NDArray[np.intp]) -> _Track:
    rows = rows[np.isfinite(samples.values[POSITION, rows])]
    time, first = np.unique(samples.time[rows], return_index=True)
    return _Track(time, samples.values[POSITION, rows[first]])


def _united(standing: _Track, own: _Track) -> _Track:
    time, first = np.unique(np.concatenate([standing.time, own.time]), return_index=True)
    return _Track(time, np.concatenate([standing.position, own.position])[first])


def _is_covered(time: Times, standing: Times, max_gap: float) -> NDArray[np.bool_]:
    after = np.searchsorted(standing, time).clip(max=len(standing) - 1)
    bridged = (after > 0) & (time < standing[after]) & (standing[after] - standing[after - 1] <= max_gap)
    covered: NDArray[np.bool_] = bridged | (standing[after] == time)
    return covered


def _disagreement(standing: _Track, own: _Track, sensing: Sensing) -> float:
    """Zero if the two can be samples of one motion. Else how far they are apart, in steps of the faster."""
    ours, theirs = own.within(standing), standing.within(own)
    dense, tested = (own, theirs) if len(ours.time) > len(theirs.time) else (standing, ours)
    if not len(tested.time):
        return 0.0
    waits, steps = np.diff(dense.time) * 1e-9, np.diff(dense.position)
    turns = np.abs(np.diff(steps / waits, prepend=steps[0] / waits[0], append=steps[-1] / waits[-1]))
    bends = np.maximum(turns[:-1], turns[1:]) * waits
    noise = 4 * sensing.deadband + 1e-9 + min(2 * float(np.median(bends)), MOST_NOISE)
    usual_wait = min(1.5 * float(np.median(waits)), sensing.max_gap)

    step = (np.searchsorted(dense.time, tested.time, side="right") - 1).clip(max=len(waits) - 1)
    share, length = (tested.time - dense.time[step]) * 1e-9 / waits[step], np.abs(steps[step])
    middle = share * (1 - share)
    allowed = np.minimum(8 * middle * bends[step], middle * (HARDEST_ACCELERATION / 2 * waits[step] ** 2 + 4 * length))
    distance = np.abs(tested.position - dense.position[step] - share * steps[step])
    can_tell = (waits[step] <= usual_wait) | (middle == 0)
    strays = can_tell & (distance > allowed + noise)
    telling = strays | (can_tell & (length > noise))
    is_alike = 0.5 <= np.median(np.diff(own.time)) / np.median(np.diff(standing.time)) <= 2
    if strays.sum() < max(1 if is_alike else 3, DISAGREEING_SHARE * telling.sum()):
        return 0.0
    return float(np.median(distance[strays] / (length[strays] + noise)))
