"""What people call a machine, and what its clock says."""

from datetime import UTC, date, datetime, timedelta, tzinfo
from functools import lru_cache
from zoneinfo import ZoneInfo

from propcache.api import cached_property

from axislife.models.status import NaturalKey, natural_key
from axislife.services.wording import UNKNOWN, local_time, time_in_city
from axislife.streams.fleet import Fleet, Machine

_natural_key = lru_cache(maxsize=2**15)(natural_key)


class Places:
    """Each method takes the id of a machine, or of anything on it."""

    def __init__(self, fleet: Fleet, now: datetime | None = None, zone: tzinfo = UTC) -> None:
        """`zone` is for times that belong to no machine."""
        self._zone = zone
        self.fleet, self.units, self.now = fleet, fleet.units, now or datetime.now(UTC)

    def name(self, id: str) -> str:
        """The machine's."""
        machine = self._machine(id)
        return machine.display_name if machine else id.partition("/")[0]

    def label(self, id: str) -> str:
        """The id, with the machine's name in it."""
        machine, _, rest = id.partition("/")
        return id if self.name(id) == machine else f"{self.name(id)} {rest}".strip()

    def position(self, machine: str) -> NaturalKey:
        """The key that sorts machines by name."""
        return _natural_key(f"{self.name(machine)} {machine}")

    def today(self, id: str = "") -> date:
        return self.local(self.now, id).date()

    def local(self, moment: datetime, id: str = "") -> datetime:
        machine = self._machine(id)
        return moment.astimezone(ZoneInfo(machine.timezone) if machine else self._zone)

    def moment(self, moment: datetime | None, id: str = "") -> str:
        if not moment:
            return UNKNOWN
        say = time_in_city if self._has_several_zones else local_time
        return say(moment, str(self.local(moment, id).tzinfo))

    @cached_property
    def _has_several_zones(self) -> bool:
        return len({machine.timezone for machine in self.fleet.machines}) > 1

    def clocks(self, moment: datetime, site: str = "") -> str:
        """A time for the whole plant, or for one site, by each of its clocks."""
        zones = dict.fromkeys(m.timezone for m in self.fleet.machines if not site or m.site == site) or {"UTC": None}
        times = {local_time(moment, zone): time_in_city(moment, zone) for zone in zones}
        return " · ".join(list(times.values())[:3])

    def age(self, moment: datetime) -> str:
        seconds = (self.now - moment).total_seconds()
        unit, size = ("days", 86400) if seconds >= 2 * 86400 else ("h", 3600) if seconds >= 7200 else ("min", 60)
        return f"{seconds // size:,.0f} {unit}"

    def ago(self, moment: datetime) -> str:
        return f"{self.age(moment)} ago" if self.now - moment >= timedelta(minutes=2) else "just now"

    def _machine(self, id: str) -> Machine | None:
        return self.fleet.by_id.get(id.partition("/")[0])
