"""Picks one axis's samples out of its machine's frame."""

import math
from typing import Any

import numpy as np

from axislife.streams.accumulator.compiling import compiled
from axislife.streams.accumulator.samples import CHANNELS, POSITION, REPEATS, Samples, in_order, plain
from axislife.streams.accumulator.setup import Setup
from axislife.streams.frame import NO_READING, UNREADABLE, Frame, Reject
from axislife.streams.instants import moment_text

# Faulty sensors report such numbers as 32767 or 3.4e38, and one of them would outweigh years of running.
_PLAUSIBLE = ((-1e6, 1e6), (-1e6, 1e6), (-1e8, 1e8), (-100.0, 500.0), (-1e7, 1e7), (-1e4, 1e4))
"""In SI, for each channel."""


def axis_samples(frame: Frame, setup: Setup) -> tuple[Samples, list[Reject]]:
    """The rows of a frame that say something about this axis, and the faults that were found in them."""
    time, values, faults = plain(frame.time), np.empty((CHANNELS, len(frame))), []
    _blank(values)
    for channel, name, scale, offset in setup.signals:
        if (readings := frame.signals.get(name)) is not None:
            wild, first = _convert(plain(readings), scale, offset, channel, values)
            if wild:
                place, text = moment_text(time[first]), f"{readings[first]:g}"
                faults.append(Reject("beyond what a sensor can read", place, text, wild, name))
    if _is_tidy(time, values):
        return Samples(time, values), faults
    relevant = ~np.isnan(values[:REPEATS]).all(axis=0)
    samples = in_order(Samples(time[relevant], values[:, relevant]), setup.sensing.on_change, count_repeats=True)
    if (repeats := samples.values[REPEATS]).any():
        place = moment_text(samples.time[repeats.nonzero()[0][0]])
        faults.append(Reject("repeated time stamp", place, "", int(repeats.sum()), setup.axis.signals.position.name))
    return samples, faults


@compiled
def _blank(values: Any) -> None:
    for channel in range(CHANNELS):
        for row in range(values.shape[1]):
            values[channel, row] = 0.0 if channel == REPEATS else NO_READING


@compiled
def _convert(readings: Any, scale: float, offset: float, channel: int, values: Any) -> tuple[int, int]:
    """Writes the readings in SI. Those that are not plausible become unreadable: returns their count and the first."""
    low, high = _PLAUSIBLE[channel]
    wild, out = 0, values[channel]
    for row in range(len(readings)):
        value, is_number = readings[row] * scale + offset, abs(readings[row]) < math.inf
        is_wild = is_number & ((value < low) | (value > high))
        out[row] = UNREADABLE if is_wild else value if is_number else readings[row]
        wild += is_wild
    first = 0
    while wild and not (out[first] == UNREADABLE and readings[first] != UNREADABLE):
        first += 1
    return wild, first


@compiled
def _is_tidy(time: Any, values: Any) -> bool:
    """Whether every row has a position, and is later than the one before."""
    faults = 0
    for row in range(len(time) - 1):
        faults += time[row + 1] <= time[row]
    for row in range(len(time)):
        faults += math.isnan(values[POSITION, row])
    return not faults
