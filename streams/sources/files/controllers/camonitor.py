"""What EPICS's camonitor prints: a line for each change, with the name, date, time, value and any alarm."""

import re
from collections.abc import Iterator

from axislife.streams.sources.files.cells import Table
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.cut_lines import CUT_LINE
from axislife.streams.sources.files.numbers import NUMBER
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.records import Record, record_table, split_lines_of

_LINE = re.compile(r"[^\s,;|\d#][^\s,;|]*+ ++(?:\d{4}-\d\d-\d\d \d\d:\d\d:\d\d\.\d{6,9} |<undefined>|\*\*\* )")


def is_camonitor(head: str) -> bool:
    return bool(_LINE.match(head))


def camonitor_table(content: Content, request: Request) -> Table:
    table = record_table("camonitor", lambda: _changes(content), request)
    table.on_change = True
    return table


def _changes(content: Content) -> Iterator[Record]:
    for number, words, is_cut in split_lines_of(content, str.split):
        if words[1:2] in (["<undefined>"], ["***"]) or words[0].startswith("#"):
            continue  # A variable that has had no value yet.
        if is_cut or len(words) < 4:
            yield number, (CUT_LINE if is_cut else "the line lacks a time or a value", " ".join(words)[:200])
        else:
            yield number, {"name": words[0], "time": f"{words[1]} {words[2]}", "value": _value(words[3:])}


def _value(words: list[str]) -> str:
    if words[0] == "***" or words[-1] == "INVALID":
        return "UNAVAILABLE"
    numbers = words if len(words) == 1 else [word for word in words if NUMBER.fullmatch(word)]
    # An array begins with its length.
    return " ".join(numbers[1:] if len(numbers) > 1 else numbers or words)
