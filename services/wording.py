"""Figures as people read them. The terminal, the page and the reports all say them this way."""

import math
from collections.abc import Sequence
from datetime import date, datetime
from zoneinfo import ZoneInfo

from axislife.models.findings import figure
from axislife.models.status import AxisStatus, ComponentStatus
from axislife.models.units import Units

UNKNOWN = "unknown"
ACTIONS = {"relubricate": "Grease", "replace": "Replace"}
NEVER = "over 100 years"
RANGE_NOTE = (
    "A range is the doubt about the inputs: it holds 80 % of what they allow. "
    "How use varies from week to week, and how fatigue scatters from part to part, come on top of it."
)
LONGEST_LIFE_KM, LONGEST_LIFE_HOURS = 1e7, 1e6
"""Past these, fatigue is not what will end a part, and a figure would only look exact."""

_MILE = 1.609344
# A metric unit's imperial one, and the factor and offset between them.
_IMPERIAL = {
    "km": ("mi", 1 / _MILE, 0),
    "m": ("ft", 1 / 0.3048, 0),
    "mm": ("in", 1 / 25.4, 0),
    "µm": ("mil", 1 / 25.4, 0),
    "m/s": ("ft/min", 60 / 0.3048, 0),
    "m/s²": ("ft/s²", 1 / 0.3048, 0),
    "N": ("lbf", 1 / 4.4482216, 0),
    "N·m": ("lbf·ft", 1 / 1.3558179, 0),
    "kg": ("lb", 1 / 0.45359237, 0),
    "°C": ("°F", 1.8, 32),
}
_IN_PLACE_OF = {
    "kind": "`kind` or a catalogue `part`",
    "dynamic_rating": "`dynamic_rating` or a catalogue `part`",
    "drive.torque_constant": "`drive.torque_constant` or `force_constant`",
    "drive.rated_torque": "`drive.rated_torque` or `rated_force`",
    "rated_travel": "`rated_travel` or `rated_cycles`",
}


def convert(value: float, unit: str, units: Units) -> tuple[float, str]:
    """A metric value, and its unit, in the units that people have asked to read."""
    shown, factor, offset = _IMPERIAL.get(unit, (unit, 1, 0)) if units == "imperial" else (unit, 1, 0)
    return value * factor + offset, shown


def quantity(value: float | None, unit: str = "", units: Units = "metric") -> str:
    """
    >>> quantity(1000.0, "N", "imperial"), quantity(20.0, "°C", "imperial")
    ('225 lbf', '68 °F')
    """
    if value is None:
        return UNKNOWN
    value, unit = convert(value, unit, units)
    return f"{figure(value)} {unit}".strip()


def rounded(value: float, digits: int = 2) -> str:
    """
    >>> rounded(26417.0), rounded(0.04567), rounded(3.7e6)
    ('26,000', '0.046', '3.7 million')
    """
    value = float(f"{value:.{digits}g}")
    if abs(value) >= 1e6:
        return f"{value / 1e6:,g} million"
    return f"{value:,.{max(digits - 1 - math.floor(math.log10(abs(value))), 0)}f}" if value else "0"


def percent(share: float | None) -> str:
    """Never rounded up to 100 %, which would read as due.

    >>> percent(0.9996), percent(0.0314), percent(8.55e-5), percent(4e13)
    ('99 %', '3.1 %', '<0.1 %', 'over 10,000 %')
    """
    if share is None:
        return UNKNOWN
    if 0 < share < 0.001:
        return "<0.1 %"
    if 0 < share < 0.0995:
        return f"{share * 100:.1f} %"
    if share > 100:
        return "over 10,000 %"
    return f"{100 * (min(share, 0.99) if share < 1 else share):,.0f} %"


