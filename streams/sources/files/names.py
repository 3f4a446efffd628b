"""Matches the names and units in a recording with those in the fleet file."""

import math
import re
import unicodedata
from collections.abc import Sequence

from axislife.models.units import USUAL_UNITS, conversion

_BRACKETED = re.compile(r"(.*\S)\s*[\[(（]([^\[\]()（）]{0,24})[\])）]\s*", re.DOTALL)
_DIMENSIONS = ("length", "speed", "force", "torque", "current", "share", "mass", "time", "angle")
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
    "newton": "N",
    "newton_meter": "N*m",
    "ampere": "A",
    "amps": "A",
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
    if not match or match[2].strip().isdigit():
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
    stem, unit = split_unit(name)
    return re.sub(r"[ _]+", "_", fold(stem if known_unit(unit) and unit not in _AXIS_LETTERS else name))


def known_unit(text: str | None) -> str | None:
    """A stated unit as the fleet file would spell it, or None if it is not clearly one."""
    if not text:
        return None
    return _KNOWN_UNITS.get(fold(text).strip("[]() "))


def unit_conflict(signal: str, stated: str | None, mapped: str | None) -> str | None:
    """Says so if the recording and the fleet file clearly give a signal different units."""
    theirs, ours = known_unit(stated), known_unit(mapped) or mapped
    if not theirs or not ours or theirs == ours:
        return None
    if stated in _AXIS_LETTERS and ours in USUAL_UNITS["length"] | USUAL_UNITS["speed"]:
        return None
    if theirs not in _TEMPERATURES:
        dimension = next(kind for kind in _DIMENSIONS if theirs in USUAL_UNITS[kind])
        try:
            if math.isclose(conversion(ours, dimension)[0], USUAL_UNITS[dimension][theirs]):
                return None
        except ValueError:
            pass
    elif ours not in _TEMPERATURES and not known_unit(ours):
        return None
    return f"it gives '{signal}' in {theirs}, but the fleet file says {mapped}. Correct one of them"


def listing(names: Sequence[str], most: int = 12) -> str:
    shown = ", ".join(repr(name[:80]) for name in names[:most])
    return shown + (f" and {len(names) - most} more" if len(names) > most else "") or "none"
