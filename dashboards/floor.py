"""The wall display."""

from grafana_foundation_sdk.builders.dashboard import Dashboard

from axislife.dashboards.panels import Rows, board, figure, listing
from axislife.dashboards.queries import PLACE, filters
from axislife.dashboards.styles import AGE, COUNT, GREEN, GREY, ORANGE, RED, YELLOW, steps

_PARTS = f"report_parts WHERE member_of IS NULL AND {PLACE}"
_ALERTS = f"report_alerts WHERE state <> 'resolved' AND {PLACE}"
_STATES = (
    ("Overdue", "overdue", RED, "Parts past their rated life or their relubrication."),
    ("Due soon", "due_soon", ORANGE, "Parts to relubricate within 7 days, or to replace within 90."),
    ("To check", "check", YELLOW, "Parts that run outside a limit of their catalogue, or that need an inspection."),
    ("Unknown", "unknown", GREY, "Parts whose life cannot be given, as for want of data."),
)


def floor() -> Dashboard:
    counts = [
        figure(
            title,
            about,
            f"SELECT count(*) FROM {_PARTS} AND attention = '{state}'",
            COUNT | steps(GREEN, (1, color)),
            loud=True,
        )
        for title, state, color, about in _STATES
    ]
    alerting = figure(
        "Alerts", "Open or acknowledged.", f"SELECT count(*) FROM {_ALERTS}", COUNT | steps(GREEN, (1, RED)), loud=True
    )
    age = figure(
        "Age of the figures",
        "Of the oldest. Each axis is refreshed at least hourly while a worker or the web service runs.",
        f"SELECT extract(epoch FROM now() - min(as_of))::float FROM report_axes WHERE {PLACE}",
        AGE | steps(RED, (-60, GREEN), (5400, RED)),
        loud=True,
    )
    work = listing(
        "What needs attention",
        "The 200 most urgent parts. Dates are each machine's own days.",
        f"""
        SELECT id AS "Part", machine AS "Machine", attention AS "State", next_action AS "Next", next_due::text AS "Due",
            life_used AS "Life used", lubrication_used AS "Interval used", warnings AS "Warnings"
        FROM {_PARTS} AND attention IN ('overdue', 'due_soon', 'check')
        ORDER BY array_position(ARRAY['overdue', 'due_soon', 'check'], attention), next_due, id LIMIT 200""",
    )
    alerts = listing(
        "Open alerts",
        "The 200 gravest.",
        f"""
        SELECT severity AS "Severity", subject AS "Subject", machine AS "Machine", message AS "Message",
            opened_at AS "Since", state AS "Handling"
        FROM {_ALERTS}
        ORDER BY array_position(ARRAY['critical', 'warning'], severity), opened_at DESC LIMIT 200""",
    )
    rows: Rows = [(5, [*counts, alerting, age]), (11, [work]), (9, [alerts])]
    about = "What is overdue, due and alerting."
    return board("floor", "Plant floor", about, filters("site", "machine"), rows).refresh("1m")
