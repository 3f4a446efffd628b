"""Tables in which a column says which axis each row is of. Two axes are told apart or refused, and never merged."""

import re
from collections import defaultdict
from collections.abc import Collection, Mapping
from contextlib import closing

import numpy as np
import pyarrow as pa

from axislife.streams.feed import Feed
from axislife.streams.frame import Floats
from axislife.streams.sources.files.cells import Rows, Table, categories, empty_cells
from axislife.streams.sources.files.names import fold, listing, matches
from axislife.streams.sources.files.numbers import to_numbers
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.key_columns import LongColumns, called, text_columns
from axislife.streams.sources.files.time.detection import is_time_name

Names = dict[str, str]
"""Signals of the fleet file, each with the name that it has in the table."""

_ID = r"[ _.]?(id|name|no|nr|number|index)"
_AXIS = re.compile(rf"(tags?\.)?((axis|achse|axe|eje|asse|joint|轴|軸)({_ID})?|(drive|motor){_ID})")
_FRACTION = re.compile(r"[-+]?\d*[.,]\d*[1-9]\d*")
_MOST_AXES = 64
_MOST_COLUMNS_TRIED = 100


def axis_column(table: Table, request: Request, machine: int | None, long: LongColumns | None) -> int | None:
    """The column that is called so, or holds the ids of axes, or else tells apart rows that would zigzag."""
    taken = {machine, *(index for signal in request.signals for index in matches(signal, table.names))}
    taken |= {long.name, long.value, long.unit} if long else set()
    for index in called(table, _AXIS):
        if index not in taken and not any(map(_FRACTION.fullmatch, table.cells(index))):
            return index
    ids = {*"xyz", *(fold(axis) for feed in request.feeds for axis in feed.axes)}
    for index in text_columns(table):
        labels = set(map(fold, set(table.cells(index))))
        if index not in taken and len(labels) > 1 and labels <= ids:
            return index
    return _column_that_ends_a_zigzag(table, request, machine, long, taken)


