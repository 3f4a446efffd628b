"""The ledger. Its times are nanoseconds since 1970, so that no instant is lost or doubled by rounding."""

from sqlalchemy import JSON, BigInteger, Boolean, Column, Double, Index, Integer, LargeBinary, Table, Text, false, text

from axislife.streams.store.schema.base import metadata
from axislife.streams.store.types import FreeText, Instant

_KEPT = text("arrived IS NOT NULL")

axes = Table(
    "axes",
    metadata,
    Column("key", Integer, primary_key=True),
    Column("id", Text, nullable=False, unique=True),
    Column("revision", BigInteger, nullable=False),
    Column("stale_hours", JSON, nullable=False),
    Column("marked", JSON, nullable=False, server_default="[]"),
    Column("generation", BigInteger, nullable=False, server_default="0"),
    Column("latest", BigInteger),
    Column("kept_bytes", BigInteger, nullable=False, server_default="0"),
    Column("settings", Text),
    Column("has_seams", Boolean, nullable=False, server_default=false()),
)
"""Writers lock an axis's row. `streams.ledger.locking.AxisRow` says what its columns mean."""

settings = Table(
    "settings",
    metadata,
    Column("axis", Integer, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("layout", Text, primary_key=True),
    Column("description", Text, nullable=False),
)
"""The axis as the fleet file had it when some samples came, and the layout of their sums."""

pieces = Table(
    "pieces",
    metadata,
    Column("axis", Integer, primary_key=True),
    Column("start", BigInteger, primary_key=True),
    Column("revision", BigInteger, primary_key=True),
    Column("settings", Text, nullable=False),
    Column("first", BigInteger, nullable=False),
    Column("last", BigInteger, nullable=False),
    Column("length", Integer, nullable=False),
    Column("content", LargeBinary, nullable=False),
)
"""The kept samples: what one commit brought for one bucket."""

bucket_states = Table(
    "bucket_states",
    metadata,
    Column("axis", Integer, primary_key=True),
    Column("start", BigInteger, primary_key=True),
    Column("arrived", BigInteger),
    Column("size", Integer, nullable=False),
    Column("reach", BigInteger),
    Column("head", LargeBinary),
    Column("edge", LargeBinary),
    Column("seal", LargeBinary),
    Index("bucket_states_by_arrival", "axis", "arrived", "start", sqlite_where=_KEPT, postgresql_where=_KEPT),
)

spectra = Table(
    "spectra",
    metadata,
    Column("axis", Integer, primary_key=True),
    Column("width", BigInteger, primary_key=True),
    Column("start", BigInteger, primary_key=True),
    Column("layout", Text, primary_key=True),
    Column("travel", Double, nullable=False),
    Column("content", LargeBinary, nullable=False),
)
"""By bucket while its samples are kept, and by day once they are sealed."""

notices = Table(
    "notices",
    metadata,
    Column("axis", Integer, primary_key=True),
    Column("code", Text, primary_key=True),
    Column("start", BigInteger, primary_key=True),
    Column("amount", Double, nullable=False),
)
"""What was noticed of an axis's data as it came, and leaves no trace in its sums."""

restatements = Table(
    "restatements",
    metadata,
    Column("id", Integer, primary_key=True),
    Column("axis", Integer, nullable=False, index=True),
    Column("at", Instant, nullable=False),
    Column("description", Text, nullable=False),
    Column("accepted_until", BigInteger),
    Column("changed", Boolean, nullable=False),
)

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
"""The samples that schema 0003 kept beside silences. An axis's rows go when it is first used."""

buckets = Table(
    "buckets",
    metadata,
    Column("axis", Integer, primary_key=True),
    Column("start", BigInteger, primary_key=True),
    Column("source", BigInteger, primary_key=True),
    Column("layout", Text, primary_key=True),
    Column("sums", LargeBinary, nullable=False),
    Column("wear", LargeBinary),
)
"""A hypertable on TimescaleDB. `source` is the bucket from whose kept samples a row is derived, or ≤ 0 if sealed."""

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
