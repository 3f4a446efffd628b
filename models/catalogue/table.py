"""Rows of a CSV file to parts. The built-in tables and users' own go the same way."""

import re
from collections.abc import Iterable, Sequence

from axislife.models.catalogue.columns import Column, read_cell, read_header
from axislife.models.catalogue.numbers import key_of
from axislife.models.catalogue.part import Part, Value
from axislife.models.errors import InputError

_REQUIRED = {
    "profile_guide": ("dynamic_rating", "rating_basis"),
    "ball_screw": ("dynamic_rating", "lead"),
    "ball_bushing": ("dynamic_rating", "rating_basis"),
    "plain_bushing": ("bore", "length"),
    "bearing": ("dynamic_rating",),
    "module": ("lead",),
}
_ONE_OF = {"module": ("guide_dynamic_rating", "guide_part"), "wear_part": ("rated_travel", "rated_cycles")}
_WHY_A_BASIS = (
    "missing. Makers rate for 50 km or for 100 km of travel, and the wrong one changes the life by a "
    "factor of 2. Take it from the life formula in the maker's catalogue."
)
_OF_THE_WHOLE_UNIT = (
    *("dynamic_rating", "static_rating", "dynamic_rating_max", "static_rating_max"),
    *("load_limit", "load_speed_limit"),
)
_EMPTY = ("", "-", "–", "—")
_DECIMAL_COMMA = re.compile(r"\d+,\d")
_DOTTED_THOUSANDS = re.compile(r"[1-9]\d{0,2}\.\d{3}(?!\d)")


class _Problem(Exception):
    """Its arguments are the column and the cause."""


def parse_parts(rows: Iterable[tuple[int, Sequence[str]]], source: str) -> list[Part]:
    """Parts from (line number, cells), the header first. Raises InputError with the file, line and column."""
    filled = [(line, cells) for line, raw in rows if any(cells := [cell.strip() for cell in raw])]
    if not filled:
        raise InputError(f"{source}: the file is empty. It needs a header, with `part` and `kind` in it.")
    parts: list[Part] = []
    lines: dict[str, int] = {}
    (line, header), *body = filled
    try:
        columns = _read_columns(header)
        decimal_commas = _has_decimal_commas(columns, [cells for _, cells in body])
        for line, cells in body:
            part = _make_part(_read_row(columns, cells, decimal_commas), f"{source}, line {line}")
            if (first := lines.setdefault(key_of(part.name), line)) != line:
                raise _Problem("part", f"{part.name} is on line {first} already.")
            parts.append(part)
    except _Problem as problem:
        column, cause = problem.args
        raise InputError(f"{source}, line {line}, column {column!r}: {cause}") from None
    return parts


def _read_columns(header: Sequence[str]) -> dict[int, Column]:
    """By position. Spreadsheets leave unnamed columns behind, which are fine while they stay empty."""
    columns: dict[int, Column] = {}
    for position, text in enumerate(header):
        if not text:
            continue
        try:
            column = read_header(text)
        except ValueError as problem:
            raise _Problem(text, str(problem)) from None
        if any(column.name == earlier.name for earlier in columns.values()):
            raise _Problem(text, f"the header has {column.name} twice.")
        columns[position] = column
    for name in ("part", "kind"):
        if all(column.name != name for column in columns.values()):
            raise _Problem(name, "missing from the header.")
    return columns


def _has_decimal_commas(columns: dict[int, Column], body: list[list[str]]) -> bool:
    return any(
        "," in cell and position in columns and columns[position].form != "text" and _DECIMAL_COMMA.match(cell)
        for cells in body
        for position, cell in enumerate(cells)
    )


def _read_row(columns: dict[int, Column], cells: Sequence[str], decimal_commas: bool) -> dict[str, Value]:
    values = {}
    for position, cell in enumerate(cells):
        if cell in _EMPTY:
            continue
        column = columns.get(position)
        if not column:
            raise _Problem(position + 1, f"'{cell}' has no header. Has a comma split a cell in two?")
        if decimal_commas and column.form != "text" and _DOTTED_THOUSANDS.match(cell):
            raise _Problem(column.name, f"the point in '{cell}' is ambiguous in a file with decimal commas.")
        try:
            values[column.name] = read_cell(cell, column)
        except ValueError as problem:
            raise _Problem(column.name, str(problem)) from None
    return values


def _make_part(values: dict[str, Value], place: str) -> Part:
    name, kind, maker, source, note, aliases = (
        str(values.pop(key, "")) for key in ("part", "kind", "maker", "source", "note", "aliases")
    )
    if not key_of(name) or not kind:
        raise _Problem("part" if kind else "kind", "missing.")
    _check(kind, values)
    for key in _OF_THE_WHOLE_UNIT:
        if key in values and "bushings" in values:
            values[key] = float(values[key]) / int(values["bushings"])
    if "grease_constant" in values:
        values.setdefault("grease_mass", _grease_mass(values))
        del values["grease_constant"]
    if size := values.get("diameter") or values.get("bore"):
        values.setdefault("size", size)
    return Part(name, kind, maker, source or place, note, values, tuple(aliases.split()))


def _grease_mass(values: dict[str, Value]) -> float:
    """Grams for one bushing = bore · width · ball rows · constant, with lengths in mm (Ewellix 4.3.4)."""
    for key in ("bore", "length", "ball_rows"):
        if key not in values:
            raise _Problem(key, "missing. With grease_constant, it gives the amount of grease.")
    area = float(values["bore"]) * float(values["length"]) * 1e6
    return area * int(values["ball_rows"]) * float(values["grease_constant"]) / 1000


def _check(kind: str, values: dict[str, Value]) -> None:
    for key in _REQUIRED.get(kind, ()):
        if key not in values:
            raise _Problem(key, _WHY_A_BASIS if key == "rating_basis" else f"missing. A {kind} needs it.")
    if kind in _ONE_OF and values.keys().isdisjoint(_ONE_OF[kind]):
        usual, other = _ONE_OF[kind]
        raise _Problem(usual, f"missing. A {kind} needs it, or {other}.")
    if "guide_dynamic_rating" in values and "rating_basis" not in values:
        raise _Problem("rating_basis", _WHY_A_BASIS)
    if float(values.get("rating_basis", 1e3)) < 1e3:
        raise _Problem("rating_basis", "under 1 km. It is the travel that the rating holds for, such as 50 km.")
    if "bushings" in values and not kind.endswith("_bushing"):
        raise _Problem("bushings", f"a {kind} has none: leave the cell empty.")
