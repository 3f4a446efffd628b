"""Corrections of the past: other settings, another id, or a span that should never have been counted."""

from collections.abc import Callable, Iterator, Sequence
from datetime import UTC, datetime
from functools import partial

from msgspec import Struct

from axislife.models.duty import instant
from axislife.models.errors import InputError
from axislife.models.usage import Usage, axis_total
from axislife.streams.fleet import Fleet
from axislife.streams.instants import to_nanoseconds
from axislife.streams.ledger import renaming, restating
from axislife.streams.ledger.kept.settings import AxisSettings, settings_of
from axislife.streams.ledger.pasts import is_of_0003, present_settings
from axislife.streams.ledger.sparing import NOTHING_SPARED, Spared, real_changes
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
    spared: list[str]
    """Axes whose past keeps values that were accepted, or parts that were replaced."""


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
    """A component is restated with all others on its axis, as they share its loads.

    Without a span, what the user has told to be a real change stays one.
    """
    result, axes = Restatement([], [], []), select_axes(fleet, ids)
    for machine, axis in axes:
        id, today = machine.axis_id(axis), settings_of(machine, axis)
        first, last = (moment and machine.instant(moment) for moment in (start, end))
        if first and last and first >= last:
            raise InputError("--from must be earlier than --to.")
        before = _life_used(store, fleet, id)
        if not keep:
            spared = NOTHING_SPARED if first or last else real_changes(store, id, today, is_alone=len(axes) == 1)
            unreached, has_spared = _apply(store, (machine, axis), first, last, spared, progress)
            result.unreached.extend(unreached)
            result.spared.extend([id] if has_spared else [])
        if keep or first or last:
            restating.accept(store, id, today, also_late_data=keep)
        refresh(store, [(machine, axis)], datetime.now(UTC))
        after = _life_used(store, fleet, id)
        result.components.extend(Change(part, before[part], after[part]) for part in after)
    return result


def _apply(
    store: Store, located: Located, first: datetime | None, last: datetime | None, spared: Spared, progress: Progress
) -> tuple[list[Unreached], bool]:
    """Returns what is left under other settings than today's, and whether any more was left so on purpose."""
    (machine, axis), today = located, settings_of(*located)
    id = machine.axis_id(axis)
    span = to_nanoseconds(first) if first else BEGINNING, to_nanoseconds(last) if last else END
    report = partial(progress, f"Restating {id}")
    applied = restating.restate(store, id, today, machine.keep_samples, span, report, spared)
    with projections(store, [located], datetime.now(UTC)) as [(projection, _)]:
        others = [usage for usage in projection.history.between(first, last) if not _is_under(usage, [today])]
        left = [usage for usage in others if not _is_under(usage, applied)]
        unreached, has_spared = list(_unreached(id, left)), len(left) < len(others)
        parts = projection.components() if has_spared and not unreached else []
    if any(finding.code == "settings_changed" for part in parts for finding in part.warnings):
        restating.carry_acceptance_on(store, id, today)
    return unreached, has_spared


def _life_used(store: Store, fleet: Fleet, axis_id: str) -> dict[str, float | None]:
    parts = project(store, fleet, datetime.now(UTC), [axis_id]).components
    return {part.id: part.life_used for part in sorted(parts, key=lambda part: part.id)}


def _is_under(usage: Usage, any_of: Sequence[AxisSettings]) -> bool:
    """For the parts of the first, which are today's."""
    digests = frozenset().union(*(present_settings(settings.setup) for settings in any_of))
    fitted = {part.id for part in any_of[0].setup.layout.parts}
    return all((id, part.settings) in digests for id, part in usage.parts.items() if id in fitted)


def _unreached(axis_id: str, left: Sequence[Usage]) -> Iterator[Unreached]:
    for is_released, reason in (True, _OF_AN_EARLIER_RELEASE), (False, _MOTION_IS_SEALED):
        sums = axis_total([usage for usage in left if is_of_0003(usage) == is_released])
        if sums.travel > 0:
            yield Unreached(axis_id, instant(sums.min_time), instant(sums.max_time), sums.travel / 1000, reason)


def rename(store: Store, fleet: Fleet, old: str, new: str) -> bool:
    """Returns whether the fleet file already has the new id."""
    known, old_parts, new_parts = fleet.subjects(), old.split("/"), new.split("/")
    if len(old_parts) != len(new_parts) or len(old_parts) > 3 or not all(new_parts) or old == new:
        raise InputError("Name two different ids of one level: machine, machine/axis or machine/axis/component.")
    if len(old_parts) == 3 and old_parts[:2] != new_parts[:2]:
        raise InputError("A component's history is that of its axis, so it can be renamed only within that axis.")
    kinds = {f"{m.axis_id(axis)}/{part.id}": part.kind for m, axis in fleet.axes() for part in axis.components}
    if old in kinds and new in kinds and kinds[old] != kinds[new]:
        raise InputError(f"{old} is a {kinds[old]}, and {new} is a {kinds[new]} with a history of its own.")
    if old not in known:
        fleet.check_subject(new)
    axes = {"/".join(parts[:2]) for parts in (old_parts, new_parts)}
    bring_up_to_date(store, select_axes(fleet, sorted(axes & known)) if axes & known else [])
    moved = renaming.rename(store, old, new)
    if new in known:
        refresh(store, select_axes(fleet, [id for id in moved if id in known] or [new]), datetime.now(UTC))
    return new in known
