"""The order of rows: turns round a table that runs newest first, and leaves out lone wild stamps."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from axislife.streams.frame import UNAVAILABLE, Frame, Reject, Times
from axislife.streams.sources.files.cells import Mask
from axislife.streams.sources.files.time.runs import BREAK_BEFORE_RUN, Runs

Describe = Callable[[int], tuple[str, str]]
"""The place and the time cell of a frame's row."""

STRAY = "the time stamp is out of line with its neighbours"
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

    def __init__(self, first_times: Times, runs: Runs | None) -> None:
        self._sign = -1 if is_newest_first(first_times) else 1
        self._starts_in_order = is_mostly_in_order(self._sign * first_times)
        self._runs = runs if self._sign > 0 and self._starts_in_order else None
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
        if (
            len(times)
            and self._has_few_steps_back(times, after)
            and (stray := strays(times, self._before, after)).any()
        ):
            reject = Reject(STRAY, *describe(int(stray.argmax())), int(stray.sum()))
            frame, times = replace(frame.rows(~stray), rejects=(*frame.rejects, reject)), times[~stray]
        self._before = int(times[-1]) if len(times) else self._before
        if self._sign < 0:
            frame = replace(frame.rows(slice(None, None, -1)), rejects=frame.rejects)
        yield _in_runs(frame, self._runs) if self._runs else frame

    def _has_few_steps_back(self, times: Times, after: int | None) -> bool:
        joins = (self._before is None or self._before <= times[0]) and (after is None or times[-1] <= after)
        if joins and (times[1:] >= times[:-1]).all():
            return False
        return self._starts_in_order if len(times) < _ENOUGH_TO_JUDGE else is_mostly_in_order(times)


def _in_runs(frame: Frame, runs: Runs) -> Frame:
    times, firsts = runs.follow(frame.time)
    if not len(firsts):
        return replace(frame, time=times)
    signals = {name: np.insert(values, firsts, UNAVAILABLE) for name, values in frame.signals.items()}
    return replace(frame, time=np.insert(times, firsts, times[firsts] - BREAK_BEFORE_RUN), signals=signals)
