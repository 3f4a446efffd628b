"""What was really otherwise in an axis's past, and so is no mistake for a restatement to correct."""

from collections.abc import Container, Mapping, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from sqlalchemy import Connection, select

from axislife.models.maintenance import Event, in_force
from axislife.streams.instants import to_datetime, to_nanoseconds
from axislife.streams.ledger.events import read_events
from axislife.streams.ledger.history import AxisHistory
from axislife.streams.ledger.kept.settings import AxisSettings
from axislife.streams.ledger.locking import read_axes
from axislife.streams.ledger.pasts import Past, read_acceptances
from axislife.streams.ledger.sharing import SharedReads
from axislife.streams.store import Store, schema
from axislife.streams.sums.buckets import BUCKET, round_down


class Spared(NamedTuple):
    replaced: Mapping[str, int]
    """By a component's id, the bucket in which the log says that today's part took the place of another."""
    accepted: str | None = None
    """The description of the axis when its past was accepted."""
    layouts: Container[str] = ()
    """Those of that past."""

    def target(self, past: Past, today: AxisSettings, time: int) -> AxisSettings:
        earlier_parts = {id for id, since in self.replaced.items() if time < since}
        return today.correcting(past.description, self.accepted if past.layout in self.layouts else None, earlier_parts)


NOTHING_SPARED = Spared({})


def real_changes(store: Store, axis_id: str, today: AxisSettings, *, is_alone: bool) -> Spared:
    """To restate one axis alone, straight after its past was accepted, can only mean to take that back."""
    machine = axis_id.partition("/")[0]
    with store.reading() as connection:
        if not (axis := read_axes(connection, [axis_id]).get(axis_id)):
            return NOTHING_SPARED
        log = in_force(read_events(connection, [machine]).get(machine, ()), datetime.now(UTC))
        changes = {part.id: _change_to(part.part, f"{axis_id}/{part.id}", log) for part in today.setup.axis.components}
        replaced = {id: round_down(to_nanoseconds(event.at), BUCKET) for id, event in changes.items() if event}
        acceptance = read_acceptances(connection, [axis.key]).get(axis.key)
        if not acceptance or (is_alone and _was_just_accepted(connection, axis.key, today)):
            return Spared(replaced)
        layouts = AxisHistory(SharedReads(connection), axis.key).layouts(to_datetime(acceptance[1]))
    return Spared(replaced, acceptance[0], {layout.id for layout in layouts})


def _change_to(part: str | None, subject: str, log: Sequence[Event]) -> Event | None:
    """The entry since which the log has named no other part than this."""
    first = None
    for event in log:
        if event.subject == subject and event.part:
            first = (first or event) if event.part == part else None
    return first


def _was_just_accepted(connection: Connection, axis: int, today: AxisSettings) -> bool:
    notes = schema.restatements.c
    query = select(notes.description, notes.accepted_until).where(notes.axis == axis).order_by(notes.id.desc())
    last = connection.execute(query.limit(1)).first()
    then = today.filling(last.description) if last and last.accepted_until is not None else None
    return then is not None and then.setup.layout == today.setup.layout
