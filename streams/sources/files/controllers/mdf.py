"""ASAM MDF, as CANape, INCA and many loggers write it. Each channel group makes a table."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from axislife.streams.sources.files.cells import StatedTime, Table
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.channel_groups import ChannelGroup, group_tables, library_errors
from axislife.streams.sources.zones import nanoseconds

FORM = "MDF"
MARKS = (b"MDF     ", b"UnFinMF ")
_SYNC_BY_TIME = 1


@contextmanager
def mdf_tables(content: Content, request: Request) -> Iterator[list[Table]]:
    with library_errors(FORM, request):
        from asammdf import MDF

        file = MDF(content.seekable())
        groups = [group for index in range(len(file.groups)) if (group := _group(file, index, request))]
    with closing(file):
        yield group_tables(FORM, groups, content, request)


def _group(file: Any, index: int, request: Request) -> ChannelGroup | None:
    """None for a group that is empty, or is recorded over an angle or a distance."""
    group, master = file.groups[index], file.masters_db.get(index)
    if master is None or getattr(group.channels[master], "sync_type", _SYNC_BY_TIME) != _SYNC_BY_TIME:
        return None
    channels = [master, *(at for at in range(len(group.channels)) if at != master)]

    def read(column: int, first: int, count: int) -> NDArray[Any]:
        if column == 0:
            return np.asarray(file.get_master(index, record_offset=first, record_count=count))
        options = {"record_offset": first, "record_count": count, "samples_only": True}
        values, invalid = file.get(None, index, channels[column], ignore_invalidation_bits=True, **options)
        return np.asarray(values) if invalid is None else np.ma.masked_array(values, np.asarray(invalid, bool))

    size = group.channel_group.cycles_nr
    names = [group.channels[at].name for at in channels]
    units = [file.get_channel_unit(group=index, index=at) for at in channels]
    label = getattr(group.channel_group, "acq_name", "") or f"group {index + 1}"
    return ChannelGroup(label, names, units, size, StatedTime(0, 1.0, _start(file, request)), read) if size else None


def _start(file: Any, request: Request) -> int | None:
    """A logger without a clock starts in 1970. One that keeps local time gives no offset."""
    began = file.header.start_time
    if began.year <= 1980:
        return None
    return nanoseconds(began, request.feeds[0].timezone if request.feeds else "UTC")
