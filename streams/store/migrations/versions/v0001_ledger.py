"""The ledger, the maintenance log and the status tables."""

from alembic import op
from sqlalchemy import JSON, BigInteger, Column, Date, DateTime, Double, Index, Integer, LargeBinary, Text, exc, text

revision = "0001"
down_revision = None

WEEK_IN_NANOSECONDS = 7 * 86400 * 10**9


def upgrade() -> None:
    op.create_table(
        "axes",
        Column("key", Integer, primary_key=True),
        Column("id", Text, nullable=False, unique=True),
        Column("revision", BigInteger, nullable=False),
        Column("stale_hours", JSON, nullable=False),
    )
    op.create_table("layouts", Column("id", Text, primary_key=True), Column("description", Text, nullable=False))
    op.create_table(
        "seams",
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
    op.create_table(
        "buckets",
        Column("axis", Integer, primary_key=True),
        Column("start", BigInteger, primary_key=True),
        Column("seam", BigInteger, primary_key=True),
        Column("layout", Text, primary_key=True),
        Column("sums", LargeBinary, nullable=False),
        Column("wear", LargeBinary),
    )
    op.create_table(
        "rollups",
        Column("axis", Integer, primary_key=True),
        Column("width", BigInteger, primary_key=True),
        Column("start", BigInteger, primary_key=True),
        Column("layout", Text, primary_key=True),
        Column("sums", LargeBinary, nullable=False),
        Column("wear", LargeBinary),
    )
    op.create_table(
        "rejects",
        Column("machine", Text, primary_key=True),
        Column("digest", Text, primary_key=True),
        Column("time", DateTime(timezone=True), nullable=False),
        Column("reason", Text, nullable=False),
        Column("place", Text, nullable=False),
        Column("text", Text, nullable=False),
        Column("count", BigInteger, nullable=False),
        Column("signal", Text),
    )
    op.create_table(
        "events",
        Column("id", Integer, primary_key=True),
        Column("machine", Text, nullable=False, index=True),
        Column("subject", Text, nullable=False),
        Column("action", Text, nullable=False),
        Column("at", DateTime(timezone=True), nullable=False),
        Column("part", Text),
        Column("done_by", Text),
        Column("note", Text),
        Column("logged_at", DateTime(timezone=True), nullable=False),
        Column("withdrawn_at", DateTime(timezone=True)),
    )
    op.create_table(
        "axis_status",
        Column("id", Text, primary_key=True),
        Column("site", Text),
        Column("machine", Text, nullable=False),
        Column("as_of", DateTime(timezone=True), nullable=False),
        Column("sources", Text, nullable=False),
        Column("samples", BigInteger, nullable=False),
        Column("rejected", BigInteger, nullable=False),
        Column("covered_hours", Double, nullable=False),
        Column("travel_km", Double, nullable=False),
        Column("load_source", Text),
        Column("last_sample", DateTime(timezone=True)),
        Column("failure_probability", Double),
        Column("warnings", Text, nullable=False),
        Column("document", Text, nullable=False),
    )
    op.create_table(
        "part_status",
        Column("id", Text, primary_key=True),
        Column("axis", Text, nullable=False, index=True),
        Column("site", Text),
        Column("machine", Text, nullable=False),
        Column("kind", Text, nullable=False),
        Column("part", Text),
        Column("member_of", Text),
        Column("as_of", DateTime(timezone=True), nullable=False),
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
        Column("lubrication_since", DateTime(timezone=True)),
        Column("lubrication_amount", Text),
        Column("warnings", Text, nullable=False),
        Column("document", Text, nullable=False),
    )
    if _has_timescale():
        op.execute(
            "SELECT create_hypertable('buckets', 'start', "
            f"chunk_time_interval => {WEEK_IN_NANOSECONDS}::bigint, create_default_indexes => false)"
        )


def _has_timescale() -> bool:
    """Plain PostgreSQL serves as well, and so does a server on which we may not create the extension."""
    connection = op.get_bind()
    if connection.dialect.name != "postgresql":
        return False
    if connection.scalar(text("SELECT 1 FROM pg_extension WHERE extname = 'timescaledb'")):
        return True
    # Creating it on a server that has not loaded it would end the connection.
    if connection.scalar(text("SELECT current_setting('timescaledb.disable_load', true)")) != "off":
        return False
    try:
        with connection.begin_nested():
            connection.execute(text("CREATE EXTENSION timescaledb"))
    except exc.DBAPIError:
        return False
    return True
