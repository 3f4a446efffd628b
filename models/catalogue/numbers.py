"""How makers spell part numbers: a stem that fixes the ratings, and a tail of options that do not.

Stems are compared without separators. Tails keep them, each as one hyphen, since only a separator
tells the length in SGH25A-L1000 from the long block SGH25AL.
"""

import re
import unicodedata
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

from axislife.models.catalogue.part import Part

_SEALS = r"-?(?:2?LS|HV6|SS|ZZ|DD|KK|UU)"
_PRELOAD = r"-?(?P<preload>Z[012AB])"
_TAILS = {
    # Blocks and rail length, preload and accuracy, matched rails, seals.
    "profile_guide": rf"(?:(?:-?\d)?-?[RT]-?\d{{2,4}}|-L?-?\d{{3,4}}(?:-?MM)?|{_PRELOAD}|{_SEALS}"
    r"|(?:-|(?<=\d)|(?<=Z[AB]))(?:[NCHP]|[SU]P)|-?II)*",
    # Flange, ground or rolled, grade, length, preload and nuts, coatings. Straight after the lead,
    # C1 and B2 would be ball circuits, and so another nut.
    "ball_screw": r"(?!-?(?:B\d|C[12](?!0)))"
    r"(?:-?[NSD])?(?:-?[GF])?(?:-?(?P<grade>C(?:10|[0-357])))?"
    r"(?:(?:-|-?L-?)\d{3,4}(?:-?(?:MM|L))?)?(?:-(?P<late_grade>C(?:10|[0-357])))?"
    r"(?:-?(?P<preload>P[0-4])(?:-?B[2-9])?)?(?:-(?:-?(?:[SP]|B1|N[1345])){1,2})?",
    "ball_bushing": rf"(?:{_SEALS})*",
    "bearing": r"(?:-?(?:ZZ|2Z|2RS|DDU|VV))?",
}
# Ewellix's LZ slides take only a length: with /HV6 they have softer shafts, and are parts of their own.
_SLIDE_TAIL = r"-?X?-?\d{3,4}"
_SCREW = re.compile(r"([A-Z]{3,4}?)R?(0\d\d|100(?=\d\d)|\d\d)(\d+(?:\.5|T)?)(?:-([\d.]+))?")
_SISTER_SERIES = {"SFNU": "SFU", "SFNI": "SFI", "SCNI": "SCI", "SFH": "SFNH"}
# SLM's order codes give ball circuits as turns (A 1.5 to 1.8, B 2.5 to 2.8, C from 3.5, D 4.8) and rows.
_CIRCUIT_CODES = {
    "1.8": "A1",
    "2.5": "B1",
    "2.7": "B1",
    "2.8": "B1",
    "3.5": "C1",
    "3.8": "C1",
    "4.8": "D1",
    "3.6": "A2",
    "5.6": "B2",
    "7.6": "C2",
}
# Size and lead, grade, rail length, carriages, then motor flange, cover and limit switch.
_MODULE = re.compile(
    r"SHKK-?(100|130|[3-8]\d)-?(\d\d)(?:-?(?:C|(P)))?(?:(?:-|(?<=[CP]))(75|[1-9]\d{2,3}))?"
    r"(?:-?(?:A1|(A2|S[12]))(?:-?[FH]\d(?:-?[BC0])?(?:-?S\d)?)?)?"
)


def spelling_of(text: str) -> str:
    """
    >>> spelling_of(" lbcr 20 d–2ls/hv6")
    'LBCR-20-D-2LS-HV6'
    """
    return re.sub(r"(?:[^\w.]|_)+", "-", unicodedata.normalize("NFKC", text).upper()).strip("-")


def key_of(text: str) -> str:
    return spelling_of(text).replace("-", "")


def short_forms(part: Part) -> Iterator[str]:
    """The keys, other than its number, that may mean this part. One key may fit several parts."""
    yield from map(key_of, part.aliases)
    if part.kind == "ball_screw" and (match := _SCREW.fullmatch(part.name.replace(" ", "").upper())):
        series, diameter, lead, circuits = match.groups("")
        pieces = (
            ("", "G"),
            {series, _SISTER_SERIES.get(series, series)},
            ("", "R", "L"),
            {f"{int(diameter):03}", f"{int(diameter):02}"},
            (lead,),
            {"", circuits, "T" + circuits if circuits.isdigit() else _CIRCUIT_CODES.get(circuits, "")},
        )
        yield from map("".join, product(*pieces))


def cuts(spelling: str) -> Iterator[tuple[str, str]]:
    """Every way to read a spelling as a stem's key and a tail, the longest stem first."""
    for end in range(len(spelling), 0, -1):
        if spelling[end - 1] != "-":
            yield spelling[:end].replace("-", ""), spelling[end:]


def as_ordered(part: Part, tail: str) -> Part | None:
    """The part with what the tail says of it, or None if its kind has no such options."""
    if not tail:
        return part
    match = re.fullmatch(_SLIDE_TAIL if part.name.startswith("LZ") else _TAILS.get(part.kind, ""), tail)
    if not match:
        return None
    options = match.groupdict()
    if grade := options.get("grade") or options.get("late_grade"):
        part = replace(part, values={**part.values, "grade": grade})
    preload = options.get("preload")
    if preload and part.values.get(f"preload_{preload.lower()}", preload not in ("Z0", "P0", "P1")):
        remark = f"The order code names preload {preload}, which counts only where `preload` is given."
        part = replace(part, note=f"{part.note} {remark}".strip())
    return part


def read_module(spelling: str) -> tuple[str, dict[str, float]]:
    """An SHKK order code has its rail length inside the stem: the spelling without it, and that length.

    >>> read_module("SHKK6010P-400A2-F0")
    ('SHKK6010PA2', {'rail_length': 0.4})
    """
    match = _MODULE.fullmatch(spelling)
    if not match:
        return spelling, {}
    size, lead, grade, rail, carriages = match.groups("")
    return f"SHKK{size}{lead}{grade}{carriages}", {"rail_length": int(rail) / 1000} if rail else {}
