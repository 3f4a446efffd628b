"""Tables of measurement files, whose channels come in groups that each have their own times."""

from collections import defaultdict
from collections.abc import Callable, Generator, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from axislife.models.errors import InputError
from axislife.streams.sources.files.cells import (
    BLOCK_ROWS,
    SAMPLE_ROWS,
    Block,
    Column,
    StatedTime,
    Table,
    from_numpy,
    text_column,
)
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.time.detection import is_time_name
from axislife.streams.sources.zones import SECOND


@dataclass(frozen=True, slots=True)
class ChannelGroup:
    name: str
    channels: list[str]
    units: list[str]
    size: int
    time: StatedTime | None
    read: Callable[[int, int, int], NDArray[Any]]
    """Takes a channel's index, the first row and a count. Samples that the file marks as invalid are masked."""


@contextmanager
def library_errors(form: str, request: Request) -> Iterator[None]:
    try:
        yield
    except ImportError:
        raise request.error(f"reading {form} needs an extra: pip install 'axislife[measurement]'") from None
    except InputError:
        raise
    except Exception as error:  # a damaged file makes these libraries raise anything
        raise request.error(f"it cannot be read as {form}: {error or type(error).__name__}") from None


def group_tables(form: str, groups: Sequence[ChannelGroup], content: Content, request: Request) -> list[Table]:
    """A channel goes by its name, or by `group/name` where another that runs at the same time has that name too."""
    if not groups:
        raise request.error(f"the {form} file holds no samples")
    holders = defaultdict(list)
    for group in groups:
        for channel in group.channels:
            holders[channel].append(group)
    asked = set(request.signals)

    def name_of(group: ChannelGroup, channel: str) -> str:
        full = f"{group.name}/{channel}"
        is_clear = is_time_name(channel) or _follow_one_another(holders[channel])
        return channel if is_clear and full not in asked else full

    return [_table(form, g, [name_of(g, channel) for channel in g.channels], content, request) for g in groups]


def _follow_one_another(groups: Sequence[ChannelGroup]) -> bool:
    if len(groups) == 1:
        return True
    spans = [
        (time.start, time.start + (group.size - 1) * (time.unit or 0) * SECOND)
        for group in groups
        if (time := group.time) and time.start is not None and time.column is None
    ]
    return len(spans) == len(groups) and all(end < begin for (_, end), (begin, _) in pairwise(sorted(spans)))


def _table(form: str, group: ChannelGroup, names: list[str], content: Content, request: Request) -> Table:
    def block(indices: Sequence[int], first: int, count: int) -> Block:
        count = min(count, group.size - first)
        with library_errors(form, request):
            arrays = {index: group.read(index, first, count) for index in indices}
        # The last segment of a file that was cut short may hold fewer samples of some channels.
        size = min(map(len, arrays.values()))
        return Block({index: _column(values[:size]) for index, values in arrays.items()}, size, first + 1)

    def blocks(types: Mapping[int, Any], _: str) -> Generator[Block, None, None]:
        for first in range(0, group.size, BLOCK_ROWS):
            yield block(list(types), first, BLOCK_ROWS)
            content.report(content.size * first // group.size)

    request.check_shape(len(names), group.size)
    units = {index: unit for index, unit in enumerate(group.units) if unit}
    sample = block(range(len(names)), 0, SAMPLE_ROWS)
    return Table(form, names, sample, blocks, units, time=group.time, row_word="sample", column_word="channel")


def _column(values: NDArray[Any]) -> Column:
    """Channels of anything but single numbers, stamps and words are left empty."""
    plain = np.ma.getdata(values)
    kind = plain.dtype.kind if plain.ndim == 1 else ""
    if kind == "M":
        return from_numpy(plain.astype("datetime64[us]").view(np.int64)).view(pa.timestamp("us", "UTC"))
    if kind in ("U", "O"):
        return text_column([str(value) for value in plain.tolist()])
    if kind not in ("b", "i", "u", "f"):
        return pa.nulls(len(plain), pa.string())
    numbers = from_numpy(plain.astype(np.int64 if kind == "i" else np.float64))
    if not np.ma.is_masked(values):
        return numbers
    cells = zip(numbers.cast(pa.string()).to_pylist(), np.ma.getmaskarray(values).tolist(), strict=True)
    return text_column(["UNAVAILABLE" if invalid else cell for cell, invalid in cells])
