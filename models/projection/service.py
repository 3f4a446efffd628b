"""Since when a component is in service, and what it ran before its telemetry began."""

from collections.abc import Callable, Container, Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta, tzinfo

from axislife.models.duty import Duty, instant
from axislife.models.findings import Finding
from axislife.models.kinds.component import Component
from axislife.models.maintenance import Event
from axislife.models.replaying import EarlierSettings, Spectra
from axislife.models.usage import AxisSums

GRACE = timedelta(days=1)
"""An installation dated the day on which the telemetry begins leaves no history unknown."""


@dataclass(frozen=True)
class Circumstances:
    """What a projection needs to know besides the axis and its history."""

    axis_id: str
    as_of: datetime
    hours_per_day: float
    timezone: tzinfo
    events: Sequence[Event]
    """Those in force at `as_of`, in order of time."""
    site: str | None = None
    rows_left_out: int = 0
    findings: Sequence[Finding] = ()
    """What the store knows against the axis's data, beyond its sums."""
    accepted_settings: Container[tuple[str, str]] | None = None
    """A part's id with the digest of today's settings, or of earlier ones that the user has accepted. None: any."""
    spectra: Spectra | None = None
    """Without them, lives have no ranges."""
    speed: float = 1.0
    """How many times as fast as it was recorded the duty is to go on."""
    on_change: bool = False
    """The machine reports only changes, so its silence is standstill."""
    earlier: EarlierSettings | None = None
    """Without them, all history is taken to be under today's settings."""

    @property
    def now(self) -> datetime:
        """`as_of` on the machine's clock, so that the dates which follow from it are the machine's days."""
        return self.as_of.astimezone(self.timezone)

    def day(self, moment: datetime) -> date:
        return moment.astimezone(self.timezone).date()

    def local(self, moment: datetime | None) -> datetime | None:
        """A time from the fleet file, in UTC. One without an offset is in the machine's time zone."""
        return moment and instant((moment if moment.tzinfo else moment.replace(tzinfo=self.timezone)).timestamp())


@dataclass(frozen=True)
class Service:
    since: datetime | None
    """The installation or the last replacement. If neither is given, life starts with the record."""
    first_sample: datetime | None
    replaced: bool
    prior: float | None
    """Metres before the first sample. None if there were some, but nothing tells how many."""
    prior_per_day: float | None

    def travel_before_record(self, since: datetime) -> float | None:
        """Metres from a moment in service up to the first sample. None if nothing tells."""
        if self.first_sample is None or since >= self.first_sample:
            return 0.0
        if self.prior_per_day is not None:
            return self.prior_per_day * ((self.first_sample - since) / timedelta(days=1))
        return 0.0 if self.first_sample - since <= GRACE else None


def service_of(
    component: Component, replacement: Event | None, record: AxisSums, duty: Duty, given: Circumstances
) -> Service:
    installed = given.local(component.installed)
    replaced = replacement is not None and (installed is None or not replacement.at < installed < given.as_of)
    since = replacement.at if replacement and replaced else installed
    first = instant(record.min_time) if record.covered else None
    days_unseen = (first - since) / timedelta(days=1) if first and since else 0.0
    if isinstance(component.prior, float) and not replaced:
        return Service(since, first, False, component.prior, component.prior / days_unseen if days_unseen > 0 else None)
    per_day = duty.long_run_pace(record.travel) if component.prior == "extrapolate" else None
    service = Service(since, first, replaced, None, per_day)
    undated = None if component.prior else 0.0
    prior = service.travel_before_record(since) if since else undated
    return Service(since, first, replaced, prior, per_day)


def day_of_crossing(used_by: Callable[[datetime], float], start: datetime, end: datetime) -> date:
    """The day, in the time zone of `end`, on which a use that only rises reached 1, given that it had by then."""
    first, last = start.astimezone(end.tzinfo).date(), end.date()
    while first < last:
        middle = first + (last - first) // 2
        midnight = datetime.combine(middle + timedelta(days=1), datetime.min.time(), end.tzinfo)
        if used_by(midnight.astimezone(UTC)) >= 1:
            last = middle
        else:
            first = middle + timedelta(days=1)
    return first
