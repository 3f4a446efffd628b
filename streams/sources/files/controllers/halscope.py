"""LinuxCNC's halscope: the sampling period, then either a header and rows, or rows of `name value name value`."""

import re
from collections.abc import Iterator

from axislife.streams.sources.files.cells import StatedTime, Table
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.cut_lines import CUT_LINE
from axislife.streams.sources.files.numbers import NUMBER
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.delimited import delimited_table, first_lines
from axislife.streams.sources.files.tables.records import Record, record_table, split_lines_of

_PERIOD = re.compile(r"#? ?Sampling period is ([1-9][0-9]{0,11}) n")


def is_halscope(head: str) -> bool:
    return bool(_PERIOD.match(head))


def halscope_table(content: Content, request: Request) -> Table:
    lines = first_lines(content)[1]
    period = _PERIOD.search("\n".join(lines[:1]))
    words = "".join(lines[1:2]).split()
    if len(words) > 1 and all(map(NUMBER.fullmatch, words[1::2])):
        table = record_table("halscope", lambda: _pairs(content, len(words)), request)
    else:
        table = delimited_table(content, request)
        table.form = "halscope"
    table.time = StatedTime(None, int(period[1]) * 1e-9) if period else None
    return table


def _pairs(content: Content, width: int) -> Iterator[Record]:
    for number, words, is_cut in split_lines_of(content, str.split):
        if words[:2] == ["Sampling", "period"] or words[0].startswith("#"):
            continue
        if is_cut or len(words) != width or width % 2:
            yield number, (CUT_LINE if is_cut else "the row lacks a name or a value", " ".join(words)[:200])
        else:
            # The decimal mark is that of the desktop's language, and thousands are never marked.
            yield number, {name: value.replace(",", ".") for name, value in zip(words[::2], words[1::2], strict=True)}
