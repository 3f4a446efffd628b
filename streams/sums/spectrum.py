"""The load spectrum: travel by operating state, free of any mass, geometry or part.

A cell gathers the steps of about the same direction, speed, acceleration, load, payload and temperature. It keeps
their travel, and the mean of each quantity over that travel.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

Records = NDArray[Any]

_STATE = "travel", "direction", "speed", "acceleration", "load", "payload", "ft"
_READING = "reading_acceleration", "below", "above", "earlier_load", "earlier_acceleration"
CELL = np.dtype([(name, "f8") for name in _STATE + _READING])
"""In SI, but loads and `payload` are the signals' own numbers, and NaN where there was no reading.

`reading_acceleration` is that at which the load was read, by the positions alone. It differs from `acceleration` in a
ramp that was put back between slow samples. Near a corner it can have been so much `below` or `above` that; the last
reading beyond doubt is then kept too, so that the doubt can be settled under any mass and inertia.
"""
STROKE = np.dtype([("travel", "f8"), ("count", "f8")])
"""Strokes of about one length. Those that were not seen whole have no travel."""

SPEED_FLOOR, ACCELERATION_FLOOR, STROKE_FLOOR = 0.02, 0.25, 0.00025
"""Bins are of log2(1 + |x| / floor), and so of even width below the floor."""
LOAD_FLOOR, PAYLOAD_FLOOR = 1 / 64, 1 / 4
"""As shares of the largest reading."""
STROKE_BINS = 80
FINE, MOST_CELLS = 2, 4000
"""An octave has 2^FINE bins, or fewer where that would make more cells than this."""


@dataclass(frozen=True)
class Spectrum:
    cells: Records = field(default_factory=lambda: np.empty(0, CELL))
    extremes: Records = field(default_factory=lambda: np.empty(0, CELL))
    """Single steps, with no travel, among which the peak loads are."""
    strokes: Records = field(default_factory=lambda: np.empty(0, STROKE))
    pace: float = 1.0
    """How many times as fast as it was recorded the duty is to be run."""

    @property
    def travel(self) -> float:
        return float(self.cells["travel"].sum())

    def at_speed(self, factor: float) -> "Spectrum":
        """With time stretched: speeds go with the factor, and accelerations with its square."""
        return replace(self, pace=self.pace * factor)

    def scaled(self, share: float) -> "Spectrum":
        """The same duty over so many times the travel."""
        cells, strokes = self.cells.copy(), self.strokes.copy()
        cells["travel"] *= share
        strokes["travel"] *= share
        strokes["count"] *= share
        return replace(self, cells=cells, strokes=strokes)


def log_bin(value: Any, per_floor: float, fineness: int) -> Any:
    """Of a number or an array. A float's leading bits are its logarithm, at a tenth of the cost."""
    return (np.float64(1 + abs(value) * per_floor).view(np.int64) >> (52 - fineness)) - (1023 << fineness)


def _signed_bin(value: Any, per_floor: float, fineness: int) -> Any:
    return (2 * log_bin(value, per_floor, fineness) + (value < 0)) & 0xFF


def cell_key(velocity: Any, acceleration: Any, load: Any, payload: Any, ft: Any, unread: Any, fineness: int) -> Any:
    """Loads and payloads are shares of their largest. `unread` tells, from 0 to 3, which of the two were not read."""
    key = unread << 8 | _signed_bin(velocity, 1 / SPEED_FLOOR, 0)
    key = key << 8 | _signed_bin(acceleration, 1 / ACCELERATION_FLOOR, fineness)
    key = key << 8 | _signed_bin(load, 1 / LOAD_FLOOR, fineness)
    key = key << 8 | _signed_bin(payload, 1 / PAYLOAD_FLOOR, fineness)
    return key << 4 | log_bin(1 - ft, 8.0, fineness) & 0xF


def doubt_key(key: Any, doubt: Any, earlier_load: Any) -> Any:
    """Adds to a cell's key. Both are zero for a reading beyond doubt."""
    return (key << 8 | _signed_bin(doubt, 0.5, 0) + (doubt > 0)) << 8 | _signed_bin(earlier_load, 0.25 / LOAD_FLOOR, 1)


def stroke_bin(length: Any) -> Any:
    return np.minimum(log_bin(length, 1 / STROKE_FLOOR, FINE) + (length > 0), STROKE_BINS - 1)


def add_spectra(spectra: Sequence[Spectrum]) -> Spectrum:
    cells, extremes, strokes = (
        np.concatenate([getattr(spectrum, name).view("f8") for spectrum in spectra])
        for name in ("cells", "extremes", "strokes")
    )
    return Spectrum(_binned(cells.view(CELL)), _outermost(extremes.view(CELL)), _by_length(strokes.view(STROKE)))


def _as_shares(readings: Records) -> Records:
    numbers = np.nan_to_num(readings)
    shares: Records = numbers / (np.abs(numbers).max(initial=0.0) or 1.0)
    return shares


def _binned(cells: Records) -> Records:
    cells = cells[cells["travel"] > 0]
    state = cells["direction"] * (cells["speed"] + 1e-9), cells["acceleration"]
    unread, load, payload = np.isnan(cells["load"]) + 2 * np.isnan(cells["payload"]), cells["load"], cells["payload"]
    loads = _as_shares(np.array([load, cells["earlier_load"]]))
    for fineness in range(FINE, -1, -1):
        keys = cell_key(*state, loads[0], _as_shares(payload), cells["ft"], unread, fineness)
        keys = doubt_key(keys, cells["below"] + cells["above"], loads[1])
        distinct, cell = np.unique(keys, return_inverse=True)
        if len(distinct) <= MOST_CELLS:
            break
    binned = np.empty(len(distinct), CELL)
    binned["travel"] = np.bincount(cell, cells["travel"])
    for name in _STATE[1:] + _READING:
        binned[name] = np.bincount(cell, cells["travel"] * cells[name]) / binned["travel"]
    return binned


def _outermost(steps: Records) -> Records:
    """Any force is about linear in acceleration and load, so its peak lies on the hull of the steps in that plane."""
    if not len(steps):
        return steps
    acceleration, load, payload = (_as_shares(steps[name]) for name in ("acceleration", "load", "payload"))
    angles = np.linspace(0, 2 * np.pi, 12, endpoint=False)[:, None]
    around = np.cos(angles) * acceleration + np.sin(angles) * load
    others = [steps["speed"], np.abs(load) * steps["speed"], payload + acceleration, payload - acceleration]
    outermost: Records = steps[np.unique(np.vstack([around, *others]).argmax(axis=1))]
    return outermost


def _by_length(strokes: Records) -> Records:
    strokes = strokes[strokes["count"] > 0]
    distinct, bins = np.unique(stroke_bin(strokes["travel"] / strokes["count"]), return_inverse=True)
    binned = np.empty(len(distinct), STROKE)
    binned["travel"], binned["count"] = np.bincount(bins, strokes["travel"]), np.bincount(bins, strokes["count"])
    return binned
