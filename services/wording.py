"""Figures as people read them. The terminal, the page and the reports all say them this way."""

from datetime import date

from axislife.models.findings import figure
from axislife.models.status import ComponentStatus, Forecast

UNKNOWN = "unknown"
ACTIONS = {"relubricate": "Grease", "replace": "Replace"}


def percent(share: float | None) -> str:
    """Never rounded up to 100 %, which would read as due.

    >>> percent(0.9996), percent(0.0314), percent(8.55e-5)
    ('99 %', '3.1 %', '<0.1 %')
    """
    if share is None:
        return UNKNOWN
    if 0 < share < 0.001:
        return "<0.1 %"
    if 0 < share < 0.0995:
        return f"{share * 100:.1f} %"
    return f"{100 * (min(share, 0.99) if share < 1 else share):,.0f} %"


def distance(km: float | None) -> str:
    """
    >>> distance(0.000436), distance(0.359), distance(11230.0)
    ('436 mm', '359 m', '11,230 km')
    """
    if km is None:
        return UNKNOWN
    if km >= 1e7:
        return f"{km:.1e} km"
    return f"{figure(km)} km" if km >= 1 else f"{figure(km * 1e3)} m" if km >= 1e-3 else f"{figure(km * 1e6)} mm"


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


def next_step(part: ComponentStatus, today: date) -> str:
    if part.attention == "check":
        return "Check limits"
    if not part.next_action or not part.next_due:
        return "No data" if part.attention == "unknown" and not part.travel_km else "Nothing due"
    action, days_late = ACTIONS[part.next_action], (today - part.next_due).days
    if part.attention == "overdue":
        return f"{action} now" + (f", {days_away(part.next_due, today).replace('ago', 'late')}" if days_late else "")
    return f"{action} {days_away(part.next_due, today)}"


def end_of_life(part: ComponentStatus) -> str:
    """The date, or why there is none."""
    forecast: Forecast = part.end_of_life
    if forecast.expected:
        return forecast.expected.isoformat()
    if part.life_used is None:
        return UNKNOWN
    if part.remaining_km is None:
        return "no load" if part.travel_km else "idle"
    return "idle" if part.idle else "over 100 years"


def lubrication_due(part: ComponentStatus) -> str:
    if part.lubrication is None:
        return "–"
    if part.lubrication.lubricant == "oil":
        return f"oil {part.lubrication.amount or 'feed'}"
    return part.lubrication.due.isoformat() if part.lubrication.due else UNKNOWN
