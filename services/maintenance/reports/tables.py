"""The tables of a report, whatever form it is written in."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date, datetime
from typing import Any, NamedTuple, get_args

from msgspec.structs import asdict

from axislife.models.maintenance import Event
from axislife.models.status import URGENCY, ComponentStatus, FleetStatus, LubricationStatus, natural_key
from axislife.services.display.places import Places
from axislife.services.maintenance.failures import FieldLife, Grouping, field_lives
from axislife.services.maintenance.reports.orders import WorkOrder, work_orders
from axislife.services.maintenance.reports.period import Scope, events_within
from axislife.streams.fleet import Fleet
from axislife.streams.store import Store

SHARES = frozenset(
    {"life_used", "life_used_low", "life_used_high", "most_life_used", "lubrication_used"}
    | {"failure_probability", "failure_probability_next_year"}
)
"""The columns that are shown as percent."""
SPARES_QUARTERS = 8
_FIGURES = (
    "life_used",
    "travel_km",
    "remaining_km",
    "remaining_hours",
    "rated_life_km",
    "equivalent_load_n",
    "peak_load_n",
    "static_safety",
    "failure_probability",
)
_PARTICULARS = (
    "failure_probability_next_year",
    "stand_in",
    "order_by",
    "lead_time_days",
    "stock_number",
    "price",
    "currency",
)
_OF_AN_EVENT = "subject", "action", "part", "by", "note", "failed"


class Table(NamedTuple):
    title: str
    note: str
    columns: Sequence[str]
    rows: list[dict[str, Any]]


def whole_parts(status: FleetStatus) -> list[ComponentStatus]:
    """Without the members of modules, which would count twice."""
    return [part for part in status.components if not part.member_of]


def report_tables(
    store: Store, fleet: Fleet, status: FleetStatus, days: int, scope: Scope | None = None
) -> dict[str, Table]:
    """Work orders reach `days` ahead, and the log over the `scope`'s period."""
    parts, places = whole_parts(status), Places(fleet, status.as_of)
    orders = work_orders(store, fleet, status, max(days, 92 * SPARES_QUARTERS))
    rows = [_part_row(part) | _later_columns(part, places) for part in parts]
    return {
        "parts": Table("Parts", "Most urgent first. An empty cell is unknown.", list(rows[0]), rows),
        "orders": Table(
            "Work orders",
            f"Each part’s next greasing and replacement, where overdue, due or to be ordered within {days} days.",
            WorkOrder.__struct_fields__,
            [asdict(order) for order in orders if order.within(days, places.today(order.machine))],
        ),
        "spares": _spares(orders, places),
        "sites": _life_by("site", lambda part: part.site, parts),
        "machines": _life_by("machine", lambda part: part.id.split("/")[0], parts),
        "kinds": _life_by("kind", lambda part: part.kind, parts),
        "log": log_table(events_within(store, fleet, status, scope), places),
    }


def _part_row(part: ComponentStatus) -> dict[str, Any]:
    life, grease = part.end_of_life, part.lubrication or LubricationStatus()
    return {
        "id": part.id,
        "site": part.site,
        "machine": part.id.split("/")[0],
        **{name: getattr(part, name) for name in ("kind", "part", "attention", *_FIGURES)},
        "end_of_life": life.expected,
        **{f"end_of_life_{name}": getattr(life, name) for name in ("earliest", "latest", "basis")},
        **{f"lubrication_{n}": getattr(grease, n) for n in ("used", "due", "reason", "basis", "amount")},
        "warnings": ", ".join(dict.fromkeys(warning.code for warning in part.warnings)),
    }


def _later_columns(part: ComponentStatus, places: Places) -> dict[str, Any]:
    """They stand last, as programs may read the others by their place."""
    grease, span, neither = part.lubrication or LubricationStatus(), part.range, (None, None)
    return {
        "machine_name": places.name(part.id),
        **dict(zip(("life_used_low", "life_used_high"), span.life_used if span else neither, strict=True)),
        **dict(zip(("end_of_life_early", "end_of_life_late"), span.end_of_life if span else neither, strict=True)),
        "doubt": ", ".join(f"{cause.key} ({cause.origin})" for cause in span.causes[:3]) if span else None,
        "missing": ", ".join(part.missing),
        **{name: getattr(part, name) for name in _PARTICULARS},
        "lubricant": grease.name,
        "lubrication_note": grease.note,
        "refill_due": grease.refill_due,
    }


