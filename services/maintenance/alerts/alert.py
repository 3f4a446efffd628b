"""An alert, and the notice of a change to it, exactly as their JSON."""

from datetime import datetime
from typing import Literal

from msgspec import Struct

from axislife.streams.fleet.alerting import SEVERITIES, Severity

Resolution = Literal["cleared", "superseded", "removed"]


class Alert(Struct, frozen=True, kw_only=True):
    id: int | None
    """None for one that is not stored, but worked out for another time."""
    subject: str
    code: str
    severity: Severity
    state: Literal["open", "acknowledged", "resolved"]
    opened_at: datetime
    message: str
    machine: str
    site: str | None
    acknowledged_at: datetime | None = None
    acknowledged_by: str | None = None
    clear_since: datetime | None = None
    """Since when a limit has been kept again. The alert resolves if that lasts."""
    resolved_at: datetime | None = None
    resolution: Resolution | None = None
    """Its cause is gone, a graver alert took its place, or its subject left the fleet."""


class Notice(Struct, frozen=True):
    id: str
    """The same in every attempt to deliver it."""
    event: Literal["opened", "resolved"]
    alert: Alert


def gravity(alert: Alert) -> tuple[bool, int, bool, str, str, datetime]:
    """The key that sorts what needs attention first."""
    return (
        alert.state == "resolved",
        -SEVERITIES.index(alert.severity),
        alert.state != "open",
        alert.subject,
        alert.code,
        alert.opened_at,
    )
