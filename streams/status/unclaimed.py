"""History that no entry of the fleet file claims, as after an id was changed there."""

import shlex
from collections import defaultdict
from collections.abc import Collection, Iterator
from difflib import get_close_matches

from sqlalchemy import Connection, select

from axislife.streams.fleet import Fleet
from axislife.streams.ledger.rows import read_layout
from axislife.streams.store import Store, schema
from axislife.streams.sums.buckets import ROLLUP_WIDTHS
from axislife.streams.sums.layout import Layout

MOST_TOLD = 8


def unclaimed_history(store: Store, fleet: Fleet) -> list[str]:
    """A sentence for each machine, axis or component that has some."""
    with store.reading() as connection:
        notes = list(_notes(connection, fleet))
    more = [f"{len(notes) - MOST_TOLD:,} more ids have history that the fleet file does not claim."]
    return notes if len(notes) <= MOST_TOLD else notes[:MOST_TOLD] + more


def _notes(connection: Connection, fleet: Fleet) -> Iterator[str]:
    axes, rollups = schema.axes.c, schema.rollups.c
    query = select(axes.id, axes.key, rollups.layout).where(
        rollups.axis == axes.key, rollups.width == ROLLUP_WIDTHS[-1]
    )
    layouts: dict[str, list[Layout]] = defaultdict(list)
    age: dict[str, int] = {}
    for id, key, layout in connection.execute(query.distinct().order_by(axes.key)).all():
        layouts[id].append(read_layout(connection, layout))
        age[id] = key
    claimed = {machine.axis_id(axis): axis for machine, axis in fleet.axes()}

    def younger_than(id: str, among: Collection[str]) -> list[str]:
        """Those with no history at all or, if there are none, those that have had some for less long."""
        return [a for a in among if a not in age] or [a for a in among if age[a] > age[id]]

    told = set()
    for id in (id for id in layouts if id not in claimed):
        machine, axis = id.split("/")
        if machine in fleet.by_id:
            yield _note(id, younger_than(id, [other for other in claimed if other.startswith(f"{machine}/")]))
        elif machine not in told:
            told.add(machine)
            alike = younger_than(id, [other for other in claimed if other.endswith(f"/{axis}")])
            yield _note(machine, [other.split("/")[0] for other in alike])
    for id in (id for id in layouts if id in claimed):
        fitted = [part.id for part in claimed[id].fitted]
        counted = {part.id for layout in layouts[id] for part in layout.parts if part.id and part.rated.capacity}
        for part in sorted(counted - {*fitted}):
            beside = [{other.id for other in layout.parts} for layout in layouts[id] if part in layout.columns]
            twins = {
                a.id
                for layout in layouts[id]
                for a in layout.parts
                for b in layout.parts
                if b.id == part and a.rated == b.rated
            }
            if heirs := [other for other in fitted if other in twins or not any(other in ids for ids in beside)]:
                yield _note(f"{id}/{part.partition('.')[0]}", [f"{id}/{heir.partition('.')[0]}" for heir in heirs])


def _note(id: str, heirs: list[str]) -> str:
    start = f"The store has history of {id}, which is not in the fleet file."
    if not heirs:
        return (
            f"{start} If it has another id now, `axislife rename` moves it; if it is gone, `axislife forget` clears it."
        )
    (heir,) = get_close_matches(id, heirs, n=1, cutoff=0)
    return f"{start} If that is now {heir}, run: axislife rename {shlex.quote(id)} {shlex.quote(heir)}"
