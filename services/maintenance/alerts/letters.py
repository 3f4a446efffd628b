"""Notices as people read them, in mail or chat."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

from axislife.services.display.places import Places
from axislife.services.maintenance.alerts.alert import AlertGroup, Digest, Notice
from axislife.streams.fleet import Fleet

_KINDS = {"info": "info", "warning": "warning", "critical": "failure"}


class Letter(NamedTuple):
    title: str
    text: str
    kind: str
    """One of apprise's types."""


def letter(notice: Notice | Digest, fleet: Fleet) -> Letter:
    return _of_alert(notice, Places(fleet)) if isinstance(notice, Notice) else _of_digest(notice, Places(fleet))


def _of_alert(notice: Notice, places: Places) -> Letter:
    alert, resolved, name = notice.alert, notice.event == "resolved", places.name(notice.alert.machine)
    lines = [
        f"No longer the case: {alert.message}" if resolved else alert.message,
        *([f"Machine: {name}"] if name != alert.machine else []),
        *([f"Site: {alert.site}"] if alert.site else []),
        f"Alert {alert.id}, opened {places.moment(alert.opened_at, alert.machine)}. Notice {notice.id}",
    ]
    title = f"{'Resolved' if resolved else alert.severity.capitalize()}: {alert.subject} [{alert.code}]"
    return Letter(title, "\n".join(lines), "success" if resolved else _KINDS[alert.severity])


def _of_digest(digest: Digest, places: Places) -> Letter:
    by_machine = defaultdict(list)
    for group in digest.unresolved:
        by_machine[group.machine].append(group)
    lines = []
    for machine, groups in by_machine.items():
        lines += [places.name(machine), *(line for group in groups for line in _group_lines(group, digest)), ""]
    if digest.resolved:
        lines += ["Resolved", *(f"  {places.name(g.machine)}: {_cause(g)}" for g in digest.resolved), ""]
    alerts = [alert for group in digest.unresolved for alert in group.alerts]
    new = sum(alert.opened_at > digest.since for alert in alerts)
    gone = sum(len(group.alerts) for group in digest.resolved)
    return Letter(
        f"Alerts: {new} new, {len(alerts) - new} from before, {gone} resolved",
        "\n".join([*lines, f"Notice {digest.id}"]),
        _KINDS[digest.unresolved[0].severity] if alerts else "success",
    )


def _group_lines(group: AlertGroup, digest: Digest) -> Iterator[str]:
    """A message is given once, on the day on which it is new."""
    new = [alert for alert in group.alerts if alert.opened_at > digest.since]
    yield f"  {group.severity.capitalize()}{', new' if new else ''}: {_cause(group)}"
    yield from (f"    {message}" for message in dict.fromkeys(alert.message for alert in new))


def _cause(group: AlertGroup) -> str:
    subjects = dict.fromkeys(alert.subject.partition("/")[2] for alert in group.alerts)
    return f"{group.code.replace('_', ' ')} ({', '.join(subjects)})"
