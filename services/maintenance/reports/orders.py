"""The work that is due, as orders that a maintenance system can recognise again."""

import hashlib
from collections.abc import Iterator
from datetime import date
from typing import Literal

from msgspec import Struct

from axislife.models.kinds.component import Component
from axislife.models.kinds.layout import BushingLayout, Layout
from axislife.models.maintenance import Action, Event, as_maintained, in_force, latest
from axislife.models.status import (
    Basis,
    ComponentStatus,
    FleetStatus,
    Forecast,
    LubricationReason,
    LubricationStatus,
    natural_key,
)
from axislife.services import wording
from axislife.streams.fleet import Fleet, Machine
from axislife.streams.ledger.events import read_events
from axislife.streams.store import Store

_OF_THE_SPARE = "order_by", "stock_number", "price", "currency"


class WorkOrder(Struct, frozen=True, kw_only=True):
    id: str
    """The same while the forecast drifts, and new once the work is logged."""
    action: Literal["relubricate", "replace"]
    component: str
    site: str | None
    machine: str
    kind: str
    part: str | None
    quantity: int
    """Blocks, bushing units or whole parts."""
    amount: str | None
    due: date
    earliest: date | None
    latest: date | None
    basis: Basis | LubricationReason | None
    """Of a forecast, or the limit that fixes a greasing's date without one."""
    overdue: bool
    warnings: str
    machine_name: str
    lubricant: str | None
    note: str | None
    order_by: date | None
    stock_number: str | None
    price: float | None
    currency: str | None
    task: str
    """The action in a fitter's word, which tells a lubricator's refill from a greasing."""

    @property
    def silent(self) -> bool:
        return "silent" in self.warnings.split(", ")

    def within(self, days: int, today: date) -> bool:
        """A part with a long lead time is listed once it must be ordered."""
        return ((self.order_by or self.due) - today).days <= days


def work_orders(store: Store, fleet: Fleet, status: FleetStatus, days: int) -> list[WorkOrder]:
    """Each part's next greasing and replacement within so many days, soonest first. A module is one part."""
    with store.reading() as connection:
        logged = read_events(connection)
    parts = {part.id: part for part in status.components}
    silent = {axis.id for axis in status.axes if axis.silent}
    orders: list[WorkOrder] = []
    for machine, axis in fleet.axes():
        axis_id, events = machine.axis_id(axis), in_force(logged.get(machine.id, ()), status.as_of)
        for component in as_maintained(axis, axis_id, events).components:
            if part := parts.get(f"{axis_id}/{component.id}"):
                today = wording.today(part, status.as_of)
                own = _orders(machine, part, component, events, axis_id in silent)
                orders += (order for order in own if order.within(days, today))
    return sorted(orders, key=lambda order: (order.due, natural_key(order.component), order.action))


def _orders(
    machine: Machine, part: ComponentStatus, component: Component, events: list[Event], silent: bool
) -> Iterator[WorkOrder]:
    ids = [part.id, *(f"{part.axis_id}/{member.id}" for member in component.members)]
    codes = ["silent"] * silent + [warning.code for warning in part.warnings]

    def order(
        action: Literal["relubricate", "replace"], due: date, used: float | None, forecast: Forecast | LubricationStatus
    ) -> WorkOrder:
        grease = forecast if isinstance(forecast, LubricationStatus) else None
        # The id rests on stated facts alone. The first sample would not do: late data moves it.
        renewing: tuple[Action, ...] = (action, "replace")
        last = latest(events, renewing, ids)
        stated = component.installed, grease and component.lubrication.last
        facts = "|".join(map(str, (part.id, action, last and last.at.timestamp(), *stated)))
        return WorkOrder(
            id=f"WO-{hashlib.sha256(facts.encode()).hexdigest()[:12].upper()}",
            action=action,
            component=part.id,
            site=part.site,
            machine=machine.id,
            kind=part.kind,
            part=part.part,
            quantity=_quantity(component),
            amount=grease.amount if grease else None,
            due=due,
            earliest=forecast.earliest,
            latest=forecast.latest,
            basis="interval"
            if grease and grease.reason == "interval"
            else forecast.basis or (grease.reason if grease else None),
            overdue=(used or 0) >= 1,
            warnings=", ".join(dict.fromkeys(codes)),
            task=wording.task(part, action),
            machine_name=machine.display_name,
            lubricant=grease.name if grease else None,
            note=grease.note if grease else None,
            **{name: None if grease else getattr(part, name) for name in _OF_THE_SPARE},
        )

    if part.failed_at:
        yield order("replace", wording.today(part, part.failed_at), 1.0, Forecast())
    elif part.end_of_life.expected:
        yield order("replace", part.end_of_life.expected, part.life_used, part.end_of_life)
    if part.lubrication and part.lubrication.due:
        yield order("relubricate", part.lubrication.due, part.lubrication.used, part.lubrication)


def _quantity(component: Component) -> int:
    if component.members or not isinstance(component, Layout):
        return 1
    return component.block_count // (component.bushings if isinstance(component, BushingLayout) else 1)
