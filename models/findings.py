"""What is said about a figure besides its value."""

from typing import NamedTuple

from msgspec import Struct


class Finding(Struct, frozen=True):
    """A warning: a limit that is passed, or weak data under a figure."""

    code: str
    message: str


class Factor(NamedTuple):
    """One input of a part's life formula."""

    symbol: str
    key: str
    """The fleet file's key that sets it."""
    value: float | str | None
    """None where it is not known."""
    unit: str = ""
    remark: str = ""


def figure(value: float) -> str:
    """A number for a sentence: three significant digits, and no exponent in the everyday range.

    >>> figure(30193.4), figure(0.012345)
    ('30,193', '0.0123')
    """
    return f"{value:,.0f}" if 100 <= abs(value) < 1e12 else f"{value:.3g}"


def timespan(seconds: float) -> str:
    """A length of time in the unit that suits it.

    >>> timespan(5400)
    '1.5 h'
    """
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 1.5 * size:
            return f"{figure(seconds / size)} {unit}"
    return f"{figure(seconds)} s" if seconds >= 1 else f"{figure(seconds * 1000)} ms"
