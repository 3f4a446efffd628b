"""Work orders as an iCalendar feed (RFC 5545). An entry keeps its id, so it moves with its forecast."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime, timedelta

from axislife.models.status import RATED_LIFE_NOTE
from axislife.services.maintenance.reports.orders import WorkOrder
from axislife.services.wording import ACTIONS

_LONGEST_LINE = 75


def to_calendar(orders: Iterable[WorkOrder], as_of: datetime) -> bytes:
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//axislife//due dates//EN", "X-WR-CALNAME:axislife"]
    for order in orders:
        day = max(order.due, as_of.date())  # Overdue work stays in sight.
        title = f"{'Overdue: ' * order.overdue}{ACTIONS[order.action]} {order.component}"
        lines += [
            "BEGIN:VEVENT",
            f"UID:{order.id}@axislife",
            f"DTSTAMP:{as_of:%Y%m%dT%H%M%SZ}",
            f"DTSTART;VALUE=DATE:{day:%Y%m%d}",
            f"DTEND;VALUE=DATE:{day + timedelta(1):%Y%m%d}",
            f"SUMMARY:{_text(title)}",
            f"LOCATION:{_text(order.site or '')}",
            f"DESCRIPTION:{_text(' '.join(_description(order)))}",
            "TRANSP:TRANSPARENT",
            "END:VEVENT",
        ]
    return b"".join(map(_folded, [*lines, "END:VCALENDAR"]))


def _description(order: WorkOrder) -> Iterator[str]:
    yield f"{order.id}: {order.quantity} × {order.part or order.kind}, due {order.due}."
    for label, value in ("Amount", order.amount), ("Basis", order.basis), ("Warnings", order.warnings):
        if value:
            yield f"{label}: {value}."
    if order.action == "replace":
        yield RATED_LIFE_NOTE


def _text(text: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", re.sub(r"[\\;,]", r"\\\g<0>", text))


def _folded(line: str) -> bytes:
    """The limit counts bytes, and a fold must not cut a character."""
    pieces = [b""]
    for character in map(str.encode, line):
        if len(pieces[-1]) + len(character) > _LONGEST_LINE:
            pieces.append(b" ")
        pieces[-1] += character
    return b"\r\n".join(pieces) + b"\r\n"
