"""Joins each axis's history, its maintenance log and its settings into a projection."""

import hashlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from sqlalchemy import Connection, bindparam, func, select

from axislife.models.axis import Axis
from axislife.models.duty import instant
from axislife.models.errors import InputError
from axislife.models.maintenance import Event, in_force
from axislife.models.projection import AxisProjection, Circumstances
from axislife.models.status import AxisStatus, ComponentStatus, FleetStatus, urgency
from axislife.models.usage import axis_total
from axislife.streams.fleet import Fleet, Machine
from axislife.streams.instants import to_nanoseconds
from axislife.streams.ledger.events import read_events
from axislife.streams.ledger.history import AxisHistory
from axislife.streams.ledger.kept.settings import settings_of
from axislife.streams.ledger.locking import read_axes
from axislife.streams.ledger.notices import TOO_LATE, read_notices
from axislife.streams.ledger.pasts import accepted_settings, read_acceptances
from axislife.streams.ledger.rejects import RejectKind, count_rejects, read_rejects
from axislife.streams.ledger.sharing import SharedReads
from axislife.streams.status.arrivals import (
    OFFSET_MEMORY,
    REJECTS_WINDOW,
    notice_findings,
    reject_findings,
    too_late_as_rejects,
)
from axislife.streams.status.earlier import EarlierTime
from axislife.streams.status.replaying import SpectrumSource
from axislife.streams.status.updating import bring_up_to_date
from axislife.streams.store import Store, schema
from axislife.streams.store.bulk import among
from axislife.streams.sums.buckets import END

AXES_AT_ONCE = 50
"""Keeps each transaction short, so that it holds up no writer for long."""

Located = tuple[Machine, Axis]
_axes = schema.axes.c
_PROGRESS = select(_axes.id, _axes.key, _axes.revision, func.json_array_length(_axes.marked), _axes.latest).where(
    among(_axes.id, bindparam("ids"))
)


class Projected(NamedTuple):
    axis: AxisStatus
    components: list[ComponentStatus]


class Sources(NamedTuple):
    """What the store holds for one axis."""

    key: int | None
    revision: int
    backlog: int
    """Buckets that are still to be counted."""
    latest: int | None
    """The time of its newest sample."""
    events: list[Event]
    rows_left_out: int = 0
    rejects: int = 0
    last_reject: datetime | None = None
    """These three are of its machine."""


def select_axes(fleet: Fleet, ids: Sequence[str] = ()) -> list[Located]:
    """The axes that these machines, axes or components lie in or on. All of them for no ids."""
    for id in ids:
        fleet.check_subject(id)
    return [(m, a) for m, a in fleet.axes() if not ids or any(overlaps(m.axis_id(a), id) for id in ids)]


def overlaps(first: str, second: str) -> bool:
    """Whether one id is the other, or lies within it."""
    return f"{first}/".startswith(f"{second}/") or f"{second}/".startswith(f"{first}/")


def project(store: Store, fleet: Fleet, as_of: datetime, ids: Sequence[str] = ()) -> FleetStatus:
    """The status at any time, from the ledger itself. Whatever is later than `as_of` is left out."""
    projected = []
    for batch in batches(select_axes(fleet, ids)):
        with projections(store, batch, as_of) as found:
            projected += [Projected(projection.status(), projection.components()) for projection, _ in found]
    return assemble(projected, as_of, ids)


def assemble(projected: Sequence[Projected], as_of: datetime, ids: Sequence[str] = ()) -> FleetStatus:
    components = [
        component
        for _, components in projected
        for component in components
        if not ids or any(overlaps(component.id, id) or component.member_of == id for id in ids)
    ]
    return FleetStatus(as_of.astimezone(UTC), [axis for axis, _ in projected], sorted(components, key=urgency))


def batches(axes: Sequence[Located]) -> Iterator[Sequence[Located]]:
    return (axes[first : first + AXES_AT_ONCE] for first in range(0, len(axes), AXES_AT_ONCE))


