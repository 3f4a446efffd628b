"""Reads a recording of any form."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing
from datetime import datetime
from pathlib import Path

from axislife.streams.feed import Feed
from axislife.streams.frame import Frame
from axislife.streams.sources.files.content import Content, Progress, open_content
from axislife.streams.sources.files.controllers.mtconnect import shdr_frames, streams_frames
from axislife.streams.sources.files.controllers.twincat import twincat_frames
from axislife.streams.sources.files.forms import open_tables, recognise
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.machines import table_frames, with_readings

_READERS: dict[str, Callable[[Content, Request], Iterator[Frame]]] = {
    "shdr": shdr_frames,
    "xml": streams_frames,
    "twincat": twincat_frames,
}


def read_recording(
    path: Path | str,
    feeds: Sequence[Feed],
    *,
    start: datetime | None = None,
    fallback_start: datetime | None = None,
    progress: Progress | None = None,
    notice: Callable[[str], None] | None = None,
) -> Generator[Frame, None, None]:
    """The frames of a file, or of standard input for `-`. Raises InputError, where it can before the first.

    With several `feeds`, the recording must say which machine each row is from. `start`, or else
    `fallback_start`, places a recording that has no dates. `progress` is given the bytes done and in all.
    Rows come in the order of the file, so they overlap in time where a clock was set back.
    """
    with open_content(path, progress) as content:
        request = Request(content.name, feeds, start, fallback_start, notice)
        with closing(_frames(content, request)) as frames:
            yield from with_readings(frames, request)
        if content.cut_short:
            request.notice("the packed file breaks off, and is read up to there")
        content.report(content.size)


def _frames(content: Content, request: Request) -> Generator[Frame, None, None]:
    form = recognise(content, request)
    if form in _READERS:
        yield from _READERS[form](content, request)
    else:
        with open_tables(form, content, request) as tables:
            yield from table_frames(tables, request)
