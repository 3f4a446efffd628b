"""What was set aside, kept with its reason."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import asdict, astuple
from datetime import UTC, datetime, timedelta

from msgspec import Struct
from sqlalchemy import Connection, bindparam, case, func, select

from axislife.streams.frame import Frame, Reject
from axislife.streams.instants import moment_text, to_datetime, to_nanoseconds
from axislife.streams.store import schema
from axislife.streams.store.bulk import among, insert_new

EARLIEST = datetime(1990, 1, 1, tzinfo=UTC)
FURTHEST_AHEAD = timedelta(days=5 * 365)
MAX_TEXT = 500
REPEATED_STAMP, OTHER_PASS = "repeated time stamp", "another pass over the same time counts"
_WILD = "time stamp before 1990 or years ahead"
_LISTED_SINGLY = 100
_table = schema.rejects.c
_WHOLE_ROWS = func.sum(case((_table.signal.is_(None), _table["count"]), else_=0))
_COUNTS = (
    select(_table.machine, _WHOLE_ROWS, func.sum(_table["count"]), func.max(_table.time))
    .where(among(_table.machine, bindparam("machines")), _table.time <= bindparam("until"))
    .group_by(_table.machine)
)


class RejectKind(Struct, frozen=True):
    """All that one machine had rejected for one reason, exactly as its JSON."""

    machine: str
    signal: str | None
    """None for whole rows or messages."""
    reason: str
    place: str
    text: str
    """Where the first of them was, and what stood there."""
    count: int
    first: datetime
    last: datetime


def without_wild_times(frame: Frame, now: datetime) -> tuple[Frame, list[Reject]]:
    """The rows whose time a working clock can have given, and all rejects of the frame."""
    low, high = to_nanoseconds(EARLIEST), to_nanoseconds(now + FURTHEST_AHEAD)
    if not len(frame) or (low <= frame.time.min() and frame.time.max() <= high):
        return frame, list(frame.rejects)
    sane = (low <= frame.time) & (frame.time <= high)
    wild = frame.time[~sane]
    # Listed singly, a resent row is known again however it was batched.
    groups = [(time, 1) for time in wild] if len(wild) <= _LISTED_SINGLY else [(wild[0], len(wild))]
    return frame.rows(sane), [*frame.rejects, *(Reject(_WILD, moment_text(time), count=n) for time, n in groups)]


def save_rejects(connection: Connection, found: Iterable[tuple[Frame, list[Reject]]], now: datetime) -> None:
    rows = [
        asdict(reject)
        | {
            "machine": frame.machine,
            "digest": hashlib.sha256(ascii(astuple(reject)).encode()).hexdigest()[:32],
            "time": min(to_datetime(frame.time.item(0)), now) if len(frame) else now,
            "text": reject.text[:MAX_TEXT],
        }
        for frame, rejects in found
        for reject in rejects
    ]
    insert_new(connection, schema.rejects, sorted(rows, key=lambda row: (row["machine"], row["digest"])))


def count_rejects(
    connection: Connection, machines: Sequence[str], until: datetime
) -> dict[str, tuple[int, int, datetime]]:
    """For each machine that has any: the rows that never reached an axis, all its rejects, and the time of the last."""
    found = connection.execute(_COUNTS, {"machines": machines, "until": until})
    return {machine: (int(rows), int(count), last) for machine, rows, count, last in found}


def read_rejects(
    connection: Connection, machines: Sequence[str], after: datetime | None = None, until: datetime | None = None
) -> list[RejectKind]:
    """By machine, and then the commonest first."""
    kind = _table.machine, _table.signal, _table.reason
    totals = (total.over(partition_by=kind) for total in (func.sum(_table["count"]), func.max(_table.time)))
    place = func.row_number().over(partition_by=kind, order_by=(_table.time, func.length(_table.place), _table.place))
    span = [_table.time >= after] if after else [], [_table.time <= until] if until else []
    rows = select(*kind, _table.place, _table.text, _table.time, *totals, place.label("nth"))
    each = rows.where(among(_table.machine, machines), *span[0], *span[1]).subquery()
    firsts = connection.execute(select(each).where(each.c.nth == 1))
    found = [
        RejectKind(machine, signal, reason, place, text, int(count), first, last)
        for machine, signal, reason, place, text, first, count, last, _ in firsts
    ]
    return sorted(found, key=lambda reject: (reject.machine, -reject.count, reject.reason))
