"""Times as people type them."""

from datetime import UTC, date, datetime
from typing import overload

from axislife.models.errors import InputError


@overload
def parse_time(text: date | str, option: str) -> datetime: ...
@overload
def parse_time(text: date | str | None, option: str) -> datetime | None: ...
def parse_time(text: date | str | None, option: str) -> datetime | None:
    """`now`, or ISO 8601. Without an offset the result is naive, to be read in the machine's time zone."""
    if text is None or type(text) is datetime:
        return text
    text = str(text)  # A date, and the times of pandas and numpy, spell themselves so.
    if text.strip().lower() == "now":
        return datetime.now(UTC)
    try:
        moment = datetime.fromisoformat(text.strip().upper())
    except ValueError:
        raise InputError(f"{option}: expected a time such as 2026-03-01 or 2026-03-01T06:00Z, not '{text}'.") from None
    if not 1900 <= moment.year <= 2200:
        raise InputError(f"{option}: the year {moment.year} is not plausible.")
    return moment
