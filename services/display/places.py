"""What people call a machine, and what its clock says."""

from datetime import UTC, date, datetime, tzinfo
from functools import cached_property
from zoneinfo import ZoneInfo

from axislife.services.wording import UNKNOWN
from axislife.streams.fleet import Fleet, Machine


class Places:
    """Each method takes the id of a machine, or of anything on it. One that has left the fleet is in UTC."""

    def __init__(self, fleet: Fleet, now: datetime | None = None) -> None:
        self.fleet, self.now = fleet, now or datetime.now(UTC)

    def name(self, id: str) -> str:
        """The machine's."""
        machine = self._machine(id)
        return getattr(machine, "name", None) or id.partition("/")[0]

    def label(self, id: str) -> str:
        """The id, with the machine's name in it."""
        machine, _, rest = id.partition("/")
        return id if self.name(id) == machine else f"{self.name(id)} {rest}".strip()

    def today(self, id: str = "") -> date:
        return self.local(self.now, id).date()

    def local(self, moment: datetime, id: str = "") -> datetime:
        """Without an id, by the clock that all machines share, or else in UTC."""
        machine = self._machine(id)
        return moment.astimezone(ZoneInfo(machine.timezone) if machine else UTC if id else self._common_zone)

    def moment(self, moment: datetime | None, id: str = "") -> str:
        return f"{self.local(moment, id):%Y-%m-%d %H:%M %Z}" if moment else UNKNOWN

    def clocks(self, moment: datetime, site: str = "") -> str:
        """A time for the whole plant, or for one site, by each of its clocks."""
        zones = dict.fromkeys(m.timezone for m in self.fleet.machines if not site or m.site == site) or {"UTC": None}
        times = dict.fromkeys(f"{moment.astimezone(ZoneInfo(zone)):%Y-%m-%d %H:%M %Z}" for zone in zones)
        return " · ".join(list(times)[:3])

    def ago(self, moment: datetime) -> str:
        seconds = (self.now - moment).total_seconds()
        for unit, size in ("days", 86400), ("h", 3600), ("min", 60):
            if seconds >= 2 * size:
                return f"{seconds // size:,.0f} {unit} ago"
        return "just now"

    def _machine(self, id: str) -> Machine | None:
        return self.fleet.by_id.get(id.partition("/")[0])

    @cached_property
    def _common_zone(self) -> tzinfo:
        zones = {machine.timezone for machine in self.fleet.machines}
        return ZoneInfo(zones.pop()) if len(zones) == 1 else UTC
