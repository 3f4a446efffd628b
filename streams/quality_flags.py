"""What files and messages agree on: quality flags, numbers in quotes, and Kepware's list of tags."""

import math
import re
from collections.abc import Mapping
from functools import lru_cache
from typing import Any, NamedTuple

_FLAG_WORD = (
    r"quality(?:[ _]?(?:code|flag))?|qualit(?:ät|aet)|status[ _]?code|opc[ _]?(?:quality|status)|(?:is_?)?valid"
)
_FLAG_NAME = re.compile(rf"(?:(.+?)[ _.:/-]*)??(?:{_FLAG_WORD})|q", re.IGNORECASE)
_NUMBER = re.compile(r"\s*[-+]?(?:\d++\.?\d*+|\.\d+)(?:[eE][-+]?\d+)?\s*", re.ASCII)
_TRAILING_CODE = re.compile(r"\(?0x([\da-f]{1,8})\)?$")
_GOOD_WORD = re.compile(r"(?:status)?good|gut\b|(?:ok|true|valid|yes)$")
_BAD_WORD = re.compile(
    r"(?:status)?(?:bad|uncertain)|error|stale|questionable|invalid|unavailable|schlecht|unsicher|not[ _]?connected"
    r"|comm\w*[ _]?(?:fail|error|lost)|(?:false|no)$"
)
_UA_NOT_GOOD = 0x4000_0000
"""OPC UA keeps a code's severity in the top two of its 32 bits."""
_DA_GOOD = 0xC0
"""Classic OPC keeps it in the top two bits of the lowest byte."""


class Tag(NamedTuple):
    """One entry of a Kepware body."""

    name: str
    time: Any
    """As it was sent: milliseconds since 1970."""
    value: Any
    """None, which means unavailable, if its quality is not good."""


def is_good(flag: object, *, zero_is_good: bool = False) -> bool | None:
    """Whether a quality flag vouches for its value. None if it is empty, or no flag that we know.

    A bare 0 is good in OPC UA, and bad in classic OPC and as a truth value.
    """
    if isinstance(flag, bool):
        return flag
    if isinstance(flag, str):
        return _is_good_text(flag[-200:], zero_is_good)
    if isinstance(flag, int) or (isinstance(flag, float) and flag.is_integer()):
        return _is_good_code(int(flag), zero_is_good)
    return None


def is_ua_code(flag: str) -> bool:
    """Whether a flag is a number that only OPC UA uses, so that a 0 beside it is good."""
    return abs(quoted_number(flag) or 0) > 0xFFFF


def flag_subject(name: str) -> str | None:
    """What a field of this name would flag: `X` for `X_quality`, and "" for `Quality`. None for any other field."""
    match = _FLAG_NAME.fullmatch(name.strip()[:200])
    return (match[1] or "") if match else None


def names_ua_code(name: str) -> bool:
    """Whether a flag goes by OPC UA's name, such as `StatusCode`, so that 0 is good."""
    return "status" in name.lower()


def quoted_number(text: str) -> float | None:
    """The finite number in a text such as "100.625". None if it is anything else."""
    number = float(text) if _NUMBER.fullmatch(text) else math.inf
    return number if math.isfinite(number) else None


def kepware_tags(body: Mapping[str, Any]) -> list[Tag] | None:
    """The tags of `{"timestamp": …, "values": [{"id": …, "v": …, "q": …, "t": …}]}`. None for any other body."""
    entries = body.get("values")
    if not isinstance(entries, list):
        return None
    if not all(isinstance(entry, dict) and isinstance(entry.get("id"), str) for entry in entries):
        return None
    sent = body.get("timestamp")
    return [
        Tag(entry["id"], entry.get("t", sent), None if is_good(entry.get("q")) is False else entry.get("v"))
        for entry in entries
    ]


@lru_cache(maxsize=1024)
def _is_good_text(text: str, zero_is_good: bool) -> bool | None:
    text = text.strip().lower()
    # Telegraf writes "OK (0x0)", or a sentence that ends in "StatusBadNodeIdUnknown (0x80340000)".
    if code := _TRAILING_CODE.search(text):
        return _is_good_code(int(code[1], 16), not text.startswith("bad"))
    if (number := quoted_number(text)) is not None:
        return is_good(number, zero_is_good=zero_is_good)
    return True if _GOOD_WORD.match(text) else False if _BAD_WORD.match(text) else None


def _is_good_code(code: int, zero_is_good: bool) -> bool:
    if code == 0:
        return zero_is_good
    if 0 < code <= 0xFFFF and not zero_is_good:
        return code == 1 or code & _DA_GOOD == _DA_GOOD
    return 0 < code < _UA_NOT_GOOD
