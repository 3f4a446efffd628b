"""The status now: from the status tables, brought up to date for as long as someone who asks will wait."""

import time
from collections.abc import Sequence
from datetime import UTC, datetime
from zoneinfo import ZoneInfo

from msgspec.structs import replace

from axislife.models.findings import Finding, timespan
from axislife.models.projection import AxisProjection, Circumstances
from axislife.models.status import FleetStatus
from axislife.streams.fleet import Fleet
from axislife.streams.ledger.history import AxisHistory
from axislife.streams.ledger.sharing import SharedReads
from axislife.streams.status.projecting import Located, Projected, assemble, project, select_axes
from axislife.streams.status.tables import Staleness, read_status, refresh, staleness
from axislife.streams.store import Store

PATIENCE = 1.0
"""Seconds after which axes that only have newer samples are given as they stand."""
AXES_IN_A_SLICE = 12
SHORT_BACKLOG = 12
"""Buckets. In a fleet of more than one slice, an axis with more is not waited for."""
LONG_BACKLOG = 3000
"""Buckets of all the axes asked for. Counting more is left to the service that received them."""
MOST_LIVE_AXES = 50
"""With more, a second's work would change little, and only get in the way of their service."""


def status_at(
    store: Store, fleet: Fleet, as_of: datetime | None, ids: Sequence[str] = (), *, wait: bool = False
) -> FleetStatus:
    """The status at some time or, for None, now."""
    return project(store, fleet, fleet.instant(as_of), ids) if as_of else present_status(store, fleet, ids, wait=wait)


def present_status(store: Store, fleet: Fleet, ids: Sequence[str] = (), *, wait: bool = False) -> FleetStatus:
    """An axis whose settings or log have changed is always worked out anew. With `wait`, so is every other."""
    now, axes = datetime.now(UTC), select_axes(fleet, ids)
    stale = staleness(store, axes, now)
    urgent = [row for row in stale if wait or row.is_edited]
    refresh(store, [row.located for row in urgent], now)
    left = _refresh_for_a_while(store, [row for row in stale if not (wait or row.is_edited)], now)

    found = {status.axis.id: status for status in read_status(store, [machine.axis_id(axis) for machine, axis in axes])}
    behind = {row.located[0].axis_id(row.located[1]): row for row in left}
    found |= _unknown(store, [row.located for id, row in behind.items() if id not in found], now)
    for id, row in behind.items():
        found[id] = _marked_as_behind(found[id], row, now)
    return assemble([found[id] for machine, axis in axes if (id := machine.axis_id(axis)) in found], now, ids)


def _refresh_for_a_while(store: Store, stale: list[Staleness], now: datetime) -> list[Staleness]:
    """Returns those that were left."""
    if sum(row.is_live for row in stale) > MOST_LIVE_AXES:
        return stale
    backlog = 0
    taken: list[Staleness] = []
    left: list[Staleness] = []
    for row in stale:
        fits = backlog + row.backlog <= LONG_BACKLOG and (len(stale) <= AXES_IN_A_SLICE or row.backlog <= SHORT_BACKLOG)
        backlog += row.backlog * fits
        (taken if fits else left).append(row)
    deadline = time.monotonic() + PATIENCE
    for first in range(0, len(taken), AXES_IN_A_SLICE):
        if time.monotonic() > deadline:
            return left + taken[first:]
        refresh(store, [row.located for row in taken[first : first + AXES_IN_A_SLICE]], now)
    return left


def _unknown(store: Store, axes: Sequence[Located], now: datetime) -> dict[str, Projected]:
    """Statuses that claim nothing. Like machines differ in them only by their ids."""
    alike: dict[tuple[object, ...], tuple[str, Projected]] = {}
    found = {}
    with store.reading() as connection:
        nothing = AxisHistory(SharedReads(connection), None)
        for machine, axis in axes:
            own, key = machine.axis_id(axis), (axis.digest, machine.hours_per_day, machine.timezone, machine.site)
            if key not in alike:
                given = Circumstances(own, now, machine.hours_per_day, ZoneInfo(machine.timezone), (), machine.site)
                alike[key] = own, _without_figures(AxisProjection(axis, nothing, given))
            found[own] = _moved(*alike[key], own)
    return found


def _without_figures(projection: AxisProjection) -> Projected:
    parts = [
        replace(part, warnings=[], attention="unknown", lubrication=None, next_action=None, next_due=None)
        for part in projection.components()
    ]
    return Projected(replace(projection.status(), warnings=[], as_of=None), parts)


def _moved(old: str, status: Projected, new: str) -> Projected:
    def moved(id: str) -> str:
        return new + id.removeprefix(old)

    parts = [replace(p, id=moved(p.id), member_of=p.member_of and moved(p.member_of)) for p in status.components]
    return Projected(replace(status.axis, id=new), parts)


def _marked_as_behind(status: Projected, row: Staleness, now: datetime) -> Projected:
    axis = replace(status.axis, behind=True)
    if row.as_of and row.backlog <= SHORT_BACKLOG:
        return status._replace(axis=axis)
    state = (
        f"These figures are {timespan((now - row.as_of).total_seconds())} old" if row.as_of else "It has no figures yet"
    )
    warning = Finding("counting", f"{state}: samples are still being counted. `--as-of now` waits for them.")
    parts = [replace(part, warnings=[*part.warnings, warning]) for part in status.components]
    return Projected(replace(axis, warnings=[*axis.warnings, warning]), parts)