@contextmanager
def projections(store: Store, axes: Sequence[Located], as_of: datetime) -> Iterator[list[tuple[AxisProjection, str]]]:
    """Projections, each with the digest of its sources. They read the store lazily, so use them within the block."""
    as_of = as_of.astimezone(UTC)
    if not 1971 <= as_of.year <= 2200:
        raise InputError(f"The time {as_of:%Y-%m-%d} is too far off to project to.")
    revisions = bring_up_to_date(store, axes)
    with store.reading() as connection:
        found, all_sources = [], read_sources(connection, axes, as_of)
        keys = [sources.key for sources in all_sources if sources.key is not None]
        notices = read_notices(connection, keys, to_nanoseconds(as_of - OFFSET_MEMORY))
        acceptances, reads = read_acceptances(connection, keys), SharedReads(connection, keys)
        for (machine, axis), sources in zip(axes, all_sources, strict=True):
            history, zone, key = AxisHistory(reads, sources.key), ZoneInfo(machine.timezone), sources.key or 0
            findings = list(notice_findings(notices[key], history, as_of, zone))
            if sources.last_reject:
                rejects = read_rejects(connection, [machine.id], sources.last_reject - REJECTS_WINDOW, as_of)
                findings += reject_findings(axis, rejects, history, as_of)
            today = settings_of(machine, axis)
            accepted = accepted_settings(today, history, acceptances.get(key))
            earlier = EarlierTime(machine, today, history, key, as_of, accepted, acceptances.get(key))
            given = Circumstances(
                machine.axis_id(axis),
                as_of,
                machine.hours_per_day,
                zone,
                sources.events,
                machine.site,
                sources.rows_left_out,
                findings,
                accepted,
                spectra=SpectrumSource(machine, history, as_of, earlier.one_machine_since),
                on_change=machine.sampling == "on_change",
                earlier=earlier,
            )
            # A writer may have come between the two transactions, and its samples are not counted yet.
            seen = sources._replace(revision=revisions.get(given.axis_id, 0))
            found.append((AxisProjection(axis, history, given), digest(machine, axis, seen)))
        yield found


def read_sources(connection: Connection, axes: Sequence[Located], as_of: datetime) -> list[Sources]:
    ids, machines = [machine.axis_id(axis) for machine, axis in axes], list({machine.id for machine, _ in axes})
    rows = connection.execute(_PROGRESS, {"ids": ids})
    known = {id: (key, revision, backlog, latest) for id, key, revision, backlog, latest in rows}
    events, rejects = read_events(connection, machines), count_rejects(connection, machines, as_of)
    return [
        Sources(
            *known.get(id, (None, 0, 0, None)),
            in_force((event for event in events.get(machine.id, ()) if overlaps(event.subject, id)), as_of),
            *rejects.get(machine.id, ()),
        )
        for id, (machine, _) in zip(ids, axes, strict=True)
    ]


def digest(machine: Machine, axis: Axis, sources: Sources) -> str:
    """Changes whenever the axis's status may have, other than by the passing of time.

    What comes before the colon is of its settings and its log, and the rest is of its data.
    """
    settings = (
        machine.site,
        machine.display_name,
        machine.timezone,
        machine.hours_per_day,
        machine.sampling,
        machine.max_gap,
    )
    edits = hashlib.sha256(ascii((settings, axis.digest, [event.id for event in sources.events])).encode())
    return f"{edits.hexdigest()[:24]}:{sources.revision}:{sources.rejects}"


def rejects_of(store: Store, axes: Sequence[Located]) -> list[RejectKind]:
    """What was set aside of these axes' signals, the whole rows of their machines, and samples that came too late."""
    machines = {machine.id: machine for machine, _ in axes}
    chosen = {machine.axis_id(axis) for machine, axis in axes}

    def is_wanted(kind: RejectKind) -> bool:
        machine = machines[kind.machine]
        readers = [id for id, signals in machine.feed.axes.items() if kind.signal in signals]
        return not readers or any(f"{machine.id}/{id}" in chosen for id in readers)

    with store.reading() as connection:
        found = list(filter(is_wanted, read_rejects(connection, list(machines))))
        keys = {row.key: id for id, row in read_axes(connection, chosen).items()}
        notices = read_notices(connection, list(keys), END)
    found += [too_late_as_rejects(id, late) for key, id in keys.items() if (late := notices[key].get(TOO_LATE))]
    return sorted(found, key=lambda kind: (kind.machine, -kind.count))


def last_sample_time(store: Store, fleet: Fleet) -> datetime | None:
    """The last instant that the store covers or, if it covers none, that of its last sample."""
    covered, sampled = [], []
    for batch in batches(select_axes(fleet)):
        bring_up_to_date(store, batch)
        with store.reading() as connection:
            for sources in read_sources(connection, batch, datetime.now(UTC)):
                whole = axis_total(AxisHistory(SharedReads(connection), sources.key).between(None, None))
                covered.append(whole.max_time)
                sampled.append(whole.max_sample_time)
    return next((instant(max(times)) for times in (covered, sampled) if max(times) > 0), None)
