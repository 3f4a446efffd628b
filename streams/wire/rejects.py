"""Rejects inside a message, and foreign text inside a reason."""

import reprlib
from collections.abc import Sequence
from typing import Annotated

import msgspec

from axislife.streams.frame import Reject

_LONGEST_TEXT = 2000


class SentReject(msgspec.Struct, omit_defaults=True):
    reason: str
    place: str
    text: str = ""
    count: Annotated[int, msgspec.Meta(ge=0, le=10**12)] = 1
    signal: str | None = None


def to_send(rejects: Sequence[Reject]) -> list[SentReject]:
    return [SentReject(_plain(r.reason), _plain(r.place), _plain(r.text), int(r.count), r.signal) for r in rejects]


def received(rejects: Sequence[SentReject]) -> tuple[Reject, ...]:
    return tuple(
        Reject(_plain(r.reason), _plain(r.place), _plain(r.text), r.count, r.signal and _plain(r.signal))
        for r in rejects
    )


def _plain(text: str) -> str:
    """Text that UTF-8 and PostgreSQL can hold."""
    return text[:_LONGEST_TEXT].encode(errors="replace").decode().replace("\0", "\ufffd")


_repr = reprlib.Repr()
_repr.maxstring = _repr.maxother = 80
_repr.maxlevel = 2


def shown(value: object) -> str:
    """A sender's value, short and with its control characters escaped."""
    return _repr.repr(value)
