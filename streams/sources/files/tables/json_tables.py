"""JSON as a table: an object a line, or one document. Objects may be flat, nested, messages or Telegraf's."""

import json
import re
from collections.abc import Iterator
from typing import Any

import msgspec

from axislife.streams.quality_flags import kepware_tags
from axislife.streams.sources.files.cells import Table
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.records import Record, record_table
from axislife.streams.sources.files.time.detection import is_time_name

MAX_DEPTH = 32
_WRAPPERS = ("signals", "fields", "tags")


def json_table(content: Content, request: Request) -> Table:
    head = content.head_text()
    if _has_object_lines(head):
        table = record_table("JSON Lines", lambda: _line_rows(content), request)
    else:
        document = _document(content, request)
        table = record_table("JSON", lambda: _document_rows(document), request)
        table.row_word = "record"
    table.sparse |= '"signals"' in head
    return table


def json_cell(value: object) -> str:
    return "UNAVAILABLE" if value is None else value if isinstance(value, str) else repr(value)


def _has_object_lines(head: str) -> bool:
    return bool(re.search(r"\A\s*+\{[^\n]*\}[ \t,\r]*+\n|\}[ \t\r]*+\n\s*+\{", head[:100_000]))


def _decode(text: str) -> object:
    try:
        return msgspec.json.decode(text)
    except ValueError:
        # Many programs write NaN, which is not JSON, and which only this slower reader takes.
        return json.loads(text)


def _document(content: Content, request: Request) -> list[object]:
    try:
        document = _decode(content.whole_text())
    except RecursionError:
        raise request.error(f"the JSON is nested deeper than the limit of {MAX_DEPTH}") from None
    except ValueError as error:
        raise request.error(f"the JSON is damaged or cut short: {error}") from None
    return document if isinstance(document, list) else [document]


def _document_rows(records: list[object]) -> Iterator[Record]:
    for number, record in enumerate(records, 1):
        try:
            yield from [(number, cells) for cells in _flat_rows(record)]
        except ValueError as problem:
            yield number, (str(problem), "")


def _line_rows(content: Content) -> Iterator[Record]:
    for number, line, _ in content.lines():
        line = line.strip().lstrip("\ufeff").removesuffix(",")
        if not line or line.startswith(("#", "//")):
            continue
        try:
            yield from [(number, cells) for cells in _flat_rows(_decode(line))]
        except (json.JSONDecodeError, RecursionError):
            yield number, ("the line is not whole JSON", line[:200])
        except ValueError as problem:
            yield number, (str(problem), line[:200])


def _flat_rows(record: object, depth: int = 0) -> list[dict[str, str]]:
    """An object is one row, unless it holds a list of objects, or lists of times and values."""
    if not isinstance(record, dict):
        raise ValueError("the record is not a JSON object")
    cells: dict[str, str] = {}
    lists: dict[str, list[object]] = {}
    _flatten(record, "", cells, lists, depth)
    lists.pop("rejects", None)
    if not lists:
        return [cells]
    if tags := kepware_tags(record):
        cells.pop("timestamp", None)
        return [cells | {"time": json_cell(tag.time), "name": tag.name, "value": json_cell(tag.value)} for tag in tags]
    longest = max(lists.values(), key=len)
    if all(isinstance(item, dict) for item in longest):
        return [cells | row for item in longest for row in _flat_rows(item, depth + 1)]
    if any(map(is_time_name, cells)) and not any(map(is_time_name, lists)):
        return [cells | {f"{name}[{at}]": json_cell(v) for name in lists for at, v in enumerate(lists[name])}]
    if any(len(values) != len(longest) for values in lists.values()):
        raise ValueError("the lists of the block differ in length")
    return [cells | dict(zip(lists, map(json_cell, row), strict=True)) for row in zip(*lists.values(), strict=True)]


def _flatten(
    record: dict[str, Any], prefix: str, cells: dict[str, str], lists: dict[str, list[object]], depth: int
) -> None:
    if depth > MAX_DEPTH:
        raise ValueError(f"the JSON is nested deeper than the limit of {MAX_DEPTH}")
    for key, value in record.items():
        if isinstance(value, dict):
            _flatten(value, prefix if key in _WRAPPERS else f"{prefix}{key}.", cells, lists, depth + 1)
        elif not isinstance(value, list):
            cells[prefix + key] = json_cell(value)
        elif value:
            lists[prefix + key] = value
