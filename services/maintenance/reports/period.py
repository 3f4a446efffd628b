"""A report's site and period, and what was done, was late and is coming in them."""

from collections import defaultdict
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from axislife.models.errors import InputError, suggestion
from axislife.models.maintenance import Event
from axislife.models.status import FleetStatus
from axislife.services.maintenance.log import list_events
from axislife.services.maintenance.reports.orders import WorkOrder, work_orders
from axislife.services.times import parse_time
from axislife.streams.fleet import Fleet
from axislife.streams.status.projecting import batches, projections
from axislife.streams.status.series import greased_by, intervals_used
from axislife.streams.store import Store

PERIOD = timedelta(days=30)


class Scope(NamedTuple):
    site: str
    """Empty for all."""
    since: datetime | None
    until: datetime | None
    """None is now."""
    zone: tzinfo
    """That of its machines, or UTC if they have several."""

    def narrowed(self, status: FleetStatus) -> FleetStatus:
        axes = [axis for axis in status.axes if self.site in ("", axis.site)]
        return FleetStatus(status.as_of, axes, [part for part in status.components if self.site in ("", part.site)])


def report_scope(fleet: Fleet, site: str = "", start: str | None = None, end: str | None = None) -> Scope:
    """From what people type. An `end` that is a day includes that day."""
    zones = {machine.timezone for machine in fleet.machines if site in ("", machine.site)}
    if not zones:
        sites = sorted({machine.site for machine in fleet.machines if machine.site})
        hint = suggestion(site, sites) or (f" The sites are: {', '.join(sites)}." if sites else "")
        raise InputError(f"No machine has the site '{site}'.{hint}")
    zone, now = ZoneInfo(zones.pop() if len(zones) == 1 else "UTC"), datetime.now(UTC)
    since, until = (
        moment and moment.replace(tzinfo=moment.tzinfo or zone)
        for moment in (parse_time(start or None, "from"), parse_time(end or None, "to"))
    )
    if until and _is_day(end or ""):
        until += timedelta(days=1, microseconds=-1)
        until = until if until < now else None
    if since and since >= (until or now):
        raise InputError(f"The period starts on {since:%Y-%m-%d}, which is after its end.")
    return Scope(site, since, until, zone)


def _is_day(text: str) -> bool:
    try:
        return bool(date.fromisoformat(text.strip()))
    except ValueError:
        return False


def events_within(store: Store, fleet: Fleet, status: FleetStatus, since: datetime | None) -> list[Event]:
    """On the status's machines and up to its time, the newest first. Withdrawn ones too."""
    machines = {axis.id.partition("/")[0] for axis in status.axes}
    events = (event for event in list_events(store, fleet) if event.subject.partition("/")[0] in machines)
    return [event for event in events if (since or event.at) <= event.at <= status.as_of]


class Greasing(NamedTuple):
    id: str
    used: float | None
    """The share of its interval that the part had used by then."""


class Review(NamedTuple):
    since: datetime
    days: int
    """How far it looks ahead."""
    events: list[Event]
    greasings: list[Greasing]
    """One for each part that an entry reached."""
    orders: list[WorkOrder]

    def logged(self, action: str) -> int:
        return sum(event.action == action for event in self.events)

    @property
    def late(self) -> list[Greasing]:
        return sorted((g for g in self.greasings if (g.used or 0) > 1), key=lambda g: -(g.used or 0))

    @property
    def unjudged(self) -> int:
        return sum(greasing.used is None for greasing in self.greasings)

    @property
    def overdue(self) -> list[WorkOrder]:
        return [order for order in self.orders if order.overdue]

    @property
    def to_grease(self) -> int:
        return sum(order.action == "relubricate" and not order.overdue for order in self.orders)

    @property
    def to_replace(self) -> list[WorkOrder]:
        coming = (order for order in self.orders if order.action == "replace" and not order.overdue)
        return sorted(coming, key=lambda order: order.order_by or order.due)

    @property
    def costs(self) -> dict[str | None, float]:
        """By currency."""
        costs: dict[str | None, float] = defaultdict(float)
        for order in self.to_replace:
            if order.price is not None:
                costs[order.currency] += order.price
        return costs

    @property
    def unpriced(self) -> int:
        return sum(order.price is None for order in self.to_replace)


def review_period(store: Store, fleet: Fleet, status: FleetStatus, scope: Scope, days: int) -> Review:
    since = scope.since or status.as_of - PERIOD
    events = [event for event in events_within(store, fleet, status, since) if not event.withdrawn_at]
    greased = {event.subject.partition("/")[0] for event in events if event.action == "relubricate"}
    greasings = []
    for batch in batches([(machine, axis) for machine, axis in fleet.axes() if machine.id in greased]):
        with projections(store, batch, status.as_of) as found:
            for projection, _ in found:
                for event in projection.given.events:
                    if event.at >= since and (ids := greased_by(projection, event)):
                        used = intervals_used(projection, event)
                        greasings += [Greasing(id, used.get(id)) for id in ids]
    return Review(since, days, events, greasings, work_orders(store, fleet, status, days))
