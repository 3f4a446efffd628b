"""What was really otherwise in an axis's past, and so is no mistake for a restatement to correct."""

from collections.abc import Container, Mapping, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import Connection, func, select

from axislife.models.maintenance import Event, in_force
from axislife.streams.instants import to_nanoseconds
from axislife.streams.ledger.events import read_events
from axislife.streams.ledger.history import AxisHistory
from axislife.streams.ledger.kept.settings import AxisSettings
from axislife.streams.ledger.locking import read_axes
from axislife.streams.ledger.pasts import Acceptance, Past, accepted_layouts, accepted_settings, read_acceptances
from axislife.streams.ledger.sharing import SharedReads
from axislife.streams.store import Store, schema
from axislife.streams.sums.buckets import BUCKET, round_down


class Spared(NamedTuple):
    replaced: Mapping[str, int]
    """By a component's id, the bucket in which the log says that today's part took the place of another."""
    since: Sequence[str] = ()
    """The descriptions of the axis when its past was accepted, and in each restatement after that."""
    layouts: Container[str] = ()
    """Those of that past."""

    def target(self, past: Past, today: AxisSettings, time: int) -> AxisSettings:
        earlier_parts = {id for id, since in self.replaced.items() if time < since}
        return today.correcting(past.description, self.since if past.layout in self.layouts else (), earlier_parts)


NOTHING_SPARED = Spared({})


def real_changes(store: Store, axis_id: str, today: AxisSettings, *, is_alone: bool) -> Spared:
    """To restate one axis alone, with nothing to correct since its past was accepted, means to take that back."""
    machine = axis_id.partition("/")[0]
    with store.reading() as connection:
        if not (axis := read_axes(connection, [axis_id]).get(axis_id)):
            return NOTHING_SPARED
        log = in_force(read_events(connection, [machine]).get(machine, ()), datetime.now(UTC))
        changes = {part.id: _change_to(part.part, f"{axis_id}/{part.id}", log) for part in today.setup.axis.components}
        replaced = {id: round_down(to_nanoseconds(event.at), BUCKET) for id, event in changes.items() if event}
        acceptance = read_acceptances(connection, [axis.key]).get(axis.key)
        if not acceptance:
            return Spared(replaced)
        history, since = AxisHistory(SharedReads(connection), axis.key), _since_the_acceptance(connection, axis.key)
        if is_alone and len(since) == 1 and not _has_anything_waiting(history, today, acceptance):
            return Spared(replaced)
        return Spared(replaced, since, accepted_layouts(history, acceptance))


def _change_to(part: str | None, subject: str, log: Sequence[Event]) -> Event | None:
    """The entry since which the log has named no other part than this."""
    first = None
    for event in log:
        if event.subject == subject and event.part:
            first = (first or event) if event.part == part else None
    return first


def _since_the_acceptance(connection: Connection, axis: int) -> list[str]:
    notes = schema.restatements.c
    latest = select(func.max(notes.id)).where(notes.axis == axis, notes.accepted_until.is_not(None)).correlate(None)
    return list(
        connection.scalars(select(notes.description).where(notes.axis == axis, notes.id >= latest.scalar_subquery()))
    )


def _has_anything_waiting(history: AxisHistory, today: AxisSettings, acceptance: Acceptance) -> bool:
    accepted, fitted = accepted_settings(today, history, acceptance), {part.id for part in today.setup.layout.parts}
    counted = ((id, part.settings) for usage in history.between(None, None) for id, part in usage.parts.items())
    return any(id in fitted and (id, settings) not in accepted for id, settings in counted)
