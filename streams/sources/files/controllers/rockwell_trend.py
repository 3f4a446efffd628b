"""Trends of Studio 5000 and RSLogix as CSV: a preamble, a row that begins with `Header:`, and rows of `Data`."""

import re

from axislife.streams.sources.files.cells import Table
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.delimited import first_lines, table_from
from axislife.streams.sources.files.tables.text_blocks import cells_of

_HEADER = re.compile(r'^"?Header:"? ?([,;\t|]) ?"?Date"? ?\1 ?"?Time', re.MULTILINE)


def is_rockwell_trend(head: str) -> bool:
    return bool(_HEADER.search(head))


def rockwell_trend_table(content: Content, request: Request) -> Table:
    """The separator is that of the header: the semicolon in each row stands before the milliseconds."""
    for number, line in zip(*first_lines(content), strict=True):
        if header := _HEADER.match(line):
            names = cells_of(line.rstrip(header[1]), header[1])
            table = table_from("Rockwell trend", content, request, header[1], names, number + 1)
            table.column_word = "tag"
            return table
    raise request.error("the Rockwell trend has no header among its first lines")
