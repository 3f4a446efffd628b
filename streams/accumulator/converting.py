"""From a machine's frame to one axis's readings as they came, and from those to samples in SI."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from axislife.streams.accumulator.samples import CHANNELS, COARSE, FLAGS, POSITION, Samples, plain
from axislife.streams.accumulator.setup import Conversion, Setup
from axislife.streams.compiling import compiled
from axislife.streams.frame import NO_READING, UNREADABLE, Floats, Frame, Reject, Times
from axislife.streams.instants import moment_text

# Faulty sensors report such numbers as 32767 or 3.4e38, and one of them would outweigh years of running.
_PLAUSIBLE = ((-1e6, 1e6), (-1e6, 1e6), (-1e8, 1e8), (-100.0, 500.0), (-1e7, 1e7), (-1e4, 1e4))
"""In SI, for each channel."""
_NOWHERE = np.empty(0)
"""For readings that are only checked."""


class Readings(NamedTuple):
    """In the order in which they came, and before any setting is applied."""

    time: Times
    signals: Mapping[str, Floats]
    """By the channel's name."""
    coarse_time: bool = False

    def rows(self, selection: Any) -> "Readings":
        signals = {name: values[selection] for name, values in self.signals.items()}
        return Readings(self.time[selection], signals, self.coarse_time)


def axis_samples(frame: Frame, setup: Setup) -> tuple[Readings, list[Reject]]:
    """The rows of a frame that say something about this axis, and the faults that were found in them."""
    signals, faults, is_dense = {}, [], False
    for channel, (name, conversion) in enumerate(zip(setup.names, setup.conversions, strict=True)):
        if name is None or conversion is None or name not in frame.signals:
            continue
        signals[CHANNELS[channel]] = values = plain(frame.signals[name])
        wild, absent = _convert_channel(values, conversion, channel, _NOWHERE)
        is_dense |= not absent
        if wild:
            _convert_channel(values, conversion, channel, converted := np.empty(len(frame)))
            first = np.argmax((converted == UNREADABLE) & (values != UNREADABLE))
            place, text = moment_text(frame.time[first]), f"{values[first]:g}"
            is_wrapped = 0.75 * 2**32 < values[first] < 2**32
            reason = "beyond what a sensor can read" + (", like a negative integer: see `wraps`" if is_wrapped else "")
            faults.append(Reject(reason, place, text, wild, name))
    readings = Readings(plain(frame.time), signals, frame.coarse_time)
    if is_dense:
        return readings, faults
    return readings.rows(~np.isnan(list(signals.values())).all(axis=0) if signals else slice(0)), faults


def in_si(readings: Readings, setup: Setup) -> Samples:
    values = np.empty((FLAGS + 1, len(readings.time)))
    values[FLAGS] = COARSE * readings.coarse_time
    for channel, conversion in enumerate(setup.conversions):
        if conversion and CHANNELS[channel] in readings.signals:
            _convert_channel(plain(readings.signals[CHANNELS[channel]]), conversion, channel, values[channel])
        else:
            values[channel] = NO_READING
    return Samples(readings.time, values)


def _convert_channel(readings: Floats, conversion: Conversion, channel: int, converted: Floats) -> tuple[int, int]:
    # A position is unwrapped from step to step. In any other signal, the upper half of the span is negative.
    span = 0.0 if channel == POSITION else conversion.span
    return _convert(readings, conversion.scale, conversion.offset, span, *_PLAUSIBLE[channel], converted)


@compiled
def _convert(
    readings: Any, scale: float, offset: float, span: float, low: float, high: float, converted: Any
) -> tuple[int, int]:
    """Readings that are not plausible become unreadable. Returns how many those are, and how many rows have none."""
    wild = absent = 0
    for row in range(len(readings)):
        reading = readings[row]
        value = (reading - span if reading >= span / 2 else reading) * scale + offset
        is_number = abs(reading) < math.inf
        is_wild = is_number & ((value < low) | (value > high))
        if len(converted):
            converted[row] = UNREADABLE if is_wild else value if is_number else reading
        wild += is_wild
        absent += math.isnan(reading)
    return wild, absent
