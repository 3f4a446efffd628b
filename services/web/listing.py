"""Filters, groups and pages the status tables. Only the parts that a view shows are read whole."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import NamedTuple

import msgspec
from sqlalchemy import Connection, func, select

from axislife.models.status import URGENCY, AxisStatus, ComponentStatus
from axislife.services.display.places import Places
from axislife.services.wording import is_to_order
from axislife.streams.fleet import Machine
from axislife.streams.store import schema
from axislife.streams.store.bulk import among

PAGE_SIZE = 60
SIGNS = ("shock", "friction_rising", "friction_falling")
_parts, _axes = schema.part_status.c, schema.axis_status.c
_decode_part = msgspec.json.Decoder(ComponentStatus).decode
_decode_axis = msgspec.json.Decoder(AxisStatus).decode
_WORST_FIRST = {state: rank for rank, state in enumerate(("overdue", "due_soon", "check", "unknown", "ok"))}
"""A machine is in order only if all its parts are known to be."""


class Line(NamedTuple):
    """The columns of a part by which it is chosen and sorted."""

    id: str
    machine: str
    site: str | None
    kind: str
    part: str | None
    attention: str
    next_due: date | None
    lubrication_due: date | None


@dataclass(frozen=True)
class Selection:
    q: str = ""
    site: str = ""
    kind: str = ""
    page: int = 1

    def of(self, lines: Iterable[Line], places: Places) -> list[Line]:
        return [
            line
            for line in lines
            if self.kind in ("", line.kind) and self.takes(line.id, line.site, places, line.part or "")
        ]

    def takes(self, id: str, site: str | None, places: Places, also: str = "") -> bool:
        if self.site not in ("", site):
            return False
        return all(word in f"{id} {places.name(id)} {also}".casefold() for word in self.q.casefold().split()[:10])


class Paging(NamedTuple):
    number: int
    total: int
    """Rows on all pages."""

    @classmethod
    def nearest(cls, number: int, total: int) -> "Paging":
        return cls(max(1, min(number, -(-total // PAGE_SIZE))), total)

    @property
    def rows(self) -> slice:
        return slice((self.number - 1) * PAGE_SIZE, min(self.number * PAGE_SIZE, self.total))


class Sign(NamedTuple):
    """An alert about an axis's condition, which its parts' states may not tell of."""

    axis: str
    code: str


class MachineRow(NamedTuple):
    id: str
    site: str | None
    parts: list[ComponentStatus]
    axes: list[AxisStatus]
    signs: list[Sign]

    @property
    def attention(self) -> str:
        return state_of(self.parts, self.signs)

    @property
    def first(self) -> ComponentStatus:
        """The part that gives the machine its state."""
        return min(self.parts, key=lambda part: (_WORST_FIRST[part.attention], part.next_due or date.max))

    def to_order(self, today: date) -> list[ComponentStatus]:
        return [part for part in self.parts if is_to_order(part, today)]

    @property
    def last_sample(self) -> datetime | None:
        """Of the axis that has been quiet longest."""
        return min(filter(None, (axis.last_sample for axis in self.axes)), default=None)


def state_of(parts: Iterable[Line | ComponentStatus], signs: Sequence[Sign]) -> str:
    """Of a machine."""
    return min((*(part.attention for part in parts), "check" if signs else "ok"), key=_WORST_FIRST.__getitem__)


def all_signs(connection: Connection) -> dict[str, list[Sign]]:
    """By machine."""
    table, signs = schema.alerts.c, defaultdict(list)
    query = select(table.machine, table.axis, table.code).where(table.resolved_at.is_(None), table.code.in_(SIGNS))
    for machine, axis, code in connection.execute(query.order_by(table.severity, table.axis)):
        signs[machine].append(Sign(axis, code))
    return signs


def all_lines(connection: Connection, places: Places) -> list[Line]:
    """Machine by machine. A module is one part."""
    query = select(*(_parts[name] for name in Line._fields)).where(_parts.member_of.is_(None))
    lines = (Line(*row) for row in connection.execute(query))
    return sorted(lines, key=lambda line: (places.position(line.machine), line.id))


def counts(lines: Iterable[Line]) -> dict[str, int]:
    return dict.fromkeys(URGENCY, 0) | Counter(line.attention for line in lines)


def choices(lines: Sequence[Line], *columns: str) -> dict[str, list[str]]:
    return {name: sorted({getattr(line, name) for line in lines} - {None}) for name in columns}


def by_urgency(lines: Iterable[Line]) -> list[Line]:
    return sorted(lines, key=lambda line: (URGENCY[line.attention], line.next_due or date.max))


def by_machine(lines: Iterable[Line]) -> list[list[Line]]:
    machines = defaultdict(list)
    for line in lines:
        machines[line.machine].append(line)
    return list(machines.values())


def worst_first(machines: Iterable[list[Line]], signs: dict[str, list[Sign]]) -> list[list[Line]]:
    """Within one state they keep their order, so that a machine is found by its name."""
    return sorted(machines, key=lambda lines: _WORST_FIRST[state_of(lines, signs[lines[0].machine])])


def to_grease(lines: Iterable[Line], places: Places, days: int) -> list[Line]:
    ahead = timedelta(days)
    return [line for line in lines if line.lubrication_due and line.lubrication_due <= places.today(line.id) + ahead]


def read_parts(connection: Connection, lines: Sequence[Line]) -> list[ComponentStatus]:
    query = select(_parts.id, _parts.document).where(among(_parts.id, (line.id for line in lines)))
    found: dict[str, str] = dict(connection.execute(query).all())
    return [_decode_part(found[line.id]) for line in lines if line.id in found]


def read_machines(
    connection: Connection, machines: Sequence[list[Line]], signs: dict[str, list[Sign]]
) -> list[MachineRow]:
    rows = {
        first.machine: MachineRow(first.machine, first.site, [], [], signs[first.machine]) for first, *_ in machines
    }
    for part in read_parts(connection, [line for lines in machines for line in lines]):
        rows[part.id.partition("/")[0]].parts.append(part)
    query = select(_axes.machine, _axes.document).where(among(_axes.machine, rows))
    for machine, document in connection.execute(query):
        rows[machine].axes.append(_decode_axis(document))
    return [row for row in rows.values() if row.parts]


class Freshness(NamedTuple):
    oldest: datetime | None
    """When the oldest figure was worked out. Its readings may be older."""
    waiting: int
    """Axes that have no figures yet."""


def freshness(connection: Connection, machines: Iterable[Machine]) -> Freshness:
    count, oldest = connection.execute(select(func.count(), func.min(_axes.as_of))).one()
    return Freshness(oldest, max(sum(len(machine.axes) for machine in machines) - count, 0))
