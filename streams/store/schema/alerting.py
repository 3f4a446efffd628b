"""Alerts, and their notices that wait to be sent."""

from sqlalchemy import (
    Column,
    Index,
    Integer,
    Table,
    Text,
    text,
)

from axislife.streams.store.schema.base import metadata
from axislife.streams.store.types import FreeText, Instant

_LIVE = text("resolved_at IS NULL")

alerts = Table(
    "alerts",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("subject", Text, nullable=False),
    Column("machine", Text, nullable=False),
    Column("axis", Text, nullable=False),
    Column("site", FreeText),
    Column("code", Text, nullable=False),
    Column("severity", Text, nullable=False),
    Column("state", Text, nullable=False),
    Column("message", FreeText, nullable=False),
    Column("opened_at", Instant, nullable=False),
    Column("acknowledged_at", Instant),
    Column("acknowledged_by", FreeText),
    Column("clear_since", Instant),
    Column("resolved_at", Instant),
    Column("resolution", Text),
    Column("judged_as_of", Instant, nullable=False),
    Index("alerts_live", "subject", "code", unique=True, sqlite_where=_LIVE, postgresql_where=_LIVE),
    Index("alerts_by_axis", "axis", "judged_as_of"),
)
"""`state` is open, acknowledged or resolved. `judged_as_of` is the time of the figures that last changed it."""

outbox = Table(
    "outbox",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("route", Text, nullable=False),
    Column("alert", Integer, nullable=False),
    Column("notice", Text, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("due_at", Instant, nullable=False),
    Column("last_error", FreeText),
    Index("outbox_by_route", "route", "alert"),
)
"""What is still to be sent. A sender moves `due_at` ahead before it starts, which is its lease."""

digests = Table("digests", metadata, Column("route", Text, primary_key=True), Column("until", Instant, nullable=False))
"""Up to when each route's daily digests have told of the alerts."""
