"""Between a source and the spool: dates what has no usable stamp, and tells a standstill from a lost connection."""

import threading
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from axislife.streams.feed import Feed
from axislife.streams.frame import NO_READING, UNAVAILABLE, Frame, Reject, concatenate
from axislife.streams.instants import SECOND
from axislife.streams.sources.live.clocks import CLOCK_TOLERANCE, STEADY_WITHIN, SourceClock, spread
from axislife.streams.sums.buckets import DAY

HEARTBEAT, HEARTBEAT_MARGIN = 60.0, 5.0
"""Seconds of standstill after which the held positions are repeated, and how far back they are dated."""
FROZEN_AFTER = 3 * SECOND // 2
"""Longer than a stamp in whole seconds stands."""


@dataclass
class Bookmark:
    """How far a source has been read. It is kept with the frames, so that a restart knows what it has missed."""

    time: int | None = None
    """Of the newest reading. None once the silence after it has been marked as a gap."""
    place: dict[str, str] = field(default_factory=dict)
    """The protocol's own."""
    stamp: tuple[int, int] | None = None
    """The source's last stamp, and when it first arrived. A frozen one is continued from there."""
    shift: int = 0
    """Added to the source's stamps, since its clock was set back."""


def gap_at(feed: Feed, moment: int, *rejects: Reject) -> Frame:
    signals = {name: np.array([UNAVAILABLE]) for name in feed.signals}
    return Frame(feed.machine, np.array([moment], np.int64), signals, rejects)


