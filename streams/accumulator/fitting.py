"""The sums from which `models.learning` fits an axis's inertia and friction.

Steps are averaged over short windows, so that force and acceleration are smoothed alike.
"""

import math
from typing import Any

import numpy as np

from axislife.models.learning import FIT_FIELDS, SLOWEST_STEP, TERMS
from axislife.streams.accumulator.compiling import compiled
from axislife.streams.frame import Floats
from axislife.streams.sums.layout import AXIS

WINDOW = 0.02
"""Seconds, at least. A coarse position needs more, as noise in the acceleration lowers the inertia that is found."""
LEAST_SPEED = 0.002
"""m/s. Below it, friction is not of this form."""
ENOUGH_TIME, LEAST_FITTED = 20.0, 20
"""Of a bucket of fast samples, about so many seconds are taken, from all over it. More would tell no more."""
MOST_WINDOWS = 4096
_ACCELERATION, _SPEED, _SIGN, _ONE, _LOAD, _STEP = range(len(TERMS) + 1)
_COLUMNS = [int(getattr(AXIS, name)) for name in FIT_FIELDS]
_UPPER = np.triu_indices(len(TERMS))


def empty_windows(rows: int) -> Floats:
    """Each holds sums over its time, and that time in the place of the constant term."""
    return np.zeros((min(rows, MOST_WINDOWS) + 1, _STEP + 1))


def is_sampled(turn: int, seconds: float, rows: int) -> bool:
    """Whether a round of rows is taken, in a bucket of so many. The golden ratio keeps out of step with any cycle."""
    return rows <= MOST_WINDOWS or turn * 0.6180339887 % 1 * seconds < ENOUGH_TIME


def _is_telling(queue: Any, i: int) -> bool:
    speed, after = queue.speed[i], queue.speed_after[i]
    if not queue.has_load[i] or queue.is_coarse[i] or queue.payload[i] or min(speed, after) < LEAST_SPEED:
        return False
    if queue.has_acceleration[i]:
        return True
    # Between slow samples there is no telling whether a reading fell into the ramp that changed the speed.
    is_smeared = queue.duration[i] > SLOWEST_STEP and abs(after - speed) > max(0.1 * speed, 0.05 * queue.duration[i])
    return bool(queue.speed_before[i] >= LEAST_SPEED and not is_smeared)


def fill_windows(queue: Any, count: int, stencil: float, windows: Any, used: int) -> int:
    """Returns how many are full."""
    windows[used] = 0.0
    for i in range(count):
        if not queue.duration[i] or used == len(windows) - 1:
            continue
        window, duration, direction = windows[used], queue.duration[i], queue.direction[i]
        if not _is_telling(queue, i):
            if window[_ONE]:
                window[:] = 0.0
            continue
        # The reading at a step's end lies midway between that step and the next.
        gain = direction * (queue.speed_after[i] - queue.speed[i])
        window[_ACCELERATION] += queue.acceleration[i] * duration if queue.has_acceleration[i] else gain
        window[_SPEED] += direction * (queue.speed[i] + queue.speed_after[i]) / 2 * duration
        window[_SIGN] += direction * duration
        window[_ONE] += duration
        window[_LOAD] += queue.load[i] * duration
        window[_STEP] += 0.0 if queue.has_acceleration[i] else duration * duration
        used += window[_ONE] >= max(WINDOW * 0.999, 4 * stencil)
    return used


def add_fit(windows: Floats, sums: Floats) -> None:
    if len(windows):
        products = np.zeros((_STEP + 1, _STEP + 1))
        _sum_free_windows(windows, np.empty((3, len(windows))), np.empty((_LOAD, _STEP)), products)
        sums[_COLUMNS], sums[int(AXIS.fit_step)] = products[_UPPER], products[_ONE, _STEP]


def _sum_products(windows: Any, weights: Any, products: Any) -> None:
    """Of each term with itself and those after it."""
    products[:] = 0.0
    for i in range(len(windows)):
        for first in range(_STEP if weights[i] else 0):
            for second in range(first, _STEP + 1):
                products[first, second] += windows[i, first] * windows[i, second]