def distance(km: float | None, units: Units = "metric") -> str:
    """Of travel that was measured. A life has earned fewer digits: see `life_distance`.

    >>> distance(0.000436), distance(0.359), distance(11230.0), distance(3.7e10), distance(0.359, "imperial")
    ('436 mm', '359 m', '11,230 km', 'over 10 million km', '1,178 ft')
    """
    if km is None:
        return UNKNOWN
    far, unit = convert(km, "km", units)
    if far >= LONGEST_LIFE_KM:
        return f"over {rounded(LONGEST_LIFE_KM)} {unit}"
    if far >= 1:
        return quantity(km, "km", units)
    return quantity(km * 1e3, "m", units) if km >= 1e-3 else quantity(km * 1e6, "mm", units)


def life_distance(km: float | None, units: Units = "metric") -> str:
    """
    >>> life_distance(26417.0)
    '26,000 km'
    """
    far, unit = convert(km or 0.0, "km", units)
    return f"{rounded(far)} {unit}" if 1 <= far < LONGEST_LIFE_KM else distance(km, units)


def hours(value: float | None) -> str:
    """Of a life.

    >>> hours(20480.0), hours(120645140951.0)
    ('20,000 h', 'over 1 million h')
    """
    if value is None:
        return UNKNOWN
    return f"{rounded(value)} h" if value < LONGEST_LIFE_HOURS else f"over {rounded(LONGEST_LIFE_HOURS)} h"


def price(part: ComponentStatus) -> str:
    return "" if part.price is None else f"{part.price:,.2f} {part.currency or ''}".strip()


def today(status: ComponentStatus | AxisStatus, as_of: datetime) -> date:
    """On the machine's own calendar, as its due dates are."""
    return as_of.astimezone(ZoneInfo(status.timezone)).date()


def local_time(moment: datetime | None, timezone: str) -> str:
    """
    >>> local_time(datetime.fromisoformat("2026-11-21T00:00Z"), "America/Chicago")
    '2026-11-20 18:00 CST'
    """
    return f"{moment.astimezone(ZoneInfo(timezone)):%Y-%m-%d %H:%M %Z}" if moment else UNKNOWN


def time_in_city(moment: datetime, timezone: str) -> str:
    """An abbreviation alone may stand for several zones.

    >>> time_in_city(datetime.fromisoformat("2026-11-21T00:00Z"), "Asia/Shanghai")
    '2026-11-21 08:00 CST (Shanghai)'
    """
    region, _, city = timezone.rpartition("/")
    return local_time(moment, timezone) + (f" ({city.replace('_', ' ')})" if region not in ("", "Etc") else "")


def days_away(day: date, today: date) -> str:
    """
    >>> days_away(date(2026, 1, 4), date(2026, 1, 7))
    '3 days ago'
    """
    days = abs((day - today).days)
    if not days:
        return "today"
    if days < 100:
        span = "1 day" if days == 1 else f"{days} days"
    else:
        span = f"{days / 30.44:.0f} months" if days < 730 else f"{days / 365.25:.0f} years"
    return f"in {span}" if day > today else f"{span} ago"


def far_date(day: date | None, today: date) -> str:
    """A day within three months, a quarter within two years, and then a year.

    >>> [far_date(day, date(2026, 1, 5)) for day in (date(2026, 3, 1), date(2027, 5, 17), date(2073, 5, 17))]
    ['2026-03-01', 'Q2 2027', '2073']
    """
    if day is None:
        return NEVER
    days = (day - today).days
    return day.isoformat() if days <= 92 else f"Q{(day.month + 2) // 3} {day.year}" if days <= 730 else str(day.year)


def task(part: ComponentStatus, action: str) -> str:
    if action == "relubricate" and (lubrication := part.lubrication):
        return "Refill" if lubrication.reason == "refill" else lubrication.lubricant.capitalize()
    return ACTIONS[action]


