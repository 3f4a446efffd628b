"""The sums from which `models.learning` fits an axis's inertia and friction.

Steps are averaged over short windows, so that force and acceleration are smoothed alike.
"""

from typing import Any

import numpy as np

from axislife.models.learning import FIT_FIELDS, SLOWEST_STEP, TERMS
from axislife.streams.frame import Floats
from axislife.streams.sums.layout import AXIS

WINDOW = 0.02
"""Seconds, at least."""
LEAST_SPEED = 0.002
"""m/s. Below it, friction is not of this form."""
ENOUGH_TIME, LEAST_FITTED = 30.0, 20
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


def fill_windows(queue: Any, count: int, windows: Any, used: int) -> int:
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
        used += window[_ONE] >= WINDOW * 0.999
    return used


def add_fit(windows: Floats, sums: Floats) -> None:
    if not len(windows):
        return
    means = windows / windows[:, _ONE, None]
    if len(means) >= LEAST_FITTED:
        means = means[_without_cutting(means[:, :_LOAD], means[:, _LOAD], means[:, _STEP].any())]
    sums[_COLUMNS] = (means[:, :_STEP].T @ means[:, :_STEP])[_UPPER]
    sums[int(AXIS.fit_step)] = means[:, _STEP].sum()


def _without_cutting(motion: Floats, load: Floats, is_derived: bool) -> Any:
    """A cut comes at a steady feed and only adds force, so the ramps, the rapids and the lightest feeds are free.

    An acceleration from positions can miss a corner, and then readings far off to either side are left out.
    """
    acceleration, speed, sign = np.abs(motion[:, _ACCELERATION]), np.abs(motion[:, _SPEED]), motion[:, _SIGN]
    is_free = (speed > speed.max() / 2) | (acceleration > max(acceleration.max() / 4, 0.1))
    against = sign * np.sign((load - load.mean()) @ sign)  # The load's own sign may be the wrong way round.
    for feeds in (np.flatnonzero(~is_free & (sign == way)) for way in (-1, 1)):
        is_free[feeds[np.argsort((load * against)[feeds])[: len(feeds) // 5]]] = True
    for _ in range(3):
        free, free_load = motion[is_free], load[is_free]
        normal = free.T @ free
        fit = np.linalg.solve(normal + np.diag(1e-9 * normal.diagonal() + 1e-12), free.T @ free_load)
        added = (load - motion @ fit) * against
        scatter = 1.4826 * np.partition(np.abs(added[is_free]), len(free) // 2)[len(free) // 2]
        is_free = (np.abs(added) if is_derived else added) <= max(4 * scatter, 0.1 * free_load.std(), 1e-12)
    return is_free
