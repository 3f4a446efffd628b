"""Corrections of the past: other settings, another id, or a span that should never have been counted."""

from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from functools import partial

from msgspec import Struct

from axislife.models.duty import instant
from axislife.models.errors import InputError
from axislife.models.usage import axis_total
from axislife.streams.fleet import Fleet
from axislife.streams.instants import to_nanoseconds
from axislife.streams.ledger import renaming, restating
from axislife.streams.ledger.kept.settings import settings_of
from axislife.streams.ledger.pasts import is_of_0003, present_settings
from axislife.streams.status.projecting import Located, project, projections, select_axes
from axislife.streams.status.tables import refresh
from axislife.streams.status.updating import bring_up_to_date
from axislife.streams.store import Store
from axislife.streams.sums.buckets import BEGINNING, END

Progress = Callable[[str, int, int | None], None]

_OF_AN_EARLIER_RELEASE = "an earlier release counted it, and kept neither samples nor a load spectrum"
_MOTION_IS_SEALED = (
    "its samples are no longer kept, or are of another signal, so its travel and speeds stay as they were worked out"
)


class Change(Struct, frozen=True):
    id: str
    life_used_before: float | None
    life_used_after: float | None


class Unreached(Struct, frozen=True):
    """History that is still counted under other settings."""

    axis: str
    start: datetime
    end: datetime
    travel_km: float
    reason: str


class Restatement(Struct, frozen=True):
    components: list[Change]
    unreached: list[Unreached]


def restate(
    store: Store,
    fleet: Fleet,
    ids: Sequence[str] = (),
    start: datetime | None = None,
    end: datetime | None = None,
    *,
    keep: bool = False,
    progress: Progress = lambda label, done, total: None,
) -> Restatement:
    """A component is restated with all others on its axis, as they share its loads."""
    changes: list[Change] = []
    unreached: list[Unreached] = []
    for machine, axis in select_axes(fleet, ids):
        id, today = machine.axis_id(axis), settings_of(machine, axis)
        first, last = (moment and machine.instant(moment) for moment in (start, end))
        if first and last and first >= last:
            raise InputError("--from must be earlier than --to.")
        before = _life_used(store, fleet, id)
        if not keep:
            span = to_nanoseconds(first) if first else BEGINNING, to_nanoseconds(last) if last else END
            restating.restate(store, id, today, machine.keep_samples, span, partial(progress, f"Restating {id}"))
            unreached += _unreached(store, (machine, axis), first, last)
        if keep or first or last:
            restating.accept(store, id, today, also_late_data=keep)
        refresh(store, [(machine, axis)], datetime.now(UTC))
        changes += [Change(part, before[part], after) for part, after in _life_used(store, fleet, id).items()]
    return Restatement(changes, unreached)


def _life_used(store: Store, fleet: Fleet, axis_id: str) -> dict[str, float | None]:
    parts = project(store, fleet, datetime.now(UTC), [axis_id]).components
    return {part.id: part.life_used for part in sorted(parts, key=lambda part: part.id)}


def _unreached(store: Store, located: Located, first: datetime | None, last: datetime | None) -> Iterator[Unreached]:
    present = present_settings(settings_of(*located).setup)
    fitted = {id for id, _ in present}
    with projections(store, [located], datetime.now(UTC)) as [(projection, _)]:
        usages = projection.history.between(first, last)
    left = [
        usage
        for usage in usages
        if any((id, part.settings) not in present for id, part in usage.parts.items() if id in fitted)
    ]
    for is_released, reason in (True, _OF_AN_EARLIER_RELEASE), (False, _MOTION_IS_SEALED):
        sums = axis_total([usage for usage in left if is_of_0003(usage) == is_released])
        if sums.travel > 0:
            yield Unreached(
                projection.given.axis_id, instant(sums.min_time), instant(sums.max_time), sums.travel / 1000, reason
            )


def rename(store: Store, fleet: Fleet, old: str, new: str) -> bool:
    """Returns whether the fleet file already has the new id."""
    known, old_parts, new_parts = fleet.subjects(), old.split("/"), new.split("/")
    if len(old_parts) != len(new_parts) or len(old_parts) > 3 or not all(new_parts) or old == new:
        raise InputError("Name two different ids of one level: machine, machine/axis or machine/axis/component.")
    if len(old_parts) == 3 and old_parts[:2] != new_parts[:2]:
        raise InputError("A component's history is that of its axis, so it can be renamed only within that axis.")
    if old not in known:
        fleet.check_subject(new)
    axes = {"/".join(parts[:2]) for parts in (old_parts, new_parts)}
    bring_up_to_date(store, select_axes(fleet, sorted(axes & known)) if axes & known else [])
    moved = renaming.rename(store, old, new)
    if new in known:
        refresh(store, select_axes(fleet, [id for id in moved if id in known] or [new]), datetime.now(UTC))
    return new in known
