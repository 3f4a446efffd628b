"""The history of forecasts, daily digests of alerts, and more columns in the reporting views."""

from alembic import op
from sqlalchemy import Column, DateTime, Text

from axislife.streams.store.migrations.versions.v0003_reporting import VIEWS as EARLIER

revision = "0006"
down_revision = "0005"

NEW_COLUMNS = {
    "parts": """life_used_low, life_used_high, end_of_life_early, end_of_life_late, range_cause, missing, stand_in,
        failure_probability_next_year, failed_at, lead_time_days, order_by, price, currency, stock_number,
        lubricant_name, lubrication_note, refill_due""",
    "axes": "machine_name, silent",
    "events": "failed",
}


def upgrade() -> None:
    op.create_table(
        "forecasts",
        *(Column(name, Text, primary_key=True) for name in ("axis", "component", "work")),
        Column("history", Text, nullable=False),
    )
    op.create_table(
        "digests", Column("route", Text, primary_key=True), Column("until", DateTime(timezone=True), nullable=False)
    )
    if op.get_bind().dialect.name == "postgresql":
        # New columns go last. So a view keeps its grants, and whatever users have built on it.
        for name, columns in NEW_COLUMNS.items():
            op.execute(f"CREATE OR REPLACE VIEW report_{name} AS {EARLIER[name].replace('FROM', f', {columns} FROM')}")
