"""InfluxDB's annotated CSV: tables one below the other, each a series, and not all with the same columns."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

from axislife.streams.quality_flags import flag_subject
from axislife.streams.sources.files.cells import Table
from axislife.streams.sources.files.content import Content
from axislife.streams.sources.files.cut_lines import CUT_LINE
from axislife.streams.sources.files.request import Request
from axislife.streams.sources.files.tables.key_columns import is_machine_name
from axislife.streams.sources.files.tables.records import Record, record_table, split_lines_of
from axislife.streams.text import split_cells

_HEADER = re.compile(r'^(?:"")?([,;\t]?)"?result"? ?([,;\t]) ?"?table"? ?\2.*_time', re.MULTILINE)
_NOT_READ = {"", "result", "table", "_start", "_stop"}
_NO_TAG = {*_NOT_READ, "_time", "_value", "_field"}


@dataclass(slots=True)
class _Series:
    tags: dict[str, str]
    first: str
    last: str


def is_influx(head: str) -> bool:
    return bool(_HEADER.search(head[:20_000]))


def influx_table(content: Content, request: Request) -> Table:
    """Tags that tell apart series of one field become the column `axis`, and those of machines `machine`."""
    header = _HEADER.search(content.head_text())
    separator = header[2] if header else ","
    series = _all_series(_rows(content, separator))
    machine = _machine_tag(series, request)
    telling = _telling_tags(series, machine)

    def records() -> Iterator[Record]:
        for number, cells, _ in _rows(content, separator):
            if isinstance(cells, dict):
                if machine:
                    cells["machine"] = cells.pop(machine, "")
                if telling:
                    cells["axis"] = "-".join(filter(None, (cells.pop(tag, "") for tag in telling)))
            yield number, cells

    table = record_table("InfluxDB CSV", records, request)
    table.separator = separator
    return table


def _rows(content: Content, separator: str) -> Iterator[tuple[int, dict[str, str] | tuple[str, str], list[str]]]:
    """Each row's line, its cells or its fault, and which of its columns are tags."""
    names: list[str] = []
    annotations: dict[str, list[str]] = {}
    read: list[tuple[int, str, str]] = []
    tags: list[str] = []
    for number, cells, is_cut in split_lines_of(content, lambda line: split_cells(line, separator)):
        if cells[0].startswith("#"):
            annotations[cells[0]] = cells
        elif "table" in cells[:3] and "result" in cells[:2]:
            names = cells
            defaults = dict(enumerate(annotations.get("#default", [])))
            read = [(at, name, defaults.get(at, "")) for at, name in enumerate(names) if name not in _NOT_READ]
            grouped = annotations.get("#group") or ["true" if "_field" in names else "false"] * len(names)
            tags = [name for name, key in zip(names, grouped, strict=False) if key == "true" and name not in _NO_TAG]
            annotations = {}
        elif is_cut or len(cells) != len(names):
            if names and any(cells):
                reason = CUT_LINE if is_cut else f"the row does not have the header's {len(names)} cells"
                yield number, (reason, separator.join(cells)[:200]), tags
        elif any(cells):
            yield number, {name: cells[at] or default for at, name, default in read}, tags


def _all_series(rows: Iterator[tuple[int, dict[str, str] | tuple[str, str], list[str]]]) -> dict[str, list[_Series]]:
    """By field. A pivoted table has no column of fields."""
    found: dict[str, dict[tuple[str, ...], _Series]] = defaultdict(dict)
    for _, cells, tags in rows:
        if isinstance(cells, dict):
            of_field, key, time = (
                found[cells.get("_field", "")],
                tuple(map(cells.__getitem__, tags)),
                cells.get("_time", ""),
            )
            series = of_field.get(key) or of_field.setdefault(
                key, _Series(dict(zip(tags, key, strict=True)), time, time)
            )
            series.first, series.last = min(series.first, time), max(series.last, time)
    return {field: list(series.values()) for field, series in found.items()}


def _machine_tag(series: dict[str, list[_Series]], request: Request) -> str | None:
    pairs = dict.fromkeys(pair for own in series.values() for one in own for pair in one.tags.items())
    holding = (tag for tag, value in pairs if request.feed_of(value))
    return next(holding, None) or next((tag for tag, _ in pairs if is_machine_name(tag)), None)


def _telling_tags(series: dict[str, list[_Series]], machine: str | None) -> list[str]:
    """The tags in which a machine's series of one field differ while they run at the same time."""
    telling: set[str] = set()
    for own in series.values():
        latest: dict[str | None, _Series] = {}
        for one in sorted(own, key=lambda one: one.first):
            other = latest.setdefault(whose := one.tags.get(machine or ""), one)
            if one.first <= other.last:
                telling |= {tag for tag, _ in one.tags.items() ^ other.tags.items()}
            latest[whose] = max(one, other, key=lambda each: each.last)
    # A flag that is kept as a tag cuts one signal into series, and tells no axes apart.
    return sorted(tag for tag in telling if flag_subject(tag) is None)
