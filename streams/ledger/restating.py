"""Applies other settings to an axis's past: to kept samples by counting them again, and to sealed time by its spectra.

It goes a few days to a transaction, and each leaves the ledger whole. So it can be killed and run again, and writers
get their turns in between.
"""

from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime
from itertools import pairwise

from sqlalchemy import Connection, delete, exists, insert, select, update

from axislife.streams.ledger.catching_up import catch_up
from axislife.streams.ledger.kept.settings import AxisSettings, save_settings, settings_row
from axislife.streams.ledger.locking import AxisRow, change_axis, lock_axes, read_axes
from axislife.streams.ledger.notices import TOO_LATE
from axislife.streams.ledger.pasts import Past, read_pasts
from axislife.streams.ledger.rescaling import restated_sums
from axislife.streams.ledger.rows import save_layouts, subtotal_from_row
from axislife.streams.ledger.sealing import SEALED, add_sealed
from axislife.streams.ledger.sparing import NOTHING_SPARED, Spared
from axislife.streams.ledger.spectra import add_to_days, take_spectra
from axislife.streams.store import Store, schema
from axislife.streams.store.bulk import insert_new
from axislife.streams.sums.buckets import (
    BEGINNING,
    BUCKET,
    DAY,
    END,
    HOUR,
    ROLLUP_WIDTHS,
    round_down,
    round_up,
    within_reach,
)
from axislife.streams.sums.spectrum import Spectrum

Progress = Callable[[int, int], None]
"""Takes the days done, and the days in all."""
DAYS_AT_ONCE = 4

_pieces, _sums, _rollups, _settings = schema.pieces.c, schema.buckets.c, schema.rollups.c, schema.settings.c


def restate(
    store: Store,
    axis_id: str,
    today: AxisSettings,
    budget: int,
    span: tuple[int, int] = (BEGINNING, END),
    progress: Progress | None = None,
    spared: Spared = NOTHING_SPARED,
) -> list[AxisSettings]:
    """Applies today's settings to a span, which is widened to whole buckets. Returns those that it is then under."""
    with store.reading() as connection:
        axis = read_axes(connection, [axis_id]).get(axis_id)
        pasts = read_pasts(connection, [axis.key])[axis.key] if axis else []
    if spared.since and today.description not in spared.since[1:]:
        # Noted first: if it is cut short, a later one must not take the values that it left for accepted ones.
        with store.writing() as connection:
            _note(connection, lock_axes(connection, [axis_id])[axis_id], today, changed=False)
    cuts, applied = {cut for cut in spared.replaced.values() if span[0] < cut < span[1]}, [today]
    for start, end in pairwise([span[0], *sorted(cuts), span[1]]):
        targets = {past: spared.target(past, today, start) for past in pasts}
        if plan := {past: target for past, target in targets.items() if past.layout != target.setup.layout.id}:
            _carry_out(store, axis_id, today, budget, plan, (start, end), progress)
        applied += targets.values()
    return applied


def fill_in(store: Store, axis_id: str, today: AxisSettings, budget: int, plan: Mapping[Past, AxisSettings]) -> None:
    _carry_out(store, axis_id, today, budget, plan, (BEGINNING, END), None)


def accept(store: Store, axis_id: str, today: AxisSettings, *, also_late_data: bool) -> None:
    """Takes the past as it is counted, for as long as the axis's settings are only added to."""
    with store.writing() as connection:
        if axis := lock_axes(connection, [axis_id]).get(axis_id):
            _note(connection, axis, today, accepted_until=axis.latest, changed=False)
            if also_late_data:
                notices = schema.notices.c
                connection.execute(delete(schema.notices).where(notices.axis == axis.key, notices.code == TOO_LATE))


def carry_acceptance_on(store: Store, axis_id: str, today: AxisSettings) -> None:
    """After a restatement that has spared some of the past. Unlike the user's own, this one is not the last note."""
    with store.writing() as connection:
        axis = lock_axes(connection, [axis_id])[axis_id]
        axis = _note(connection, axis, today, accepted_until=axis.latest, changed=False)
        _note(connection, axis, today, changed=False)


def _note(connection: Connection, axis: AxisRow, today: AxisSettings, **facts: object) -> AxisRow:
    row = {"axis": axis.key, "at": datetime.now(UTC), "description": today.description}
    connection.execute(insert(schema.restatements), row | facts)
    return change_axis(connection, axis, revision=axis.revision + 1)


