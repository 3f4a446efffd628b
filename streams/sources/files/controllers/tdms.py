"""TDMS, as LabVIEW and DIAdem write it. Channels of one group that share their timing make a table."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from axislife.streams.sources.files.cells import StatedTime, Table
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.channel_groups import ChannelGroup, group_tables, library_errors
from axislife.streams.sources.files.time.detection import is_time_name
from axislife.streams.sources.zones import SECOND

FORM = "TDMS"
MARK = b"TDSm"


@contextmanager
def tdms_tables(content: Content, request: Request) -> Iterator[list[Table]]:
    with library_errors(FORM, request):
        from nptdms import TdmsFile

        file = TdmsFile.open(content.seekable())
        groups = []
        for group in file.groups():
            alike = defaultdict(list)
            for channel in group.channels():
                if len(channel):
                    alike[len(channel), _waveform_time(channel.properties)].append(channel)
            groups += [_group(group.name, channels, time) for (_, time), channels in alike.items()]
    with file:
        yield group_tables(FORM, groups, content, request)


def _group(name: str, channels: list[Any], time: StatedTime | None) -> ChannelGroup:
    # A waveform that was never given a rate has an increment of 1, and then a channel of times knows better.
    if time and time.unit == 1 and any(is_time_name(channel.name) for channel in channels):
        time = None
    return ChannelGroup(
        name,
        [channel.name for channel in channels],
        [
            str(channel.properties.get("unit_string") or channel.properties.get("NI_UnitDescription") or "")
            for channel in channels
        ],
        len(channels[0]),
        time,
        lambda index, first, count: channels[index].read_data(first, count),
    )


def _waveform_time(properties: dict[str, Any]) -> StatedTime | None:
    increment = float(properties.get("wf_increment", 0))
    if not 0 < increment < np.inf:
        return None
    began = properties.get("wf_start_time")
    # Without a date, LabVIEW writes its zero, which is in 1904.
    if not isinstance(began, np.datetime64) or not np.datetime64("1971") < began < np.datetime64("2200"):
        return StatedTime(None, increment)
    offset = round(float(properties.get("wf_start_offset", 0)) * SECOND)
    return StatedTime(None, increment, int(began.astype("datetime64[ns]").astype(np.int64)) + offset)
