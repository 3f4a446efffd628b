"""Many message bodies to one frame for each machine, so that the arithmetic is paid once for all of them."""

from collections.abc import Collection, Iterable
from dataclasses import replace

from axislife.models.errors import BadRecord, suggestion
from axislife.streams.feed import Feed
from axislife.streams.frame import Frame, concatenate
from axislife.streams.wire.axis_labels import LABEL_FIELDS, AxisLabels
from axislife.streams.wire.blocks import Block, Readings, samples_frame, sources_in
from axislife.streams.wire.json_form import UNDATED
from axislife.streams.wire.messages import read_pieces
from axislife.streams.wire.rejects import shown


class _Pile:
    """One machine's messages. Single samples stay Python values until a block follows, or they are taken."""

    def __init__(self, feed: Feed, labels: AxisLabels) -> None:
        self.feed, self._mapped, self._labels = feed, frozenset(feed.signals), labels
        self._label_fields = LABEL_FIELDS - self._mapped
        self._times: list[int] = []
        self._samples: list[Readings] = []
        self._frames: list[Frame] = []

    def __bool__(self) -> bool:
        return bool(self._times or self._frames)

    def add_sample(self, time: int, fields: Readings) -> bool:
        """Whether it held a mapped signal."""
        if not self._label_fields.isdisjoint(fields):
            fields = self._labels.own_readings(fields, self.feed)
        if self._mapped.isdisjoint(fields) and not sources_in(fields, self.feed):
            return False
        self._times.append(time)
        self._samples.append(fields)
        return True

    def add_block(self, block: Block) -> bool:
        """Whether it held anything for this machine."""
        if not self._label_fields.isdisjoint(block.columns):
            rows = list(block.samples())
            for _, fields in rows:
                self._labels.own_readings(fields, self.feed)  # A block is refused whole, or not at all.
            if sum(self.add_sample(*row) for row in rows) or block.rejects:
                self.add_block(block._replace(time=block.time[:0], columns={}))
                return True
            return False
        frame = block.frame(self.feed)
        if frame.signals or frame.rejects:
            self._close_samples()
            self._frames.append(frame)
        return bool(frame.signals or frame.rejects or not len(frame))

    def frame(self) -> Frame:
        self._close_samples()
        frame = concatenate(self._frames)
        if not frame.rejects:
            return frame
        # A resend brings its rejects again.
        of_bodies = dict.fromkeys(each.rejects for each in self._frames)
        return replace(frame, rejects=tuple(reject for rejects in of_bodies for reject in rejects))

    def _close_samples(self) -> None:
        if self._times:
            self._frames.append(samples_frame(self.feed, self._times, self._samples))
            self._times, self._samples = [], []


class Gatherer:
    """Collects bodies for the machines of `feeds`, and keeps the signals that their axes use."""

    def __init__(self, feeds: Iterable[Feed], labels: AxisLabels | None = None) -> None:
        self._labels = labels or AxisLabels()
        self._feeds = {feed.machine: feed for feed in feeds}
        self._piles: dict[str, _Pile] = {}
        self._undated: dict[str, _Pile] = {}

    def add(self, body: bytes | None, key: bytes | None = None, arrival: int | None = None) -> None:
        """Raises BadRecord if the body cannot be used. The usable records of a batch are kept even so.

        A sample without a time is refused, unless there is an `arrival` to give it.
        """
        first_problem, used = None, False
        unmapped: tuple[Feed, Collection[str]] | None = None
        for piece in read_pieces(body, key, self._timezone_of, arrival is not None):
            try:
                if isinstance(piece, BadRecord):
                    raise piece
                machine, piles = piece[0], self._piles
                if arrival and piece[1] is UNDATED:
                    piece, piles = (machine, arrival, piece[2]), self._undated
                if (pile := piles.get(machine)) is None:
                    pile = piles[machine] = _Pile(self._feed(machine), self._labels)
                if isinstance(piece, Block):
                    used = pile.add_block(piece) or used
                else:
                    used = pile.add_sample(piece[1], piece[2]) or used
                unmapped = pile.feed, piece[2]
            except BadRecord as problem:
                first_problem = first_problem or problem
        if first_problem:
            raise first_problem
        if unmapped and not used:
            raise _nothing_mapped(*unmapped)

    def take(self) -> list[Frame]:
        """Everything since the last call, as one frame for each machine, in the order of arrival."""
        piles, self._piles = self._piles, {}
        return [pile.frame() for pile in piles.values() if pile]

    def take_undated(self) -> list[Frame]:
        """Likewise, the samples that have the time of their arrival."""
        piles, self._undated = self._undated, {}
        return [pile.frame() for pile in piles.values() if pile]

    def _feed(self, machine: str) -> Feed:
        if machine not in self._feeds:
            raise BadRecord(f"The fleet has no machine {shown(machine)}.")
        return self._feeds[machine]

    def _timezone_of(self, machine: str) -> str:
        return self._feed(machine).timezone


def _nothing_mapped(feed: Feed, held: Collection[str]) -> BadRecord:
    mapped, names = ", ".join(feed.signals), list(held)
    hint = suggestion(names[0][:100], feed.signals) if len(names) == 1 else ""
    return BadRecord(
        f"The body holds none of the signals mapped for {feed.machine}: {mapped}. It has {shown(names)}.{hint}"
    )
