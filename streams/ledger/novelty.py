"""What readings bring to a bucket that may have had them before."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from axislife.streams.accumulator.converting import Readings, in_si
from axislife.streams.accumulator.samples import CHANNELS, POSITION, Samples, chain
from axislife.streams.accumulator.setup import Setup
from axislife.streams.frame import Reject
from axislife.streams.instants import moment_text
from axislife.streams.ledger.kept.merging import Merged, merge
from axislife.streams.ledger.kept.pieces import read_pieces
from axislife.streams.ledger.kept.seals import Seal
from axislife.streams.ledger.kept.stamps import fingerprints
from axislife.streams.ledger.kept.states import buckets_between, unpack_samples
from axislife.streams.ledger.locking import AxisRow
from axislife.streams.ledger.rejects import OTHER_PASS, REPEATED_STAMP
from axislife.streams.ledger.released import seal_of_released
from axislife.streams.ledger.sharing import SharedReads


class Verdict(NamedTuple):
    kept: Readings
    counted: int
    repeated: int
    too_late: int
    rejects: list[Reject]


def judge(reads: SharedReads, axis: AxisRow, start: int, readings: Readings, setup: Setup) -> Verdict:
    samples, repeated, too_late = in_si(readings, setup), 0, 0
    is_late = axis.latest is not None and samples.time.min() <= axis.latest
    if is_late and (seal := _seal_of(reads, axis.key, start)):
        is_sealed = np.isin(samples.time, unpack_samples(seal.outline).time)
        is_open = seal.in_holes(samples.time) & ~is_sealed
        # Holes are between positions, and other signals may have been read in them.
        unplaced = is_open & np.isnan(samples.values[POSITION])
        is_open[unplaced] = ~seal.repeats(samples.select(unplaced))
        repeated = int(seal.repeats(samples.select(~is_open)).sum())
        too_late = int((~is_open).sum()) - repeated
        readings, samples = readings.rows(is_open), samples.select(is_open)
        if not samples.size:
            return Verdict(readings, 0, repeated, too_late, [])

    known = _known(reads, axis.key, start, setup, (int(samples.time.min()), int(samples.time.max()))) if is_late else []
    merged = merge([*known, samples], setup.sensing)
    if merged.rejected and is_late:  # Which pass stands is decided by all that the bucket has.
        known = _known(reads, axis.key, start, setup)
        merged = merge([*known, samples], setup.sensing)
    lost = np.zeros(samples.size, bool) if merged.lost is None else merged.lost[-samples.size :]
    is_new = _bring_something(samples, chain(known), merged)
    new = np.flatnonzero(is_new)
    # Repeats between new rows stay, so that the piece can be weighed against other passes as a whole.
    kept = readings.rows(slice(new[0], new[-1] + 1) if len(new) else slice(0))
    rejects = [_reject(samples.select(lost), merged, setup)] if lost.any() else []
    return Verdict(kept, int((is_new & ~lost).sum()), repeated + int((~is_new & ~lost).sum()), too_late, rejects)


def _seal_of(reads: SharedReads, axis: int, start: int) -> Seal | None:
    found = buckets_between(reads, axis, start, start)
    return found[0].seal if found else seal_of_released(reads, axis, start)


def _known(
    reads: SharedReads, axis: int, start: int, setup: Setup, overlapping: tuple[int, int] | None = None
) -> list[Samples]:
    """In today's units, so that a corrected unit does not make an old reading new."""
    return [in_si(piece.readings, setup) for piece in read_pieces(reads, axis, [start], overlapping)[start]]


def _bring_something(samples: Samples, known: Samples, merged: Merged) -> NDArray[np.bool_]:
    is_new = np.zeros(samples.size, bool)
    known = known.select((samples.time.min() <= known.time) & (known.time <= samples.time.max()))
    for channel in range(len(CHANNELS)):
        if len(read := samples.read(channel)):
            prints = fingerprints(samples, [channel])[read]
            # Under a coarse stamp, equal rows are a standstill and no resend.
            firsts = np.arange(len(read)) if merged.was_spread else np.unique(prints, return_index=True)[1]
            is_new[read[firsts]] |= ~_are_among(prints[firsts], fingerprints(known, [channel]))
    return is_new


def _are_among(prints: NDArray[np.uint64], known: NDArray[np.uint64]) -> NDArray[np.bool_]:
    """`np.isin` takes several times as long over numbers as scattered as these."""
    known = np.sort(known)
    return known.searchsorted(prints) < known.searchsorted(prints, side="right")


def _reject(lost: Samples, merged: Merged, setup: Setup) -> Reject:
    channel = next(channel for channel in range(len(CHANNELS)) if len(lost.read(channel)))
    is_pass = merged.overlap or not np.isin(lost.time, merged.samples.time).all()
    reason = OTHER_PASS if is_pass and channel == POSITION else REPEATED_STAMP
    return Reject(reason, moment_text(lost.time[0]), "", lost.size, setup.names[channel])
