"""Many message bodies to one frame for each machine, so that the arithmetic is paid once for all of them."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from axislife.models.errors import BadRecord
from axislife.streams.feed import Feed
from axislife.streams.frame import UNREADABLE, Frame, Reject, Times, concatenate
from axislife.streams.wire.cells import Readings, samples_frame
from axislife.streams.wire.messages import read_pieces
from axislife.streams.wire.rejects import shown


@dataclass(slots=True)
class _Pile:
    """One machine's messages. Single samples stay Python values until they are taken."""

    feed: Feed
    times: list[int] = field(default_factory=list)
    samples: list[Readings] = field(default_factory=list)
    sample_bodies: list[int] = field(default_factory=list)
    """The number of the body that each sample came in."""
    blocks: list[tuple[int, Frame]] = field(default_factory=list)
    """Each with the number of its body."""

    def frame(self) -> Frame:
        frames = [block for _, block in self.blocks]
        if self.times:
            names = [name for name in self.feed.signals if any(name in sample for sample in self.samples)]
            frames.append(samples_frame(self.feed.machine, self.times, self.samples, names))
        frame = concatenate(frames)
        if not (frame.time[1:] > frame.time[:-1]).all():
            bodies = [np.full(len(block), body, np.int64) for body, block in self.blocks]
            frame = _without_resends(frame, np.concatenate([*bodies, np.array(self.sample_bodies, np.int64)]))
        # A resend brings its rejects again, too.
        of_bodies = dict.fromkeys(each.rejects for each in frames)
        rejects = (_still_true(reject, frame, self.feed) for rejects in of_bodies for reject in rejects)
        return Frame(frame.machine, frame.time, frame.signals, tuple(filter(None, rejects)))


def _without_resends(frame: Frame, bodies: Times) -> Frame:
    """The rows by time and arrival, less those that an earlier body had. Repeats within a body stay."""
    order = np.lexsort((bodies, frame.time))
    frame, bodies = frame.rows(order), bodies[order]
    same_time = frame.time[1:] == frame.time[:-1]
    rows = np.flatnonzero(np.append(same_time, False) | np.append(False, same_time))
    if not len(rows):
        return frame
    cells = (np.where(np.isnan(values[rows]), np.nan, values[rows]) for values in frame.signals.values())
    bits = np.column_stack([frame.time[rows], *(column.view(np.int64) for column in cells)])
    whole_rows = bits.view(f"V{8 * bits.shape[1]}").ravel()
    _, first, which = np.unique(whole_rows, return_index=True, return_inverse=True)
    keep = np.ones(len(frame), np.bool_)
    keep[rows] = bodies[rows] == bodies[rows[first[which]]]
    return frame.rows(keep)


def _still_true(reject: Reject, frame: Frame, feed: Feed) -> Reject | None:
    """Cells that were resent, or whose signal no axis uses, are no fault."""
    if reject.signal is None:
        return reject
    if reject.signal not in feed.signals:
        return None
    cells = np.count_nonzero(frame.signals.get(reject.signal, 0.0) == UNREADABLE)
    return replace(reject, count=int(cells)) if 0 < cells < reject.count else reject


class Gatherer:
    """Collects bodies for the machines of `feeds`, and keeps the signals that their axes use."""

    def __init__(self, feeds: Iterable[Feed]) -> None:
        self._feeds = {feed.machine: feed for feed in feeds}
        self._piles: dict[str, _Pile] = {}
        self._bodies = 0
        self.rows = 0
        """How many rows are waiting, resends included."""

    def add(self, body: bytes | None, key: bytes | None = None) -> None:
        """Raises BadRecord if the body cannot be used. A Telegraf batch's usable metrics are kept even so."""
        self._bodies += 1
        first_problem = None
        for piece in read_pieces(body, key, self._timezone_of):
            try:
                if isinstance(piece, tuple):
                    machine, time, readings = piece
                    pile = self._piles.get(machine) or self._pile(machine)
                    pile.times.append(time)
                    pile.samples.append(readings)
                    pile.sample_bodies.append(self._bodies)
                    self.rows += 1
                elif isinstance(piece, Frame):
                    self._add_block(piece)
                else:
                    raise piece
            except BadRecord as problem:
                first_problem = first_problem or problem
        if first_problem:
            raise first_problem

    def take(self) -> list[Frame]:
        """Everything since the last call, as one frame for each machine, in order of time."""
        piles, self._piles, self.rows = self._piles, {}, 0
        return [pile.frame() for pile in piles.values()]

    def _add_block(self, block: Frame) -> None:
        pile = self._pile(block.machine)
        used = {name: block.signals[name] for name in pile.feed.signals if name in block.signals}
        pile.blocks.append((self._bodies, Frame(block.machine, block.time, used, block.rejects)))
        self.rows += len(block)

    def _pile(self, machine: str) -> _Pile:
        if machine not in self._piles:
            self._piles[machine] = _Pile(self._feed(machine))
        return self._piles[machine]

    def _feed(self, machine: str) -> Feed:
        if machine not in self._feeds:
            raise BadRecord(f"The fleet has no machine {shown(machine)}.")
        return self._feeds[machine]

    def _timezone_of(self, machine: str) -> str:
        return self._feed(machine).timezone
