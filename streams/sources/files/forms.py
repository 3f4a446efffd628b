"""Recognises the form of a recording from its content, never from its name."""

import csv
import io
import re
from typing import Literal

from axislife.streams.sources.files.cells import Table
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.controllers.twincat import is_twincat
from axislife.streams.sources.files.names import fold, split_unit
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.delimited import delimited_table
from axislife.streams.sources.mtconnect.shdr import is_shdr
from axislife.streams.text import WORKBOOK_MARKS, workbook_sheets

Form = Literal["text", "workbook", "parquet", "json", "sinumerik", "twincat", "shdr", "xml"]

_OTHER_ARCHIVES = (b"BZh9", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!")


def recognise(content: Content, request: Request) -> Form:
    """Also settles the encoding."""
    if content.head.startswith(b"PAR1"):
        return "parquet"
    if content.head.startswith(WORKBOOK_MARKS):
        return "workbook"
    if content.head.startswith(_OTHER_ARCHIVES) or content.head[257:262] == b"ustar":
        raise request.error("it is an archive. Unpack it first; only gzip is read as it is")
    stated = next((feed.encoding for feed in request.feeds if feed.encoding), None)
    names = (name for feed in request.feeds for name in (feed.machine, feed.time_name) if name)
    content.settle_encoding(stated, [*request.signals, *names])
    head = content.head_text().lstrip()
    if not head:
        raise request.error("it is empty")
    if len(re.findall(r"[\x00-\x08\x0e-\x1f]", head[:2000])) > len(head[:2000]) / 20:
        raise request.error("it is not text, a workbook or Parquet. Export the recording as CSV")
    if re.match(r"<[?!]|<[\w:]+[^<>\n]*>\s*<|<(\w+:)?MTConnect", head):
        return "xml"
    if re.match(r'(?:(?:#|//)[^\n]*\n)*+\s*(?:\{\s*["}]|\[\s*[{\[\]])', head):
        return "sinumerik" if '"SignalListHFData"' in head else "json"
    if is_twincat(head):
        return "twincat"
    return "shdr" if is_shdr(head[:20_000].split("\n")) else "text"


def open_table(form: Form, content: Content, request: Request) -> Table:
    """A recording that is a table. Each reader is imported only when it is needed."""
    if form == "parquet":
        from axislife.streams.sources.files.tables.arrow_tables import parquet_table

        return parquet_table(content, request)
    if form == "json":
        from axislife.streams.sources.files.tables.json_tables import json_table

        return json_table(content, request)
    if form == "sinumerik":
        from axislife.streams.sources.files.controllers.sinumerik_edge import sinumerik_table

        return sinumerik_table(content, request)
    return _workbook_table(content, request) if form == "workbook" else delimited_table(content, request)


def _workbook_table(content: Content, request: Request) -> Table:
    """The sheet with most of the wanted names, or else the longest, read as the CSV that it would give."""
    wanted = {fold(split_unit(signal)[0]) for signal in request.signals}

    def names_found(sheet: list[list[str]]) -> int:
        return len(wanted & {fold(split_unit(cell)[0]) for row in sheet[:100] for cell in row})

    sheets = sorted(workbook_sheets(content.whole(), content.name), key=lambda s: (-names_found(s), -len(s)))
    if not sheets:
        raise request.error("it is empty")
    if wanted and len(sheets) > 1 and names_found(sheets[1]) == len(wanted):
        request.notice("several sheets have these signals, and only the longest is read. Save each by itself")
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([" ".join(cell.split()) for cell in row] for row in sheets[0])
    table = delimited_table(Content(content.name, io.BytesIO(text.getvalue().encode())), request, ",")
    table.form, table.row_word = "workbook", "row"
    return table
