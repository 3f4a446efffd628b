"""Maintenance that was done, and what it means for a component."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from typing import Literal

from axislife.models.axis import Axis
from axislife.models.errors import InputError
from axislife.models.kinds import with_part

Action = Literal["relubricate", "replace", "inspect", "fail", "skip"]
"""`skip` records a task that could not be done."""


@dataclass(frozen=True, slots=True)
class Event:
    id: int
    subject: str
    """A machine, an axis or a component. What is done to one is done to all within it."""
    action: Action
    at: datetime
    part: str | None = None
    """For a replacement by another part."""
    by: str | None = None
    note: str | None = None
    logged_at: datetime | None = None
    withdrawn_at: datetime | None = None
    failed: bool = False
    """The part had failed: true of every `fail`, and of a replacement for that reason."""


def in_force(events: Iterable[Event], as_of: datetime) -> list[Event]:
    return sorted((e for e in events if e.at <= as_of and not e.withdrawn_at), key=lambda e: (e.at, e.id))


def latest(events: Iterable[Event], actions: tuple[Action, ...], component_ids: Iterable[str]) -> Event | None:
    """Of events in order of time, the last one of these actions that reached any of the components."""
    ids = [f"{id}/" for id in component_ids]
    found = [e for e in events if e.action in actions and any(id.startswith(f"{e.subject}/") for id in ids)]
    return found[-1] if found else None


def as_maintained(axis: Axis, axis_id: str, events: Iterable[Event]) -> Axis:
    """The axis with the parts that the log says were put in, where those differ from the fleet file's."""
    put_in = {event.subject: event.part for event in events if event.action == "replace" and event.part}
    for component in axis.components:
        part = put_in.get(f"{axis_id}/{component.id}")
        if part and part != component.part:
            try:
                other = with_part(component, part)
                axis = axis.with_components(other if c.id == component.id else c for c in axis.components)
            except (ValueError, InputError):
                continue  # The projection warns that the log names another part than the one it rates.
    return axis
