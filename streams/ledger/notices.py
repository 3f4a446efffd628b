"""What was noticed of an axis's data as it came, and leaves no trace in its sums."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, func, select

from axislife.streams.store import schema
from axislife.streams.store.bulk import among, upsert

TOO_LATE = "too_late"
"""By the bucket that they were for, the samples that came after it was sealed."""
CLOCK_OFFSET = "clock_offset"
"""By the hour of arrival, the seconds by which the source's clock was ahead of ours."""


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
    upsert(connection, schema.notices, [notice._asdict() | {"amount": float(notice.amount)} for notice in notices])


def read_notices(connection: Connection, axes: Sequence[int], offsets_since: int) -> dict[int, dict[str, Noticed]]:
    table = schema.notices.c
    query = select(
        table.axis, table.code, func.min(table.start), func.max(table.start), func.sum(table.amount), func.count()
    ).where(among(connection, table.axis, axes), (table.code != CLOCK_OFFSET) | (table.start >= offsets_since))
    found: dict[int, dict[str, Noticed]] = defaultdict(dict)
    for axis, code, *noticed in connection.execute(query.group_by(table.axis, table.code)):
        found[axis][code] = Noticed(*noticed)
    return found
