"""Stamps that are coarser than the sampling, as when fifty rows share each whole second."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from axislife.streams.accumulator.samples import CHANNELS, COARSE, Samples
from axislife.streams.instants import SECOND
from axislife.streams.sums.buckets import bucket_of

LEAST_TIES, LEAST_SHARE = 3, 0.1
"""Fewer changes within one stamp are faults of single rows."""
_MIX = np.uint64(0x9E3779B97F4A7C15)


def are_coarse(given: Samples) -> bool:
    """Whether readings often change while the stamp stands still."""
    ties = changes = 0
    for channel in range(len(CHANNELS)):
        read = given.read(channel)
        time, values = given.time[read], given.values[channel, read]
        changed = (values[1:] != values[:-1]) & np.isfinite(values[1:]) & np.isfinite(values[:-1])
        ties, changes = ties + (changed & (time[1:] == time[:-1])).sum(), changes + changed.sum()
    return ties >= max(LEAST_TIES, LEAST_SHARE * changes)


def spread_over_stamps(given: Samples, lengths: Sequence[int]) -> tuple[NDArray[np.intp], Samples]:
    """The rows that are no resends, evenly spaced over the time before their stamp, and which rows they are.

    `lengths` are those of the pieces. Equal rows within one are a standstill, and in another they are a resend.
    """
    is_cut = np.diff(given.time, prepend=0) < 0
    is_cut[np.cumsum(lengths)[:-1]] = True
    prints = fingerprints(given)
    occurrence = _places_among_equals(_mixed(prints, np.cumsum(is_cut)))
    rows = np.sort(np.unique(_mixed(prints, occurrence), return_index=True)[1])
    rows = rows[np.argsort(given.time[rows], kind="stable")]

    samples = given.select(rows)
    stamps, group, sizes = np.unique(samples.time, return_inverse=True, return_counts=True)
    tick = int(np.median(np.diff(stamps))) if len(stamps) > 1 else SECOND
    room = np.minimum(np.diff(stamps, prepend=bucket_of(stamps.item(0))), tick)
    from_last = sizes[group] - 1 - _places_among_equals(samples.time)
    samples.time[:] -= from_last * room[group] // sizes[group]
    samples.flag(slice(None), COARSE)
    return rows, samples


def fingerprints(samples: Samples, channels: Sequence[int] = range(len(CHANNELS))) -> NDArray[np.uint64]:
    """Equal for rows with the same stamp and the same readings of these channels."""
    prints = samples.time.astype(np.uint64)
    for channel in channels:
        values = samples.values[channel]
        prints = _mixed(prints, np.where(np.isnan(values), np.nan, values + 0.0).view(np.uint64))
    return prints


def _mixed(prints: NDArray[np.uint64], numbers: NDArray[np.integer]) -> NDArray[np.uint64]:
    scrambled = prints * _MIX
    mixed: NDArray[np.uint64] = (scrambled ^ (scrambled >> np.uint64(29))) + numbers.astype(np.uint64)
    return mixed


def _places_among_equals(keys: NDArray[np.integer]) -> NDArray[np.intp]:
    """For each key, how many equal ones come before it."""
    order, places = np.argsort(keys, kind="stable"), np.empty(len(keys), np.intp)
    places[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return places
