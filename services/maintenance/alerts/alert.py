"""An alert, a group of them, and the notices that tell of them, exactly as their JSON."""

from collections import defaultdict
from collections.abc import Iterable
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


class AlertGroup(Struct, frozen=True):
    """The alerts of one machine that have one cause."""

    machine: str
    code: str
    severity: Severity
    alerts: list[Alert]

    @property
    def resolved(self) -> bool:
        return self.alerts[0].state == "resolved"


class Notice(Struct, frozen=True):
    id: str
    """The same in every attempt to deliver it."""
    event: Literal["opened", "resolved"]
    alert: Alert


class Digest(Struct, frozen=True, kw_only=True):
    """One day's notice of all alerts."""

    id: str
    event: Literal["digest"] = "digest"
    since: datetime
    until: datetime
    unresolved: list[AlertGroup]
    resolved: list[AlertGroup]
    """Those whose cause has gone in this time."""


def grouped(alerts: Iterable[Alert]) -> list[AlertGroup]:
    """The gravest first. Resolved alerts make groups of their own."""
    groups = defaultdict(list)
    for alert in sorted(alerts, key=gravity):
        groups[alert.machine, alert.code, alert.state == "resolved"].append(alert)
    return [AlertGroup(machine, code, own[0].severity, own) for (machine, code, _), own in groups.items()]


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
