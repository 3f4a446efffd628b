"""One axis's readings in SI, in order of time, one row per instant."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from axislife.models.axis import Axis
from axislife.streams.frame import NO_READING, UNREADABLE, Floats, Frame, Reject, Times
from axislife.streams.ledger.buckets import moment_text

POSITION, VELOCITY, LOAD, TEMPERATURE, PAYLOAD, REPEATS = range(6)
"""The rows of `Samples.values`. REPEATS counts further readings that claimed the same instant."""
CHANNELS = REPEATS + 1

# Faulty sensors report such numbers as 32767 or 3.4e38, and one of them would outweigh years of running.
_PLAUSIBLE = {
    POSITION: (-1e6, 1e6),
    VELOCITY: (-1e6, 1e6),
    LOAD: (-1e8, 1e8),
    TEMPERATURE: (-100.0, 500.0),
    PAYLOAD: (-1e7, 1e7),
}


class Samples(NamedTuple):
    time: Times
    values: Floats
    """Shape (CHANNELS, rows), with the frame's marks for cells that hold no number."""

    @property
    def size(self) -> int:
        return len(self.time)

    def rows(self, start: int, stop: int | None = None) -> "Samples":
        return Samples(self.time[start:stop], self.values[:, start:stop])

    def within(self, after: int, until: int) -> "Samples":
        """The rows later than `after`, up to and including `until`."""
        start, stop = self.time.searchsorted((after, until), side="right")
        return self.rows(start, stop)


NO_SAMPLES = Samples(np.empty(0, np.int64), np.empty((CHANNELS, 0)))


def axis_samples(frame: Frame, axis: Axis, on_change: bool) -> tuple[Samples, list[Reject]]:
    """The rows of a frame that say something about this axis, and the faults that were found in them."""
    faults = []
    values = np.empty((CHANNELS, len(frame)))
    values[REPEATS] = 0
    for channel, signal in enumerate(axis.signals.channels):
        readings = frame.signals.get(signal.name) if signal else None
        if signal is None or readings is None:
            values[channel] = NO_READING
        else:
            scale, offset = (axis.load_conversion[0], 0.0) if channel == LOAD else signal.to_si
            if wild := _convert(readings, scale, offset, _PLAUSIBLE[channel], values[channel]):
                place, text = moment_text(frame.time[wild[0]]), f"{readings[wild[0]]:g}"
                faults.append(Reject("beyond what a sensor can read", place, text, len(wild), signal.name))
    samples = Samples(frame.time, values)
    if np.isnan(values[POSITION]).any():
        relevant = ~np.isnan(values[:REPEATS]).all(axis=0)
        samples = Samples(frame.time[relevant], values[:, relevant])
    ordered = _in_order(samples, on_change, count_repeats=True)
    if ordered is not samples and (repeats := ordered.values[REPEATS]).any():
        place = moment_text(ordered.time[repeats.nonzero()[0][0]])
        faults.append(
            Reject("repeated time stamp", place, "", int(repeats.sum()), axis.signals.position.name)
        )
    return ordered, faults


def merge(known: Samples, new: Samples, on_change: bool) -> Samples:
    """Both in one order of time. An instant that both have is a resend, and not a fault of the data."""
    return _in_order(chain([known, new]), on_change, count_repeats=False)


def chain(pieces: Sequence[Samples]) -> Samples:
    pieces = [piece for piece in pieces if piece.size] or [NO_SAMPLES]
    if len(pieces) == 1:
        return pieces[0]
    return Samples(
        np.concatenate([p.time for p in pieces]), np.concatenate([p.values for p in pieces], axis=1)
    )


def _convert(
    readings: Floats, scale: float, offset: float, plausible: tuple[float, float], out: Floats
) -> list[int]:
    """Writes the readings in SI. Returns the rows that are not plausible, which it marks unreadable."""
    with np.errstate(over="ignore"):
        np.multiply(readings, scale, out=out)
    if offset:
        out += offset
    low, high = plausible
    if not len(out) or (low <= out.min() and out.max() <= high):
        return []
    marks = np.isinf(readings)
    wild = ((out < low) | (out > high)) & ~marks
    out[wild] = UNREADABLE
    np.copyto(out, readings, where=marks)
    return list(wild.nonzero()[0])


def _in_order(samples: Samples, last_wins: bool, count_repeats: bool) -> Samples:
    if (samples.time[1:] > samples.time[:-1]).all():
        return samples
    order = np.argsort(samples.time, kind="stable")
    time, values = samples.time[order], samples.values[:, order]
    is_first = np.concatenate(([True], time[1:] != time[:-1]))
    if is_first.all():
        return Samples(time, values)
    instant = np.cumsum(is_first) - 1
    merged = np.full((CHANNELS, instant[-1] + 1), NO_READING)
    merged[REPEATS] = np.maximum.reduceat(values[REPEATS], np.flatnonzero(is_first))
    for channel in range(REPEATS):
        read = np.flatnonzero(~np.isnan(values[channel]))
        instants, first, counts = np.unique(instant[read], return_index=True, return_counts=True)
        merged[channel, instants] = values[channel, read[first + counts - 1 if last_wins else first]]
        if count_repeats and channel == POSITION:
            merged[REPEATS, instants] = counts - 1
    return Samples(time[is_first], merged)
