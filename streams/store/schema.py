"""The tables as they are today. A change here needs a migration, and a test holds the two together."""

from sqlalchemy import (
    ARRAY,
    JSON,
    BigInteger,
    Column,
    Date,
    Double,
    Index,
    Integer,
    LargeBinary,
    MetaData,
    Table,
    Text,
    text,
)

from axislife.streams.store.types import FreeText, Instant

metadata = MetaData()

# The ledger. Its times are nanoseconds since 1970, so that no instant is lost or doubled by rounding.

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
)

# Projections. They are derived from the tables above, and can be made again at any time.

axis_status = Table(
    "axis_status",
    metadata,
    Column("id", Text, primary_key=True),
    Column("site", FreeText),
    Column("machine", Text, nullable=False),
    Column("as_of", Instant, nullable=False),
    Column("sources", Text, nullable=False),
    Column("samples", BigInteger, nullable=False),
    Column("rejected", BigInteger, nullable=False),
    Column("covered_hours", Double, nullable=False),
    Column("travel_km", Double, nullable=False),
    Column("load_source", Text),
    Column("last_sample", Instant),
    Column("failure_probability", Double),
    Column("warnings", Text, nullable=False),
    Column("document", Text, nullable=False),
    Column("friction_n", Double),
    Column("friction_baseline_n", Double),
    Column("friction_rise", Double),
)
"""`sources` is a digest of what the row was derived from. `document` is the JSON of `status`."""

part_status = Table(
    "part_status",
    metadata,
    Column("id", Text, primary_key=True),
    Column("axis", Text, nullable=False, index=True),
    Column("site", FreeText),
    Column("machine", Text, nullable=False),
    Column("kind", Text, nullable=False),
    Column("part", FreeText),
    Column("member_of", Text),
    Column("as_of", Instant, nullable=False),
    Column("attention", Text, nullable=False),
    Column("next_action", Text),
    Column("next_due", Date),
    Column("travel_km", Double),
    Column("equivalent_load_n", Double),
    Column("peak_load_n", Double),
    Column("static_safety", Double),
    Column("rated_life_km", Double),
    Column("life_used", Double),
    Column("remaining_km", Double),
    Column("remaining_hours", Double),
    Column("failure_probability", Double),
    Column("end_of_life_expected", Date),
    Column("end_of_life_earliest", Date),
    Column("end_of_life_latest", Date),
    Column("end_of_life_basis", Text),
    Column("lubrication_used", Double),
    Column("lubrication_due", Date),
    Column("lubrication_reason", Text),
    Column("lubrication_since", Instant),
    Column("lubrication_amount", Text),
    Column("warnings", Text, nullable=False),
    Column("document", Text, nullable=False),
)

# Alerts.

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

# History in plain columns, for the reporting views. It is derived, and written on PostgreSQL only.

_NUMBERS = ARRAY(Double).with_variant(JSON, "sqlite")

history_changes = Table(
    "history_changes",
    metadata,
    Column("axis", Integer, primary_key=True),
    Column("revision", BigInteger, primary_key=True),
    Column("first_hour", BigInteger, nullable=False),
)
"""Roll-ups that the history has not taken up yet."""

history_states = Table(
    "history_states",
    metadata,
    Column("axis", Text, primary_key=True),
    Column("as_of", Instant, nullable=False),
    Column("sources", Text, nullable=False),
    Column("friction_band", Text),
    Column("missed_hours", Double),
)

axis_hours, axis_days = (
    Table(
        name,
        metadata,
        Column("axis", Text, primary_key=True),
        Column("time", Instant, primary_key=True),
        *(Column(name, BigInteger, nullable=False) for name in ("samples", "rejected", "gaps")),
        *(Column(name, Double, nullable=False) for name in ("covered_hours", "travel_km")),
        *(Column(name, Double) for name in ("temperature_c", "max_temperature_c")),
        *(Column(f"friction_{band}_n", Double) for band in ("slow", "medium", "fast")),
    )
    for name in ("axis_hours", "axis_days")
)
Index("axis_days_by_time", axis_days.c.time)

part_days = Table(
    "part_days",
    metadata,
    Column("axis", Text, primary_key=True),
    Column("life", Text, primary_key=True),
    Column("time", Instant, primary_key=True),
    Column("travel_km", Double, nullable=False),
    Column("equivalent_load_n", Double),
    Column("peak_load_n", Double),
    Column("recorded_use", _NUMBERS),
)
"""`recorded_use` is each block's life used by the day's end, less `prior_use`, which moves with every sample."""

part_lives = Table(
    "part_lives",
    metadata,
    Column("id", Text, primary_key=True),
    Column("axis", Text, nullable=False, index=True),
    Column("life", Text, nullable=False),
    Column("recorded_since", Instant),
    Column("prior_use", _NUMBERS),
    *(Column(name, _NUMBERS, nullable=False) for name in ("wear_from_mm", "wear_to_mm", "wear_share")),
)
"""`life` names the part's rows in `part_days`. A module's are those of its shorter-lived member."""

relubrications = Table(
    "relubrications",
    metadata,
    Column("axis", Text, primary_key=True),
    Column("event", Integer, primary_key=True),
    Column("id", Text, primary_key=True),
    Column("time", Instant, nullable=False),
    Column("used", Double),
    Column("sources", Text, nullable=False),
)
