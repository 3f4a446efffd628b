"""Any table to frames: deals its rows out to the machines and axes that they are of."""

from collections.abc import Iterator, Sequence
from contextlib import closing
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from axislife.models.errors import InputError
from axislife.streams.feed import Feed
from axislife.streams.frame import UNREADABLE, Frame
from axislife.streams.sources.files.cells import Block, Rows, Table, categories
from axislife.streams.sources.files.names import fold
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.axis_column import Names, axes_of_names, axis_column, names_by_axis
from axislife.streams.sources.files.tables.key_columns import long_columns, machine_column
from axislife.streams.sources.files.tables.long import Long
from axislife.streams.sources.files.tables.wide import Wide, signal_columns

_MOST_ROWS_HELD = 5_000_000
_NO_HEADER = " It has no header, so its columns go by their numbers, as in {name: column 2, unit: mm}."


class _Part(NamedTuple):
    machine: str
    axis: str | None
    """What its rows hold in the column of axes. None takes all rows."""
    shape: Wide | Long


def table_frames(tables: Sequence[Table], request: Request) -> Iterator[Frame]:
    """The frames of a recording's tables. Between them they need hold only some of a machine's signals."""
    dealers = [_Dealer(table, request) for table in tables]
    feeds = {feed.machine: feed for dealer in dealers for feed in dealer.feeds.values()}.values()
    shapes = {
        feed.machine: [part.shape for dealer in dealers for part in dealer.parts if part.machine == feed.machine]
        for feed in feeds
    }

    def names_found() -> list[str]:
        return list(dict.fromkeys(name for dealer in dealers for name in dealer.names_found()))

    # A header tells at once what is missing. Where rows bring their own names, only the end does.
    is_known_at_once = not any(dealer.long or dealer.table.sparse for dealer in dealers)
    expected = {machine: {signal for shape in own for signal in shape.signals} for machine, own in shapes.items()}
    if is_known_at_once:
        hint = "" if tables[0].has_header else _NO_HEADER
        request.check_found(feeds, expected, names_found, tables[0].column_word, hint)
    for dealer in dealers:
        yield from dealer.frames()
    seen = {machine: {signal for shape in own for signal in shape.seen} for machine, own in shapes.items()}
    if is_known_at_once:
        for feed in feeds:
            request.tell_unseen(feed, seen[feed.machine] | (set(feed.signals) - expected[feed.machine]))
    else:
        request.check_found(feeds, seen, names_found)
    for dealer in dealers:
        for part in dealer.parts:
            yield from part.shape.finish()


def with_readings(frames: Iterator[Frame], request: Request) -> Iterator[Frame]:
    """The same frames, once one of them has a reading that can be used. A recording without any is refused."""
    held: list[Frame] = []
    rows = 0
    for frame in frames:
        held.append(frame)
        rows += len(frame)
        if rows > _MOST_ROWS_HELD or any((values < UNREADABLE).any() for values in frame.signals.values()):
            yield from held
            yield from frames
            return
    first = next((reject for frame in held for reject in frame.rejects), None)
    if first is None:
        raise request.error("it has no readings of the signals" if rows else "it has no rows of data")
    raise InputError(f"{first.place}: {first.reason} ({first.text!r}), and no other row can be used either")


