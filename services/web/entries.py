"""Logs an entry once, however often it is tapped or sent."""

import threading
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta

from msgspec import Struct

from axislife.models.maintenance import Action, Event
from axislife.services.maintenance.log import list_events, log_event
from axislife.services.times import parse_time
from axislife.streams.fleet import Fleet
from axislife.streams.store import Store

REPEAT_WITHIN = timedelta(minutes=1)
"""The same entry again within this time is a double tap or a retry."""
_logging = threading.Lock()


class NewEvent(Struct, forbid_unknown_fields=True):
    action: Action
    subject: str
    at: str | None = None
    by: str | None = None
    note: str | None = None
    part: str | None = None
    failed: bool = False


@dataclass(frozen=True, kw_only=True)
class LoggedEvent(Event):
    cautions: list[str]
    """Where it does not do what was probably meant."""


def log_once(store: Store, fleet: Fleet, new: NewEvent) -> Event:
    fleet.check_subject(new.subject)
    given = parse_time(new.at, "at")
    at = given and fleet.machine(new.subject.partition("/")[0]).instant(given)
    with _logging:
        for event in list_events(store, fleet, new.subject):
            if not event.withdrawn_at and _at_the_same_time(event, at) and _says_the_same(event, new, fleet):
                return event
        return log_event(
            store, fleet, new.action, new.subject, at=at, by=new.by, note=new.note, part=new.part, failed=new.failed
        )


def _at_the_same_time(event: Event, at: datetime | None) -> bool:
    """The log takes a time from a clock that is a little ahead as now."""
    now = datetime.now(UTC)
    return event.at == at if at and at <= now else now - event.at < REPEAT_WITHIN


def _says_the_same(event: Event, new: NewEvent, fleet: Fleet) -> bool:
    said = event.action, event.subject, event.by, event.note, event.failed
    if said != (new.action, new.subject, new.by or None, new.note or None, new.failed or new.action == "fail"):
        return False
    return event.part == (fleet.catalogue.identify(new.part).name if new.part and new.part.strip() else None)
