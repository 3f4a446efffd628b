"""Recognises the form of a recording from its content, never from its name."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Literal

from axislife.streams.sources.files.cells import Table
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.controllers import mdf, tdms
from axislife.streams.sources.files.controllers.camonitor import camonitor_table, is_camonitor
from axislife.streams.sources.files.controllers.halscope import halscope_table, is_halscope
from axislife.streams.sources.files.controllers.influx import influx_table, is_influx
from axislife.streams.sources.files.controllers.rockwell_trend import is_rockwell_trend, rockwell_trend_table
from axislife.streams.sources.files.controllers.ros import is_ros, ros_table
from axislife.streams.sources.files.controllers.sinumerik_edge import sinumerik_table
from axislife.streams.sources.files.controllers.sinumerik_trace import (
    is_trace_csv,
    is_trace_xml,
    trace_csv_table,
    trace_xml_tables,
)
from axislife.streams.sources.files.controllers.tia_trace import is_tia_trace, tia_trace_table
from axislife.streams.sources.files.controllers.tncscope import is_tncscope, tncscope_table
from axislife.streams.sources.files.controllers.twincat import is_twincat
from axislife.streams.sources.files.names import fold, split_unit
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.arrow_tables import parquet_table
from axislife.streams.sources.files.tables.delimited import delimited_table
from axislife.streams.sources.files.tables.json_tables import json_table
from axislife.streams.sources.mtconnect.shdr import is_shdr
from axislife.streams.text import WORKBOOK_MARKS, workbook_sheets

Form = Literal["text", "workbook", "parquet", "tdms", "mdf", "json", "edge", "trace", "twincat", "shdr", "xml"]

_BINARY_MARKS: dict[Form, tuple[bytes, ...]] = {
    "parquet": (b"PAR1",),
    "workbook": WORKBOOK_MARKS,
    "tdms": (tdms.MARK,),
    "mdf": mdf.MARKS,
}
_OTHER_ARCHIVES = (b"\x1f\x8b", b"\xfd7zXZ", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!")
_TEXT_EXPORTS: dict[Callable[[str], bool], Callable[[Content, Request], Table]] = {
    is_tncscope: tncscope_table,
    is_halscope: halscope_table,
    is_camonitor: camonitor_table,
    is_trace_csv: trace_csv_table,
    is_tia_trace: tia_trace_table,
    is_rockwell_trend: rockwell_trend_table,
    is_influx: influx_table,
    is_ros: ros_table,
}


def recognise(content: Content, request: Request) -> Form:
    """Also settles the encoding."""
    for form, marks in _BINARY_MARKS.items():
        if content.head.startswith(marks):
            return form
    if content.head.startswith(_OTHER_ARCHIVES) or content.head[257:262] == b"ustar":
        raise request.error("it is an archive. Unpack it first; only one file in gzip, bz2, xz or zip is read as it is")
    stated = next((feed.encoding for feed in request.feeds if feed.encoding), None)
    names = (name for feed in request.feeds for name in (feed.machine, feed.time_name) if name)
    content.settle_encoding(stated, [*request.signals, *names])
    head = content.head_text().lstrip()
    if not head:
        raise request.error("it is empty")
    if len(re.findall(r"[\x00-\x08\x0e-\x1f]", head[:2000])) > len(head[:2000]) / 20:
        raise request.error("it is not text, a workbook, Parquet, TDMS or MDF. Export the recording as CSV")
    if re.match(r"<[?!]|<[\w:][^<>\n]*+>\s*+<|<(\w+:)?MTConnect", head):
        return "trace" if is_trace_xml(head) else "xml"
    if re.match(r'(?:(?:#|//)[^\n]*\n)*+\s*+(?:\{\s*["}]|\[\s*[{\[\]])', head):
        return "edge" if '"SignalListHFData"' in head else "json"
    if is_twincat(head):
        return "twincat"
    return "shdr" if is_shdr(head[:20_000].split("\n")) else "text"


@contextmanager
def open_tables(form: Form, content: Content, request: Request) -> Iterator[list[Table]]:
    """A recording that is a table, or several with times of their own."""
    if form in ("tdms", "mdf"):
        with (tdms.tdms_tables if form == "tdms" else mdf.mdf_tables)(content, request) as tables:
            yield tables
    elif form == "trace":
        yield trace_xml_tables(content, request)
    else:
        readers = {"parquet": parquet_table, "json": json_table, "edge": sinumerik_table, "workbook": _workbook_table}
        yield [readers.get(form, _text_table)(content, request)]


def _text_table(content: Content, request: Request, separator: str | None = None) -> Table:
    head = content.head_text().lstrip()
    reader = next((reader for is_own, reader in _TEXT_EXPORTS.items() if is_own(head)), None)
    return reader(content, request) if reader else delimited_table(content, request, separator)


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
    table = _text_table(Content(content.name, io.BytesIO(text.getvalue().encode())), request, ",")
    table.form, table.row_word = "workbook" if table.form == "CSV" else table.form, "row"
    return table
