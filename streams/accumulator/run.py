"""One pass of the accumulator: a pure function of some samples, their settings and the state at their start."""

import math
from typing import Any, NamedTuple

import numpy as np

from axislife.streams.accumulator.classing import empty_classes, spectrum_of
from axislife.streams.accumulator.columns import times_in
from axislife.streams.accumulator.fitting import add_fit, empty_windows
from axislife.streams.accumulator.loop import accumulate
from axislife.streams.accumulator.motion import HOPS, MAX_HOP, observed, trace
from axislife.streams.accumulator.peaks import empty_peaks
from axislife.streams.accumulator.samples import LOAD, NO_SAMPLES, PAYLOAD, POSITION, VELOCITY, Samples, chain, plain
from axislife.streams.accumulator.setup import Sensing, Setup
from axislife.streams.accumulator.simd import larger, where
from axislife.streams.accumulator.state import NO_PAST, OBSERVED, STATE, Edge
from axislife.streams.accumulator.steps import empty_work, room_for_points
from axislife.streams.compiling import compiled
from axislife.streams.frame import Times
from axislife.streams.sums.buckets import BUCKET, DAY
from axislife.streams.sums.layout import AXIS
from axislife.streams.sums.spectrum import Spectrum
from axislife.streams.sums.totals import Subtotal
from axislife.streams.sums.wear import WearMap

MOST_CONTEXT = HOPS * MAX_HOP


class Counted(NamedTuple):
    subtotals: list[Subtotal]
    """The last is of the samples' own bucket. Any others are of the time for which a value held before them."""
    spectrum: Spectrum
    edge: Edge


def count(setup: Setup, samples: Samples, edge: Edge = NO_PAST, ahead: Samples = NO_SAMPLES) -> Counted:
    """`samples` lie in one bucket. The last steps look at `ahead`, the first rows after them."""
    own, later = (Samples(plain(piece.time), plain(piece.values)) for piece in (samples, ahead))
    (time, values), memory = own, room_for_points(len(edge.points) + samples.size + ahead.size)
    state = edge.state.view(np.uint8).copy().view(STATE)  # numpy would copy each field by itself.
    top_feed = _top_feed(samples, setup.sensing, state) if setup.sensing.velocity_is_unsigned else 0.0
    span = len(edge.points), *trace((own, later), setup.sensing, top_feed, edge.points, memory)

    same_blocks = len(edge.stroke_damage) == len(setup.blocks)
    stroke_damage = edge.stroke_damage.copy() if same_blocks else np.zeros(len(setup.blocks))
    work = empty_work(setup, _most_buckets(setup.sensing, edge, time.item(0)), stroke_damage)
    loads, payloads = (
        _range_of(values[channel, : samples.size * setup.sensing.mapped[channel]]) for channel in (LOAD, PAYLOAD)
    )
    classes = empty_classes(samples.size, loads, payloads)
    mechanics = setup.sensing, setup.table, setup.laws, setup.blocks
    windows = empty_windows(samples.size if setup.sensing.mapped[LOAD] else 0)
    used, full = accumulate(time, values, memory, span, *mechanics, state, work, classes, empty_peaks(), windows)
    add_fit(windows, full, work.sums[used - 1])
    if (load := setup.conversions[LOAD]) and loads[0] <= loads[1]:
        sums, as_read = work.sums[used - 1], sorted((end - load.offset) / load.scale for end in loads)
        sums[int(AXIS.min_load_reading)], sums[int(AXIS.max_load_reading)] = as_read

    subtotals = [
        Subtotal(start, setup.layout, work.sums[i], WearMap(width, first, work.wear[i]) if width else None)
        for i, (start, width, first) in enumerate(work.places[:used].tolist())
    ]
    behind = np.empty(context_length(times_in(memory, span[1])[::-1], setup.sensing), OBSERVED)
    observed(memory, span[1], behind)
    following = Edge(behind, state, stroke_damage)
    return Counted(subtotals, spectrum_of(classes, setup), following)


def _top_feed(samples: Samples, sensing: Sensing, state: Any) -> float:
    """It is carried for a day only, so that neither a wild reading nor a late one reaches further."""
    feeds, now = np.abs(samples.values[VELOCITY]), samples.time.item(-1)
    own = feeds.max(initial=0.0, where=feeds <= sensing.max_speed)
    if own >= state["top_feed"].item() or now - state["top_feed_time"].item() > DAY:
        state["top_feed"], state["top_feed_time"] = own, now
    return float(state["top_feed"].item())


@compiled
def _range_of(readings: Any) -> tuple[float, float]:
    depth = high = -math.inf
    for i in range(len(readings)):
        is_number = abs(readings[i]) < math.inf
        depth = larger(depth, where(is_number, -readings[i], -math.inf))
        high = larger(high, where(is_number, readings[i], -math.inf))
    return -depth, high


def context_length(times: Times, sensing: Sensing) -> int:
    """How many of the points at these times, nearest first, a step can look at."""
    near = np.abs(times[:MOST_CONTEXT] - times[:1]) <= HOPS * sensing.stencil * 1e9
    return min(int(np.count_nonzero(near)) + 2 * HOPS, len(times), MOST_CONTEXT)


def head_of(samples: Samples, ahead: Samples, sensing: Sensing) -> Samples:
    """The rows that the steps before these samples look at."""
    rows = samples.rows(0, MOST_CONTEXT)
    if np.isnan(rows.values[POSITION]).any():
        telling = ~np.isnan(samples.values[[POSITION, VELOCITY]]).all(axis=0)
        rows = samples.select(np.flatnonzero(telling)[: 8 * MOST_CONTEXT])
    elif rows.size == MOST_CONTEXT:
        return rows.rows(0, context_length(rows.time, sensing))
    rows = chain([rows, ahead])
    positions = rows.read(POSITION)
    length = context_length(rows.time[positions], sensing)
    return rows.rows(0, positions[length - 1] + 1) if length else NO_SAMPLES


def _most_buckets(sensing: Sensing, edge: Edge, first: int) -> int:
    silence = first - edge.state["time"].item()
    return int(silence // BUCKET) + 2 if sensing.on_change and 0 < silence <= sensing.longest_step * 1e9 else 1
