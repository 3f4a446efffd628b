"""Work orders as an iCalendar feed (RFC 5545). An entry keeps its id, so it moves with its forecast."""

import re
from collections.abc import Iterable, Iterator
from datetime import date, timedelta

from axislife.models.status import RATED_LIFE_NOTE
from axislife.services.display.places import Places
from axislife.services.maintenance.reports.orders import WorkOrder

_LONGEST_LINE = 75


def to_calendar(orders: Iterable[WorkOrder], places: Places) -> bytes:
    lines = ["BEGIN:VCALENDAR", "VERSION:2.0", "PRODID:-//axislife//due dates//EN", "X-WR-CALNAME:axislife"]
    for order in orders:
        subject = places.label(order.component)
        lines += _entry(order, order.id, order.due, f"{'Overdue: ' * order.overdue}{order.task} {subject}", places)
        if order.order_by:
            lines += _entry(order, f"{order.id}-order", order.order_by, f"Order a spare for {subject}", places)
    return b"".join(map(_folded, [*lines, "END:VCALENDAR"]))


def _entry(order: WorkOrder, id: str, day: date, title: str, places: Places) -> list[str]:
    day = max(day, places.today(order.machine))  # Overdue work stays in sight.
    return [
        "BEGIN:VEVENT",
        f"UID:{id}@axislife",
        f"DTSTAMP:{places.now:%Y%m%dT%H%M%SZ}",
        f"DTSTART;VALUE=DATE:{day:%Y%m%d}",
        f"DTEND;VALUE=DATE:{day + timedelta(1):%Y%m%d}",
        f"SUMMARY:{_text(title)}",
        f"LOCATION:{_text(order.site or '')}",
        f"DESCRIPTION:{_text(' '.join(_description(order)))}",
        "TRANSP:TRANSPARENT",
        "END:VEVENT",
    ]


def _description(order: WorkOrder) -> Iterator[str]:
    yield f"{order.id}: {order.quantity} × {order.part or order.kind}, due {order.due}."
    for field in "amount", "lubricant", "note", "stock_number", "order_by", "basis", "warnings":
        if value := getattr(order, field):
            yield f"{field.replace('_', ' ').capitalize()}: {value}."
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