def _solve(products: Any, equations: Any) -> None:
    """Gauss-Jordan on the normal equations, which leaves the terms in the last column. numba's own needs SciPy."""
    for row in range(_LOAD):
        for column in range(_STEP):
            equations[row, column] = products[min(row, column), max(row, column)]
        equations[row, row] += 1e-9 * equations[row, row] + 1e-12
    for pivot in range(_LOAD):
        for column in range(_LOAD, pivot - 1, -1):
            equations[pivot, column] /= equations[pivot, pivot]
            for row in range(_LOAD):
                equations[row, column] -= (row != pivot) * equations[row, pivot] * equations[pivot, column]


def _quantile(values: Any, among: Any, share: float) -> float:
    """By halving its range, to a thousandth of that."""
    low, high, count = math.inf, -math.inf, 0.0
    for i in range(len(values)):
        if among[i]:
            low, high, count = min(low, values[i]), max(high, values[i]), count + 1
    for _ in range(10):
        middle, below = (low + high) / 2, 0
        for i in range(len(values)):
            below += (among[i] != 0) & (values[i] <= middle)
        low, high = (middle, high) if below < share * count else (low, middle)
    return high


def _guess_free(windows: Any, against: float, is_free: Any, resisting: Any, is_feed: Any) -> None:
    """A cut comes at a steady feed and only adds force, so the ramps, the rapids and the lightest feeds are free."""
    fastest = hardest = 0.0
    for i in range(len(windows)):
        fastest, hardest = max(fastest, abs(windows[i, _SPEED])), max(hardest, abs(windows[i, _ACCELERATION]))
    for i in range(len(windows)):
        is_free[i] = abs(windows[i, _SPEED]) > fastest / 2 or abs(windows[i, _ACCELERATION]) > max(hardest / 4, 0.1)
        resisting[i] = windows[i, _LOAD] * windows[i, _SIGN] * against
    for way in (-1.0, 1.0):
        for i in range(len(windows)):
            is_feed[i] = is_free[i] and windows[i, _SIGN] * way > 0
        usual = _quantile(resisting, is_feed, 0.75)  # Where every feed cuts, even the lightest takes more than this.
        for i in range(len(windows)):
            is_feed[i] = not is_free[i] and windows[i, _SIGN] * way > 0
        light = min(_quantile(resisting, is_feed, 0.2), usual)
        for i in range(len(windows)):
            is_free[i] = is_free[i] or (is_feed[i] and resisting[i] <= light)


@compiled
def _sum_free_windows(windows: Any, scratch: Any, equations: Any, products: Any) -> None:
    """Turns the windows into means, and sums the products of those in which the axis did not cut."""
    is_free, added, misses = scratch[0], scratch[1], scratch[2]
    for i in range(len(windows)):
        per_second, is_free[i] = 1 / windows[i, _ONE], 1.0
        for term in range(_STEP + 1):
            windows[i, term] *= per_second
    _sum_products(windows, is_free, products)
    if len(windows) < LEAST_FITTED:
        return
    # The load's own sign may be the wrong way round.
    against = math.copysign(1.0, products[_SIGN, _LOAD] - products[_SIGN, _ONE] * products[_ONE, _LOAD] / len(windows))
    # An acceleration from positions can miss a corner, and then readings far off to either side are left out.
    is_derived = products[_ONE, _STEP] > 0
    _guess_free(windows, against, is_free, added, misses)
    _sum_products(windows, is_free, products)
    for _ in range(3):
        _solve(products, equations)
        for i in range(len(windows)):
            miss = windows[i, _LOAD]
            for term in range(_LOAD):
                miss -= equations[term, _LOAD] * windows[i, term]
            added[i], misses[i] = miss * windows[i, _SIGN] * against, abs(miss)
        mean = products[_ONE, _LOAD] / products[_ONE, _ONE]
        spread = math.sqrt(max(products[_LOAD, _LOAD] / products[_ONE, _ONE] - mean * mean, 0.0))
        limit = max(4 * 1.4826 * _quantile(misses, is_free, 0.5), 0.1 * spread, 1e-12)
        for i in range(len(windows)):
            is_free[i] = (misses[i] if is_derived else added[i]) <= limit
        _sum_products(windows, is_free, products)
