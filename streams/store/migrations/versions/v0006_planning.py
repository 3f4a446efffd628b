"""The history of forecasts, daily digests of alerts, and more in the reporting views."""

from alembic import op
from sqlalchemy import JSON, Column, DateTime, Text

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
_OF_AN_AXIS = """
    SELECT s.axis, a.machine, coalesce(a.site, '(none)') AS site, own.*
    FROM history_states s JOIN axis_status a ON a.id = s.axis, json_to_recordset(s.{}) AS own ({})"""
NEW_VIEWS = {
    "shocks": _OF_AN_AXIS.format(
        "shocks",
        "time timestamptz, position_mm float, peak_n float, usual_n float, static_safety float, inspected boolean",
    ),
    "friction": _OF_AN_AXIS.format(
        "friction_map",
        "from_mm float, to_mm float, forward_n float, backward_n float, "
        "baseline_forward_n float, baseline_backward_n float",
    ),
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
    for name in "shocks", "friction_map":
        op.add_column("history_states", Column(name, JSON))
    if op.get_bind().dialect.name == "postgresql":
        for name, query in NEW_VIEWS.items():
            op.execute(f"CREATE VIEW report_{name} AS {query}")
        # New columns go last. So a view keeps its grants, and whatever users have built on it.
        for name, columns in NEW_COLUMNS.items():
            op.execute(f"CREATE OR REPLACE VIEW report_{name} AS {EARLIER[name].replace('FROM', f', {columns} FROM')}")
