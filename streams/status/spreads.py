"""Spares a large fleet that keeps running from working out the same ranges again every minute.

The factors from an axis's figures to the ends of their ranges are kept in its status row.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from datetime import UTC, datetime, timedelta

import msgspec
from sqlalchemy import select

from axislife.models.projection import AxisProjection
from axislife.models.projection.ranges import Spread
from axislife.streams.ledger.history import AxisHistory
from axislife.streams.store import schema
from axislife.streams.store.bulk import among

TOLERANCE = 0.03
"""While an axis's mean stroke, mean speed and wear per metre stay within this, its duty counts as the same."""
LONGEST_KEPT = timedelta(days=1)
"""Even under one duty they drift, as the record comes to outweigh a `prior` that is in doubt."""
_NEVER = datetime.min.replace(tzinfo=UTC)


class Kept(msgspec.Struct, frozen=True):
    as_of: datetime
    described: str
    duty: list[float]
    spreads: dict[str, Spread]


_decode = msgspec.json.Decoder(Kept).decode


def work_out_spreads(projection: AxisProjection) -> Kept:
    return Kept(projection.given.as_of, _described(projection), _duty(projection), projection.spreads)


def reuse_spreads(projections: Sequence[AxisProjection], most_new: int | None) -> tuple[list[Kept | None], set[str]]:
    """Gives each the factors that still hold, or new ones. Returns them, and the ids of those that must wait.

    Until its turn, an axis keeps the factors of an earlier duty. It has no ranges if its settings or parts are new.
    """
    stored = _read(projections)
    kept = {p: last for p in projections if (last := stored.get(p.given.axis_id)) and last.described == _described(p)}
    due = [p for p in projections if p not in kept or not _still_holds(kept[p], p)]
    due.sort(key=lambda projection: kept[projection].as_of if projection in kept else _NEVER)
    taken = due[:most_new]
    kept |= {projection: work_out_spreads(projection) for projection in taken}
    for projection in projections:
        projection.spreads = kept[projection].spreads if projection in kept else {}
    return list(map(kept.get, projections)), {projection.given.axis_id for projection in due[len(taken) :]}


def _read(projections: Sequence[AxisProjection]) -> dict[str, Kept]:
    history, table = projections[0].history, schema.axis_status.c
    assert isinstance(history, AxisHistory)
    wanted = among(table.id, [projection.given.axis_id for projection in projections])
    found = {}
    for id, text in history.connection.execute(select(table.id, table.spreads).where(wanted)).all():
        with suppress(msgspec.DecodeError):  # There are none yet, or those of another version.
            found[id] = _decode(text or "")
    return found


def _described(projection: AxisProjection) -> str:
    services = [life.service.since and life.service.since.timestamp() for life in projection.lives.values()]
    return f"{projection.axis.digest} {projection.undersampled} {services}"


def _duty(projection: AxisProjection) -> list[float]:
    whole = projection.whole
    wear = (max(life.used_per_metre, default=0.0) if life.used else 0.0 for life in projection.lives.values())
    return [whole.travel / (whole.strokes or 1), whole.travel / (whole.running_time or 1), *wear]


def _still_holds(kept: Kept, projection: AxisProjection) -> bool:
    is_recent = abs(projection.given.as_of - kept.as_of) < LONGEST_KEPT
    return is_recent and all(map(_is_close, kept.duty, _duty(projection)))


def _is_close(then: float, now: float) -> bool:
    return math.isclose(then, now, rel_tol=TOLERANCE)
