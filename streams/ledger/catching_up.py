"""Brings axes' sums up to date with their kept samples. Whatever reads the sums does this first.

Each round counts on a snapshot, and then writes under the lock if no one else has written those sums meanwhile.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from sqlalchemy import Connection

from axislife.streams.ledger.kept.settings import AxisSettings
from axislife.streams.ledger.locking import AxisRow, lock_axes, read_axes, save_axes
from axislife.streams.ledger.posting import post
from axislife.streams.ledger.recounting import FEW, Recounted, recount
from axislife.streams.ledger.released import adopt
from axislife.streams.ledger.rollups import roll_up
from axislife.streams.ledger.sealing import seal_oldest
from axislife.streams.ledger.sharing import SharedReads
from axislife.streams.store import Store

Terms = tuple[AxisSettings, int]
"""An axis's settings today, and its budget in bytes."""


@dataclass
class _Debt:
    """The marked buckets that one call has to count. A live axis always has others by then."""

    terms: Terms
    marks: set[int] | None = None


def catch_up(store: Store, axes: Mapping[str, Terms], *, still_coming: bool = False) -> dict[str, int]:
    """Afterwards the sums hold all that had arrived when it began, and the kept samples are within their budgets.

    With `still_coming`, each last marked bucket and the roll-ups are left for a later call. Returns the revision up to
    which each axis is counted.
    """
    debts = {id: _Debt(terms) for id, terms in axes.items()}
    revisions: dict[str, int] = {}
    while debts:
        with store.reading() as connection:
            seen = read_axes(connection, debts)
            debts = {id: debts[id] for id in seen}
            for id in (id for id, debt in debts.items() if debt.marks is None):
                revisions[id], debts[id].marks = seen[id].revision, set(seen[id].marked[: -1 if still_coming else None])
            results = _count_a_round(connection, seen, debts)
        with store.writing() as connection:
            for id in _write(connection, results, debts, still_coming):
                del debts[id]
    return revisions


def _count_a_round(connection: Connection, seen: Mapping[str, AxisRow], debts: Mapping[str, _Debt]) -> list[Recounted]:
    """All the axes that are a little behind or, once there are none, one that is far behind."""
    last_owed = {id: max(debt.marks or (), default=0) for id, debt in debts.items()}
    marks = {id: [start for start in seen[id].marked if start <= last] for id, last in last_owed.items()}
    ids = [id for id in debts if len(marks[id]) <= FEW] or list(debts)[:1]
    reads = SharedReads(connection, [seen[id].key for id in ids])
    return [
        recount(reads, seen[id], marks[id], debts[id].terms[0]) if marks[id] else Recounted(seen[id], []) for id in ids
    ]


def _write(
    connection: Connection, results: list[Recounted], debts: Mapping[str, _Debt], still_coming: bool
) -> list[str]:
    """Returns the ids of the axes that are done."""
    locked, valid = lock_axes(connection, (result.axis.id for result in results)), []
    for result in results:
        if result.axis.id in locked and locked[result.axis.id].generation == result.axis.generation:
            valid.append(result)
        else:
            debts[result.axis.id].marks = None  # What the other writer has set off is owed as well.
    done: list[AxisRow] = []
    unfinished: list[AxisRow] = []
    for result, posted in zip(valid, post(connection, valid, locked), strict=True):
        debt = debts[posted.id]
        today, budget = debt.terms
        axis = adopt(connection, posted, today) if posted.has_seams else posted
        sealed = seal_oldest(connection, axis, today, budget) if axis.kept_bytes > budget else None
        debt.marks = ((debt.marks or set()) - {*result.done} | result.marks) & {
            *axis.marked[: -1 if still_coming else None]
        }
        is_done = not debt.marks and not (sealed and sealed.kept_bytes > budget)
        (done if is_done else unfinished).append(sealed or axis)
    save_axes(connection, unfinished + (done if still_coming else roll_up(connection, done)))
    return [axis.id for axis in done]
