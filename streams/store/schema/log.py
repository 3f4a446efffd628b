"""The maintenance log."""

from sqlalchemy import (
    Boolean,
    Column,
    Integer,
    Table,
    Text,
    false,
)

from axislife.streams.store.schema.base import metadata
from axislife.streams.store.types import FreeText, Instant

events = Table(
    "events",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("machine", Text, nullable=False, index=True),
    Column("subject", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("at", Instant, nullable=False),
    Column("part", FreeText),
    Column("done_by", FreeText),
    Column("note", FreeText),
    Column("logged_at", Instant, nullable=False),
    Column("withdrawn_at", Instant),
    Column("failed", Boolean, nullable=False, server_default=false()),
)
