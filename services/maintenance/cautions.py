"""Where an entry of the log does not do what it was probably meant to."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import UTC, datetime, timedelta

from axislife.models.maintenance import Event, latest
from axislife.models.status import AxisStatus
from axislife.services.maintenance.log import list_events
from axislife.services.wording import local_time
from axislife.streams.fleet import Fleet, Machine
from axislife.streams.status.projecting import overlaps, select_axes
from axislife.streams.status.tables import read_status
from axislife.streams.store import Store

_MISSED = {
    "replace": "its life does not start anew",
    "relubricate": "its greasing stays due as it was",
    "fail": "it is not marked as failed",
}


def read_cautions(store: Store, fleet: Fleet, event: Event) -> list[str]:
    ids = [machine.axis_id(axis) for machine, axis in select_axes(fleet, [event.subject])]
    axes = [axis for axis, _ in read_status(store, ids)] if event.action == "inspect" else []
    return cautions(event, list_events(store, fleet, event.subject), fleet, axes)


def cautions(event: Event, log: Sequence[Event], fleet: Fleet, axes: Iterable[AxisStatus] = ()) -> list[str]:
    """`log` holds the entries on, within and above the event's subject, and `axes` tell of its shocks."""
    machine = fleet.by_id.get(event.subject.partition("/")[0])
    if not machine or event.withdrawn_at:
        return []
    if event.action == "inspect":
        return list(_shocks_missed(event, axes))
    if event.action == "replace" and any(_repeats(event, other) for other in log):
        return [f"{event.subject}: the log has another replacement within a day of this, and each starts a life."]
    found = list(_parts_missed(event, log, machine)) if event.action in _MISSED else []
    if event.action == "replace" and event.subject == machine.id and not found:
        return [f"{event.subject} is a whole machine, so the life of every part on it starts anew."]
    return found


def _repeats(event: Event, other: Event) -> bool:
    is_alike = (other.subject, other.action) == (event.subject, event.action) and not other.withdrawn_at
    return is_alike and other.id < event.id and abs(event.at - other.at) < timedelta(days=1)


def _shocks_missed(event: Event, axes: Iterable[AxisStatus]) -> Iterator[str]:
    """An inspection cannot have been meant for a shock that came after it was logged."""
    for axis in (axis for axis in axes if overlaps(axis.id, event.subject)):
        open_shocks = (shock.time for shock in axis.shocks if not shock.inspected)
        if later := [time for time in open_shocks if event.at < time <= (event.logged_at or time)]:
            when = local_time(max(later), axis.timezone)
            yield f"{axis.id}: the entry is dated before a shock ({when}), so that warning stays."


def _parts_missed(event: Event, log: Sequence[Event], machine: Machine) -> Iterator[str]:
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
                if moment and event.at < machine.instant(moment) <= datetime.now(UTC):
                    when = local_time(machine.instant(moment), machine.timezone)
                    yield f"{ids[0]}: the entry is dated before `{key}` ({when}), so {_MISSED[event.action]}."
                    break
            last = latest(in_force, ("fail", "replace"), ids)
            # A failure that was logged afterwards is one of the new part.
            if event.action == "replace" and last and last.action == "fail" and last.id < event.id:
                when = local_time(last.at, machine.timezone)
                yield f"{ids[0]}: the entry is dated before its failure ({when}), so it still counts as failed."
