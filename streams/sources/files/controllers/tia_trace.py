"""TIA Portal traces as CSV. The name of the time column holds its unit and the start: `X(ms) [date time ms UTC]`."""

import re

from axislife.models.units import USUAL_UNITS
from axislife.streams.sources.files.cells import StatedTime, Table, text_column
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.names import known_unit
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.delimited import first_lines, table_from
from axislife.streams.sources.files.tables.text_blocks import cells_of
from axislife.streams.sources.files.time import dates
from axislife.streams.sources.zones import NO_TIME

_TIME_COLUMN = re.compile(
    r'(?:^"?Sample"? ?[,;\t|] ?"?|\b(?=X ?\(\w+\) ?\[))'
    r"X ?\((?P<unit>[mµμun]?s|min)\)(?: ?\[(?P<start>[^\]\n]{8,40})UTC\])?",
    re.MULTILINE | re.IGNORECASE,
)


def is_tia_trace(head: str) -> bool:
    return bool(_TIME_COLUMN.search(head[:20_000]))


def tia_trace_table(content: Content, request: Request) -> Table:
    for number, line in zip(*first_lines(content), strict=True):
        if time := _TIME_COLUMN.search(line):
            outside_names = re.sub(r'"[^"]*"|\[[^\]]*\]', "", line)
            separator = max(",;\t|", key=outside_names.count)
            names = cells_of(line, separator)
            table = table_from("TIA Portal trace", content, request, separator, names, number + 1)
            column = next((index for index, name in enumerate(names) if re.match(r"[Xx] ?\(", name)), 0)
            start = _start(time["start"], request) if time["start"] else None
            table.time = StatedTime(column, USUAL_UNITS["time"][known_unit(time["unit"]) or "s"], start)
            return table
    raise request.error("the TIA Portal trace has no header among its first lines")


def _start(text: str, request: Request) -> int | None:
    """None for a date that cannot be told, such as that of a controller whose clock was never set."""
    stamp = re.sub(r"(:\d\d) (\d{1,3})\b", lambda time: f"{time[1]}.{time[2]:0>3}", text.strip())
    orders, differing = dates.date_orders([stamp])
    order = next((feed.date_order for feed in request.feeds if feed.date_order), None) if differing else orders[0]
    start = int(dates.to_stamps(text_column([stamp]), order, None)[0][0])
    return None if start == NO_TIME else start
