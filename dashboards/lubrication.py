"""What is to be greased, and how punctual the plant has been."""

from grafana_foundation_sdk.builders.dashboard import Dashboard

from axislife.dashboards.panels import Rows, bars, board, figure, listing
from axislife.dashboards.queries import PARTS, TODAY, among, filters
from axislife.dashboards.styles import COUNT, GREEN, GREY, ORANGE, RED, SHARE, fixed, steps

_DONE = f"report_relubrications WHERE {among('site', 'machine', 'kind')} AND $__timeFilter(time)"


def lubrication() -> Dashboard:
    figures = [
        figure(
            "Overdue",
            "Parts that have used their whole distance or interval.",
            f"SELECT count(*) FROM {PARTS} AND lubrication_used >= 1",
            COUNT | steps(GREEN, (1, RED)),
        ),
        figure(
            "Due in 7 days",
            "Besides those that are overdue.",
            f"SELECT count(*) FROM {PARTS} AND lubrication_used < 1 AND lubrication_due <= {TODAY} + 7",
            COUNT | steps(GREEN, (1, ORANGE)),
        ),
        figure(
            "On time",
            "Of the relubrications in the time range that can be judged, those done within their interval.",
            f"SELECT avg((used <= 1)::int)::float FROM {_DONE}",
            SHARE | steps(RED, (0.75, ORANGE), (0.9, GREEN)),
        ),
        figure(
            "Usual share of the interval",
            "The median, at the time of relubrication. Far under 100 % is more work than needed.",
            f"SELECT percentile_cont(0.5) WITHIN GROUP (ORDER BY used) FROM {_DONE}",
            SHARE | steps(GREEN, (1, RED)),
        ),
    ]
    due = listing(
        "Next to relubricate",
        "The 500 soonest. The amount is for each block. Dates are each machine's own days.",
        f"""
        SELECT id AS "Part", machine AS "Machine", lubrication_due::text AS "Due", lubrication_reason AS "By",
            lubrication_used AS "Interval used", lubrication_amount AS "Amount", lubricant_name AS "Lubricant",
            lubrication_note AS "Note", refill_due::text AS "Refill", lubrication_since AS "Counted from"
        FROM {PARTS} AND lubrication_due IS NOT NULL
        ORDER BY lubrication_due, id LIMIT 500""",
    )
    weeks = bars(
        "Punctuality by week",
        "Logged relubrications, one for each part that they reached.",
        f"""
        SELECT to_char(week, 'IYYY-"W"IW') AS "Week", on_time AS "On time", late AS "Late", unknown AS "Unknown" FROM (
            SELECT date_trunc('week', time AT TIME ZONE 'UTC') AS week, count(*) FILTER (WHERE used <= 1) AS on_time,
                count(*) FILTER (WHERE used > 1) AS late, count(*) - count(used) AS unknown
            FROM {_DONE} GROUP BY 1
        ) AS weeks ORDER BY week""",
        COUNT,
        {"On time": fixed(GREEN), "Late": fixed(RED), "Unknown": fixed(GREY)},
    )
    latest = listing(
        "Longest intervals",
        "The 100 relubrications in the time range that came latest.",
        f"""
        SELECT id AS "Part", machine AS "Machine", time AS "Done", used AS "Interval used"
        FROM {_DONE} AND used IS NOT NULL ORDER BY used DESC LIMIT 100""",
    )
    rows: Rows = [(4, figures), (12, [due]), (9, [weeks, latest])]
    about = "What is due, how much it takes, and how punctual the plant has been."
    return board("lubrication", "Lubrication", about, filters("site", "machine", "kind"), rows).time("now-90d", "now")
