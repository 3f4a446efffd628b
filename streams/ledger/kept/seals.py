"""What is left of a bucket's samples once they are dropped: the spans that they covered, and the holes between."""

from collections.abc import Sequence
from typing import NamedTuple

import msgspec
import numpy as np
from numpy.typing import NDArray

from axislife.streams.accumulator.run import context_length
from axislife.streams.accumulator.samples import CHANNELS, HELD, PARTED, POSITION, Samples
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.frame import Times

SILENCE, DROPOUT = 1.75, 3.5
"""In sampling intervals: a wait in which a sample is missing, and one in which several are."""
MOST_SPANS, MOST_GAPS, MOST_DROPOUTS = 32, 64, 4
"""In one bucket. The longest silences are kept."""

Hole = tuple[int, int]
"""The times of the positions on either side."""
Mask = NDArray[np.bool_]


class Span(NamedTuple):
    first: int
    last: int
    step: int
    """The lower quartile of the waits between its readings."""
    is_even: bool
    """Whether all waits were that long, which tells each stamp."""


class Seal(msgspec.Struct, frozen=True, array_like=True):
    spans: dict[str, list[Span]]
    """By the channel's name."""
    holes: list[Hole] = []
    """Late samples in these still count."""
    outline: bytes | None = None
    """The few samples on either side of each hole. None if there is no hole."""
    edge: bytes | None = None
    """The state from which the sealed sums started."""
    is_of_0003: bool = False
    """Then they were counted with no jumps but those beyond `max_speed`."""

    def in_holes(self, time: Times) -> Mask:
        inside = np.zeros(len(time), bool)
        for after, before in self.holes:
            inside |= (after < time) & (time < before)
        return inside

    def repeats(self, samples: Samples) -> Mask:
        """The rows whose readings, by their signals and their stamps, are among those that were sealed."""
        repeats = np.ones(samples.size, bool)
        for channel, name in enumerate(CHANNELS):
            read = samples.read(channel)
            time, known = samples.time[read], np.zeros(len(read), bool)
            for span in self.spans.get(name, ()):
                inside = (span.first <= time) & (time <= span.last)
                if span.is_even:
                    known |= inside & ((time - span.first) % span.step == 0)
                elif not len(waits := np.diff(np.unique(time[inside]))) or SILENCE * np.median(waits) >= span.step:
                    known |= inside
            repeats[read] &= known
        return repeats


def spans_of(samples: Samples) -> dict[str, list[Span]]:
    times = {name: samples.time[samples.read(channel)] for channel, name in enumerate(CHANNELS)}
    return {name: list(map(_span, _between_silences(time))) for name, time in times.items() if len(time)}


def _between_silences(time: Times) -> list[Times]:
    waits = np.diff(time)
    return np.split(time, np.sort(_longest(waits, waits > SILENCE * sampling_interval(time), MOST_SPANS - 1)) + 1)


def _span(time: Times) -> Span:
    step = sampling_interval(time) or 1
    return Span(time.item(0), time.item(-1), step, bool((np.diff(time) == step).all()))


def sampling_interval(time: Times) -> int:
    """The lower quartile of the waits, which holds even if most samples are still to come."""
    waits = np.diff(time)
    return int(np.partition(waits, len(waits) // 4)[len(waits) // 4]) if len(waits) else 0


def _longest(waits: NDArray[np.number], among: Mask, most: int) -> NDArray[np.intp]:
    found = np.flatnonzero(among)
    return found[np.argsort(-waits[found], kind="stable")[:most]]


def holes_left(holes: Sequence[Hole], samples: Samples, sensing: Sensing) -> list[Hole]:
    """What these samples leave open of the holes."""
    if not holes:
        return []
    placed = samples.time[samples.read(POSITION)]
    bounds = [np.r_[after, placed[(after < placed) & (placed < before)], before] for after, before in holes]
    afters, befores = (np.concatenate([times[ends] for times in bounds]) for ends in (slice(-1), slice(1, None)))
    waits = (befores - afters).view(np.uint64).astype(float)  # A hole that is open at both ends overflows the sign.
    is_gap = waits > sensing.max_gap * 1e9
    is_dropout = ~is_gap & (waits > DROPOUT * sampling_interval(placed)) & (not sensing.on_change)
    kept = [*_longest(waits, is_gap, MOST_GAPS), *_longest(waits, is_dropout, MOST_DROPOUTS)]
    return sorted((afters.item(index), befores.item(index)) for index in kept)


def outline_of(samples: Samples, holes: Sequence[Hole], sensing: Sensing) -> Samples:
    """The rows that a step beside a hole, or in a neighbouring bucket, can look at."""
    placed = samples.read(POSITION)
    time, kept = samples.time[placed], np.zeros(samples.size, bool)
    for cut in {0, len(placed), *np.searchsorted(time, [after for after, _ in holes], side="right").tolist()}:
        kept[placed[cut - context_length(time[:cut][::-1], sensing) : cut + context_length(time[cut:], sensing)]] = True
    rows = np.flatnonzero(kept)
    outline = samples.select(rows)
    outline.flag(np.diff(np.searchsorted(placed, rows), prepend=-1) > 1, PARTED)
    for channel in HELD:
        read = samples.read(channel)
        latest = np.searchsorted(read, rows, side="right") - 1
        is_new = np.diff(latest, prepend=-1) > 0
        outline.values[channel, is_new] = samples.values[channel, read[latest[is_new]]]
    # Its sums are only ever taken as a difference, so fewer digits do no harm, and they pack into a third.
    outline.values[:] = outline.values.round(8)
    return outline
