"""Alerts, their outbox, and the friction trend of each axis."""

from alembic import op
from sqlalchemy import Column, DateTime, Double, Index, Integer, Text, text

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    instant, live = DateTime(timezone=True), text("resolved_at IS NULL")
    op.create_table(
        "alerts",
        Column("id", Integer, primary_key=True),
        *(Column(name, Text, nullable=False) for name in ("subject", "machine", "axis")),
        Column("site", Text),
        *(Column(name, Text, nullable=False) for name in ("code", "severity", "state", "message")),
        Column("opened_at", instant, nullable=False),
        Column("acknowledged_at", instant),
        Column("acknowledged_by", Text),
        Column("clear_since", instant),
        Column("resolved_at", instant),
        Column("resolution", Text),
        Column("judged_as_of", instant, nullable=False),
        Index("alerts_live", "subject", "code", unique=True, sqlite_where=live, postgresql_where=live),
        Index("alerts_by_axis", "axis", "judged_as_of"),
    )
    op.create_table(
        "outbox",
        Column("id", Integer, primary_key=True),
        Column("route", Text, nullable=False),
        Column("alert", Integer, nullable=False),
        Column("notice", Text, nullable=False),
        Column("attempts", Integer, nullable=False),
        Column("due_at", instant, nullable=False),
        Column("last_error", Text),
        Index("outbox_by_route", "route", "alert"),
    )
    for name in ("friction_n", "friction_baseline_n", "friction_rise"):
        op.add_column("axis_status", Column(name, Double))
    op.execute("UPDATE axis_status SET sources = ''")  # So that each row is projected again.
