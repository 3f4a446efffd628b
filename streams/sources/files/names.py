"""Matches the names and units in a recording with those in the fleet file."""

import math
import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache

from axislife.models.units import USUAL_UNITS, conversion

_BRACKETED = re.compile(r"(.*\S)\s*[\[(（]([^\[\]()（）]{0,24})[\])）]\s*", re.DOTALL)
_SINUMERIK_INDEX = re.compile(r"\[u(\d+)[,; ]+(\d+)\]$")
_DIMENSIONS = ("length", "speed", "acceleration", "force", "torque", "current", "share", "mass", "time", "angle")
_SPELLINGS = {
    "nm": "N*m",
    "n.m": "N*m",
    "n·m": "N*m",
    "n-m": "N*m",
    "n m": "N*m",
    "knm": "kN*m",
    "μm": "um",
    "°c": "degC",
    "degc": "degC",
    "c": "degC",
    "celsius": "degC",
    "°f": "degF",
    "degf": "degF",
    "k": "K",
    "millimeter": "mm",
    "millimetre": "mm",
    "meter": "m",
    "metre": "m",
    "micron": "um",
    "inch": "in",
    "millimeter/second": "mm/s",
    "millimeter/minute": "mm/min",
    "mm/sec": "mm/s",
    "m/sec": "m/s",
    "millimeter/second^2": "mm/s^2",
    "m/s2": "m/s^2",
    "mm/s2": "mm/s^2",
    "millimeter_3d": "mm",
    "newton": "N",
    "newton_meter": "N*m",
    "ampere": "A",
    "amps": "A",
    "arms": "A",
    "kilogram": "kg",
    "%": "percent",
    "degree": "deg",
    "°": "deg",
    "sec": "s",
    "seconds": "s",
    "second": "s",
    "msec": "ms",
    "μs": "us",
    "milliseconds": "ms",
    "millis": "ms",
    "usec": "us",
    "minutes": "min",
    "d": "day",
}
_KNOWN_UNITS = {unit.lower(): unit for kind in _DIMENSIONS for unit in USUAL_UNITS[kind]} | _SPELLINGS
_TEMPERATURES = ("degC", "degF", "K")
_AXIS_LETTERS = ("A", "C")
"""Units, but in `Position (A)` the name of an axis."""


def fold(name: str) -> str:
    """A name without its letter case, padding and invisible characters."""
    name = re.sub("\x1b\\[[\\d;]*m|[\x00\ufeff\u200b-\u200f]", "", unicodedata.normalize("NFKC", name))
    return " ".join(name.casefold().split())


def split_unit(name: str) -> tuple[str, str | None]:
    """`X [mm]` as name and unit. An index, as in `pos[2]`, is part of the name."""
    match = _BRACKETED.fullmatch(name[:300])
    if not match or match[2].strip().isdigit() or _SINUMERIK_INDEX.search(match[0].rstrip()):
        return name.strip(), None
    return match[1].strip(), match[2].strip() or None


def matches(wanted: str, names: Sequence[str]) -> list[int]:
    """Where `wanted` stands: as it is, else in any case and padding, else with or without a unit."""
    if wanted in names:
        return [index for index, name in enumerate(names) if name == wanted]
    folded, bare = fold(wanted), _bare(wanted)
    found = [index for index, name in enumerate(names) if fold(name) == folded]
    found = found or [index for index, name in enumerate(names) if fold(split_unit(name)[0]) == folded]
    return found or [index for index, name in enumerate(names) if _bare(name) == bare]


def _bare(name: str) -> str:
    # A SINUMERIK spells one variable a little differently in each kind of export.
    stem, unit = split_unit(name := _SINUMERIK_INDEX.sub(r"[u\1 \2]", name.strip().removeprefix("+")))
    return re.sub(r"[ _]+", "_", fold(stem if known_unit(unit) and unit not in _AXIS_LETTERS else name))


@lru_cache(maxsize=256)
def known_unit(text: str | None) -> str | None:
    """A stated unit as the fleet file would spell it, or None if it is not clearly one."""
    if not text:
        return None
    return _KNOWN_UNITS.get(fold(text).strip("[]() "))


def dimension_of(unit: str | None) -> str | None:
    """What a unit in the fleet file's spelling measures, if it is a usual one."""
    return "temperature" if unit in _TEMPERATURES else next((k for k in _DIMENSIONS if unit in USUAL_UNITS[k]), None)


@lru_cache(maxsize=256)
def unit_change(known: str, wanted: str) -> tuple[float, float] | None:
    """Scale and offset from a known unit to another. None if they measure different things."""
    dimension = dimension_of(known)
    if dimension is None:
        return None
    try:
        (scale, offset), (wanted_scale, wanted_offset) = conversion(known, dimension), conversion(wanted, dimension)
    except ValueError:
        return None
    return scale / wanted_scale, (offset - wanted_offset) / wanted_scale


def unit_conflict(signal: str, stated: str | None, mapped: str | None, *, convertible: bool = False) -> str | None:
    """Says so if the recording and the fleet file clearly give a signal different units, or kinds of unit."""
    theirs, ours = known_unit(stated), known_unit(mapped) or mapped
    if not theirs or not ours or theirs == ours:
        return None
    if stated in _AXIS_LETTERS and ours in USUAL_UNITS["length"] | USUAL_UNITS["speed"]:
        return None
    change = unit_change(theirs, ours)
    if change and (convertible or (math.isclose(change[0], 1) and abs(change[1]) < 1e-9)):
        return None
    return f"it gives '{signal}' in {theirs}, but the fleet file says {mapped}. Correct one of them"


def listing(names: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(repr(name[:80]) for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "") or "none"
