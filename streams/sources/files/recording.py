"""Reads a recording of any form."""

from collections.abc import Callable, Generator, Sequence
from datetime import datetime
from pathlib import Path

from axislife.streams.frame import Frame
from axislife.streams.sources.feed import Feed
from axislife.streams.sources.files.content import Progress, open_content
from axislife.streams.sources.files.delimited import delimited_table
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables import table_frames


def read_recording(
    path: Path | str,
    feeds: Sequence[Feed],
    *,
    start: datetime | None = None,
    fallback_start: datetime | None = None,
    progress: Progress | None = None,
    notice: Callable[[str], None] | None = None,
) -> Generator[Frame, None, None]:
    with open_content(path, progress) as content:
        request = Request(content.name, feeds, start, fallback_start, notice)
        content.decode_head(feeds[0].encoding, request.signals)
        yield from table_frames(delimited_table(content, request), request)
