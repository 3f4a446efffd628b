"""One part."""

from grafana_foundation_sdk.builders.common import GraphThresholdsStyleConfig
from grafana_foundation_sdk.builders.dashboard import AnnotationQuery, Dashboard
from grafana_foundation_sdk.models.common import GraphThresholdsStyleMode, StackingMode

from axislife.dashboards.panels import AnyPanel, Rows, bars, board, columns_over_time, curves, figure, listing
from axislife.dashboards.queries import SOURCE, Sql, among, choice, chosen, end_of_life_range
from axislife.dashboards.styles import (
    BLUE,
    DASHED,
    GREY,
    KILOMETRES,
    NEWTONS,
    ORANGE,
    RED,
    SHARE,
    USED,
    Style,
    fixed,
    steps,
)

_OWN = f"id = ({chosen('part')})"
_PART = f"report_parts WHERE {_OWN}"
_AXIS = f"axis = (SELECT axis FROM {_PART})"
_HOURS = f"report_axis_hours WHERE {_AXIS} AND $__timeFilter(time) ORDER BY 1"
_DAYS = f"report_part_days WHERE {_OWN} AND $__timeFilter(time) ORDER BY 1"
_BREAK_AFTER_MS = 2 * 3600 * 1000


def part() -> Dashboard:
    variables = [
        choice("machine", "SELECT DISTINCT machine FROM report_parts ORDER BY 1"),
        choice("part", f"SELECT id FROM report_parts WHERE {among('machine')} ORDER BY 1"),
    ]
    basis = listing(
        "What the figures rest on",
        "`axislife explain` gives every step, and the text of each warning.",
        f"""
        SELECT p.machine AS "Machine", part AS "Catalogue part", attention AS "State", load_source AS "Load",
            range_cause AS "Most of the doubt", missing AS "Missing",
            end_of_life_basis AS "Basis", last_sample AS "Last sample", p.warnings AS "Warnings"
        FROM report_parts p JOIN report_axes USING (axis) WHERE {_OWN}""",
    )
    maintenance = f"""
        SELECT e.time, concat_ws(' · ', action, e.part, done_by, note) AS text, action AS tags
        FROM report_events e JOIN report_parts p USING (machine)
        WHERE {_OWN} AND $__timeFilter(e.time)
            AND (starts_with(id || '/', subject || '/') OR subject = member_of
                OR subject IN (SELECT m.id FROM report_parts m WHERE m.axis = p.axis AND m.member_of = p.id))
        ORDER BY 1"""
    marks = AnnotationQuery().name("Maintenance").datasource(SOURCE).enable(True).icon_color("purple")
    rows: Rows = [
        (4, _figures()),
        (4, [basis]),
        (10, [_life()]),
        (8, _work()),
        (8, _condition()),
        (8, _along_the_stroke()),
    ]
    built = board("part", "Part", "One part's life, work and condition.", variables, rows)
    return built.annotation(marks.target(Sql(maintenance, name="Anno"))).time("now-60d", "now+30d")


def _figures() -> list[AnyPanel]:
    figures: list[tuple[str, str, Style, str]] = [
        ("Life used", "life_used", USED, "Of the rated life, by the worst block."),
        ("Remaining", "remaining_km", KILOMETRES | {"decimals": 0}, "Travel to the rated life, at the recent duty."),
        ("End of rated life", "end_of_life_expected::text", {}, "The expected day. It is not a failure."),
        ("Range", end_of_life_range(), {}, "Of the end of life, from the doubt about the inputs: 8 cases of 10."),
        ("Order by", "order_by::text", {}, "The expected end of life, less the part's lead time."),
        ("Relubrication", "lubrication_due::text", {}, "The day on which it is due, if it takes grease."),
        ("Equivalent load", "equivalent_load_n", NEWTONS, "The constant load that would do the same damage."),
        ("Static safety", "static_safety", {"decimals": 1}, "The static rating over the peak load."),
    ]
    return [figure(title, about, f"SELECT {column} FROM {_PART}", style) for title, column, style, about in figures]


