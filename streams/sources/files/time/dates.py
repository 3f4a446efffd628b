"""Dates and times as text, in the spellings of many countries."""

import re
from collections.abc import Iterable
from datetime import datetime

import numpy as np

from axislife.streams.frame import Times
from axislife.streams.sources.files.cells import Column, Mask, categories
from axislife.streams.sources.files.names import fold
from axislife.streams.sources.zones import DAY, NO_TIME, SECOND, nanoseconds

_WORD = r"[^\W\d_]{3,10}"
_DATE = re.compile(
    r"(?:l?dt#)?"  # as a PLC writes them
    rf"(?:{_WORD}\.?,? +(?=\d{{1,2}}\.? +{_WORD}|{_WORD}|\d+[-/.]\d))?"
    rf"(?:(\d{{1,4}}|{_WORD})([-/. 年]) ?(\d{{1,2}}|{_WORD})[-/., 月]{{1,2}}(\d{{4}}|\d{{1,2}})[日.]?"
    r"|(\d{4})(\d\d)(\d\d))"
)
_TIME = re.compile(
    r"(上午|下午|午前|午後)? ?(?:(\d{1,2})[:.时時](\d\d?)(?:[:.分](\d\d?)(?:([.,:;])(\d+))?秒?)?"
    r"|(\d\d)(\d\d)(\d\d)(?:[.,]?(\d+))?)"
    r" ?(?:([ap])\.?m\.?)? ?(z|utc|gmt)? ?(?:([-+])(\d\d?):?(\d\d)?)?(?: ?\[[\w/]+\])?"
)
_DURATION = re.compile(r"(?:(\d{1,4}) days?,? )?(\d{1,4}):([0-5]\d)(?::([0-5]\d))?(?:[.,;](\d+))?(?: ?([ap])m)?")
_MONTHS = {
    prefix: number
    for number, prefixes in enumerate(
        [
            "jan jän ene gen",
            "feb fév",
            "mar mär mrz",
            "apr avr abr",
            "may mai mag",
            "jun juin giu",
            "jul juil lug",
            "aug aoû ago",
            "sep set",
            "oct okt ott out",
            "nov",
            "dec dez déc dic",
        ],
        1,
    )
    for prefix in prefixes.split()
}
_ORDERS = {"ymd": (0, 1, 2), "dmy": (2, 1, 0), "mdy": (2, 0, 1)}


def is_date(cell: str) -> bool:
    """Whether a cell begins with a date, in any order of day and month."""
    return any(_Speller(order).stamp(cell)[0] != NO_TIME for order in _ORDERS)


def has_time(cell: str) -> bool:
    match = _DATE.match(fold(cell))
    return bool(match and match.end() < len(match.string))


def is_midnight(cell: str) -> bool:
    return bool(re.search(r"[ T]00:00(:00(\.0+)?)?$", cell))


def is_day(cell: str) -> bool:
    """Whether a cell is a date that leaves the time of day to another column."""
    return is_date(cell) and (is_midnight(cell) or not has_time(cell))


def has_plain_order(cell: str) -> bool:
    """Whether a year of four digits in front, or a month's name, leaves no doubt."""
    match = _DATE.match(fold(cell))
    return not match or not match[1] or len(match[1]) > 2 or not match[3].isdigit()


def one_per_day(cells: Iterable[str]) -> list[str]:
    """Cells that between them have each date once."""
    starts = {cell[:10]: cell for cell in reversed(list(cells))}
    return list({match[0]: cell for cell in starts.values() if (match := _DATE.match(fold(cell)))}.values())[::-1]


def fit_pattern(cells: Iterable[str], pattern: str) -> bool:
    return any(_by_pattern(cell, pattern)[0] != NO_TIME for cell in cells)


def is_duration(cell: str) -> bool:
    return bool(_DURATION.fullmatch(fold(cell)))


def date_orders(cells: Iterable[str]) -> tuple[list[str], str | None]:
    """The orders of day and month that fit most cells, and a cell on which they differ."""
    dates = {match[0]: cell for cell in cells if (match := _DATE.match(fold(cell)))}
    days = {order: [_day(date, order) for date in dates] for order in _ORDERS}
    fitting = {order: sum(day is not None for day in found) for order, found in days.items()}
    orders = [order for order in _ORDERS if fitting[order] == max(fitting.values())]
    # With points between them, the day comes first in every country that writes them so.
    if "dmy" in orders and all(re.match(r"\d\d?\.", date) for date in dates):
        return ["dmy"], None
    differing = (cell for at, cell in enumerate(dates.values()) if len({days[o][at] for o in orders}) > 1)
    return orders, next(differing, None)


