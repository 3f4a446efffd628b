"""Keeps the maintenance log. Each change shows in the status and the alerts at once."""

import logging
from datetime import UTC, datetime, timedelta
from typing import get_args

from pydantic import ValidationError

from axislife.models.errors import InputError, Outage
from axislife.models.kinds import KINDS, with_part
from axislife.models.maintenance import Action, Event
from axislife.services.maintenance.alerts import review_alerts
from axislife.streams.fleet import Fleet
from axislife.streams.ledger.events import add_event, read_events, withdraw_event
from axislife.streams.status.projecting import overlaps, select_axes
from axislife.streams.store import Store
from axislife.streams.store.types import LARGEST_ID

CLOCK_SKEW = timedelta(minutes=5)
"""A tablet whose clock is this far ahead still means now."""
EARLIEST = datetime(1971, 1, 1, tzinfo=UTC)
LONGEST_TEXT = {"name": 200, "note": 4000}


def log_event(
    store: Store,
    fleet: Fleet,
    action: Action,
    subject: str,
    *,
    at: datetime | None = None,
    by: str | None = None,
    note: str | None = None,
    part: str | None = None,
    failed: bool = False,
) -> Event:
    """A time without an offset is in the machine's time zone.

    Of a replacement, `part` names another part that was put in, and `failed` says that the old one had failed.
    """
    if action not in get_args(Action):
        raise InputError(f"'{action}' is no action. The actions are: {', '.join(get_args(Action))}.")
    fleet.check_subject(subject)
    now = datetime.now(UTC)
    at = fleet.machine(subject.split("/")[0]).instant(at or now)
    if at > now + CLOCK_SKEW:
        raise InputError(f"{at:%Y-%m-%d %H:%M %Z} is in the future. Log maintenance once it is done.")
    if at < EARLIEST:
        raise InputError(f"The year {at.year} is not plausible.")
    for what, text in (("name", by), ("note", note)):
        if len(text or "") > LONGEST_TEXT[what]:
            raise InputError(f"The {what} is longer than {LONGEST_TEXT[what]:,} characters.")
    if part and action != "replace":
        raise InputError("Only a replacement can name a part.")
    if failed and action not in ("replace", "fail"):
        raise InputError("Only a replacement can be of a failed part.")
    if (failed := failed or action == "fail") and subject.count("/") != 2:
        raise InputError(f"Name the component that failed, as machine/axis/component: '{subject}' is not one.")
    part = _fitting_part(fleet, subject, part) if part and part.strip() else None
    with store.writing() as connection:
        event = add_event(
            connection, subject, action, min(at, now), part=part, by=by or None, note=note or None, failed=failed
        )
    _show(store, fleet, event)
    return event


def withdraw(store: Store, fleet: Fleet, event_id: int) -> Event:
    """A mistaken entry stays in the log, marked, and has no effect."""
    with store.writing() as connection:
        event = withdraw_event(connection, event_id) if 0 < event_id <= LARGEST_ID else None
    if event is None:
        raise InputError(f"The log has no entry {event_id} in force. `axislife log list` shows the ids.")
    _show(store, fleet, event)
    return event


def list_events(store: Store, fleet: Fleet, subject: str | None = None) -> list[Event]:
    """The newest first, withdrawn ones too. For a subject: those on it, within it or above it."""
    if subject:
        fleet.check_subject(subject)
    with store.reading() as connection:
        by_machine = read_events(connection, [subject.split("/")[0]] if subject else None)
    events = (e for found in by_machine.values() for e in found if not subject or overlaps(e.subject, subject))
    return sorted(events, key=lambda event: (event.at, event.id), reverse=True)


def _fitting_part(fleet: Fleet, subject: str, name: str) -> str:
    """The part's name in the catalogue, or else the label as it is, if it can take the component's place."""
    machine, axis = select_axes(fleet, [subject])[0]
    by_id = {f"{machine.axis_id(axis)}/{component.id}": component for component in axis.components}
    if not (old := by_id.get(subject)):
        raise InputError(
            f"A part replaces one whole component, such as {next(iter(by_id))}, and '{subject}' is not one."
        )
    part = fleet.catalogue.identify(name)
    if part.kind not in ("", old.kind) and old.kind in KINDS:
        raise InputError(f"{part.name} is a {part.kind}, but {subject} is a {old.kind}.")
    if part.name == old.part:
        return part.name
    try:
        new = with_part(old, part.name)
        axis.with_components(new if component is old else component for component in axis.components)
    except ValueError as problem:
        cause = problem.errors()[0]["msg"] if isinstance(problem, ValidationError) else str(problem)
        raise InputError(f"{part.name} does not fit {subject}: {cause.removeprefix('Value error, ')}") from None
    return part.name


def _show(store: Store, fleet: Fleet, event: Event) -> None:
    if event.subject not in fleet.subjects():
        return
    try:
        review_alerts(store, fleet, datetime.now(UTC), [event.subject], at_once=event.action in ("replace", "inspect"))
    except Outage as outage:
        # To fail now would have the user log it twice.
        logging.getLogger("axislife").warning(f"The log is changed, but the figures follow later. {outage}")