def failures_table(store: Store, fleet: Fleet, status: FleetStatus) -> Table:
    """It projects every axis again, and so is made only where it is asked for."""
    title, columns = "Failures", ("by", *FieldLife.__struct_fields__)
    if not any(event.failed and not event.withdrawn_at for event in events_within(store, fleet, status, None)):
        return Table(title, "No failure is logged, so there is too little to tell how parts really last.", columns, [])
    machines = list({axis.id.partition("/")[0] for axis in status.axes})
    ids = machines if len(machines) < len(fleet.machines) else []
    rows = [
        {"by": by} | asdict(life)
        for by in get_args(Grouping)
        for life in field_lives(store, fleet, status.as_of, by, ids)
    ]
    note = "How the fleet’s own parts last against their rating, by a Weibull fit. It changes no forecast."
    note += " Wear parts and plain bushings have no fatigue rating, and are left out, as are parts of unknown life."
    return Table(title, note, columns, rows)


def log_table(events: Sequence[Event], places: Places) -> Table:
    def local(moment: datetime | None, id: str) -> str | None:
        return places.local(moment, id).isoformat(" ", "seconds") if moment else None

    rows = [
        {
            "entry": event.id,
            "day": places.local(event.at, event.subject).date(),
            "at": local(event.at, event.subject),
            "machine": event.subject.partition("/")[0],
            **{name: getattr(event, name) for name in _OF_AN_EVENT},
            "withdrawn_at": local(event.withdrawn_at, event.subject),
        }
        for event in events
    ]
    columns = "entry", "day", "at", "machine", *_OF_AN_EVENT, "withdrawn_at"
    return Table("Log", "The maintenance that was logged, newest first, on each machine’s clock.", columns, rows)


def _life_by(name: str, key: Callable[[ComponentStatus], str | None], parts: list[ComponentStatus]) -> Table:
    groups = defaultdict(list)
    for part in parts:
        groups[key(part)].append(part)
    rows: list[dict[str, Any]] = [
        {
            name: group,
            "parts": len(own),
            **{state: sum(part.attention == state for part in own) for state in URGENCY},
            "most_life_used": max((p.life_used for p in own if p.life_used is not None), default=None),
            "first_end_of_life": min(filter(None, (p.end_of_life.expected for p in own)), default=None),
        }
        for group, own in sorted(groups.items(), key=lambda item: natural_key(item[0] or ""))
    ]
    return Table(f"Life by {name}", "A module counts as one part.", list(rows[0]), rows)


def _spares(orders: list[WorkOrder], places: Places) -> Table:
    groups = defaultdict(list)
    for order in orders:
        today = places.today(order.machine)
        quarter = _quarter(max(order.due, today))
        if order.action == "replace" and quarter < _quarter(today) + SPARES_QUARTERS:
            # Parts without a number are not known to be alike.
            name = order.part or f"as on {order.component}"
            groups[quarter, order.site or "", order.kind, name, order.currency or ""].append(order)
    rows = [
        {
            "quarter": f"{quarter // 4}-Q{quarter % 4 + 1}",
            "site": site or None,
            "kind": kind,
            "part": part,
            "quantity": sum(order.quantity for order in own),
            "basis": ", ".join(sorted({order.basis for order in own if order.basis})),
            "components": ", ".join(order.component for order in own),
            "order_by": min(filter(None, (order.order_by for order in own)), default=None),
            "stock_number": ", ".join(sorted({order.stock_number for order in own if order.stock_number})),
            "cost": None if any(order.price is None for order in own) else sum(order.price or 0.0 for order in own),
            "currency": currency or None,
        }
        for (quarter, site, kind, part, currency), own in sorted(groups.items())
    ]
    note = (
        f"Each part’s next replacement within {SPARES_QUARTERS} quarters; overdue ones stand in this quarter. "
        "A guide counts by its blocks, and a module as one. Parts of unknown life are not in it."
    )
    columns: tuple[str, ...] = "quarter", "site", "kind", "part", "quantity", "basis", "components"
    columns += "order_by", "stock_number", "cost", "currency"
    return Table("Spare parts", note, columns, rows)


def _quarter(day: date) -> int:
    return day.year * 4 + (day.month - 1) // 3
