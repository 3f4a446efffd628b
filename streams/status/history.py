"""Writes each axis's history in plain columns, so that SQL can chart it without knowing any physics.

A refresh rewrites only what follows the earliest change: for a live axis, this hour and this day.
"""

import hashlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from typing import Any

from msgspec import to_builtins
from sqlalchemy import Connection, Table, delete, select

from axislife.models import units
from axislife.models.friction import BANDS, friction_force
from axislife.models.projection import AxisProjection
from axislife.models.usage import axis_total
from axislife.streams.instants import to_datetime
from axislife.streams.ledger.history import AxisHistory
from axislife.streams.status.projecting import Projected
from axislife.streams.status.series import greased_by, intervals_used, shown_life, wear_bins, worst_load
from axislife.streams.store import schema
from axislife.streams.store.bulk import among, upsert

Row = dict[str, Any]
HOUR, DAY = timedelta(hours=1), timedelta(days=1)
ROWS_AT_ONCE = 10_000
"""Bounds the memory, and how long writers wait, when years of many axes arrive together."""
EVER = datetime(1900, 1, 1, tzinfo=UTC)


@dataclass
class Rewrite:
    """New history for one axis."""

    axis: str
    follows: datetime | None
    """The time of the history that it builds on."""
    changes: list[Row]
    rows: dict[Table, list[Row]]
    since: dict[Table, datetime]
    """From when on the old rows go."""


def plan_history(found: Sequence[tuple[AxisProjection, Projected]]) -> list[Rewrite]:
    """Reads within the projections' own transaction, so that changes and sums belong together.

    After long rewrites it stops short, and gives only the first axes'. An embedded store has none.
    """
    history = found[0][0].history
    assert isinstance(history, AxisHistory)
    connection, ids = history.connection, [status.axis.id for _, status in found]
    if connection.dialect.name != "postgresql":
        return []
    table, axes, greased = schema.history_changes.c, schema.axes.c, schema.relubrications.c
    states = _states(connection, ids)
    changes: dict[str, list[Row]] = defaultdict(list)
    query = select(axes.id, *table).where(table.axis == axes.key, among(axes.id, ids))
    for change in connection.execute(query).mappings():
        changes[change["id"]].append(dict(change))
    judged: dict[str, dict[str, datetime]] = defaultdict(dict)
    for id, sources, time in connection.execute(
        select(greased.axis, greased.sources, greased.time).where(among(greased.axis, ids))
    ):
        judged[id][sources] = time
    rewrites, rows = [], 0
    for id, (projection, status) in zip(ids, found, strict=True):
        rewrites.append(_plan(projection, status, states.get(id), changes[id], judged[id]))
        rows += sum(map(len, rewrites[-1].rows.values()))
        if rows > ROWS_AT_ONCE:
            break
    return rewrites


def write_history(connection: Connection, rewrites: Sequence[Rewrite]) -> None:
    """With the axes locked. If another process came first, its history stands, and later changes stay marked."""
    states = _states(connection, [rewrite.axis for rewrite in rewrites]) if rewrites else {}
    rewrites = [r for r in rewrites if r.follows == (states[r.axis].as_of if r.axis in states else None)]
    if not rewrites:
        return
    lives, marks = schema.part_lives, schema.history_changes
    connection.execute(delete(lives).where(among(lives.c.axis, [rewrite.axis for rewrite in rewrites])))
    for table in rewrites[0].since:
        for since in {rewrite.since[table] for rewrite in rewrites}:
            axes = [rewrite.axis for rewrite in rewrites if rewrite.since[table] == since]
            connection.execute(delete(table).where(among(table.c.axis, axes), table.c.time >= since))
    for table in rewrites[0].rows:
        upsert(connection, table, [row for rewrite in rewrites for row in rewrite.rows[table]])
    taken_up = defaultdict(list)
    for change in (change for rewrite in rewrites for change in rewrite.changes):
        taken_up[change["revision"]].append(change["axis"])
    for revision, keys in taken_up.items():
        connection.execute(delete(marks).where(among(marks.c.axis, keys), marks.c.revision == revision))


def _states(connection: Connection, ids: Sequence[str]) -> dict[str, Any]:
    table = schema.history_states
    return {row.axis: row for row in connection.execute(select(table).where(among(table.c.axis, ids)))}