class _Dealer:
    """Reads one table, and gives each of its parts their rows."""

    def __init__(self, table: Table, request: Request) -> None:
        self.table, self._request = table, request
        self._machine = machine_column(table, request)
        self.long = long_columns(table, request, self._machine)
        self.feeds = (
            {"": request.only_feed()} if self._machine is None else _feeds_by_label(table, self._machine, request)
        )
        self._axis = axis_column(table, request, self._machine, self.long)
        self._axes_of = {} if self._axis is None else axes_of_names(table, self._axis, self.long, request.signals)
        self.parts = [
            _Part(feed.machine, axis, shape)
            for feed in {feed.machine: feed for feed in self.feeds.values()}.values()
            for axis, names in self._names_by_axis(feed).items()
            if (shape := self._shape(feed, names))
        ]

    def frames(self) -> Iterator[Frame]:
        if not self.parts:
            return
        types: dict[int, Any] = {}
        for part in self.parts:
            types |= {at: kind if types.get(at, kind) == kind else pa.string() for at, kind in part.shape.types.items()}
        types |= {column: pa.string() for column in (self._machine, self._axis) if column is not None}
        others: set[str] = set()
        with closing(self.table.blocks(types, self.parts[0].shape.decimal or ".")) as blocks:
            for block in blocks:
                for machine, rows in self._by_machine(block, others).items():
                    parts = [part for part in self.parts if part.machine == machine]
                    for part in parts:
                        own = self._of_axis(rows, part.axis, with_faults=part is parts[0])
                        yield from part.shape.add(own) if own.size else ()
        self._request.leave_out(others)

    def names_found(self) -> list[str]:
        table = self.table
        if self._axes_of:
            return [f"{axis}.{name}".lstrip(".") for name, axes in self._axes_of.items() for axis in sorted(axes)]
        if self.long:
            return [label for part in self.parts if isinstance(part.shape, Long) for label in part.shape.labels]
        own = [name for index, name in enumerate(table.names) if not table.sparse or table.cells(index)]
        return [*own, *table.other_names]

    def _names_by_axis(self, feed: Feed) -> dict[str | None, Names]:
        if self._axis is None:
            return {None: {signal: signal for signal in feed.signals}}
        return names_by_axis(feed, self._axes_of, self.table.names[self._axis], self._request)

    def _shape(self, feed: Feed, names: Names) -> Wide | Long | None:
        if self.long:
            return Long(self.table, feed, self._request, self.long, names)
        columns = signal_columns(self.table, feed, self._request, names)
        return Wide(self.table, feed, self._request, columns) if columns else None

    def _by_machine(self, block: Block, others: set[str]) -> dict[str, Block]:
        machines = list(dict.fromkeys(part.machine for part in self.parts))
        if self._machine is None:
            return {machines[0]: block}
        labels, which = categories(block.columns[self._machine])
        found = [self.feeds.get(label) or self._request.feed_of(label) for label in labels]
        others.update(label for label, feed in zip(labels, found, strict=True) if label and not feed)
        owners = [machines.index(feed.machine) if feed and feed.machine in machines else -1 for feed in found]
        owner = np.array(owners, np.intp)[which]
        # A row without a machine is counted as rejected, and some machine has to carry the count.
        nameless = _rows_with("", labels, which)
        block.faults = dict.fromkeys(nameless.tolist(), ("the row names no machine", "")) | dict(block.faults)
        owner[list(block.faults)] = 0
        if not owner.any():
            return {machines[0]: block}
        return {machines[at]: block.take(np.flatnonzero(owner == at)) for at in np.unique(owner).tolist() if at >= 0}

    def _of_axis(self, block: Block, axis: str | None, *, with_faults: bool) -> Block:
        if axis is None or self._axis is None:
            return block
        rows = _rows_with(axis, *categories(block.columns[self._axis]))
        return block.take(np.union1d(rows, list(block.faults)) if with_faults and block.faults else rows)


def _rows_with(label: str, labels: list[str], which: Rows) -> Rows:
    return np.flatnonzero(np.array([other == label for other in labels], bool)[which])


def _feeds_by_label(table: Table, column: int, request: Request) -> dict[str, Feed]:
    """The feeds of the machines in the table. Unless the first rows have them all, it is read to the end."""
    labels = set(table.cells(column))

    def known() -> dict[str, Feed]:
        return {label: feed for label in sorted(labels) if (feed := request.feed_of(label))}

    if len(known()) < len(request.feeds):
        labels = table.all_labels(column)
    if feeds := known():
        return feeds
    if len({fold(label) for label in labels}) == 1 and len(request.feeds) == 1:
        return {label: request.adopt(label) for label in labels}
    raise request.no_such_machine(labels)
