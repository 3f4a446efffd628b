"""Failures in the log; and ranges, purchasing and lubricants in the status."""

from alembic import op
from sqlalchemy import Boolean, Column, Date, DateTime, Double, Text, false

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.add_column("events", Column("failed", Boolean, nullable=False, server_default=false()))
    op.add_column("axis_status", Column("machine_name", Text))
    op.add_column("axis_status", Column("silent", Boolean))
    for kind, names in (
        (Double, "life_used_low life_used_high failure_probability_next_year lead_time_days price"),
        (Date, "end_of_life_early end_of_life_late order_by refill_due"),
        (Text, "range_cause missing stand_in currency stock_number lubricant_name lubrication_note"),
    ):
        for name in names.split():
            op.add_column("part_status", Column(name, kind))
    op.add_column("part_status", Column("failed_at", DateTime(timezone=True)))
    op.execute("UPDATE axis_status SET sources = ''")  # So that each row is projected again.
