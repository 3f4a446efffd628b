"""Any table to frames: deals its rows out to the machines that they are from."""

from collections.abc import Iterator
from contextlib import closing
from typing import Any

import numpy as np
import pyarrow as pa

from axislife.models.errors import InputError
from axislife.streams.feed import Feed
from axislife.streams.frame import Frame
from axislife.streams.sources.files.cells import Block, Table, categories
from axislife.streams.sources.files.names import fold
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.key_columns import long_columns, machine_column
from axislife.streams.sources.files.tables.wide_and_long import Long, Wide


def table_frames(table: Table, request: Request) -> Iterator[Frame]:
    column = machine_column(table, request)
    long = long_columns(table, request, column)
    feeds = {"": request.only_feed()} if column is None else _feeds_by_label(table, column, request)
    shapes = {
        feed.machine: Long(table, feed, request, long) if long else Wide(table, feed, request)
        for feed in {feed.machine: feed for feed in feeds.values()}.values()
    }
    types: dict[int, Any] = {}
    for shape in shapes.values():
        types |= {at: kind if types.get(at, kind) == kind else pa.string() for at, kind in shape.types.items()}
    if column is not None:
        types[column] = pa.string()
    decimal = next(iter(shapes.values())).decimal or "."
    others: set[str] = set()
    with closing(table.blocks(types, decimal)) as blocks:
        for block in blocks:
            parts = {next(iter(shapes)): block} if column is None else _deal(block, column, feeds, request, others)
            for machine, part in parts.items():
                yield from shapes[machine].add(part)
    request.leave_out(others)
    for shape in shapes.values():
        yield from shape.finish()


def with_rows(frames: Iterator[Frame], request: Request) -> Iterator[Frame]:
    """The same frames, once one of them has a row. A recording without any is refused."""
    held: list[Frame] = []
    for frame in frames:
        held.append(frame)
        if len(frame):
            yield from held
            yield from frames
            return
    first = next((reject for frame in held for reject in frame.rejects), None)
    if first is None:
        raise request.error("it has no rows of data")
    raise InputError(f"{first.place}: {first.reason} ({first.text!r}), and no other row can be used either")


def _feeds_by_label(table: Table, column: int, request: Request) -> dict[str, Feed]:
    """The feeds of the machines in the table. Unless the first rows have them all, it is read to the end."""
    labels = set(table.cells(column))

    def known() -> dict[str, Feed]:
        return {label: feed for label in sorted(labels) if (feed := request.feed_of(label))}

    if len(known()) < len(request.feeds):
        with closing(table.blocks({column: pa.string()}, ".")) as blocks:
            for block in blocks:
                rows = np.setdiff1d(np.arange(block.size), list(block.faults)) if block.faults else None
                labels.update(categories((block if rows is None else block.take(rows)).columns[column])[0])
        labels -= {"", table.names[column]}
    if feeds := known():
        return feeds
    if len({fold(label) for label in labels}) == 1 and len(request.feeds) == 1:
        return {label: request.adopt(label) for label in labels}
    raise request.no_such_machine(labels)


def _deal(block: Block, column: int, feeds: dict[str, Feed], request: Request, others: set[str]) -> dict[str, Block]:
    labels, which = categories(block.columns[column])
    found = [feeds.get(label) or request.feed_of(label) for label in labels]
    machines = list(dict.fromkeys(feed.machine for feed in feeds.values()))
    others.update(label for label, feed in zip(labels, found, strict=True) if label and not feed)
    owner = np.array([machines.index(feed.machine) if feed else -1 for feed in found], np.intp)[which]
    # A row without a machine is counted as rejected, and some machine has to carry the count.
    nameless = np.flatnonzero(np.array([not label for label in labels], bool)[which])
    block.faults = dict.fromkeys(nameless.tolist(), ("the row names no machine", "")) | dict(block.faults)
    owner[list(block.faults)] = 0
    if not owner.any():
        return {machines[0]: block}
    return {machines[at]: block.take(np.flatnonzero(owner == at)) for at in np.unique(owner).tolist() if at >= 0}
