"""From the changes that an OPC UA server reports to a machine's readings, on our clock."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from axislife.streams.instants import SECOND
from axislife.streams.sources.live.clocks import CLOCK_TOLERANCE
from axislife.streams.sources.live.intake import Intake
from axislife.streams.wire.blocks import Readings, samples_frame

NEAR = 5 * SECOND
"""A stamp this close to its arrival is of a clock that agrees with ours."""
_OVERFLOW_BITS = 0x480


class Change(NamedTuple):
    name: str
    value: Any
    """As a cell of a message."""
    status: int
    source_time: int | None
    server_time: int | None
    arrival: int


class _Stamps:
    """One node's stamps from one clock."""

    def __init__(self, offsets: list[int]) -> None:
        self._offsets = offsets
        """Shared by all nodes, so that those of one clock stay in step."""
        self._last: int | None = None
        self._frozen = False
        self.offset: int | None = None

    def usable(self, stamp: int | None, moved: bool) -> bool:
        self._frozen |= moved and stamp is not None and stamp == self._last
        self._last = stamp
        return stamp is not None and not self._frozen

    def on_our_clock(self, stamp: int, about: int) -> int:
        """A subscription has no backlog to speak of, so a stamp that is far from its arrival is a clock's fault."""
        if self.offset is None or not -CLOCK_TOLERANCE < stamp - self.offset - about < NEAR:
            self.offset = next((each for each in self._offsets if abs(stamp - each - about) < NEAR), stamp - about)
            if self.offset not in self._offsets:
                self._offsets[1:] = [*self._offsets[1:][-7:], self.offset]
        return stamp - self.offset


@dataclass
class _Node:
    source: _Stamps
    server: _Stamps
    value: Any
    time: int


class Dating:
    """Dates the changes of one subscription, and adds them to the intake.

    `start` is when it began by the server's clock, and `gap` when the gap before it began.
    """

    def __init__(self, intake: Intake, start: int, gap: int | None) -> None:
        now = time.time_ns()
        self._intake, self._gap = intake, gap or 0
        self._start = max(start if abs(start - now) < NEAR else now, self._gap + 1)
        self._nodes: dict[str, _Node] = {}
        self._offsets = [0]

    def add(self, changes: Sequence[Change]) -> None:
        dated: list[tuple[int, Readings]] = []
        undated: list[tuple[int, Readings]] = []
        offsets = [0]
        for change in changes:
            name, good = change.name, not change.status >> 30
            reading = {name: change.value if good else None}
            if not (node := self._nodes.get(name)):
                dated.append((self._first(change), reading))
                continue
            moment, offset = self._date(change, node, good)
            rows = undated if moment is None else dated
            if change.status & _OVERFLOW_BITS == _OVERFLOW_BITS:
                # The server has dropped what came since this node's last value.
                rows.append((change.arrival if moment is None else node.time + 1, {name: None}))
            node.value, node.time = change.value, moment or change.arrival
            rows.append((node.time, reading))
            offsets.append(offset)
        feed = self._intake.feed
        if dated:
            frame = samples_frame(feed, *zip(*dated, strict=True))
            self._intake.add(replace(frame, clock_offset=round(max(offsets, key=abs) / SECOND, 0)))
        if undated:
            self._intake.add_undated(samples_frame(feed, *zip(*undated, strict=True)))

    def _first(self, change: Change) -> int:
        """The first value is dated by its last change, but we know only that it holds from now on."""
        stamp = change.source_time or change.server_time or 0
        moment = stamp if abs(stamp - change.arrival) < NEAR and stamp > self._gap else self._start
        node = self._nodes[change.name] = _Node(_Stamps(self._offsets), _Stamps(self._offsets), change.value, moment)
        node.source.usable(change.source_time, False)
        node.server.usable(change.server_time, False)
        return moment

    def _date(self, change: Change, node: _Node, good: bool) -> tuple[int | None, int]:
        """By the source's stamp, else the server's, else None; and the offset of the clock that was used."""
        moved = good and node.value is not None and change.value != node.value
        moment, offset = None, 0
        for stamps, stamp in (node.server, change.server_time), (node.source, change.source_time):
            # A value that turns bad may keep its source stamp, which then says nothing of when it did.
            if stamps.usable(stamp, moved) and stamp and (good or moment is None):
                moment, offset = stamps.on_our_clock(stamp, moment or change.arrival), stamps.offset or 0
        return moment, offset
