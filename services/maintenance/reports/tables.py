"""The tables of a report, whatever form it is written in."""

from collections import defaultdict
from collections.abc import Callable, Sequence
from datetime import date
from typing import Any, NamedTuple

from msgspec.structs import asdict

from axislife.models.status import URGENCY, ComponentStatus, FleetStatus, LubricationStatus
from axislife.services.maintenance.reports.orders import WorkOrder, work_orders
from axislife.streams.fleet import Fleet
from axislife.streams.store import Store

SHARES = frozenset({"life_used", "most_life_used", "lubrication_used", "failure_probability"})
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


class Table(NamedTuple):
    title: str
    note: str
    columns: Sequence[str]
    rows: list[dict[str, Any]]


def whole_parts(status: FleetStatus) -> list[ComponentStatus]:
    """Without the members of modules, which would count twice."""
    return [part for part in status.components if not part.member_of]


def report_tables(store: Store, fleet: Fleet, status: FleetStatus, days: int) -> dict[str, Table]:
    """Work orders reach `days` ahead."""
    parts, today = whole_parts(status), status.as_of.date()
    orders = work_orders(store, fleet, status, max(days, 92 * SPARES_QUARTERS))
    rows = [_part_row(part) for part in parts]
    return {
        "parts": Table("Parts", "Most urgent first. An empty cell is unknown.", list(rows[0]), rows),
        "orders": Table(
            "Work orders",
            f"Each part’s next greasing and replacement, where overdue or due within {days} days.",
            WorkOrder.__struct_fields__,
            [asdict(order) for order in orders if (order.due - today).days <= days],
        ),
        "spares": _spares(orders, today),
        "sites": _life_by("site", lambda part: part.site, parts),
        "machines": _life_by("machine", lambda part: part.id.split("/")[0], parts),
        "kinds": _life_by("kind", lambda part: part.kind, parts),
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
        for group, own in sorted(groups.items(), key=lambda item: item[0] or "")
    ]
    return Table(f"Life by {name}", "A module counts as one part.", list(rows[0]), rows)


def _spares(orders: list[WorkOrder], today: date) -> Table:
    groups = defaultdict(list)
    for order in orders:
        quarter = _quarter(max(order.due, today))
        if order.action == "replace" and quarter < _quarter(today) + SPARES_QUARTERS:
            # Parts without a number are not known to be alike.
            name = order.part or f"as on {order.component}"
            groups[quarter, order.site or "", order.kind, name].append(order)
    rows = [
        {
            "quarter": f"{quarter // 4}-Q{quarter % 4 + 1}",
            "site": site or None,
            "kind": kind,
            "part": part,
            "quantity": sum(order.quantity for order in own),
            "basis": ", ".join(sorted({order.basis for order in own if order.basis})),
            "components": ", ".join(order.component for order in own),
        }
        for (quarter, site, kind, part), own in sorted(groups.items())
    ]
    note = (
        f"Each part’s next replacement within {SPARES_QUARTERS} quarters; overdue ones stand in this quarter. "
        "A guide counts by its blocks, and a module as one. Parts of unknown life are not in it."
    )
    columns = "quarter", "site", "kind", "part", "quantity", "basis", "components"
    return Table("Spare parts", note, columns, rows)


def _quarter(day: date) -> int:
    return day.year * 4 + (day.month - 1) // 3