def next_step(part: ComponentStatus, today: date) -> str:
    if part.failed_at:
        return "Replace now, failed"
    if part.attention == "check":
        return "Inspect" if any(warning.code == "shock" for warning in part.warnings) else "Check"
    if not part.next_action or not part.next_due:
        return "No data" if part.attention == "unknown" and not part.travel_km else "Nothing due"
    action, days_late = task(part, part.next_action), (today - part.next_due).days
    if part.attention == "overdue":
        return f"{action} now" + (f", {days_away(part.next_due, today).replace('ago', 'late')}" if days_late else "")
    # Only on a silent axis does a date pass while its allowance is not used up.
    return f"{action} now, if it ran while silent" if days_late > 0 else f"{action} {days_away(part.next_due, today)}"


def is_to_order(part: ComponentStatus, today: date) -> bool:
    return part.order_by is not None and part.order_by <= today


def end_of_life(part: ComponentStatus, today: date | None = None) -> str:
    """The date, or why there is none. With `today`, a far date is given as a quarter or a year."""
    if part.failed_at:
        return f"failed {part.failed_at.astimezone(ZoneInfo(part.timezone)):%Y-%m-%d}"
    if expected := part.end_of_life.expected:
        return far_date(expected, today) if today else expected.isoformat()
    if part.life_used is None:
        return UNKNOWN
    if part.remaining_km is None:
        return "no load" if part.travel_km else "idle"
    return "idle" if part.idle else NEVER


def end_of_life_range(part: ComponentStatus, today: date) -> str:
    """Such as "2031 to 2036", from the doubt about the inputs. Without a range, as `end_of_life`."""
    first, last = part.range.end_of_life if part.range else (None, None)
    if part.failed_at or not first or (last and last <= today):
        return end_of_life(part, today)
    early, late = "now" if first <= today else far_date(first, today), far_date(last, today)
    return early if early == late else f"{early} or later" if late == NEVER else f"{early} to {late}"


def rated_life_range(part: ComponentStatus, units: Units = "metric") -> str:
    """Such as "12,000 to 31,000 km"."""
    low, high = (
        life_distance(km, units) for km in (part.range.rated_life_km if part.range else [part.rated_life_km] * 2)
    )
    if high.startswith("over") and low != high:
        return f"{low} or more"
    return _between(low, high)


def life_used_range(part: ComponentStatus) -> str:
    """Such as "12 to 31 %"."""
    return _between(*map(percent, part.range.life_used if part.range else [part.life_used] * 2))


def _between(low: str, high: str) -> str:
    """
    >>> _between("12 km", "31 km"), _between("41,000 km", "1.7 million km")
    ('12 to 31 km', '41,000 km to 1.7 million km')
    """
    return low if low == high else f"{low.removesuffix(' ' + high.partition(' ')[2])} to {high}"


def doubt(part: ComponentStatus) -> str:
    """Such as "Most of the doubt: preload (default)". A second cause is named if it is nearly as large."""
    causes = part.range.causes if part.range else []
    largest = [cause for cause in causes[:2] if cause.factor**2 >= causes[0].factor]
    names = (
        f"{cause.key} ({'stand-in' if part.stand_in and cause.origin == 'catalogue' else cause.origin})"
        for cause in largest
    )
    return f"Most of the doubt: {', '.join(names)}" if largest else ""


def what_is_missing(keys: Sequence[str]) -> str:
    """
    >>> what_is_missing(["rail_spacing", "mass"])
    'For a life, give `rail_spacing`; and `mass`.'
    """
    names = [_IN_PLACE_OF.get(key, f"`{key}`") for key in keys]
    return f"For a life, give {'; '.join([*names[:-1], 'and ' + names[-1]] if names[1:] else names)}." if names else ""


def what_to_learn(axis: AxisStatus) -> str:
    keys = " and ".join(filter(None, (", ".join(axis.to_learn[:-1]), *axis.to_learn[-1:])))
    return f"{axis.id}: its signals tell {keys}. Run: axislife learn {axis.id} --write" if keys else ""


def lubrication_due(part: ComponentStatus) -> str:
    if part.lubrication is None:
        return "–"
    if part.lubrication.due:
        return part.lubrication.due.isoformat()
    return f"oil {part.lubrication.amount or 'feed'}" if part.lubrication.lubricant == "oil" else UNKNOWN
