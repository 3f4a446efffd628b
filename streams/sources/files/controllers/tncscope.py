"""Heidenhain TNCscope: a section that describes each curve, then rows that begin with the time in microseconds."""

import re

from axislife.streams.sources.files.cells import StatedTime, Table
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.delimited import first_lines, table_from
from axislife.streams.sources.zones import SECOND
from axislife.streams.text import SPACES

_MOST_COLUMNS = 2000
_MOST_PREAMBLE_LINES = 100_000


def is_tncscope(head: str) -> bool:
    return head.lstrip('"').lower().startswith("%tncscope")


def tncscope_table(content: Content, request: Request) -> Table:
    sections, first_line = _preamble(content, request)
    curves: dict[int, dict[str, str]] = {}
    for number, curve in enumerate((keys for name, keys in sections.items() if name.startswith("CURVE")), 1):
        column = curve.get("COLUMN", str(number))
        if re.fullmatch(r"[0-9]{1,4}", column) and 0 < int(column) < _MOST_COLUMNS:
            curves.setdefault(int(column), curve)
    names = ["time", *(curves.get(column, {}).get("NAME", "") for column in range(1, max(curves, default=0) + 1))]
    row = "".join(first_lines(content, first_line)[1][:1])
    separator = next((mark for mark in ";\t," if mark in row), SPACES)
    table = table_from("TNCscope", content, request, separator, names, first_line)
    began = sections.get("GLOBAL", {}).get("TIME", "")
    table.time = StatedTime(0, 1e-6, int(began) * SECOND if re.fullmatch(r"[0-9]{9}|[1-3][0-9]{9}", began) else None)
    table.units = {column: curve["DIMENSION"] for column, curve in curves.items() if curve.get("DIMENSION")}
    table.components = {column: curve.get("AXISTYPE") or None for column, curve in curves.items()}
    table.column_word = "curve"
    return table


def _preamble(content: Content, request: Request) -> tuple[dict[str, dict[str, str]], int]:
    """The keys of each section, and the line at which the rows begin."""
    sections: dict[str, dict[str, str]] = {}
    keys: dict[str, str] = {}
    for number, line, _ in content.lines():
        line = line.strip().removeprefix("%")
        if line.upper().startswith("[DATA]"):
            return sections, number + 1
        if number > _MOST_PREAMBLE_LINES:
            break
        if line.startswith("["):
            keys = sections.setdefault(line.strip("[]").upper(), {})
        key, _, value = line.partition("=")
        keys[key.strip().upper()] = value.strip()
    raise request.error("the TNCscope file has no [DATA] section with rows of numbers")
