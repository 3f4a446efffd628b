"""What an axis's recorded motion tells: how its position and its velocity compare, and how fast it goes."""

from dataclasses import dataclass

import numpy as np

from axislife.streams.frame import Floats, Frame, Times
from axislife.streams.instants import SECOND

# The thresholds are ours.
_LONGEST_STEP = 2.5
_STEADY = 0.2
"""A step is compared only if the velocity changes by less than this share over it."""
_ENOUGH_STEPS = 15
_MOST_SPREAD = 1.6
"""Between the quartiles of the steps' ratios."""


@dataclass(frozen=True, slots=True)
class Comparison:
    ratio: float
    """The position's change in a second over the velocity, each in the numbers of the recording."""
    is_unsigned: bool
    is_opposed: bool


def compare(frame: Frame, position: str, velocity: str) -> Comparison | None:
    """None if there is too little steady motion to tell. The ratio is NaN if the steps do not agree on one."""
    times, speeds = _step_speeds(frame, position)
    read_at, readings = _readings(frame, velocity)
    if not len(speeds) or not len(readings):
        return None
    order = np.argsort(read_at, kind="stable")
    latest = order[np.maximum(np.searchsorted(read_at[order], times, "right") - 1, 0)]
    held = np.where(np.isfinite(readings), readings, np.nan)[latest]
    mean = (held[1:] + held[:-1]) / 2
    moving = np.abs(mean[np.isfinite(mean) & np.isfinite(speeds) & (mean != 0)])
    if len(moving) < _ENOUGH_STEPS:
        return None
    # Creeping is left out, where both signals are mostly rounding and noise.
    steady = (np.abs(np.diff(held)) < _STEADY * np.abs(mean)) & (np.abs(mean) >= 0.1 * np.quantile(moving, 0.9))
    steady &= np.isfinite(speeds) & (speeds != 0)
    if np.count_nonzero(steady) < _ENOUGH_STEPS:
        return None
    ratios = speeds[steady] / mean[steady]
    low, ratio, high = np.quantile(np.abs(ratios), [0.25, 0.5, 0.75])
    is_unsigned = bool(np.nanmin(held) >= 0 and (speeds[steady] < 0).any())
    is_opposed = not is_unsigned and bool(np.median(ratios) < 0)
    return Comparison(float(ratio) if high < _MOST_SPREAD * low else np.nan, is_unsigned, is_opposed)


def top_speed(frame: Frame, position: str, velocity: str | None) -> tuple[float, float]:
    """By the position and by the velocity, each in its own numbers. A lone fast step is taken for an offset."""
    speeds = np.nan_to_num(np.abs(_step_speeds(frame, position)[1]))
    lasting = np.minimum(speeds[1:], speeds[:-1])
    readings = np.abs(_readings(frame, velocity)[1]) if velocity else np.empty(0)
    return float(lasting.max(initial=0)), float(readings[np.isfinite(readings)].max(initial=0))


def _readings(frame: Frame, signal: str) -> tuple[Times, Floats]:
    values = frame.signals.get(signal, np.full(len(frame), np.nan))
    rows = np.flatnonzero(~np.isnan(values))
    return frame.time[rows], values[rows]


def _step_speeds(frame: Frame, position: str) -> tuple[Times, Floats]:
    """The times of the readings, and the speed between each two. It is NaN across a gap or a shared stamp."""
    times, values = _readings(frame, position)
    seconds = np.diff(times) / SECOND
    usable = (seconds > 0) & (seconds < _LONGEST_STEP)
    # Where rows share stamps, the time between stamps is not that of one step.
    if np.count_nonzero(seconds == 0) > len(seconds) / 4:
        usable[:] = False
    return times, np.diff(np.where(np.isfinite(values), values, np.nan)) / np.where(usable, seconds, np.nan)
