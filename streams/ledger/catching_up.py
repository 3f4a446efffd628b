"""Brings an axis's sums up to date with its kept samples. Whatever reads the sums does this first."""

from axislife.streams.ledger.kept.settings import AxisSettings
from axislife.streams.ledger.locking import lock_axes, read_axes
from axislife.streams.ledger.recounting import Recount
from axislife.streams.ledger.released import adopt
from axislife.streams.ledger.rollups import roll_up
from axislife.streams.ledger.sealing import seal_oldest
from axislife.streams.store import Store


def catch_up(store: Store, axis_id: str, today: AxisSettings, budget: int, *, still_coming: bool = False) -> int:
    """Afterwards the sums hold all that had arrived when it began, and the kept samples are within `budget` bytes.

    With `still_coming`, the last marked bucket and the roll-ups are left for a later call. Returns the revision
    that it began with.
    """
    owed: set[int] | None = None
    revision = 0
    while True:
        with store.reading() as connection:
            seen = read_axes(connection, [axis_id]).get(axis_id)
            if seen is None:
                return 0
            revision = seen.revision if owed is None else revision
            owed = set(seen.marked[:-1] if still_coming else seen.marked) if owed is None else owed
            last = max(owed, default=0)
            marks = [start for start in seen.marked if start <= last]
            recount = Recount(connection, seen, marks, today) if marks else None
        with store.writing() as connection:
            axis = lock_axes(connection, [axis_id]).get(axis_id)
            if axis is None or axis.generation != seen.generation:
                owed = None  # Another process has been at it, and what that set off is owed as well.
                continue
            if recount:
                axis = recount.save(connection, axis)
                owed = owed - set(recount.done) | recount.marks
                if still_coming:
                    owed -= set(axis.marked[-1:])
            axis = adopt(connection, axis, today) if axis.has_seams else axis
            sealed = seal_oldest(connection, axis, today, budget) if axis.kept_bytes > budget else None
            axis = sealed or axis
            owed &= set(axis.marked)
            if not owed and not (sealed and axis.kept_bytes > budget):
                if axis.stale_hours and not still_coming:
                    roll_up(connection, axis)
                return revision
