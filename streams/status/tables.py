"""Keeps the status tables up to date, and reads them."""

from collections import defaultdict
from collections.abc import Container, Sequence
from datetime import UTC, datetime, timedelta
from functools import cache
from typing import Any, NamedTuple
from zoneinfo import ZoneInfo

import msgspec
from sqlalchemy import Connection, Table, delete, select

from axislife.models.status import AxisStatus, ComponentStatus, LifeRange, LubricationStatus
from axislife.streams.fleet import Fleet
from axislife.streams.ledger.locking import lock_axes
from axislife.streams.status.forecasts import keep_forecasts, present_forecasts
from axislife.streams.status.history import plan_history, write_history
from axislife.streams.status.projecting import (
    AXES_AT_ONCE,
    Located,
    Projected,
    digest,
    projections,
    read_sources,
)
from axislife.streams.status.spreads import reuse_spreads, work_out_spreads
from axislife.streams.store import Store, schema
from axislife.streams.store.bulk import among, upsert

MAX_AGE = timedelta(hours=1)
"""With no new data, events or settings, only the clock moves a status, and slowly."""
LIVE_SECONDS = 60
LEFT_TO_OTHERS = timedelta(minutes=5)
OWED = ":ranges"
"""Ends the `sources` of a row whose ranges have had to wait, so that it stays out of date."""

_decode_axis = msgspec.json.Decoder(AxisStatus).decode
_decode_component = msgspec.json.Decoder(ComponentStatus).decode


class Staleness(NamedTuple):
    """Of an axis whose row no longer matches its sources."""

    located: Located
    as_of: datetime | None
    """None if it has no row."""
    is_edited: bool
    """Its settings or its log have changed, and not just its data or the time."""
    backlog: int
    is_live: bool
    """It is being sent samples, so a service looks after its row."""


def outdated(
    store: Store,
    axes: Sequence[Located],
    now: datetime,
    grace: timedelta = timedelta(),
    own: Container[str] | None = None,
) -> list[Located]:
    """The oldest first.

    `own` are the machines whose samples this process takes. A large plant's others are then left to their services.
    """
    stale = staleness(store, axes, now, grace)
    if own is not None and len(axes) > AXES_AT_ONCE:
        stale = [row for row in stale if row.located[0].id in own or not _is_looked_after(row, now)]
    return [row.located for row in stale]


def _is_looked_after(row: Staleness, now: datetime) -> bool:
    return row.is_live and not row.is_edited and now - (row.as_of or now) < LEFT_TO_OTHERS


def staleness(store: Store, axes: Sequence[Located], now: datetime, grace: timedelta = timedelta()) -> list[Staleness]:
    """The oldest first. Rows that are younger than `grace` are left out, unless the day has changed."""
    table, ids = schema.axis_status.c, [machine.axis_id(axis) for machine, axis in axes]
    with store.reading() as connection:
        query = select(table.id, table.as_of, table.sources, table.last_sample).where(among(table.id, ids))
        written = {id: row for id, *row in connection.execute(query)}
        all_sources = read_sources(connection, axes, now)
    found = []
    for id, (machine, axis), sources in zip(ids, axes, all_sources, strict=True):
        is_live = abs((sources.latest or 0) * 1e-9 - now.timestamp()) < LIVE_SECONDS
        if id not in written:
            found.append(Staleness((machine, axis), None, not (sources.backlog or is_live), sources.backlog, is_live))
            continue
        (as_of, derived_from, last_sample), zone = written[id], ZoneInfo(machine.timezone)
        is_old = (
            not timedelta() <= now - as_of <= MAX_AGE or as_of.astimezone(zone).date() != now.astimezone(zone).date()
        )
        if is_old or now - as_of >= grace:
            present = digest(machine, axis, sources)
            if is_old or last_sample == as_of or derived_from != present:
                is_edited = derived_from.partition(":")[0] != present.partition(":")[0]
                found.append(Staleness((machine, axis), as_of, is_edited, sources.backlog, is_live))
    return sorted(found, key=lambda row: (row.as_of or datetime.min.replace(tzinfo=UTC), row.backlog))


