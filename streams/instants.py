"""Instants as nanoseconds since 1970 in UTC, which is how frames and the ledger hold them."""

from datetime import UTC, datetime, timedelta
from typing import SupportsInt

SECOND = 10**9
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def to_nanoseconds(moment: datetime) -> int:
    return (moment - _EPOCH) // timedelta(microseconds=1) * 1000


def to_datetime(time: int) -> datetime:
    return _EPOCH + timedelta(microseconds=time // 1000)


def moment_text(time: SupportsInt) -> str:
    return to_datetime(int(time)).isoformat().replace("+00:00", "Z")
