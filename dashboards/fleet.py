"""Life across the fleet."""

from grafana_foundation_sdk.builders.dashboard import Dashboard

from axislife.dashboards.panels import Rows, bars, board, listing
from axislife.dashboards.queries import PARTS, TODAY, end_of_life_range, filters
from axislife.dashboards.styles import COUNT


def fleet() -> Dashboard:
    ranking = listing(
        "Parts by life used",
        "The 500 furthest on. Rated life is the travel that 90 % of such parts reach without fatigue: reaching it is "
        "not a failure. A planned date rests on the fleet file's hours, an observed one on the recorded weeks.",
        f"""
        SELECT id AS "Part", machine AS "Machine", part AS "Catalogue part", attention AS "State",
            life_used AS "Life used", remaining_km AS "Remaining", end_of_life_expected::text AS "End of life",
            {end_of_life_range()} AS "Range", range_cause AS "Most of the doubt", missing AS "Missing",
            end_of_life_basis AS "Basis", warnings AS "Warnings"
        FROM {PARTS}
        ORDER BY life_used DESC NULLS LAST, id LIMIT 500""",
    )
    distribution = bars(
        "Distribution of life used",
        "Parts in each tenth of their rated life.",
        f"""
        SELECT CASE tenth WHEN 11 THEN 'unknown' WHEN 10 THEN '100 % and over'
            ELSE tenth * 10 || '–' || tenth * 10 + 10 || ' %' END AS "Life", count(own) AS "Parts"
        FROM generate_series(0, 11) AS tenth LEFT JOIN (
            SELECT CASE WHEN life_used IS NULL THEN 11 ELSE least(floor(life_used * 10), 10) END AS own FROM {PARTS}
        ) AS parts ON own = tenth
        GROUP BY tenth ORDER BY tenth""",
        COUNT,
    )
    # greatest() passes over a null, so parts without a date are left out first.
    quarter = f"date_trunc('quarter', greatest(end_of_life_expected, {TODAY})::timestamp)"
    this_quarter = f"date_trunc('quarter', {TODAY}::timestamp)"
    dated = f"{PARTS} AND end_of_life_expected < {this_quarter} + interval '3 years'"
    quarters = bars(
        "Replacements per quarter",
        "Parts that reach their rated life in the next three years, each once. Those past it count in this quarter.",
        f"""
        SELECT to_char(start, 'YYYY "Q"Q') AS "Quarter", count(own) AS "Parts"
        FROM generate_series({this_quarter}, {this_quarter} + interval '33 months', interval '3 months') AS start
            LEFT JOIN (SELECT {quarter} AS own FROM {dated}) AS parts ON own = start
        GROUP BY start ORDER BY start""",
        COUNT,
    )
    by_site = listing(
        "Replacements by site and kind",
        "The same parts, for planning orders.",
        f"""
        SELECT to_char({quarter}, 'YYYY "Q"Q') AS "Quarter", site AS "Site", kind AS "Kind", count(*) AS "Parts"
        FROM {dated}
        GROUP BY 1, 2, 3 ORDER BY 1, 2, 3""",
    )
    machines = listing(
        "Machines",
        "The 500 whose most used part is furthest on.",
        f"""
        SELECT machine AS "Machine", site AS "Site", max(life_used) AS "Life used",
            min(end_of_life_expected)::text AS "First end of life", count(*) AS "Parts"
        FROM {PARTS}
        GROUP BY 1, 2 ORDER BY 3 DESC NULLS LAST, 1 LIMIT 500""",
    )
    to_order = listing(
        "To order",
        "The 200 soonest, of the parts that have a lead time. The date is the expected end of life less that time.",
        f"""
        SELECT id AS "Part", machine AS "Machine", order_by::text AS "Order by", part AS "Catalogue part",
            stock_number AS "Stock number", lead_time_days AS "Lead time", price AS "Price", currency AS "Currency"
        FROM {PARTS} AND order_by IS NOT NULL
        ORDER BY order_by, id LIMIT 200""",
    )
    rows: Rows = [(12, [ranking]), (8, [to_order]), (8, [distribution, quarters]), (10, [machines, by_site])]
    about = "Which parts are furthest on, and when they will need replacing."
    return board("fleet", "Fleet life", about, filters("site", "machine", "kind"), rows)