def _life() -> AnyPanel:
    forecasts = {"Expected": "expected", "Earliest": "earliest", "Latest": "latest"}
    forecasts |= {"Inputs, early": "early", "Inputs, late": "late"}
    colors = {"expected": BLUE, "early": ORANGE, "late": ORANGE}
    lines = [
        f"""
        SELECT time, used AS "{name}" FROM report_parts, LATERAL (VALUES (as_of, life_used),
            (greatest(as_of, (end_of_life_{end} + time '12:00') AT TIME ZONE 'UTC'), 1)) AS line (time, used)
        WHERE {_OWN} AND life_used < 1 AND end_of_life_{end} IS NOT NULL ORDER BY 1, 2"""
        for name, end in forecasts.items()
    ]
    recorded = f"""
        SELECT time, life_used AS "Recorded" FROM report_life_curve WHERE {_OWN}
        UNION SELECT as_of, life_used FROM {_PART} AND life_used IS NOT NULL ORDER BY 1"""
    panel = curves(
        "Life used, and its forecast",
        "Of the present part, by day. Earliest and latest bound an 80 % interval of how use varies, and need a week "
        "of history. Early and late bound the doubt about the inputs. Extend the time range to follow them to the "
        "rated life.",
        [recorded, *lines],
        SHARE | steps("transparent", (1, RED)) | fixed(BLUE) | {"min": 0},
        {"Recorded": fixed(BLUE)} | {name: DASHED | fixed(colors.get(end, GREY)) for name, end in forecasts.items()},
    )
    return panel.thresholds_style(GraphThresholdsStyleConfig().mode(GraphThresholdsStyleMode.LINE))


def _work() -> list[AnyPanel]:
    return [
        curves(
            "Load",
            "Of the worst block, by UTC day.",
            [f'SELECT time, equivalent_load_n AS "Equivalent", peak_load_n AS "Peak" FROM {_DAYS}'],
            NEWTONS | {"min": 0},
            {"Equivalent": fixed(BLUE), "Peak": fixed(ORANGE)},
        ),
        columns_over_time("Travel", "By UTC day.", f'SELECT time, travel_km AS "Travel" FROM {_DAYS}', KILOMETRES),
    ]


def _condition() -> list[AnyPanel]:
    temperature = curves(
        "Temperature",
        "Of the axis, by hour. It needs a temperature signal.",
        [f'SELECT time, temperature_c AS "Mean", max_temperature_c AS "Highest" FROM {_HOURS}'],
        {"unit": "celsius"},
        {"Mean": fixed(BLUE), "Highest": fixed(ORANGE)},
    )
    baseline = f"(SELECT friction_baseline_n FROM report_axes WHERE {_AXIS})"
    friction = curves(
        "Friction",
        "The drive force that the axis's friction takes at steady speed, by hour. It needs a measured load.",
        [f'SELECT time, friction_n AS "Friction", {baseline} AS "Baseline" FROM {_HOURS}'],
        NEWTONS,
        {"Friction": fixed(BLUE), "Baseline": DASHED | fixed(GREY)},
    )
    shocks = listing(
        "Shocks",
        "Forces far beyond what the axis's model and history explain: its last 20. Each asks for an inspection.",
        f"""
        SELECT time AS "When", position_mm AS "Position", peak_n AS "Peak", static_safety AS "Static safety",
            CASE WHEN inspected THEN 'yes' ELSE 'no' END AS "Inspected"
        FROM report_shocks WHERE {_AXIS} ORDER BY time DESC""",
    )
    return [*(panel.insert_nulls(_BREAK_AFTER_MS) for panel in (temperature, friction)), shocks]


def _along_the_stroke() -> list[AnyPanel]:
    wear = bars(
        "Wear along the stroke",
        "Where the damage recorded in this service was done, by the axis's position.",
        f"""
        SELECT (from_mm + to_mm) / 2 || ' mm' AS "Position", share AS "Share of the damage"
        FROM report_wear WHERE {_OWN} ORDER BY from_mm""",
        SHARE,
    )
    friction = bars(
        "Friction along the stroke",
        "Of the axis at steady speed in its last running hours, beside the mean of both directions in its first days.",
        f"""
        SELECT (from_mm + to_mm) / 2 || ' mm' AS "Position", forward_n AS "Forward", backward_n AS "Backward",
            (baseline_forward_n + baseline_backward_n) / 2 AS "Baseline"
        FROM report_friction WHERE {_AXIS} ORDER BY from_mm""",
        NEWTONS,
        {"Forward": fixed(BLUE), "Backward": fixed(ORANGE), "Baseline": fixed(GREY)},
    )
    return [panel.x_tick_label_spacing(100) for panel in (wear, friction.stacking(StackingMode.NONE))]
