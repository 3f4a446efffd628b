"""What a projection says of a component over time and along the stroke, for charts and for the history tables."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from msgspec import Struct

from axislife.models.kinds.component import Component
from axislife.models.maintenance import Event, latest
from axislife.models.projection import AxisProjection
from axislife.models.projection.life import Life
from axislife.models.status import ComponentStatus
from axislife.models.usage import PartUsage
from axislife.streams.ledger.history import AxisHistory


class WearBin(Struct, frozen=True):
    from_mm: float
    to_mm: float
    share: float
    """Of the damage that was recorded in this service."""


def shown_life(projection: AxisProjection, id: str, statuses: Iterable[ComponentStatus]) -> Life:
    """The life behind a status. A module's is that of its shorter-lived member."""
    rows = {status.id: status for status in statuses}
    members = [row for row in rows.values() if row.member_of == id] or [rows[id]]
    shown = next((member for member in members if member.blocks == rows[id].blocks), members[0])
    return projection.lives[shown.id.rpartition("/")[2]]


def wear_bins(projection: AxisProjection, life: Life) -> list[WearBin]:
    assert isinstance(projection.history, AxisHistory)
    wear = projection.history.wear(life.part.id, life.service.since, projection.given.as_of)
    if wear is None or not wear.damage.any():
        return []
    shares = wear.damage[0] / wear.damage[0].sum()
    worn = np.flatnonzero(shares)
    return [
        WearBin((wear.first + i) * wear.width, (wear.first + i + 1) * wear.width, float(shares[i]))
        for i in range(int(worn[0]), int(worn[-1]) + 1)
    ]


def worst_load(usage: PartUsage) -> float | None:
    """The equivalent load of the block that carries most."""
    return max((load for load in map(usage.equivalent_load, usage.blocks) if load is not None), default=None)


def greased_by(projection: AxisProjection, event: Event) -> list[str]:
    """The ids of the components whose relubrication interval this event ended."""

    def ids(component: Component) -> list[str]:
        return [f"{projection.given.axis_id}/{part.id}" for part in (component, *(component.members or ()))]

    def has_limit(component: Component) -> bool:
        stated = component.lubrication
        return bool(stated.lubricator or stated.running_time or any(component.schedule))

    return [
        ids(component)[0]
        for component in projection.axis.components
        if has_limit(component) and latest([event], ("relubricate",), ids(component))
    ]


def intervals_used(projection: AxisProjection, event: Event) -> dict[str, float | None]:
    """By component, the share of its relubrication interval that the status showed just before this event."""
    events = projection.given.events
    given = replace(projection.given, as_of=event.at, events=events[: events.index(event)])
    used: dict[str, float | None] = {}
    for id, grease in AxisProjection(projection.axis_as_stated, projection.history, given).lubrication().items():
        # Without its travel, a part can be known to be late, but not to be on time.
        unsure = grease.distance_km and grease.travel_km is None and (grease.used or 0) < 1
        used[id] = None if unsure else grease.used
    return used
