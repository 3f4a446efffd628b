"""What was set aside, kept with its reason."""

import hashlib
from collections.abc import Iterable
from dataclasses import asdict, astuple
from datetime import UTC, datetime, timedelta

from sqlalchemy import Connection, func, select

from axislife.streams.frame import Frame, Reject
from axislife.streams.instants import moment_text, to_datetime, to_nanoseconds
from axislife.streams.store import schema
from axislife.streams.store.connection import insert_new

EARLIEST = datetime(1990, 1, 1, tzinfo=UTC)
FURTHEST_AHEAD = timedelta(days=5 * 365)
MAX_TEXT = 500
_WILD = "time stamp before 1990 or years ahead"
_LISTED_SINGLY = 100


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


def rows_left_out(connection: Connection, machines: list[str], until: datetime) -> dict[str, int]:
    """For each machine, the rows that never reached an axis. The ledger itself counts the other rejects."""
    table = schema.rejects.c
    query = select(table.machine, func.sum(table["count"])).where(
        table.machine.in_(machines), table.signal.is_(None), table.time <= until
    )
    return {machine: int(count) for machine, count in connection.execute(query.group_by(table.machine))}
