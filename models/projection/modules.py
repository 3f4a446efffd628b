"""One row for a module, from those of its guide and its screw."""

import math
from collections.abc import Sequence

from msgspec.structs import replace

from axislife.models.factors import any_of
from axislife.models.status import ComponentStatus, LifeRange


def shortness(row: ComponentStatus) -> tuple[bool, float, float]:
    """Sorts first the member that decides the module's life, which is unknown while that of a member is."""
    return not row.missing, math.inf if row.remaining_km is None else row.remaining_km, -(row.life_used or 0.0)


def as_one(members: Sequence[ComponentStatus]) -> ComponentStatus:
    shown = min(members, key=shortness)
    chances = [member.failure_probability_next_year or 0.0 for member in members]
    return replace(
        shown,
        static_safety=min(filter(None, (member.static_safety for member in members)), default=None),
        missing=list(dict.fromkeys(key for member in members for key in member.missing)),
        range=shown.range and _widened(shown.range, [member.range for member in members if member.range]),
        failure_probability_next_year=None if shown.failure_probability_next_year is None else any_of(chances),
        failed_at=min(filter(None, (member.failed_at for member in members)), default=None),
    )


def _widened(shown: LifeRange, ranges: Sequence[LifeRange]) -> LifeRange:
    """A module may also end by its other member."""
    early = min(filter(None, (span.end_of_life[0] for span in ranges)), default=None)
    return replace(
        shown,
        rated_life_km=(min(span.rated_life_km[0] for span in ranges), shown.rated_life_km[1]),
        life_used=(shown.life_used[0], max(span.life_used[1] for span in ranges)),
        end_of_life=(early, shown.end_of_life[1]),
    )
