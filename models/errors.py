"""The three ways in which things go wrong, each with its own remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class AxislifeError(Exception):
    """Root of every error that axislife raises on purpose. Its text is meant for the user."""


class InputError(AxislifeError):
    """Settings or input that cannot be used at all: refuse to go on."""


class BadRecord(AxislifeError):
    """One message or row that cannot be used: set it aside and go on."""


class Outage(AxislifeError):
    """A server or file that is out of reach for now: try again."""


def suggestion(wrong: str, known: Iterable[str]) -> str:
    """A sentence that names the nearest known word, or nothing if none is near."""
    by_lower_case = {word.lower(): word for word in known}
    nearest = get_close_matches(wrong.lower(), by_lower_case, n=1)
    return f" Did you mean '{by_lower_case[nearest[0]]}'?" if nearest else ""
