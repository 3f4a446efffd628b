"""Kept samples and load spectra. All sums so far become sealed, and keep their values."""

from alembic import op
from sqlalchemy import JSON, BigInteger, Boolean, Column, DateTime, Double, Integer, LargeBinary, Text, false, text

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    op.add_column("axes", Column("marked", JSON, nullable=False, server_default="[]"))
    op.add_column("axes", Column("generation", BigInteger, nullable=False, server_default="0"))
    op.add_column("axes", Column("latest", BigInteger))
    op.add_column("axes", Column("kept_bytes", BigInteger, nullable=False, server_default="0"))
    op.add_column("axes", Column("settings", Text))
    op.add_column("axes", Column("has_seams", Boolean, nullable=False, server_default=false()))
    op.execute("UPDATE axes SET generation = revision, has_seams = revision > 0")
    op.execute("ALTER TABLE buckets RENAME COLUMN seam TO source")
    op.execute("UPDATE buckets SET source = -source WHERE source > 0")
    op.execute("UPDATE axis_status SET sources = ''")  # So that each row is projected again.

    op.create_table(
        "settings",
        Column("axis", Integer, primary_key=True),
        *(Column(name, Text, primary_key=True) for name in ("id", "layout")),
        Column("description", Text, nullable=False),
    )
    op.create_table(
        "pieces",
        Column("axis", Integer, primary_key=True),
        *(Column(name, BigInteger, primary_key=True) for name in ("start", "revision")),
        Column("settings", Text, nullable=False),
        *(Column(name, BigInteger, nullable=False) for name in ("first", "last")),
        Column("length", Integer, nullable=False),
        Column("content", LargeBinary, nullable=False),
    )
    op.create_table(
        "bucket_states",
        Column("axis", Integer, primary_key=True),
        Column("start", BigInteger, primary_key=True),
        Column("arrived", BigInteger),
        Column("size", Integer, nullable=False),
        Column("reach", BigInteger),
        *(Column(name, LargeBinary) for name in ("head", "edge", "seal")),
    )
    kept = text("arrived IS NOT NULL")
    op.create_index(
        "bucket_states_by_arrival",
        "bucket_states",
        ["axis", "arrived", "start"],
        sqlite_where=kept,
        postgresql_where=kept,
    )
    op.create_table(
        "spectra",
        Column("axis", Integer, primary_key=True),
        *(Column(name, BigInteger, primary_key=True) for name in ("width", "start")),
        Column("layout", Text, primary_key=True),
        Column("travel", Double, nullable=False),
        Column("content", LargeBinary, nullable=False),
    )
    op.create_table(
        "notices",
        Column("axis", Integer, primary_key=True),
        Column("code", Text, primary_key=True),
        Column("start", BigInteger, primary_key=True),
        Column("amount", Double, nullable=False),
    )
    op.create_table(
        "restatements",
        Column("id", Integer, primary_key=True),
        Column("axis", Integer, nullable=False, index=True),
        Column("at", DateTime(timezone=True), nullable=False),
        Column("description", Text, nullable=False),
        Column("accepted_until", BigInteger),
        Column("changed", Boolean, nullable=False),
    )
    if op.get_bind().dialect.name == "postgresql":
        # They come compressed, and the server would only try again.
        op.execute("ALTER TABLE pieces ALTER content SET STORAGE EXTERNAL")
        op.execute("ALTER TABLE spectra ALTER content SET STORAGE EXTERNAL")
