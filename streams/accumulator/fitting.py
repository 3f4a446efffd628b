"""The sums from which `models.learning` fits an axis's inertia and friction.

Steps are averaged over short windows, so that force and acceleration are smoothed alike.
"""

import math
from typing import Any

import numpy as np

from axislife.models.learning import FIT_FIELDS, SLOWEST_STEP, TERMS, UPPER
from axislife.streams.accumulator.simd import larger, where
from axislife.streams.compiling import compiled, vectorised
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
_COLUMNS = np.array([int(getattr(AXIS, name)) for name in FIT_FIELDS])


def empty_windows(rows: int) -> Floats:
    """A column for each. It holds the means of the terms, and of the length of a step."""
    return np.empty((_STEP + 1, min(rows, MOST_WINDOWS) + 1))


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
    acceleration = speed = sign = time = load = step = 0.0
    for i in range(count):
        duration, direction = queue.duration[i], queue.direction[i]
        # A load that has held for long tells nothing of this step.
        if not duration or queue.load_age[i] > max(duration, WINDOW / 2) or used == windows.shape[1] - 1:
            continue
        if not _is_telling(queue, i):
            acceleration = speed = sign = time = load = step = 0.0
            continue
        # The reading at a step's end lies midway between that step and the next.
        gain = direction * (queue.speed_after[i] - queue.speed[i])
        acceleration += queue.acceleration[i] * duration if queue.has_acceleration[i] else gain
        speed += direction * (queue.speed[i] + queue.speed_after[i]) / 2 * duration
        sign, time, load = sign + direction * duration, time + duration, load + queue.load[i] * duration
        step += 0.0 if queue.has_acceleration[i] else duration * duration
        if time >= max(WINDOW * 0.999, 4 * stencil):
            for term, total in enumerate((acceleration, speed, sign, time, load, step)):
                windows[term, used] = total * (1 / time)
            acceleration = speed = sign = time = load = step = 0.0
            used += 1
    return used


def add_fit(windows: Floats, count: int, sums: Floats) -> None:
    if count:
        products = np.zeros((_STEP + 1, _STEP + 1))
        _sum_free_windows(windows, np.empty((3, count)), np.empty((_LOAD, _STEP)), products)
        sums[_COLUMNS], sums[int(AXIS.fit_step)] = products[UPPER], products[_ONE, _STEP]


@vectorised
def _sum_products(windows: Any, weights: Any, products: Any) -> None:
    """Of each term with itself and those after it."""
    for first in range(_STEP):
        for second in range(first, _STEP + 1):
            total, firsts, seconds = 0.0, windows[first], windows[second]
            for i in range(len(weights)):
                total += weights[i] * firsts[i] * seconds[i]
            products[first, second] = total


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


@vectorised
def _quantile(values: Any, among: Any, share: float) -> float:
    """By halving its range, to a thousandth of that."""
    depth, high, count = -math.inf, -math.inf, 0.0
    for i in range(len(values)):
        depth = larger(depth, where(among[i] != 0, -values[i], -math.inf))
        high, count = larger(high, where(among[i] != 0, values[i], -math.inf)), count + among[i]
    low = -depth
    if not count:
        return high
    for _ in range(10):
        middle, below = (low + high) / 2, 0
        for i in range(len(values)):
            below += (among[i] != 0) & (values[i] <= middle)
        low, high = (middle, high) if below < share * count else (low, middle)
    return high


def _guess_free(windows: Any, against: float, is_free: Any, resisting: Any, is_feed: Any) -> None:
    """A cut comes at a steady feed and only adds force, so the ramps, the rapids and the lightest feeds are free."""
    fastest = hardest = 0.0
    for i in range(len(is_free)):
        fastest, hardest = max(fastest, abs(windows[_SPEED, i])), max(hardest, abs(windows[_ACCELERATION, i]))
    for i in range(len(is_free)):
        is_free[i] = abs(windows[_SPEED, i]) > fastest / 2 or abs(windows[_ACCELERATION, i]) > max(hardest / 4, 0.1)
        resisting[i] = windows[_LOAD, i] * windows[_SIGN, i] * against
    for way in (-1.0, 1.0):
        for i in range(len(is_free)):
            is_feed[i] = is_free[i] and windows[_SIGN, i] * way > 0
        usual = _quantile(resisting, is_feed, 0.75)  # Where every feed cuts, even the lightest takes more than this.
        for i in range(len(is_free)):
            is_feed[i] = not is_free[i] and windows[_SIGN, i] * way > 0
        light = min(_quantile(resisting, is_feed, 0.2), usual)
        for i in range(len(is_free)):
            is_free[i] = is_free[i] or (is_feed[i] and resisting[i] <= light)


@compiled
def _sum_free_windows(windows: Any, scratch: Any, equations: Any, products: Any) -> None:
    """Sums the products of the windows in which the axis did not cut."""
    is_free, added, misses = scratch[0], scratch[1], scratch[2]
    is_free[:] = 1.0
    _sum_products(windows, is_free, products)
    if len(is_free) < LEAST_FITTED:
        return
    # The load's own sign may be the wrong way round.
    against = math.copysign(1.0, products[_SIGN, _LOAD] - products[_SIGN, _ONE] * products[_ONE, _LOAD] / len(is_free))
    # An acceleration from positions can miss a corner, and then readings far off to either side are left out.
    is_derived = products[_ONE, _STEP] > 0
    _guess_free(windows, against, is_free, added, misses)
    _sum_products(windows, is_free, products)
    for _ in range(3):
        _solve(products, equations)
        for i in range(len(is_free)):
            miss = windows[_LOAD, i]
            for term in range(_LOAD):
                miss -= equations[term, _LOAD] * windows[term, i]
            added[i], misses[i] = miss * windows[_SIGN, i] * against, abs(miss)
        mean = products[_ONE, _LOAD] / products[_ONE, _ONE]
        spread = math.sqrt(max(products[_LOAD, _LOAD] / products[_ONE, _ONE] - mean * mean, 0.0))
        limit = max(4 * 1.4826 * _quantile(misses, is_free, 0.5), 0.1 * spread, 1e-12)
        for i in range(len(is_free)):
            is_free[i] = (misses[i] if is_derived else added[i]) <= limit
        _sum_products(windows, is_free, products)
