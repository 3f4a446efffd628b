"""Machines from a spreadsheet that lists them: a row for each part, or for each axis with its guide and screw."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from pathlib import Path

from axislife.models.catalogue import builtin_catalogue
from axislife.models.errors import InputError
from axislife.models.kinds import KINDS
from axislife.services.recording.starter.draft import UNNAMED, AxisDraft, Keys, MachineDraft, SignalDraft, as_id
from axislife.streams.fleet.document import BLANK
from axislife.streams.instants import to_datetime
from axislife.streams.sources.files.cells import text_column
from axislife.streams.sources.files.names import fold, known_unit, listing, split_unit
from axislife.streams.sources.files.time import dates
from axislife.streams.sources.zones import NO_TIME
from axislife.streams.text import MEGABYTE, WORKBOOK_MARKS, find_encoding, read_rows

_NUMBER = r"(?: (?:no|nr|number|code|id|type|model))?"
_HEADINGS = {
    "machine": r"(?:machine|asset|equipment|maschine|anlage|设备|机床)(?: no| nr| number| id)?",
    "name": r"machine name|name",
    "site": r"site|plant|location|hall|werk|standort",
    "timezone": r"time ?zone",
    "hours_per_day": r"hours(?: per| a)? day",
    "axis": r"(?:axis|achse|轴)(?: id| name)?",
    "mass": r"(?:moving |table )?(?:mass|weight|masse)",
    "mounting": r"mounting|orientation|einbaulage",
    "position": r"position(?: signal| tag| name)?",
    "unit": r"(?:position )?unit",
    "component": r"component(?: id| name)?|komponente|bauteil",
    "kind": r"kind|type|(?:part|component) (?:kind|type)|art",
    "part": r"part(?: no| nr| number| code)?|p n|model|order (?:no|number|code)|article|teil(?:enummer)?|typ|型号",
    "guide": rf"(?:linear )?(?:guide|guideway|rail|führung|导轨){_NUMBER}(?: part{_NUMBER})?",
    "screw": rf"(?:(?:ball ?)?screw|kugelgewindetrieb|丝杠){_NUMBER}(?: part{_NUMBER})?",
    "bearing": rf"(?:support )?(?:bearing|lager){_NUMBER}",
    "installed": r"(?:date (?:of )?)?install(?:ed|ation)?(?: on| date)?|eingebaut|einbaudatum",
    "last": r"(?:date )?last (?:greas|lub)\w+(?: on| date)?|greased(?: on)?|zuletzt geschmiert",
    "rail_spacing": r"rail spacing",
    "block_spacing": r"block spacing",
    "lead": r"(?:screw )?lead|steigung",
    "lead_time": r"lead time|delivery time|lieferzeit",
    "price": r"price|cost|preis",
    "stock_number": r"stock(?: no| number)?|sku|material(?: no| number)?",
}
_PART_COLUMNS = {"guide": "profile_guide", "screw": "ball_screw", "bearing": "bearing"}
"""Headings that are a kind of part, with that kind."""
_DIMENSIONS = ("rail_spacing", "block_spacing", "lead")
_QUANTITIES = ("mass", *_DIMENSIONS, "lead_time", "price")
_ID_OF_KIND = {"profile_guide": "guide", "ball_screw": "screw", "ball_bushing": "bushing", "plain_bushing": "bushing"}
_SUMS = ("total", "sum", "summe", "gesamt", "合计")
_MOST_BYTES = 8 * MEGABYTE
_HEAD_BYTES = 4096

Row = dict[str, str]


def add_listed_machines(path: str, machines: dict[str, MachineDraft], tell: Callable[[str], None]) -> bool:
    """False if the file is no such list. Unlike a recording, a list does not repeat its machines, axes and parts."""
    try:
        table = read_rows(path) if _may_be_a_list(Path(path)) else []
    except (InputError, OSError):
        return False
    header = table[0][1] if table else []
    columns = _columns(header)
    rows = [(line, _cells(cells, columns)) for line, cells in table[1:] if fold(cells[0]) not in _SUMS]
    rows = [(line, row) for line, row in rows if row]
    identity = ("machine", "axis", "component", "kind", "part")
    different = len({tuple(row.get(key) for key in identity) for _, row in _filled_down(rows)})
    is_about_parts = {"part", "component", "mass", *_PART_COLUMNS} & set(columns) or len(columns) == len(header) > 1
    if not (rows and is_about_parts and {"machine", "axis"} & set(columns) and different > len(rows) / 2):
        return False
    if unused := [name for index, name in enumerate(header) if name and index not in columns.values()]:
        tell(f"{path}: the columns {listing(unused)} are not used.")
    _spell_out(rows, {key: header[index] for key, index in columns.items()}, lambda text: tell(f"{path}{text}"))
    for line, row in _filled_down(rows):
        name = as_id(row.get("machine", UNNAMED))
        _add(machines.setdefault(name, MachineDraft(name)), row, f"{path}, line {line}", tell)
    return True


def _may_be_a_list(path: Path) -> bool:
    """Spares most recordings from being read whole."""
    if not path.is_file() or path.stat().st_size > _MOST_BYTES:
        return False
    with path.open("rb") as file:
        head = file.read(_HEAD_BYTES)
    cells = re.split(r"[\n\r,;|\t]", head.decode(find_encoding(head), "replace").replace('"', ""))
    return head.startswith(WORKBOOK_MARKS) or bool(
        {"machine", "axis"} & set(_columns([cell for cell in cells if cell]))
    )


def _columns(header: Sequence[str]) -> dict[str, int]:
    columns: dict[str, int] = {}
    for index, name in enumerate(header[:200]):
        words = " ".join(re.findall(r"[^\W_]+", fold(split_unit(name)[0].replace("#", " no"))))
        if key := next((key for key, pattern in _HEADINGS.items() if re.fullmatch(pattern, words)), None):
            columns.setdefault(key, index)
    if "machine" not in columns and "name" in columns:
        columns["machine"] = columns.pop("name")
    return columns


def _cells(cells: Sequence[str], columns: dict[str, int]) -> Row:
    filled = {
        key: " ".join(unicodedata.normalize("NFKC", cells[index]).split())
        for key, index in columns.items()
        if index < len(cells)
    }
    return {key: cell for key, cell in filled.items() if fold(cell) not in ("", "-", "?", "n/a", "unknown")}


def _filled_down(rows: Sequence[tuple[int, Row]]) -> list[tuple[int, Row]]:
    """A machine or an axis that is written once stands for the rows below it, as merged cells do."""
    filled: list[tuple[int, Row]] = []
    above: Row = {}
    for line, row in rows:
        kept = above if row.get("machine", above.get("machine")) == above.get("machine") else {}
        above = kept | {key: row[key] for key in ("machine", "axis") if key in row}
        filled.append((line, above | row))
    return filled


def _spell_out(rows: Sequence[tuple[int, Row]], headings: dict[str, str], tell: Callable[[str], None]) -> None:
    """Puts dates and quantities as the fleet file has them. What is not clear is left out, and never guessed."""
    days = [row[key] for _, row in rows for key in ("installed", "last") if key in row]
    orders, differing = dates.date_orders(days)
    for line, row in rows:
        for key in [key for key in ("installed", "last", *_QUANTITIES) if key in row]:
            try:
                if key in _QUANTITIES:
                    row[key] = _quantity(row[key], split_unit(headings[key])[1])
                else:
                    row[key] = _day(row[key], orders if differing else orders[:1])
            except ValueError as problem:
                tell(f", line {line}: '{row.pop(key)}' under '{headings[key]}' is left out: {problem}.")


def _day(cell: str, orders: Sequence[str]) -> str:
    read = {int(dates.to_stamps(text_column([cell]), order, None)[0][0]) for order in orders} - {NO_TIME}
    if len(read) != 1:
        raise ValueError(
            f"{'the day or the month may come first' if read else 'it is no date'}. Write it as 2026-03-01"
        )
    return f"{to_datetime(read.pop()):%Y-%m-%d}"


def _quantity(cell: str, unit: str | None) -> str:
    if mark := re.search(r"(?<![\d.,])[1-9]\d{0,2}([.,])\d{3}(?![\dEe])", cell):
        raise ValueError(f"its '{mark[1]}' may mark decimals or thousands")
    cell = re.sub(r"(?<=\d) (?=\d{3})", "", re.sub(r"(?<=\d),(?=\d)", ".", cell))
    if not cell[-1].isdigit() or not cell[0].isdigit():
        return cell
    if not unit:
        raise ValueError("it has no unit. Put one in the cell, or in brackets in the heading")
    return f"{cell} {known_unit(unit) or unit}"


def _add(machine: MachineDraft, row: Row, place: str, tell: Callable[[str], None]) -> None:
    def take(keys: Keys, *names: str) -> None:
        for key in (key for key in names if key in row):
            value = row[key].lower() if key == "mounting" else row[key]
            if keys.setdefault(key, value) != value:
                tell(f"{place}: the {key} '{value}' is left out, since an earlier row gives '{keys[key]}'.")

    take(machine.keys, "name", "site", "timezone", "hours_per_day")
    name = as_id(row.get("axis", "X"))
    axis = next((axis for axis in machine.axes if axis.id == name), None)
    if axis is None:
        machine.axes.append(axis := AxisDraft(name))
    take(axis.keys, "mass", "mounting")
    if "position" in row:
        axis.signals["position"] = SignalDraft({"name": row["position"], "unit": row.get("unit", BLANK)})
    parts = [{"component": key, "part": row[key]} for key in _PART_COLUMNS if key in row]
    parts += [row] if row.keys() & {"component", "kind", "part"} else []
    for part in parts:
        component, kind = _component(part, [other["id"] for other in axis.components])
        take(component, *(key for key in _DIMENSIONS if kind in KINDS and key in KINDS[kind].known_keys()))
        take(component, "installed", *(() if len(parts) > 1 else ("lead_time", "price", "stock_number")))
        if "last" in row:
            component["lubrication"] = {"last": row["last"]}
        axis.components.append(component)


def _component(row: Row, taken: Sequence[str]) -> tuple[Keys, str]:
    """A part's first keys, and its kind if anything tells it."""
    stated = _kind_called(row.get("kind", ""))
    by_number = builtin_catalogue().identify(row["part"]).kind if "part" in row else ""
    kind = by_number or stated or _kind_called(row.get("component", ""))
    name = as_id(row.get("component") or _ID_OF_KIND.get(kind) or kind or row.get("kind") or "part")
    ids = [name, *(f"{name}-{count}" for count in range(2, len(taken) + 2))]
    keys: Keys = {"id": next(free for free in ids if free not in taken)}
    if kind and not by_number:
        keys["kind"] = kind
    return keys | ({"part": row["part"]} if "part" in row else {}), kind


def _kind_called(text: str) -> str:
    if (kind := re.sub(r"\W+", "_", fold(text))) in KINDS:
        return kind
    # A screw's bearing is a bearing.
    found = [kind for word, kind in _PART_COLUMNS.items() if re.search(_HEADINGS[word], fold(text))]
    return found[-1] if found else ""
