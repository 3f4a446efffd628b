"""Spares a large fleet that keeps running from working out the same ranges again every minute."""

import math
from typing import NamedTuple
from weakref import WeakKeyDictionary

from axislife.models.projection import AxisProjection
from axislife.models.projection.ranges import Spread
from axislife.streams.store import Store

TOLERANCE = 0.03
"""While an axis's mean stroke, mean speed and wear per metre stay within this, its duty counts as the same."""


class _Known(NamedTuple):
    described: tuple[str, bool]
    duty: list[float]
    spreads: dict[str, Spread]


_known: WeakKeyDictionary[Store, dict[str, _Known]] = WeakKeyDictionary()


def reuse_spreads(store: Store, projection: AxisProjection) -> None:
    """Gives the projection the factors from its figures to the ends of their ranges, if this process has them."""
    whole, known = projection.whole, _known.setdefault(store, {})
    described = projection.axis.digest, projection.undersampled
    duty = [whole.travel / (whole.strokes or 1), whole.travel / (whole.running_time or 1)]
    duty += [max(life.used_per_metre, default=0.0) if life.used else 0.0 for life in projection.lives.values()]
    last = known.get(projection.given.axis_id)
    if last and last.described == described and all(map(_is_close, last.duty, duty)):
        projection.spreads = last.spreads
    else:
        known[projection.given.axis_id] = _Known(described, duty, projection.spreads)


def _is_close(then: float, now: float) -> bool:
    return math.isclose(then, now, rel_tol=TOLERANCE)
