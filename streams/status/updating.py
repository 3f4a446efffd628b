"""Brings the ledger of some axes up to date with their samples and with the fleet file, before it is read."""

from collections.abc import Sequence

from axislife.models.axis import Axis
from axislife.streams.fleet import Machine
from axislife.streams.ledger.kept.settings import settings_of
from axislife.streams.ledger.locking import read_axes
from axislife.streams.ledger.pasts import fillings, read_pasts
from axislife.streams.store import Store

Located = tuple[Machine, Axis]


def bring_up_to_date(store: Store, axes: Sequence[Located]) -> dict[str, int]:
    """Returns, by id, a revision up to which each axis's sums then hold all."""
    terms = {machine.axis_id(axis): (settings_of(machine, axis), machine.keep_samples) for machine, axis in axes}
    with store.reading() as connection:
        rows = read_axes(connection, terms)
        pasts = read_pasts(connection, [row.key for row in rows.values()])
    plans = {id: plan for id, row in rows.items() if (plan := fillings(pasts[row.key], terms[id][0]))}
    behind = [
        id
        for id, row in rows.items()
        if id in plans or row.marked or row.stale_hours or row.has_seams or row.kept_bytes > terms[id][1]
    ]
    revisions = {id: row.revision for id, row in rows.items()}
    if not behind:
        return revisions
    # Only now, since loading the compiled loops takes longer than reading a status does.
    from axislife.streams.ledger.catching_up import catch_up
    from axislife.streams.ledger.restating import fill_in

    for id, plan in plans.items():
        fill_in(store, id, *terms[id], plan)
    return revisions | catch_up(store, {id: terms[id] for id in behind})
