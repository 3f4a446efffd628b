"""A report's site and period, and what was done, was late and is coming in them."""

from collections import defaultdict
from collections.abc import Iterator
from datetime import UTC, date, datetime, timedelta, tzinfo
from typing import NamedTuple
from zoneinfo import ZoneInfo

from axislife.models.errors import InputError, suggestion
from axislife.models.maintenance import Event
from axislife.models.projection import AxisProjection
from axislife.models.status import FleetStatus
from axislife.services.display.places import Places
from axislife.services.maintenance.log import list_events
from axislife.services.maintenance.reports.orders import WorkOrder, work_orders
from axislife.services.times import parse_time
from axislife.streams.fleet import Fleet
from axislife.streams.status.projecting import batches, projections
from axislife.streams.status.series import greased_by, intervals_used
from axislife.streams.store import Store

PERIOD_DAYS = 30


class Scope(NamedTuple):
    site: str
    """Empty for all."""
    since: datetime | None
    until: datetime | None
    """None is now."""
    zone: tzinfo
    """That of its machines, or UTC if they have several."""
    first_day: date | None = None
    last_day: date | None = None
    """Where the period was given in days. They hold by each machine's own calendar."""

    def holds(self, moment: datetime, as_of: datetime) -> bool:
        """`moment` is on the clock of its machine."""
        begun = moment.date() >= self.first_day if self.first_day else moment >= (self.since or moment)
        return begun and (moment.date() <= self.last_day if self.last_day else moment <= as_of)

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
    first_day = since.date() if since and _is_day(start or "") else None
    last_day = until.date() if until and _is_day(end or "") else None
    if until and last_day:
        until += timedelta(days=1, microseconds=-1)
        until = until if until < now else None
    if since and since >= (until or now):
        raise InputError(f"The period starts on {since:%Y-%m-%d}, which is after its end.")
    return Scope(site, since, until, zone, first_day, last_day)


def _is_day(text: str) -> bool:
    try:
        return bool(date.fromisoformat(text.strip()))
    except ValueError:
        return False


def events_within(store: Store, fleet: Fleet, status: FleetStatus, scope: Scope | None) -> list[Event]:
    """On the status's machines, in the period or else up to its time, the newest first. Withdrawn ones too."""
    machines = {axis.id.partition("/")[0] for axis in status.axes}
    events = (event for event in list_events(store, fleet) if event.subject.partition("/")[0] in machines)
    places, period = Places(fleet), scope or Scope("", None, None, UTC)
    return [event for event in events if period.holds(places.local(event.at, event.subject), status.as_of)]


class Greasing(NamedTuple):
    id: str
    used: float | None
    """The share of its interval that the part had used by then."""
    refill: bool
    """Of an automatic lubricator."""


class Review(NamedTuple):
    first_day: date
    last_day: date
    days: int
    """How far it looks ahead."""
    events: list[Event]
    greasings: list[Greasing]
    """One for each part that an entry reached."""
    orders: list[WorkOrder]

    def logged(self, action: str) -> int:
        return sum(event.action == action for event in self.events)

    @property
    def refills(self) -> int:
        return sum(greasing.refill for greasing in self.greasings)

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
        """Overdue ones too: they are still to be bought."""
        coming = (order for order in self.orders if order.action == "replace")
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
    places = Places(fleet, status.as_of, scope.zone)
    last_day = scope.last_day or max((places.today(axis.id) for axis in status.axes), default=places.today())
    first_day = places.local(scope.since).date() if scope.since else last_day - timedelta(PERIOD_DAYS - 1)
    period = scope if scope.since else scope._replace(first_day=first_day)
    events = [event for event in events_within(store, fleet, status, period) if not event.withdrawn_at]
    entries = {event.id: event for event in events if event.action == "relubricate"}
    greased = {event.subject.partition("/")[0] for event in entries.values()}
    # West of UTC, the last day ends after the figures' time.
    until = max([status.as_of, *(event.at for event in entries.values())])
    greasings: list[Greasing] = []
    for batch in batches([(machine, axis) for machine, axis in fleet.axes() if machine.id in greased]):
        with projections(store, batch, until) as found:
            for projection, _ in found:
                for event in projection.given.events:
                    if event.id in entries:
                        greasings += _greasings(projection, event)
    return Review(first_day, last_day, days, events, greasings, work_orders(store, fleet, status, days))


def _greasings(projection: AxisProjection, event: Event) -> Iterator[Greasing]:
    used = intervals_used(projection, event)
    greased = greased_by(projection, event)
    for component in projection.axis.components:
        if (name := f"{projection.given.axis_id}/{component.id}") in greased:
            yield Greasing(name, used.get(name), refill=component.lubrication.lubricator is not None)