def _carry_out(
    store: Store,
    axis_id: str,
    today: AxisSettings,
    budget: int,
    plan: Mapping[Past, AxisSettings],
    span: tuple[int, int],
    progress: Progress | None,
) -> None:
    low, high = round_down(within_reach(span[0]), BUCKET), round_up(within_reach(span[1]), BUCKET)
    with store.reading() as connection:
        axis = read_axes(connection, [axis_id])[axis_id]
        rolled_up = connection.scalars(select(_rollups.start).where(_rollups.axis == axis.key, _rollups.width == DAY))
        known = {round_down(start, DAY) for start in (*rolled_up, *axis.marked, *axis.stale_hours)}
    days = sorted(day for day in known if low - DAY < day < high)
    for first in range(0, len(days), DAYS_AT_ONCE):
        batch = days[first : first + DAYS_AT_ONCE]
        with store.writing() as connection:
            axis = lock_axes(connection, [axis_id])[axis_id]
            _restate_days(connection, axis, plan, batch, (low, high))
        catch_up(store, {axis_id: (today, budget)})
        if progress:
            progress(first + len(batch), len(days))
    with store.writing() as connection:
        axis = _note(connection, lock_axes(connection, [axis_id])[axis_id], today, changed=True)
        _drop_unused(connection, axis, list(plan))


def _restate_days(
    connection: Connection, axis: AxisRow, plan: Mapping[Past, AxisSettings], days: Sequence[int], span: tuple[int, int]
) -> None:
    low, high = max(days[0], span[0]), min(days[-1] + DAY, span[1])
    marked, hours = set(axis.marked), set(axis.stale_hours)
    save_settings(connection, ((axis.key, target) for target in plan.values()))
    for past, target in plan.items():
        of_the_past = _pieces.axis == axis.key, _pieces.start.between(low, high - 1), _pieces.settings == past.id
        moved = update(schema.pieces).where(*of_the_past).values(settings=target.id)
        marked.update(connection.scalars(moved.returning(_pieces.start)))
        derived = (
            _sums.axis == axis.key,
            _sums.start.between(low, high - 1),
            _sums.layout == past.layout,
            _sums.source > SEALED,
        )
        marked.update(connection.scalars(select(_sums.source).where(*derived)))
        for day in days:
            hours |= _restate_sealed(connection, axis.key, past, target, day, (low, high))
    change_axis(connection, axis, marked=marked, stale_hours=hours, revision=axis.revision + 1)


def _restate_sealed(
    connection: Connection, axis: int, past: Past, target: AxisSettings, day: int, span: tuple[int, int]
) -> set[int]:
    """Returns the hours that changed."""
    sealed = _sums.axis == axis, _sums.layout == past.layout, _sums.source <= SEALED
    query = select(_sums.start, _sums.layout, _sums.sums, _sums.wear).where(
        *sealed, _sums.start.between(day, day + DAY - 1)
    )
    rows = [subtotal_from_row(connection, *row) for row in connection.execute(query.order_by(_sums.start)).all()]
    if not rows:
        return set()
    spectra = schema.spectra.c
    found = take_spectra(connection, axis, spectra.width == DAY, spectra.start == day, spectra.layout == past.layout)
    spectrum = found[0][2] if found else Spectrum()
    chosen = [row for row in restated_sums(rows, spectrum, target.setup) if span[0] <= row.start < span[1]]
    share = sum(row.field("travel") for row in chosen) / (sum(row.field("travel") for row in rows) or 1.0)
    left = [] if len(chosen) == len(rows) else [(day, past.layout, spectrum.scaled(1 - share))]
    add_to_days(connection, axis, left + [(day, row.layout.id, spectrum.scaled(share)) for row in chosen[:1]])
    if chosen:
        connection.execute(
            delete(schema.buckets).where(*sealed, _sums.start.between(chosen[0].start, chosen[-1].start))
        )
        save_layouts(connection, [chosen[0].layout])
        insert_new(connection, schema.settings, [settings_row(axis, target, chosen[0].layout)])
        add_sealed(connection, axis, chosen)
    return {round_down(row.start, HOUR) for row in chosen}


def _drop_unused(connection: Connection, axis: AxisRow, pasts: Sequence[Past]) -> None:
    for past in pasts:
        has_pieces = exists().where(_pieces.axis == axis.key, _pieces.settings == past.id)
        has_sums = exists().where(
            _rollups.axis == axis.key, _rollups.width == ROLLUP_WIDTHS[-1], _rollups.layout == past.layout
        )
        if not connection.scalar(select(has_pieces | has_sums)):
            own = _settings.axis == axis.key, _settings.id == past.id, _settings.layout == past.layout
            connection.execute(delete(schema.settings).where(*own))
            # So that a writer which still has these settings stores them again.
            axis = change_axis(connection, axis, settings=None)
