"""What the order codes of other makers tell: a kind, a size and a lead. None of their ratings are held."""

import re
from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from axislife.models.catalogue.numbers import key_of
from axislife.models.catalogue.part import Part, Value


class OrderCode(NamedTuple):
    kind: str
    values: dict[str, Value]
    """In SI, as a catalogue's row has them."""
    like: str = ""
    """A pattern for the numbers of our parts of the same build and size."""


# The series, how ours of the same build are numbered, and what holds for all of its sizes.
_BALLS: dict[str, Value] = {"rolling_element": "ball"}
_ROLLERS: dict[str, Value] = {"rolling_element": "roller"}
_RATED_FOR_100_KM: dict[str, Value] = {"rating_basis": 100e3}
_GUIDES: tuple[tuple[str, str, dict[str, Value]], ...] = (
    ("HG[HWLR]?|QH[HW]|CG[HWL]|HSR|SHS|SV[RS]|NRS?|L?[NL]A?H|MS[AB]|TR[HC]|BGX[HS]?|BRH", "SMH{}[AB]", _BALLS),
    ("EG[HWR]?|QE[HW]|S?SR|NA?S|LA?S|TRS", "(?:SGS{0}[AB]|SMH{0}A)", _BALLS),
    ("KUVE|KWVE|LLTHC|BMW", "SMH{}[AB]", _BALLS | _RATED_FOR_100_KM),
    ("RG[HWL]?|QR[HW]|SR[GN]|RA|MSR", "SRH{}[AB]", _ROLLERS),
    ("RUE|RWU|MRW", "SRH{}[AB]", _ROLLERS | _RATED_FOR_100_KM),
    ("MGN|SRS|RSR|LWLC?|SSEB", "SVN{}C", _BALLS),
    ("MGW", "SVW{}C", _BALLS),
)
# Rexroth's material numbers: R16 for ball blocks and R18 for rollers, the style, and then one digit for the size.
_REXROTH = re.compile(r"R(1[68])[2-9]\d(\d)?(?:\w{4})?")
_REXROTH_SIZES = {"1": 15, "8": 20, "2": 25, "7": 30, "3": 35, "4": 45, "5": 55, "6": 65}
_SCREW = re.compile(
    r"(?:BN[KFT]N?|BIF|BTK|BL[KR]|SB[KN]|SD[AN]|DI[KR]|EB[ABC]|MDK|MBF|WTF|PSS|FSS|BSS)(\d\d)(\d\d)(?!0).*"
)
_HIWIN_SCREW = re.compile(r"\d?[RL](\d{1,2})-(\d{1,2}(?:\.\d+)?)-?[TKBCAS]\d.*")
_BUSHING = re.compile(r"(?:LM[EBFKH]?|KH|KBS?)(\d{1,2})(?:\d\d)?[A-Z]*")


def read_order_code(text: str) -> OrderCode | None:
    """
    >>> read_order_code("BNK 2010-2.5RRG2").values
    {'diameter': 0.02, 'lead': 0.01}
    """
    key = key_of(text)
    for series, like, values in _GUIDES:
        if match := re.fullmatch(rf"(?:{series})(0?[579]|[1-6]\d)(?!\d{{1,2}}$).*", key):
            return OrderCode("profile_guide", values, like.format(int(match[1])))
    if match := _REXROTH.fullmatch(key):
        like, values = ("SMH{}[AB]", _BALLS) if match[1] == "16" else ("SRH{}[AB]", _ROLLERS)
        size = _REXROTH_SIZES.get(match[2])
        return OrderCode("profile_guide", values | _RATED_FOR_100_KM, like.format(size) if size else "")
    if match := _SCREW.fullmatch(key) or _HIWIN_SCREW.fullmatch(text.strip().upper()):
        if float(match[1]) and float(match[2]):
            return OrderCode("ball_screw", {"diameter": float(match[1]) / 1e3, "lead": float(match[2]) / 1e3}, ".*")
    elif (match := _BUSHING.fullmatch(key)) and int(match[1]):
        return OrderCode("ball_bushing", {"bore": int(match[1]) / 1e3}, r"LBBR \d+.*")
    return None


def stand_in(label: str, code: OrderCode, parts: Iterable[Part]) -> Part | None:
    """The weakest of our like parts, under the other maker's number."""
    sizes = {key: value for key, value in code.values.items() if key != "rating_basis"}
    alike = [
        part
        for part in parts
        if part.kind == code.kind
        and re.fullmatch(code.like, part.name)
        and all(part.values.get(key) == value for key, value in sizes.items())
    ]
    if not alike:
        return None
    like = min(alike, key=lambda part: float(part.values["dynamic_rating"]))
    # How much grease a part takes, and whether it needs any, does not pass from one make to another.
    values = {key: value for key, value in like.values.items() if not key.startswith(("grease", "oil"))}
    for theirs, ours in (("preload_za", "preload_z1"), ("preload_zb", "preload_z2")):
        if ours in values:
            values.setdefault(theirs, values[ours])
    note = (
        f"{label} is not in the catalogue, so {like.maker}'s {like.name}, of like build and size, stands in. "
        "Give `dynamic_rating` and `static_rating` from its maker's table."
    )
    return replace(like, name=label, stand_in=like.name, note=note, values=values, aliases=(), is_label=True)