def _plan(
    projection: AxisProjection, status: Projected, state: Any, changes: list[Row], judged: dict[str, datetime]
) -> Rewrite:
    id, now = projection.given.axis_id, projection.given.as_of
    changed = min([state.as_of if state else EVER, now, *(to_datetime(change["first_hour"]) for change in changes)])
    hour = changed.replace(minute=0, second=0, microsecond=0)
    day = hour.replace(hour=0)
    services = [(life.part.id, life.service.since, bool(life.used)) for life in projection.lives.values()]
    replacements = [event.id for event in projection.given.events if event.action == "replace"]
    sources = _digest(projection.axis_as_stated.digest, services, replacements)
    parts_day = day if state and state.sources == sources else EVER
    greased_since, greased = _relubrications(projection, hour, judged)
    band = status.axis.friction_band or next((b for b in BANDS if friction_force(projection.whole, b)), None)
    rows = {
        schema.history_states: [
            {
                "as_of": now,
                "sources": sources,
                "friction_band": band,
                "missed_hours": status.axis.missed_hours,
                "shocks": to_builtins(status.axis.shocks),
                "friction_map": to_builtins(projection.condition.friction_map),
            }
        ],
        schema.axis_hours: list(_axis_periods(projection, HOUR, hour)),
        schema.axis_days: list(_axis_periods(projection, DAY, day)),
        schema.part_days: list(_part_days(projection, parts_day)),
        schema.part_lives: list(_part_lives(projection, status)),
        schema.relubrications: greased,
    }
    return Rewrite(
        id,
        state and state.as_of,
        changes,
        {table: [row | {"axis": id} for row in own] for table, own in rows.items()},
        {
            schema.axis_hours: hour,
            schema.axis_days: day,
            schema.part_days: parts_day,
            schema.relubrications: greased_since,
        },
    )


def _axis_periods(projection: AxisProjection, width: timedelta, since: datetime) -> Iterator[Row]:
    for start, usages in projection.history.periods(width, since, projection.given.as_of).items():
        sums = axis_total(usages)
        yield {
            "time": start,
            **{name: round(getattr(sums, name)) for name in ("samples", "rejected", "gaps")},
            "covered_hours": sums.covered / units.HOUR,
            "travel_km": sums.travel / 1000,
            "temperature_c": sums.temperature_integral / sums.temperature_time if sums.temperature_time else None,
            "max_temperature_c": sums.max_temperature if sums.temperature_time else None,
            **{f"friction_{band}_n": friction_force(sums, band) for band in BANDS},
        }


def _part_days(projection: AxisProjection, since: datetime) -> Iterator[Row]:
    """Travel and loads are those of the part's place, and so go on across a replacement."""
    days = projection.history.periods(DAY, since, projection.given.as_of)
    for id, life in projection.lives.items():
        recorded = dict(life.recorded_by_day(since))
        for midnight, usages in days.items():
            if any(id in usage.parts for usage in usages):
                day = life.usage(usages)
                peaks = (block.max_load for block in day.blocks if block.max_load >= 0 and day.rated.exponent)
                yield {
                    "life": id,
                    "time": midnight,
                    "travel_km": day.axis.travel / 1000,
                    "equivalent_load_n": worst_load(day),
                    "peak_load_n": max(peaks, default=None),
                    "recorded_use": recorded.get(midnight) or None,
                }


def _part_lives(projection: AxisProjection, status: Projected) -> Iterator[Row]:
    for component in status.components:
        life = shown_life(projection, component.id, status.components)
        bins = wear_bins(projection, life)
        yield {
            "id": component.id,
            "life": life.part.id,
            "recorded_since": life.recorded_since,
            "prior_use": life.used_before_record if life.recorded_since else None,
            **{f"wear_{name}": [float(getattr(b, name)) for b in bins] for name in ("from_mm", "to_mm", "share")},
        }


def _relubrications(
    projection: AxisProjection, changed: datetime, judged: dict[str, datetime]
) -> tuple[datetime, list[Row]]:
    """Each is judged once, and again only if the settings, or the data or events before it, have changed."""
    sources = _digest(projection.axis_as_stated.digest, str(projection.given.timezone))
    wanted = {}
    for event in projection.given.events:
        sources = _digest(sources, event.id)
        if event.action == "relubricate" and (ids := greased_by(projection, event)):
            wanted[sources] = event, ids
    gone = [time for sources, time in judged.items() if sources not in wanted]
    since = min([changed, *gone, *(event.at for sources, (event, _) in wanted.items() if sources not in judged)])
    rows = []
    for sources, (event, ids) in wanted.items():
        if event.at >= since:
            used = intervals_used(projection, event)
            rows += [
                {"event": event.id, "id": id, "time": event.at, "used": used.get(id), "sources": sources} for id in ids
            ]
    return since, rows


def _digest(*facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:24]
