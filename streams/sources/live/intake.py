"""Between a source and the spool: puts signals in order, and tells a standstill from a lost connection."""

import threading
import time
from dataclasses import dataclass, field, replace

import numpy as np

from axislife.streams.feed import Feed
from axislife.streams.frame import NO_READING, UNAVAILABLE, Frame, Reject, concatenate
from axislife.streams.instants import SECOND
from axislife.streams.sums.buckets import DAY

HEARTBEAT, HEARTBEAT_MARGIN = 60.0, 5.0
"""Seconds of standstill after which the held positions are repeated, and how far back they are dated."""


@dataclass
class Bookmark:
    """How far a source has been read. It is kept with the frames, so that a restart knows what it has missed."""

    time: int | None = None
    """Of the newest reading. None once the silence after it has been marked as a gap."""
    place: dict[str, str] = field(default_factory=dict)
    """The protocol's own."""


def gap_at(feed: Feed, moment: int, *rejects: Reject) -> Frame:
    signals = {name: np.array([UNAVAILABLE]) for name in feed.signals}
    return Frame(feed.machine, np.array([moment], np.int64), signals, rejects)


def one_reading(feed: Feed, moment: int, signal: str, value: float, *rejects: Reject) -> Frame:
    return Frame(feed.machine, np.array([moment], np.int64), {signal: np.array([value])}, rejects)


class Intake:
    """A source's thread adds to it, and the spool's thread takes from it."""

    def __init__(self, feed: Feed, bookmark: Bookmark) -> None:
        self.feed, self.place = feed, dict(bookmark.place)
        self.newest = bookmark.time
        self._lock, self._frames = threading.Lock(), list[Frame]()
        self._ripe = replace(bookmark)
        self._positions: dict[str, tuple[int, float]] = {}
        self._heard = time.monotonic()

    def add(self, frame: Frame, **place: str) -> None:
        with self._lock:
            self.place |= place
            if not len(frame) and not frame.rejects:
                return
            self._frames.append(frame)
            # A wild time stamp must not date a later gap or heartbeat.
            sane = frame.rows(frame.time < time.time_ns() + DAY)
            if len(sane):
                self.newest, self._heard = max(self.newest or 0, int(sane.time.max())), time.monotonic()
            for name in self.feed.positions:
                read = np.flatnonzero(~np.isnan(sane.signals.get(name, NO_READING)))
                if len(read):
                    row = read[np.argmax(sane.time[read])]
                    latest = int(sane.time[row]), float(sane.signals[name][row])
                    self._positions[name] = max(self._positions.get(name, latest), latest)

    def lost(self) -> None:
        """Readings after the newest one may be missing for good, so the silence must not pass for a standstill."""
        with self._lock:
            if self.newest is not None:
                self._frames.append(gap_at(self.feed, self.newest + 1))
            self.newest, self._positions = None, {}

    def alive(self) -> None:
        """The source has just confirmed that nothing has changed.

        The heartbeat is dated from the newest reading, and not by our clock, which may be ahead of the machine's.
        """
        quiet = time.monotonic() - self._heard
        held = {name: np.array([value]) for name, (_, value) in self._positions.items() if np.isfinite(value)}
        if quiet > HEARTBEAT and held and self.newest is not None:
            moment = self.newest + int((quiet - HEARTBEAT_MARGIN) * SECOND)
            self.add(Frame(self.feed.machine, np.array([moment], np.int64), held))
            self._heard -= HEARTBEAT_MARGIN

    def take(self, *, everything: bool = False) -> tuple[Frame | None, Bookmark]:
        """What is no newer than the readings of one call ago, so that each signal has had time to arrive."""
        with self._lock:
            now = Bookmark(self.newest, dict(self.place))
            ripe, self._ripe = now if everything else self._ripe, now
            if not self._frames:
                return None, now
            frame, self._frames = concatenate(self._frames), []
            if ripe == now or now.time is None:
                return frame, now
            waiting = (frame.time > (ripe.time or 0)) & (frame.time <= now.time)
            self._frames = [frame.rows(waiting)]
            return replace(frame.rows(~waiting), rejects=frame.rejects), ripe
