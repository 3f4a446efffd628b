"""The sums from which `models.learning` fits an axis's inertia and friction.

Steps are averaged over short windows, so that force and acceleration are smoothed alike.
"""

from typing import Any

import numpy as np

from axislife.models.learning import FIT_FIELDS, TERMS
from axislife.streams.frame import Floats
from axislife.streams.sums.layout import AXIS

WINDOW = 0.02
"""Seconds, at least."""
LEAST_SPEED = 0.002
"""m/s. Below it, friction is not of this form."""
ENOUGH_TIME, LEAST_FITTED = 30.0, 50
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


def fill_windows(queue: Any, count: int, windows: Any, used: int) -> int:
    """Returns how many are full."""
    windows[used] = 0.0
    for i in range(count):
        if not queue.duration[i] or used == len(windows) - 1:
            continue
        window, duration, direction = windows[used], queue.duration[i], queue.direction[i]
        moves_on = min(queue.speed[i], queue.speed_before[i], queue.speed_after[i]) >= LEAST_SPEED
        if not (moves_on and queue.has_load[i]) or queue.is_coarse[i] or queue.payload[i]:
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
        used += window[_ONE] >= WINDOW * 0.999
    return used


def add_fit(windows: Floats, sums: Floats) -> None:
    if not len(windows):
        return
    means = windows / windows[:, _ONE, None]
    means = means[_without_cutting(means[:, :_LOAD], means[:, _LOAD])] if len(means) >= LEAST_FITTED else means
    sums[_COLUMNS] = (means[:, :_STEP].T @ means[:, :_STEP])[_UPPER]
    sums[int(AXIS.fit_step)] = means[:, _STEP].sum()


def _without_cutting(motion: Floats, load: Floats) -> Any:
    """Machines cut at a steady feed. So the ramps and the fastest moves tell what the free axis takes."""
    acceleration, speed = np.abs(motion[:, _ACCELERATION]), np.abs(motion[:, _SPEED])
    is_free = (speed > speed.max() / 2) | (acceleration > max(acceleration.max() / 4, 0.1))
    if is_free.sum() < LEAST_FITTED / 5:
        return slice(None)
    for _ in range(2):
        free, free_load = motion[is_free], load[is_free]
        normal = free.T @ free
        fit = np.linalg.solve(normal + np.diag(1e-9 * normal.diagonal() + 1e-12), free.T @ free_load)
        misses = np.abs(load - motion @ fit)
        scatter = 1.4826 * np.partition(misses[is_free], len(free) // 2)[len(free) // 2]
        is_free = misses <= max(4 * scatter, 0.1 * free_load.std(), 1e-12)
    return is_free
