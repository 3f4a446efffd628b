"""What was noticed of an axis's data as it came, and leaves no trace in its sums."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, bindparam, func, select

from axislife.streams.ledger.sharing import of_axes
from axislife.streams.store import schema
from axislife.streams.store.bulk import upsert

TOO_LATE = "too_late"
"""By the bucket that they were for, the samples that came after it was sealed."""
CLOCK_OFFSET = "clock_offset"
"""By the hour of arrival, the seconds by which the source's clock was ahead of ours."""
_table = schema.notices.c
_NOTICED = of_axes(
    select(
        _table.axis, _table.code, func.min(_table.start), func.max(_table.start), func.sum(_table.amount), func.count()
    )
    .where((_table.code != CLOCK_OFFSET) | (_table.start >= bindparam("since")))
    .group_by(_table.axis, _table.code)
)


class Notice(NamedTuple):
    axis: int
    code: str
    start: int
    amount: float


class Noticed(NamedTuple):
    """All notices of one axis and code."""

    first: int
    last: int
    total: float
    periods: int


def save_notices(connection: Connection, notices: Sequence[Notice]) -> None:
    """Each replaces that of its period, so that a resend is not noticed twice."""
    upsert(connection, schema.notices, [notice._asdict() for notice in notices])


def read_notices(connection: Connection, axes: Sequence[int], offsets_since: int) -> dict[int, dict[str, Noticed]]:
    found: dict[int, dict[str, Noticed]] = defaultdict(dict)
    for axis, code, *noticed in connection.execute(_NOTICED, {"axes": axes, "since": offsets_since}):
        found[axis][code] = Noticed(*noticed)
    return found
