"""What a component needs next, and how soon."""

from datetime import date, timedelta
from typing import Literal
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from axislife.models.quality import DATA_CODES
from axislife.models.status import Attention, ComponentStatus, Forecast

NOTICE = {"relubricate": timedelta(days=7), "replace": timedelta(days=90)}
"""How far ahead a date is due soon: time enough to plan a round, or to order a part."""
TIME_TO_ORDER = timedelta(days=14)
"""A part with a long lead time is due soon this long before it must be ordered."""


def _as_failed(status: ComponentStatus, day: date) -> ComponentStatus:
    """Its life has ended, whatever its rating promised."""
    end = min(status.end_of_life.expected or day, day) if (status.life_used or 0) >= 1 else day
    return replace(
        status,
        attention="overdue",
        next_action="replace",
        next_due=day,
        end_of_life=Forecast(end),
        range=status.range and replace(status.range, end_of_life=(end, end)),
        remaining_km=0.0,
        remaining_hours=0.0,
        failure_probability_next_year=None,
        order_by=day if status.lead_time_days else None,
    )


def with_attention(status: ComponentStatus, today: date, *, silent: bool) -> ComponentStatus:
    if status.failed_at:
        return _as_failed(status, status.failed_at.astimezone(ZoneInfo(status.timezone)).date())
    lead_time = timedelta(days=status.lead_time_days or 0)
    notice = NOTICE | {"replace": max(NOTICE["replace"], lead_time + TIME_TO_ORDER)}
    lubrication = status.lubrication
    needs: list[tuple[Literal["relubricate", "replace"], float | None, date | None]] = [
        ("replace", status.life_used, status.end_of_life.expected)
    ]
    if lubrication:
        needs.append(("relubricate", lubrication.used, lubrication.due))
    # Rank 0 is overdue and 1 is due soon. Among equals a replacement goes first: it makes greasing moot.
    ranked = [
        (0 if (used or 0) >= 1 else 1 if due <= today + notice[action] else 2, action, due)
        for action, used, due in needs
        if due
    ]
    rank, action, due = min(
        ranked, key=lambda need: (need[0], need[2] if need[0] else date.min), default=(2, None, None)
    )
    attention: Attention
    if rank < 2:
        attention = "overdue" if rank == 0 else "due_soon"
    elif any(warning.code not in DATA_CODES for warning in status.warnings):
        attention = "check"
    else:
        attention = "unknown" if status.life_used is None or silent else "ok"
    return replace(status, attention=attention, next_action=action, next_due=due)
