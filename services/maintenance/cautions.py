"""Where an entry of the log does not do what it was probably meant to."""

from collections.abc import Iterator, Sequence

from axislife.models.maintenance import Event, latest
from axislife.services.maintenance.log import list_events
from axislife.services.wording import local_time
from axislife.streams.fleet import Fleet
from axislife.streams.status.projecting import select_axes
from axislife.streams.status.tables import read_status
from axislife.streams.store import Store

_MISSED = {
    "replace": "its life does not start anew",
    "relubricate": "its greasing stays due as it was",
    "fail": "it is not marked as failed",
}


def cautions_in(store: Store, fleet: Fleet, event: Event) -> list[str]:
    """Of an entry that has just been logged."""
    found = list(cautions(event, list_events(store, fleet, event.subject), fleet))
    if event.action == "replace" and event.subject in fleet.by_id and not found:
        found.append(f"{event.subject} is a whole machine, so the life of every part on it starts anew.")
    if event.action == "inspect":
        ids = [machine.axis_id(axis) for machine, axis in select_axes(fleet, [event.subject])]
        for axis, _ in read_status(store, ids):
            if later := [shock.time for shock in axis.shocks if shock.time > event.at and not shock.inspected]:
                when = local_time(max(later), axis.timezone)
                found.append(f"{axis.id}: the entry is dated before a shock ({when}), so that warning stays.")
    return found


def cautions(event: Event, log: Sequence[Event], fleet: Fleet) -> Iterator[str]:
    """`log` holds the entries on, within and above the event's subject."""
    machine = fleet.by_id.get(event.subject.partition("/")[0])
    if not machine or event.withdrawn_at or event.action not in _MISSED:
        return
    in_force = sorted((other for other in log if not other.withdrawn_at), key=lambda other: (other.at, other.id))
    for axis in machine.axes:
        for component in axis.components:
            ids = [f"{machine.axis_id(axis)}/{part.id}" for part in (component, *component.members)]
            if not latest([event], (event.action,), ids):
                continue
            stated = {"installed": component.installed}
            if event.action == "relubricate":
                stated["lubrication.last"] = component.lubrication.last
            for key, moment in stated.items():
                if moment and event.at < machine.instant(moment):
                    when = local_time(machine.instant(moment), machine.timezone)
                    yield f"{ids[0]}: the entry is dated before `{key}` ({when}), so {_MISSED[event.action]}."
                    break
            last = latest(in_force, ("fail", "replace"), ids)
            # A failure that was logged afterwards is one of the new part.
            if event.action == "replace" and last and last.action == "fail" and last.id < event.id:
                when = local_time(last.at, machine.timezone)
                yield f"{ids[0]}: the entry is dated before its failure ({when}), so it still counts as failed."
