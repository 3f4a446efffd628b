"""History in plain columns, and the views that dashboards and reporting tools read."""

from alembic import op
from sqlalchemy import ARRAY, JSON, BigInteger, Column, DateTime, Double, Integer, Text

revision = "0003"
down_revision = "0002"

_AXIS_PERIODS = """
    SELECT h.axis, a.machine, coalesce(a.site, '(none)') AS site, h.time, h.samples, h.rejected, h.gaps,
        h.covered_hours, h.travel_km, h.temperature_c, h.max_temperature_c,
        CASE s.friction_band WHEN 'slow' THEN friction_slow_n WHEN 'medium' THEN friction_medium_n
            WHEN 'fast' THEN friction_fast_n END AS friction_n
    FROM {} h JOIN axis_status a ON a.id = h.axis LEFT JOIN history_states s ON s.axis = h.axis"""

VIEWS = {
    "parts": """
        SELECT id, axis, machine, coalesce(site, '(none)') AS site, kind, part, member_of, as_of, attention,
            next_action, next_due, travel_km, equivalent_load_n, peak_load_n, static_safety, rated_life_km, life_used,
            remaining_km, remaining_hours, failure_probability, end_of_life_expected, end_of_life_earliest,
            end_of_life_latest, end_of_life_basis, lubrication_used, lubrication_due, lubrication_reason,
            lubrication_since, lubrication_amount, warnings
        FROM part_status""",
    "axes": """
        SELECT id AS axis, machine, coalesce(site, '(none)') AS site, a.as_of, samples, rejected, covered_hours,
            travel_km, load_source, last_sample, missed_hours, friction_n, friction_baseline_n, friction_rise, warnings
        FROM axis_status a LEFT JOIN history_states s ON s.axis = a.id""",
    "axis_hours": _AXIS_PERIODS.format("axis_hours"),
    "axis_days": _AXIS_PERIODS.format("axis_days"),
    "part_days": """
        SELECT l.id, d.time, d.travel_km, d.equivalent_load_n, d.peak_load_n
        FROM part_lives l JOIN part_days d USING (axis, life)""",
    "life_curve": """
        SELECT l.id, least(d.time + interval '24 hours', s.as_of) AS time,
            (SELECT max(a + b) FROM unnest(l.prior_use, d.recorded_use) AS blocks (a, b)) AS life_used
        FROM part_lives l JOIN part_days d USING (axis, life) JOIN history_states s USING (axis)
        WHERE l.prior_use IS NOT NULL AND d.recorded_use IS NOT NULL
        UNION ALL
        SELECT id, recorded_since, (SELECT max(a) FROM unnest(prior_use) AS a)
        FROM part_lives WHERE prior_use IS NOT NULL""",
    "wear": """
        SELECT id, from_mm, to_mm, share
        FROM part_lives, unnest(wear_from_mm, wear_to_mm, wear_share) AS bins (from_mm, to_mm, share)""",
    "relubrications": """
        SELECT r.id, p.machine, coalesce(p.site, '(none)') AS site, p.kind, r.event, r.time, r.used
        FROM relubrications r JOIN part_status p USING (id)""",
    "events": """
        SELECT id AS event, subject, machine, at AS time, action, part, done_by, note
        FROM events WHERE withdrawn_at IS NULL""",
    "alerts": """
        SELECT id AS alert, subject, axis, machine, coalesce(site, '(none)') AS site, code, severity, state, message,
            opened_at, acknowledged_at, acknowledged_by, resolved_at
        FROM alerts""",
    "rejects": "SELECT machine, time, signal, reason, place, count FROM rejects",
}


def upgrade() -> None:
    instant, numbers = DateTime(timezone=True), ARRAY(Double).with_variant(JSON, "sqlite")
    op.create_table(
        "history_changes",
        Column("axis", Integer, primary_key=True),
        Column("revision", BigInteger, primary_key=True),
        Column("first_hour", BigInteger, nullable=False),
    )
    op.create_table(
        "history_states",
        Column("axis", Text, primary_key=True),
        Column("as_of", instant, nullable=False),
        Column("sources", Text, nullable=False),
        Column("friction_band", Text),
        Column("missed_hours", Double),
    )
    for table in "axis_hours", "axis_days":
        op.create_table(
            table,
            Column("axis", Text, primary_key=True),
            Column("time", instant, primary_key=True),
            *(Column(name, BigInteger, nullable=False) for name in ("samples", "rejected", "gaps")),
            *(Column(name, Double, nullable=False) for name in ("covered_hours", "travel_km")),
            *(Column(name, Double) for name in ("temperature_c", "max_temperature_c")),
            *(Column(f"friction_{band}_n", Double) for band in ("slow", "medium", "fast")),
        )
    op.create_index("axis_days_by_time", "axis_days", ["time"])
    op.create_table(
        "part_days",
        *(Column(name, Text, primary_key=True) for name in ("axis", "life")),
        Column("time", instant, primary_key=True),
        Column("travel_km", Double, nullable=False),
        *(Column(name, Double) for name in ("equivalent_load_n", "peak_load_n")),
        Column("recorded_use", numbers),
    )
    op.create_table(
        "part_lives",
        Column("id", Text, primary_key=True),
        Column("axis", Text, nullable=False, index=True),
        Column("life", Text, nullable=False),
        Column("recorded_since", instant),
        Column("prior_use", numbers),
        *(Column(name, numbers, nullable=False) for name in ("wear_from_mm", "wear_to_mm", "wear_share")),
    )
    op.create_table(
        "relubrications",
        Column("axis", Text, primary_key=True),
        Column("event", Integer, primary_key=True),
        Column("id", Text, primary_key=True),
        Column("time", instant, nullable=False),
        Column("used", Double),
        Column("sources", Text, nullable=False),
    )
    if op.get_bind().dialect.name == "postgresql":
        for name, query in VIEWS.items():
            op.execute(f"CREATE VIEW report_{name} AS {query}")
        op.execute("UPDATE axis_status SET sources = ''")  # So that each axis is projected again, with its history.
