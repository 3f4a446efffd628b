"""Filters and pages the status tables in SQL, so that a view costs little in any fleet."""

from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

import msgspec
from sqlalchemy import ColumnElement, Connection, case, func, or_, select

from axislife.models.status import URGENCY, ComponentStatus
from axislife.streams.store import schema

PAGE_SIZE = 50
_parts = schema.part_status.c
_decode = msgspec.json.Decoder(ComponentStatus).decode


@dataclass(frozen=True)
class Selection:
    q: str = ""
    site: str = ""
    kind: str = ""
    page: int = 1

    def conditions(self) -> list[ColumnElement[bool]]:
        found: list[ColumnElement[bool]] = [_parts.member_of.is_(None)]
        for word in self.q.replace("\0", "").split()[:10]:
            found.append(or_(*(text.icontains(word, autoescape=True) for text in (_parts.id, _parts.part))))
        exact = (_parts.site, self.site), (_parts.kind, self.kind)
        return found + [column == value.replace("\0", "") for column, value in exact if value]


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


def counts(connection: Connection, selection: Selection) -> dict[str, int]:
    query = select(_parts.attention, func.count()).where(*selection.conditions()).group_by(_parts.attention)
    return dict.fromkeys(URGENCY, 0) | dict(connection.execute(query).all())


def by_urgency(connection: Connection, selection: Selection, state: str) -> tuple[list[ComponentStatus], Paging]:
    order = case(URGENCY, value=_parts.attention), _parts.next_due.nulls_last(), _parts.id
    return _page(connection, selection, [_parts.attention == state] if state else [], order)


def to_grease(connection: Connection, selection: Selection, by: date) -> tuple[list[ComponentStatus], Paging]:
    """Machine by machine, as one walks."""
    return _page(connection, selection, [_parts.lubrication_due <= by], (_parts.site, _parts.id))


def choices(connection: Connection, column: str) -> list[str]:
    return sorted(filter(None, connection.scalars(select(_parts[column]).distinct())))


def freshness(connection: Connection) -> tuple[int, datetime | None]:
    """How many axes have figures, and the time of the oldest."""
    count, oldest = connection.execute(select(func.count(), func.min(schema.axis_status.c.as_of))).one()
    return count, oldest


def _page(
    connection: Connection,
    selection: Selection,
    further: list[ColumnElement[bool]],
    order: tuple[ColumnElement[object], ...],
) -> tuple[list[ComponentStatus], Paging]:
    where = selection.conditions() + further
    total = connection.execute(select(func.count()).where(*where)).scalar_one()
    paging = Paging.nearest(selection.page, total)
    query = select(_parts.document).where(*where).order_by(*order).offset(paging.rows.start).limit(PAGE_SIZE)
    return [_decode(document) for document in connection.scalars(query)], paging
