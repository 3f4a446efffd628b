"""The ledger. Its times are nanoseconds since 1970, so that no instant is lost or doubled by rounding."""

from sqlalchemy import (
    JSON,
    BigInteger,
    Column,
    Index,
    Integer,
    LargeBinary,
    Table,
    Text,
)

from axislife.streams.store.schema.base import metadata
from axislife.streams.store.types import FreeText, Instant

axes = Table(
    "axes",
    metadata,
    Column("key", Integer, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("revision", BigInteger, nullable=False),
    Column("stale_hours", JSON, nullable=False),
)
"""Writers lock an axis's row. `stale_hours` are the starts of the hours whose roll-ups are out of date."""

layouts = Table("layouts", metadata, Column("id", Text, primary_key=True), Column("description", Text, nullable=False))

seams = Table(
    "seams",
    metadata,
    Column("axis", Integer, primary_key=True),
    Column("open_until", BigInteger, primary_key=True),
    Column("open_after", BigInteger, nullable=False),
    Column("reach_start", BigInteger, nullable=False),
    Column("reach_end", BigInteger, nullable=False),
    Column("longest_silence", BigInteger, nullable=False),
    Column("id", BigInteger, nullable=False),
    Column("content", LargeBinary, nullable=False),
    Index("seams_by_reach", "axis", "reach_end"),
)

buckets = Table(
    "buckets",
    metadata,
    Column("axis", Integer, primary_key=True),
    Column("start", BigInteger, primary_key=True),
    Column("seam", BigInteger, primary_key=True),
    Column("layout", Text, primary_key=True),
    Column("sums", LargeBinary, nullable=False),
    Column("wear", LargeBinary),
)
"""A hypertable on TimescaleDB."""

rollups = Table(
    "rollups",
    metadata,
    Column("axis", Integer, primary_key=True),
    Column("width", BigInteger, primary_key=True),
    Column("start", BigInteger, primary_key=True),
    Column("layout", Text, primary_key=True),
    Column("sums", LargeBinary, nullable=False),
    Column("wear", LargeBinary),
)

rejects = Table(
    "rejects",
    metadata,
    Column("machine", Text, primary_key=True),
    Column("digest", Text, primary_key=True),
    Column("time", Instant, nullable=False),
    Column("reason", FreeText, nullable=False),
    Column("place", FreeText, nullable=False),
    Column("text", FreeText, nullable=False),
    Column("count", BigInteger, nullable=False),
    Column("signal", FreeText),
)
