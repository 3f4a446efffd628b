"""Whether a service's work is moving, and what it has set aside. Each trouble is one line in the log."""

import logging
import os
import re
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from axislife.models.errors import AxislifeError
from axislife.streams.background import Repeating
from axislife.streams.frame import Frame, Reject

STALLED_AFTER, GIVE_UP_AFTER = 30.0, 600.0
"""Seconds for which work may wait with neither progress nor an error, until the service is unhealthy, and ends."""
LONGEST_WAIT = 5.0
MOST_REASONS = 1000
_PARTICULARS = re.compile(r"'[^']*'|\d+")
_log = logging.getLogger("axislife")
T = TypeVar("T")


class GaveUp(Exception):
    """The service is stopping during an outage."""


class Health(Repeating):
    """Troubles go by a short name for the work that they hold up, such as `store writes`.

    Within its `with` block it also logs a stall, and ends the process if that lasts.
    """

    every = 1.0

    def __init__(self) -> None:
        super().__init__()
        self._failures: dict[str, str] = {}
        self._waiting: dict[object, tuple[str, float]] = {}
        self._watched: dict[str, Repeating] = {}
        self._failures_told: set[str] = set()
        self._stalls_told: set[str] = set()
        self._reasons_told: set[tuple[str | None, str]] = set()

    def troubles(self) -> dict[str, str]:
        """Empty while all is well."""
        lasting = {
            work: task.failure
            for work, task in self._watched.copy().items()
            if task.failure and time.monotonic() - task.failing_since > STALLED_AFTER
        }
        stalls = {work: f"no progress for {seconds:.0f} s" for work, seconds in self._stalls().items()}
        return lasting | stalls | self._failures

    def failed(self, work: str, why: str, *, quietly: bool = False) -> None:
        if not quietly and work not in self._failures_told:
            self._failures_told.add(work)
            _log.warning(why)
        self._failures[work] = why

    def mended(self, work: str) -> None:
        self._failures.pop(work, None)
        if work in self._failures_told:
            self._failures_told.discard(work)
            _log.info(f"{work.capitalize()}: working again.")

    def waiting(self, work: str, is_waiting: bool) -> None:
        """Starts the clock of a stall unless it runs, or stops it."""
        if is_waiting:
            self._waiting.setdefault(work, (work, time.monotonic()))
        else:
            self._waiting.pop(work, None)

    @contextmanager
    def working(self, work: str) -> Iterator[None]:
        """Around a step that should soon return or raise. Several threads may be at the same work."""
        self._waiting[step := object()] = work, time.monotonic()
        try:
            yield
        finally:
            del self._waiting[step]

    def watch(self, work: str, task: Repeating) -> None:
        """A task that keeps failing is a trouble too."""
        self._watched[work] = task

    def outlast(
        self, work: str, step: Callable[[], T], stop: threading.Event, passing: type[Exception] = AxislifeError
    ) -> T:
        """Tries again after each `passing` error. Raises GaveUp once `stop` is set."""
        wait = 0.25
        while True:
            try:
                with self.working(work):
                    result = step()
            except passing as error:
                self.failed(work, f"{str(error).rstrip('.')}. Trying again until it is back.")
            else:
                self.mended(work)
                return result
            if stop.wait(wait):
                raise GaveUp
            wait = min(2 * wait, LONGEST_WAIT)

    def tell_rejects(self, frames: Iterable[Frame], more: Iterable[Reject] = ()) -> None:
        found = [(f"{frame.machine}: ", reject) for frame in frames for reject in frame.rejects]
        for machine, reject in [*found, *(("", reject) for reject in more)]:
            if self.is_new(reject.reason, reject.signal):
                what = f"a reading of {reject.signal}" if reject.signal else "telemetry"
                where = f"{reject.place}: {reject.text[:100]}" if reject.text else reject.place
                line = f"{machine}set aside {what}: {reject.reason.rstrip('.')} ({where})."
                _log.warning(f"{_one_line(line)} `axislife rejects` counts any more of this kind.")

    def is_new(self, reason: str, signal: str | None = None) -> bool:
        """Whether a reason appears for the first time. Those that differ only in numbers and quotations are one."""
        kind = signal, _PARTICULARS.sub("", reason)[:200]
        if kind in self._reasons_told or len(self._reasons_told) >= MOST_REASONS:
            return False
        self._reasons_told.add(kind)
        return True

    def step(self) -> None:
        stalls = self._stalls()
        for work in stalls.keys() - self._stalls_told:
            _log.warning(f"{work.capitalize()}: work is waiting, with no progress for {stalls[work]:.0f} s.")
        for work in self._stalls_told - stalls.keys():
            _log.info(f"{work.capitalize()}: moving again.")
        self._stalls_told = set(stalls)
        for work, seconds in stalls.items():
            if seconds > GIVE_UP_AFTER:
                _log.error(f"{work.capitalize()}: no progress for {seconds:.0f} s. Ending, to be started afresh.")
                os._exit(1)  # What hangs cannot be unwound, and nothing was acknowledged that is not safe.

    def _stalls(self) -> dict[str, float]:
        now, stalls = time.monotonic(), dict[str, float]()
        for work, since in self._waiting.copy().values():
            if now - since > STALLED_AFTER:
                stalls[work] = max(now - since, stalls.get(work, 0.0))
        return stalls


def _one_line(text: str) -> str:
    return "".join(letter if letter.isprintable() else " " for letter in text)