def refresh(store: Store, axes: Sequence[Located], now: datetime, *, most_ranges: int | None = None) -> None:
    """Projects these axes, and writes their rows.

    For a slice of a large fleet, `most_ranges` is how many of them may have their ranges worked out anew.
    """
    are_many = most_ranges is not None or len(axes) > AXES_AT_ONCE
    while axes:
        with projections(store, axes[:AXES_AT_ONCE], now) as found:
            each = [projection for projection, _ in found]
            spreads, owed = reuse_spreads(each, most_ranges) if are_many else (list(map(work_out_spreads, each)), set())
            shown = [(projection, Projected(projection.status(), projection.components())) for projection in each]
            history = plan_history(shown)
            shown = shown[: len(history) or None]
            forecasts = present_forecasts(shown)
        axis_rows = [
            _axis_row(status.axis, now, sources + OWED * (status.axis.id in owed))
            | {"machine_name": machine.display_name, "spreads": kept and msgspec.json.encode(kept).decode()}
            for (machine, _), (_, status), (_, sources), kept in zip(axes, shown, found, spreads, strict=False)
        ]
        axes = axes[len(shown) :]
        part_rows = [_part_row(part, now) for _, status in shown for part in status.components]
        ids = [row["id"] for row in axis_rows]
        with store.writing() as connection:
            lock_axes(connection, ids, create=True)  # Another process may be refreshing the same ones.
            connection.execute(delete(schema.part_status).where(among(schema.part_status.c.axis, ids)))
            upsert(connection, schema.axis_status, axis_rows)
            upsert(connection, schema.part_status, part_rows)
            write_history(connection, history)
            keep_forecasts(connection, forecasts)


def drop_departed(store: Store, fleet: Fleet) -> None:
    """Removes the rows of axes that are no longer in the fleet. Their ledger stays."""
    present = {machine.axis_id(axis) for machine, axis in fleet.axes()}
    with store.writing() as connection:
        for id in set(connection.scalars(select(schema.axis_status.c.id))) - present:
            connection.execute(delete(schema.part_status).where(schema.part_status.c.axis == id))
            connection.execute(delete(schema.axis_status).where(schema.axis_status.c.id == id))


def read_status(store: Store, axis_ids: Sequence[str]) -> list[Projected]:
    """The rows as they stand, in the order asked for. An axis without a row is left out."""
    with store.reading() as connection:
        return read_rows(connection, axis_ids)


def read_rows(connection: Connection, ids: Sequence[str]) -> list[Projected]:
    axes, parts = schema.axis_status.c, schema.part_status.c
    components: dict[str, list[ComponentStatus]] = defaultdict(list)
    for axis, document in connection.execute(select(parts.axis, parts.document).where(among(parts.axis, ids))):
        components[axis].append(_decode_component(document))
    documents = dict(connection.execute(select(axes.id, axes.document).where(among(axes.id, ids))).all())
    return [Projected(_decode_axis(documents[id]), components[id]) for id in ids if id in documents]


def _axis_row(axis: AxisStatus, now: datetime, sources: str) -> dict[str, Any]:
    return _columns(axis, schema.axis_status, now) | {"sources": sources}


def _part_row(part: ComponentStatus, now: datetime) -> dict[str, Any]:
    life, lubrication = part.end_of_life, part.lubrication or LubricationStatus()
    return (
        _columns(part, schema.part_status, now)
        | {f"end_of_life_{name}": getattr(life, name) for name in life.__struct_fields__}
        | {f"lubrication_{name}": getattr(lubrication, name) for name in ("used", "due", "reason", "since", "amount")}
        | {"lubricant_name": lubrication.name, "lubrication_note": lubrication.note}
        | {"axis": part.axis_id, "missing": ", ".join(part.missing), "refill_due": lubrication.refill_due}
        | _range_columns(part.range)
    )


def _range_columns(span: LifeRange | None) -> dict[str, Any]:
    ends = (*span.life_used, *span.end_of_life) if span else (None,) * 4
    cause = f"{span.causes[0].key} ({span.causes[0].origin})" if span and span.causes else None
    names = "life_used_low", "life_used_high", "end_of_life_early", "end_of_life_late"
    return dict(zip(names, ends, strict=True), range_cause=cause)


def _columns(status: AxisStatus | ComponentStatus, table: Table, now: datetime) -> dict[str, Any]:
    return {name: getattr(status, name) for name in _shared_names(type(status), table)} | {
        "machine": status.id.split("/")[0],
        "as_of": now,
        "warnings": ", ".join(dict.fromkeys(warning.code for warning in status.warnings)),
        "document": msgspec.json.encode(status).decode(),
    }


@cache
def _shared_names(kind: type[msgspec.Struct], table: Table) -> list[str]:
    return [name for name in kind.__struct_fields__ if name in table.c]
