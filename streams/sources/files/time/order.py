"""Keeps rows that are out of order from inventing motion once they are sorted."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from axislife.streams.frame import Frame, Reject, Times
from axislife.streams.sources.files.cells import Mask

Describe = Callable[[int], tuple[str, str]]
"""The place and the time cell of a frame's row."""

_MAX_RUNS = 100
_ENOUGH_TO_JUDGE = 100
_FAR = np.iinfo(np.int64).max


def is_newest_first(times: Times) -> bool:
    return bool(np.count_nonzero(times[1:] < times[:-1]) > 2 * np.count_nonzero(times[1:] > times[:-1]))


def is_mostly_in_order(times: Times) -> bool:
    return bool(2 * np.count_nonzero(times[1:] < times[:-1]) <= np.count_nonzero(times[1:] > times[:-1]))


def strays(times: Times, before: int | None = None, after: int | None = None) -> Mask:
    """Of rows that should be oldest first, the lone ones that fit neither neighbour."""
    padded = np.concatenate(([-_FAR if before is None else before], times, [_FAR if after is None else after]))
    previous, following = padded[:-2], padded[2:]
    neighbours_agree = previous <= following
    early = neighbours_agree & (times < previous)
    late = neighbours_agree & (times > following)
    # Of two rows that both seem to be at fault, leaving out one is enough: the one that is further off.
    for row in np.flatnonzero(late[:-1] & early[1:]).tolist():
        ahead = 0 if previous[row] == -_FAR else int(times[row]) - int(previous[row])
        behind = 0 if following[row + 1] == _FAR else int(following[row + 1]) - int(times[row + 1])
        late[row], early[row + 1] = ahead > behind, ahead <= behind
    return early | late


class Sequencer:
    """Passes on one machine's frames, each one frame late, so that every row has both its neighbours."""

    def __init__(self, first_times: Times, on_step_back: Callable[[str, int], None]) -> None:
        self._sign = -1 if is_newest_first(first_times) else 1
        self._starts_in_order = is_mostly_in_order(self._sign * first_times)
        self._on_step_back = on_step_back
        self._held: tuple[Frame, Describe] | None = None
        self._before: int | None = None

    def push(self, frame: Frame, describe: Describe) -> Iterator[Frame]:
        if len(frame):
            yield from self.flush(self._sign * int(frame.time[0]))
            self._held = frame, describe
        elif self._held:
            self._held = replace(self._held[0], rejects=self._held[0].rejects + frame.rejects), self._held[1]
        elif frame.rejects:
            self._held = frame, describe

    def flush(self, after: int | None = None) -> Iterator[Frame]:
        if self._held is None:
            return
        (frame, describe), self._held = self._held, None
        times = frame.time if self._sign > 0 else -frame.time
        rejects, pieces = frame.rejects, [frame]
        if len(times) and self._has_few_steps_back(times, after):
            stray = strays(times, self._before, after)
            if stray.any():
                place, text = describe(int(stray.argmax()))
                reason = "the time stamp is out of line with its neighbours"
                rejects += (Reject(reason, place, text, int(stray.sum())),)
            kept = np.flatnonzero(~stray)
            times = times[kept]
            # Where a clock was set back, sorting would weave two passes into one zigzag.
            restarts = np.flatnonzero(times[1:] < times[:-1]) + 1
            if len(restarts) > _MAX_RUNS or 5 * (len(restarts) - 1) > len(times):
                restarts = restarts[:0]
            for row in restarts[:1].tolist():
                self._on_step_back(describe(int(kept[row]))[0], int(times[row - 1]) - int(times[row]))
            pieces = [frame.rows(kept[begin:end]) for begin, end in pairwise([0, *restarts, len(times)])]
        self._before = int(times[-1]) if len(times) else self._before
        for piece in pieces[:: self._sign]:
            yield replace(piece if self._sign > 0 else piece.rows(slice(None, None, -1)), rejects=rejects)
            rejects = ()

    def _has_few_steps_back(self, times: Times, after: int | None) -> bool:
        joins = (self._before is None or self._before <= times[0]) and (after is None or times[-1] <= after)
        if joins and (times[1:] >= times[:-1]).all():
            return False
        return self._starts_in_order if len(times) < _ENOUGH_TO_JUDGE else is_mostly_in_order(times)
