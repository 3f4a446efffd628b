"""How far the data can be trusted."""

from grafana_foundation_sdk.builders.dashboard import Dashboard

from axislife.dashboards.panels import Rows, board, columns_over_time, figure, listing
from axislife.dashboards.queries import PLACE, filters
from axislife.dashboards.styles import AGE, COUNT, GREEN, HOURS, ORANGE, RED, steps

_AXES = f"report_axes WHERE {PLACE}"
_DAYS = f"report_axis_days WHERE {PLACE} AND $__timeFilter(time) GROUP BY 1 ORDER BY 1"
_REJECTS = f"report_rejects WHERE machine IN (SELECT machine FROM {_AXES}) AND $__timeFilter(time)"


def quality() -> Dashboard:
    figures = [
        figure(
            "Silent axes",
            "They have not reported for longer than their nights and weekends explain.",
            f"SELECT count(*) FROM {_AXES} AND silent",
            COUNT | steps(GREEN, (1, RED)),
        ),
        figure(
            "Axes without data",
            "They are in the fleet file, and have never reported.",
            f"SELECT count(*) FROM {_AXES} AND last_sample IS NULL",
            COUNT | steps(GREEN, (1, ORANGE)),
        ),
        figure(
            "Lag",
            "The age of the newest sample in these figures. It also grows while the plant stands still.",
            f"SELECT extract(epoch FROM now() - max(last_sample))::float FROM {_AXES}",
            AGE | steps(GREEN, (900, ORANGE)),
        ),
        figure(
            "Estimated loads",
            "Axes whose load comes wholly or partly from their mass and motion, and not from a measurement.",
            f"SELECT count(*) FROM {_AXES} AND load_source <> 'measured'",
            COUNT,
        ),
    ]
    over_time = [
        columns_over_time(
            "Coverage",
            "The hours of each UTC day that telemetry covers, as a mean over all the chosen axes.",
            f'SELECT time, sum(covered_hours) / (SELECT count(*) FROM {_AXES}) AS "Covered" FROM {_DAYS}',
            HOURS | {"max": 24},
        ),
        columns_over_time(
            "Rejected samples",
            "By UTC day. Rows that belong to no axis or time are in the table of rejects only.",
            f'SELECT time, sum(rejected)::float AS "Rejected" FROM {_DAYS}',
            COUNT,
        ),
    ]
    axes = listing(
        "Axes",
        "The 500 that have been silent longest. Covered and rejected are over the whole record.",
        f"""
        SELECT axis AS "Axis", machine AS "Machine", last_sample AS "Last sample", missed_hours AS "Missed",
            covered_hours AS "Covered", rejected::float / nullif(samples + rejected, 0) AS "Rejected",
            load_source AS "Load", warnings AS "Warnings"
        FROM {_AXES} ORDER BY last_sample NULLS FIRST, axis LIMIT 500""",
    )
    rejects = listing(
        "Rejects",
        "The 200 newest in the time range.",
        f"""
        SELECT time AS "When", machine AS "Machine", signal AS "Signal", reason AS "Message", count AS "Count"
        FROM {_REJECTS}
        ORDER BY time DESC LIMIT 200""",
    )
    reasons = listing(
        "Why readings were set aside",
        "The 50 commonest reasons in the time range.",
        f"""
        SELECT reason AS "Message", sum(count)::float AS "Count", count(DISTINCT machine) AS "Machines",
            max(time) AS "Last"
        FROM {_REJECTS} GROUP BY 1 ORDER BY 2 DESC, 1 LIMIT 50""",
    )
    rows: Rows = [(4, figures), (8, over_time), (10, [axes]), (8, [reasons, rejects])]
    return board("quality", "Data quality", "Coverage, rejects, silent axes and lag.", filters("site", "machine"), rows)