class Intake:
    """A source's thread adds to it, and the spool's thread takes from it, in the same order.

    `neighbours` are the machines that share its MQTT topic. Their messages are no fault.
    """

    def __init__(self, feed: Feed, bookmark: Bookmark, neighbours: Sequence[Feed] = ()) -> None:
        self.feed, self.neighbours, self.place = feed, neighbours, dict(bookmark.place)
        self._newest, self._stamp, self._shift = bookmark.time, bookmark.stamp, bookmark.shift
        self._lock, self._clock = threading.RLock(), SourceClock()
        self._frames: list[Frame] = []
        self._undated: list[Frame] = []
        self._positions: dict[str, tuple[int, float]] = {}
        self._heard = time.monotonic()
        self._frozen = False

    def add(self, frame: Frame, **place: str) -> None:
        """Readings with the source's stamps."""
        with self._lock:
            self.place |= place
            if not len(frame):
                self._frames += [frame] if frame.rejects else []
                return
            now = time.time_ns()
            frame = self._shifted(self._thawed(frame, now), now)
            leap = None if self._newest is None else self._clock.first_leap(frame.time, self._newest, now)
            if leap is not None:
                self._keep(frame.rows(slice(leap)))
                self.lost()
                frame = replace(frame.rows(slice(leap, None)), rejects=frame.rejects)
            if (set_back := self._clock.observe(int(frame.time[-1]), now)) is not None:
                frame = self._follow_steady_clock(frame, set_back)
            offset = frame.clock_offset or self._clock.to_warn_of(frame.time, now) or -round(self._shift / SECOND, 0)
            self._keep(replace(frame, clock_offset=offset))

    def add_undated(self, frame: Frame) -> None:
        """Readings with the times of their arrival."""
        with self._lock:
            self._undated.append(frame)

    def reject(self, *rejects: Reject) -> None:
        self.add(Frame(self.feed.machine, np.empty(0, np.int64), {}, rejects))

    def lost(self) -> int | None:
        """Readings after the newest one may be missing for good, so the silence must not pass for a standstill.

        Returns when the gap begins, if there was anything before it.
        """
        with self._lock:
            self._date_arrivals()
            start = None if self._newest is None else self._newest + 1
            if start is not None:
                self._frames.append(gap_at(self.feed, start))
            self._newest, self._positions = None, {}
            return start

    def alive(self) -> None:
        """The source has just confirmed that nothing has changed.

        The heartbeat is dated from the newest reading, and not by our clock, which may be ahead of the machine's.
        """
        with self._lock:
            quiet = time.monotonic() - self._heard
            held = {name: np.array([value]) for name, (_, value) in self._positions.items() if np.isfinite(value)}
            if quiet > HEARTBEAT and held and self._newest is not None and not self._undated:
                moment = self._newest + int((quiet - HEARTBEAT_MARGIN) * SECOND)
                self._keep(Frame(self.feed.machine, np.array([moment], np.int64), held))
                self._heard -= HEARTBEAT_MARGIN

    def take(self) -> tuple[Frame | None, Bookmark]:
        with self._lock:
            self._date_arrivals()
            frames, self._frames = self._frames, []
            bookmark = Bookmark(self._newest, dict(self.place), self._stamp, self._shift)
        if not frames:
            return None, bookmark
        frame = concatenate(frames)
        return replace(frame, rejects=_by_reason(frame.rejects)), bookmark

    def _keep(self, frame: Frame) -> None:
        self._frames.append(frame)
        # A wild time stamp must not date a later gap or heartbeat.
        sane = frame.rows(frame.time < time.time_ns() + max(self._clock.offset or 0, 0) + DAY)
        if len(sane):
            self._newest, self._heard = max(self._newest or 0, int(sane.time.max())), time.monotonic()
        for name in self.feed.positions:
            read = np.flatnonzero(~np.isnan(sane.signals.get(name, NO_READING)))[::-1]
            if len(read):
                row = read[np.argmax(sane.time[read])]
                if name not in self._positions or sane.time[row] >= self._positions[name][0]:
                    self._positions[name] = int(sane.time[row]), float(sane.signals[name][row])

    def _shifted(self, frame: Frame, now: int) -> Frame:
        """The shift ends when the clock is put right, which would carry its stamps into the future."""
        if not self._shift:
            return frame
        time = np.where(frame.time + self._shift > now + CLOCK_TOLERANCE, frame.time, frame.time + self._shift)
        if time[-1] == frame.time[-1] and abs(time[-1] - now) < CLOCK_TOLERANCE:
            self._shift = 0
        return replace(frame, time=time)

    def _follow_steady_clock(self, frame: Frame, set_back: int) -> Frame:
        if (self._newest or 0) <= frame.time.max() + STEADY_WITHIN:
            return frame
        if set_back > CLOCK_TOLERANCE and (self._clock.offset or 0) < -CLOCK_TOLERANCE:
            # It would run on over time that is counted, or before it. The rows until we knew stay there, between gaps.
            self._frames.append(gap_at(self.feed, int(frame.time[0]) - 1))
            self.lost()
            shift = min(set_back, -(self._clock.offset or 0))
            self._shift += shift
            self._clock.move(shift)
            return replace(frame, time=frame.time + shift)
        self._newest, self._positions = None, {}  # Of a wild stamp, or from before a step of the clock.
        return frame

    def _date_arrivals(self) -> None:
        if self._undated:
            frame, self._undated = concatenate(self._undated), []
            after = max(self._newest or 0, int(frame.time[0]) - SECOND)
            self._keep(replace(frame, time=spread(len(frame), after, int(frame.time[-1])), coarse_time=True))

    def _thawed(self, frame: Frame, now: int) -> Frame:
        """A stamp that stands while an axis moves is frozen. It is continued at the pace of our clock."""
        stamp = int(frame.time[-1])
        if self._stamp is None or self._stamp[0] != stamp:
            self._stamp, self._frozen = (stamp, now), False
            return frame
        stood = now - self._stamp[1]
        if stood < FROZEN_AFTER or (frame.time != stamp).any():
            return frame
        self._frozen = self._frozen or any(self._moves(frame, name) for name in self.feed.positions)
        if not self._frozen:
            return frame
        after = max(self._newest or 0, stamp + stood - SECOND // 4)
        return replace(frame, time=spread(len(frame), after, stamp + stood), coarse_time=True)

    def _moves(self, frame: Frame, position: str) -> bool:
        """Whether a position has several values under the frame's one stamp."""
        values = frame.signals.get(position, np.empty(0))
        since, held = self._positions.get(position, (0, 0.0))
        return len({*values[np.isfinite(values)].tolist(), *([held] if since == frame.time[0] else [])}) > 1


def _by_reason(rejects: Iterable[Reject]) -> tuple[Reject, ...]:
    """One entry for each reason, or a faulty gateway would add a row to the store with every message."""
    merged: dict[tuple[str, str | None], Reject] = {}
    for reject in rejects:
        first = merged.get(kind := (reject.reason, reject.signal))
        merged[kind] = replace(first, count=first.count + reject.count) if first else reject
    return tuple(merged.values())
