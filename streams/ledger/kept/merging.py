"""Turns all that came for one bucket, in its order of arrival, into one row for each instant."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from axislife.streams.accumulator.samples import CHANNELS, FLAGS, PARTED, POSITION, Samples, blank_samples, chain
from axislife.streams.accumulator.setup import Sensing
from axislife.streams.frame import UNREADABLE
from axislife.streams.ledger.kept.passes import sort_out_passes
from axislife.streams.ledger.kept.pieces import are_in_order
from axislife.streams.ledger.kept.stamps import are_coarse, fingerprints, spread_over_stamps

Mask = NDArray[np.bool_]


class Merged(NamedTuple):
    samples: Samples
    lost: Mask | None = None
    """For each row that came, whether it was left out, or overruled by another. None if the rows were in order."""
    rejected: int = 0
    """How many different rows those are."""
    overlap: float = 0.0
    """Seconds of a second pass over the same time that were left out."""
    was_spread: bool = False


def merge(pieces: Sequence[Samples], sensing: Sensing) -> Merged:
    given = chain(pieces)
    if are_in_order(given.time):
        return Merged(given)
    lost, rows = np.zeros(given.size, bool), np.arange(given.size)
    samples, was_spread = given, are_coarse(given)
    if was_spread:
        rows, samples = spread_over_stamps(given, [piece.size for piece in pieces if piece.size])
    passes = sort_out_passes(samples, sensing)
    lost[rows[passes.left_out]] = True

    arrival = np.arange(samples.size)
    order = np.lexsort((-arrival if sensing.on_change else arrival, passes.rank, samples.time))
    order = order[~passes.left_out[order]]
    merged, overruled, givers = _one_row_each(samples.select(order))
    lost[rows[order[overruled]]] = True
    story = passes.story[order[givers]]
    merged.flag(merged.read(POSITION)[1:][story[1:] != story[:-1]], PARTED)
    rejected = len(np.unique(fingerprints(given.select(lost))))
    return Merged(merged, lost, rejected, passes.overlap, was_spread)


def _one_row_each(rows: Samples) -> tuple[Samples, Mask, NDArray[np.intp]]:
    """Of several readings at an instant, the first that can be read stands.

    Also gives the rows that were overruled, and those that gave the positions.
    """
    begins = np.diff(rows.time, prepend=-1) != 0
    instant, merged, overruled = np.cumsum(begins) - 1, blank_samples(rows.time[begins]), np.zeros(rows.size, bool)
    merged.values[FLAGS] = rows.values[FLAGS, begins]
    givers = {POSITION: np.empty(0, np.intp)}
    for channel in range(len(CHANNELS)):
        if not len(read := rows.read(channel)):
            continue
        readings = rows.values[channel, read]
        preferred = read[np.argsort(2 * instant[read] + (readings == UNREADABLE), kind="stable")]
        givers[channel] = own = preferred[np.diff(instant[preferred], prepend=-1) != 0]
        merged.values[channel, instant[own]] = rows.values[channel, own]
        agrees = np.isclose(readings, merged.values[channel, instant[read]], rtol=1e-9, atol=1e-12)
        overruled[read[~agrees & (readings != UNREADABLE)]] = True
    merged.values[FLAGS, instant[givers[POSITION]]] = rows.values[FLAGS, givers[POSITION]]
    return merged, overruled, givers[POSITION]