def to_stamps(column: Column, order: str | None, pattern: str | None) -> tuple[Times, Mask]:
    """Nanoseconds, and which of them are local: those that came without an offset."""
    cells, which = categories(column)
    speller = _Speller(order)
    parsed = [_by_pattern(cell, pattern) if pattern else speller.stamp(cell) for cell in cells]
    stamps = np.array(parsed, np.int64).reshape(-1, 2)[which]
    return stamps[:, 0], stamps[:, 1].astype(bool)


def to_durations(column: Column) -> Times:
    """Cells such as 06:00:00.010, or 12:30.5 for minutes and seconds."""
    cells, which = categories(column)
    return np.array([_duration(fold(cell)) for cell in cells], np.int64)[which]


class _Speller:
    """Reads stamps, and remembers the dates, which seldom change."""

    def __init__(self, order: str | None) -> None:
        self._order = order
        self._date, self._day = "\n", 0

    def stamp(self, cell: str) -> tuple[int, bool]:
        cell = cell.lower() if cell.isascii() and "  " not in cell else fold(cell)
        if not (cell.startswith(self._date) and cell[len(self._date) : len(self._date) + 1] in " t"):
            match = _DATE.match(cell)
            day = _day(match[0], self._order) if match else None
            if match is None or day is None:
                return NO_TIME, False
            self._date, self._day = match[0], day
        rest = cell[len(self._date) :].lstrip("t ,_-")
        if not rest:
            # Spreadsheets write midnight as the date alone.
            return self._day, True
        time = _TIME.fullmatch(rest)
        if not time:
            return NO_TIME, False
        half, hour, minute, second, mark, fraction, *compact, meridiem, utc, sign, ahead, minutes = time.groups()
        if hour is None:
            hour, minute, second, fraction = compact
        if mark in (":", ";"):
            fraction = fraction.zfill(3)
        hours = int(hour)
        if meridiem or half:
            hours = hours % 12 + (12 if meridiem == "p" or half in ("下午", "午後") else 0) if hours < 13 else hours
        seconds = hours * 3600 + int(minute) * 60 + int(second or 0)
        if seconds > 86_400 or int(minute) > 59 or int(second or 0) > 60:
            return NO_TIME, False
        if sign:
            seconds -= int(sign + "1") * (int(ahead) * 3600 + int(minutes or 0) * 60)
        return self._day + seconds * SECOND + _fraction(fraction), not (utc or sign)


def _day(text: str, order: str | None) -> int | None:
    match = _DATE.match(text)
    if not match:
        return None
    parts = [match[1], match[3], match[4]] if match[1] else [match[5], match[6], match[7]]
    if not parts[0].isdigit():
        order = "mdy"
    elif len(parts[0]) > 2:
        order = "ymd"
    elif not parts[1].isdigit():
        order = "dmy"
    elif order == "ymd" and len(parts[2]) > 2:
        return None
    if order is None:
        return None
    year, month, day = (parts[index] for index in _ORDERS[order])
    try:
        number = int(month) if month.isdigit() else _MONTHS.get(month[:4]) or _MONTHS[month[:3]]
        century = 0 if len(year) > 2 else 2000 if int(year) < 70 else 1900
        return nanoseconds(datetime(century + int(year), number, int(day)))  # noqa: DTZ001 (zone comes later)
    except (ValueError, KeyError):
        return None


def _by_pattern(cell: str, pattern: str) -> tuple[int, bool]:
    try:
        moment = datetime.strptime(cell, pattern)  # noqa: DTZ007 (the zone is applied later)
        return nanoseconds(moment), moment.tzinfo is None
    except (ValueError, re.error):
        return NO_TIME, False


def _duration(cell: str) -> int:
    match = _DURATION.fullmatch(cell)
    if not match:
        return NO_TIME
    days, hours, minutes, seconds, fraction, meridiem = match.groups()
    if seconds is None and fraction:
        hours, minutes, seconds = "0", hours, minutes
    hour = int(hours) % 12 + 12 * (meridiem == "p") if meridiem else int(hours)
    whole = hour * 3600 + int(minutes) * 60 + int(seconds or 0)
    return int(days or 0) * DAY + whole * SECOND + _fraction(fraction)


def _fraction(digits: str | None) -> int:
    return int(digits[:9].ljust(9, "0")) if digits else 0
