"""A calculation sheet: titled sections of rows, each of which says where its value comes from."""

from collections.abc import Iterable
from datetime import date, datetime
from typing import Literal

from msgspec import Struct

Origin = Literal["fleet file", "catalogue", "default", "telemetry", "maintenance log", "computed"]


class Row(Struct, frozen=True):
    symbol: str
    label: str
    """For a setting, its key in the fleet file."""
    value: str
    """As text, with its unit."""
    origin: Origin
    formula: str = ""
    """How it is worked out, or a remark."""
    number: float | None = None
    """The value unrounded, in the unit of the text."""


class Section(Struct, frozen=True):
    title: str
    rows: list[Row]
    note: str = ""


def row(symbol: str, label: str, value: float | str | date | None, unit: str, origin: Origin, formula: str = "") -> Row:
    if isinstance(value, datetime):
        value = f"{value:%Y-%m-%d %H:%M %Z}".strip()
    if isinstance(value, str | date):
        return Row(symbol, label, f"{value} {unit}".strip(), origin, formula)
    if value is None or not abs(value) < 1e300:
        return Row(symbol, label, "unknown", origin, formula)
    return Row(symbol, label, f"{digits(value)} {unit}".strip(), origin, formula, float(value))


def digits(value: float) -> str:
    """Five significant digits, so that a cube worked out from them is still right to four.

    >>> digits(30193.44), digits(2291.666), digits(8.5512e-7), digits(-1e-17)
    ('30,193', '2,291.7', '8.5512e-07', '-1e-17')
    """
    return f"{value:,.0f}" if 1e4 <= abs(value) < 1e12 else f"{value + 0.0:,.5g}"


def vector(values: Iterable[float], scale: float = 1.0) -> str:
    """
    >>> vector((0.04, -0.0, 1.2), 1000)
    '(40, 0, 1200)'
    """
    return f"({', '.join(digits(round(value * scale, 9)).replace(',', '') for value in values)})"