def axes_of_names(table: Table, column: int, long: LongColumns | None, wanted: Collection[str]) -> dict[str, set[str]]:
    """For each name in the table that may be wanted, the axes under which it has readings. Reads all rows."""
    tails = {name[at + 1 :] for name in wanted for at in range(len(name)) if not name[at].isalnum()}
    indices = [long.name] if long else [index for name in {*wanted, *tails} for index in matches(name, table.names)]
    found: dict[str, set[str]] = defaultdict(set)
    with closing(table.blocks(dict.fromkeys([column, *indices], pa.string()), ".")) as blocks:
        for block in blocks:
            labels, axis = categories(block.columns[column])
            if long:
                names, name = categories(block.columns[long.name])
                for pair in np.unique(name * len(labels) + axis).tolist():
                    found[names[pair // len(labels)]].add(labels[pair % len(labels)])
                continue
            for index in indices:
                filled = axis[~empty_cells(block.columns[index])]
                found[table.names[index]].update(labels[at] for at in np.unique(filled).tolist())
    return {name: labels for name, labels in found.items() if name and labels}


def names_by_axis(
    feed: Feed, axes_of: Mapping[str, set[str]], column_name: str, request: Request
) -> dict[str | None, Names]:
    """The signals to read from the rows of each axis, and under None those to read from all rows."""
    known = list(axes_of)

    def axes_with(signal: str, name: str) -> set[str]:
        spellings = [name, name.rpartition("[")[0]] if signal in feed.elements else [name]
        return {axis for spelling in spellings for at in matches(spelling, known) for axis in axes_of[known[at]]}

    parts: dict[str | None, Names] = defaultdict(dict)
    for signal in feed.signals:
        if axes := axes_with(signal, signal):
            for axis in _rows_for(signal, axes, feed, column_name, request):
                parts[axis][signal] = signal
            continue
        for axis in sorted(set().union(*axes_of.values()) - {""}):
            prefixed = re.fullmatch(rf"{re.escape(axis)}[./:_ ](.+)", signal, re.IGNORECASE)
            if prefixed and axis in axes_with(signal, prefixed[1]):
                parts[axis][signal] = prefixed[1]
    return parts


def _rows_for(signal: str, axes: set[str], feed: Feed, column_name: str, request: Request) -> list[str | None]:
    """The axes, of those that have this very name, whose rows are the signal's. None stands for all rows."""
    named = sorted(axes - {""})
    if any(_is_named_after(signal, axis) for axis in named):
        return [None]
    owners = [axis for axis, signals in feed.axes.items() if signal in signals]
    own: list[str | None] = [axis for axis in named if fold(axis) in map(fold, owners)]
    is_shared = len(owners) > 1
    if own and not is_shared:
        if "" in axes:
            request.notice(f"the readings of '{signal}' with nothing in the column '{column_name}' are left out")
        return own
    if len(named) < 2 and not (is_shared and named and signal in feed.positions):
        of_another_axis = not own and any(fold(axis) in map(fold, feed.axes) for axis in named)
        return [] if of_another_axis and signal in feed.positions else [None]
    raise request.error(
        f"the column '{column_name}' shows that '{signal}' holds the readings of {listing(named)}. In the fleet file, "
        f"put the one that is meant before the signal's name, as in '{named[0]}.{signal}'"
    )


def _is_named_after(signal: str, axis: str) -> bool:
    """As `X_pos` and `Xpos` are after X."""
    word = re.escape(axis)
    as_word = re.search(rf"(?<![^\W_]){word}(?![^\W_])", signal, re.IGNORECASE)
    return not axis.isdigit() and bool(as_word or (axis in "XYZ" and re.match(rf"{word}[a-z]", signal)))


def _column_that_ends_a_zigzag(
    table: Table, request: Request, machine: int | None, long: LongColumns | None, taken: Collection[int | None]
) -> int | None:
    """Whatever it is called: the positions under each of its labels move far less than all of them together."""
    sample = table.sample
    labels, label = categories(sample.columns[long.name]) if long else (table.names, None)
    found = [at for feed in request.feeds for position in feed.positions for at in matches(position, labels)]
    others = [index for index in range(min(len(table.names), _MOST_COLUMNS_TRIED)) if index not in taken]
    if not found or len(others) < 2:
        return None
    values = to_numbers(sample.columns[long.value if long else found[0]], "," if table.separator == ";" else ".")
    chosen = np.isfinite(values) & (True if label is None else label == found[0])
    rows = np.flatnonzero(chosen & (True if machine is None else categories(sample.columns[machine])[1] == 0))
    time = next((index for index, name in enumerate(table.names) if is_time_name(name)), None)
    stamps = rows if time is None else categories(sample.columns[time])[1][rows]
    order = np.argsort(stamps, kind="stable")
    rows, stamps = rows[order], stamps[order]
    for index in others if len(rows) >= 10 else ():
        if _are_several_axes(values[rows], stamps, categories(sample.columns[index])[1][rows]):
            return index
    return None


def _are_several_axes(positions: Floats, stamps: Rows, labels: Rows) -> bool:
    """The states of one axis may alternate too, but they share no stamps, and nothing moves within a state."""
    kinds = np.unique(labels)
    if not 1 < len(kinds) <= min(_MOST_AXES, len(labels) / 4):
        return False
    series = [positions[labels == kind] for kind in kinds]
    merged, apart = np.abs(np.diff(positions)), [np.abs(np.diff(own)) for own in series]
    if merged.sum() <= 3 * sum(steps.sum() for steps in apart):
        return False
    if len(np.unique(stamps)) < 0.6 * len(stamps):
        return len(np.unique(stamps * (labels.max() + 1) + labels)) > 0.95 * len(stamps)
    alternate = int(np.count_nonzero(np.diff(labels))) > len(labels) / 2
    pairs = zip(series, apart, strict=True)
    return alternate and any(
        np.ptp(own) > max(merged.mean() / 20, 8 * steps.mean()) for own, steps in pairs if len(steps)
    )
