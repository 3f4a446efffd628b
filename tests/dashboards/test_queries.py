"""Every query, on a real database that holds the demo plant, as the read-only role."""

import json
import re
from datetime import UTC, datetime, timedelta
from pathlib import Path

import psycopg
import pytest
import yaml

from axislife.streams.store import schema
from support.grafana import BOARDS, as_reader, choose, expand, queries

ROOT = Path(__file__).parents[2]
ODD = "O'Brien; --"
NUMBERS, TIMES, TEXTS = {"int4", "int8", "float8"}, {"timestamptz"}, {"text"}
PICKS = {
    "all": lambda name, options: options,
    "one": lambda name, options: options[-1:],
    "several": lambda name, options: options[-2:],
    "odd": lambda name, options: [o for o in options if o.startswith((ODD, "King's"))] or options,
}
[GROUP] = yaml.safe_load((ROOT / "dashboards/alerting/axislife.yaml").read_text())["groups"]
SILENT = GROUP["rules"][0]["data"][0]["model"]["rawSql"]


def runner(connection):
    now = datetime.now(UTC)
    return lambda sql, values: connection.execute(expand(sql, values, now - timedelta(days=30), now))


def shown(connection, name, title, pick=PICKS["all"]):
    run = runner(connection)
    values = choose(BOARDS[name], run, pick)
    return [run(target["rawSql"], values).fetchall() for own, target in queries(BOARDS[name]) if own == title]


def check_shape(panel, cursor):
    kinds = [column.type_display for column in cursor.description]
    rows = cursor.fetchall()
    assert set(kinds) <= NUMBERS | TIMES | TEXTS
    if panel["type"] == "stat":
        assert len(kinds) == 1 and len(rows) <= 1
    elif panel["type"] == "timeseries":
        assert (cursor.description[0].name, kinds[0]) == ("time", "timestamptz")
        assert kinds[1:] and set(kinds[1:]) <= NUMBERS
        assert [row[0] for row in rows] == sorted(row[0] for row in rows)
    elif panel["type"] == "barchart":
        assert (cursor.description[0].name, kinds[0]) == (panel["options"]["xField"], "text")
        assert kinds[1:] and set(kinds[1:]) <= NUMBERS


@pytest.mark.parametrize("pick", PICKS)
@pytest.mark.parametrize("name", BOARDS)
def test_each_panel_gets_its_shape_and_the_columns_that_it_names(reader, name, pick):
    run = runner(reader)
    values = choose(BOARDS[name], run, PICKS[pick])
    assert all(values.values())
    for panel in BOARDS[name]["panels"]:
        columns = set()
        for target in panel["targets"]:
            cursor = run(target["rawSql"], values)
            columns |= {column.name for column in cursor.description}
            check_shape(panel, cursor)
        named = {override["matcher"]["options"] for override in panel["fieldConfig"]["overrides"]}
        assert named | set(re.findall(r"__data\.fields\.(\w+)", json.dumps(panel))) <= columns, panel["title"]


@pytest.mark.parametrize("name", BOARDS)
def test_each_query_has_something_to_show_of_the_demo_plant(reader, name):
    run, board = runner(reader), BOARDS[name]
    choices = [choose(board, run)]
    if name == "part":
        choices = [{"machine": [m], "part": [id]} for m, id in reader.execute("SELECT machine, id FROM report_parts")]
    for title, target in queries(board):
        rows = [row for values in choices for row in run(target["rawSql"], values)]
        assert rows, title
        assert all(any(cell is not None for cell in column) for column in zip(*rows, strict=True)), title


def test_a_new_plant_breaks_no_query_and_counts_as_silent(postgres_url):
    with as_reader(postgres_url) as connection:
        run = runner(connection)
        for board in BOARDS.values():
            values = choose(board, run)
            assert all(run(target["rawSql"], values).description for _, target in queries(board))
        assert connection.execute(SILENT).fetchall() == [(1,)]


def test_the_odd_machine_shows_its_own_figures(reader):
    def odd(name, title):
        return shown(reader, name, title, PICKS["odd"])[0]

    assert [row[:2] for row in odd("fleet", "Parts by life used")] == [(f"{ODD}/X/guide", ODD)]
    assert sum(km for _, km in odd("part", "Travel")) == pytest.approx(60 * 0.5 / 1000, rel=1e-3)
    assert [row[1:] for row in odd("part", "Maintenance")] == [("relubricate · night shift", "relubricate")]
    assert odd("lubrication", "Usual share of the interval") == [(pytest.approx(30 / 10, rel=1e-3),)]
    assert odd("lubrication", "On time") == [(0,)]
    assert sum(count for _, count in odd("quality", "Rejected samples")) == 1


def test_the_fleets_charts_count_each_part_once(reader):
    [ranking] = shown(reader, "fleet", "Parts by life used")
    assert sum(count for _, count in shown(reader, "fleet", "Distribution of life used")[0]) == len(ranking)
    [quarters] = shown(reader, "fleet", "Replacements per quarter")
    now = datetime.now(UTC)
    assert (len(quarters), quarters[0][0]) == (12, f"{now.year} Q{(now.month + 2) // 3}")
    [by_site] = shown(reader, "fleet", "Replacements by site and kind")
    assert sum(row[-1] for row in quarters) == sum(row[-1] for row in by_site) > 0


def test_each_life_curve_ends_at_the_life_in_the_status(reader):
    query = """SELECT p.life_used, max(c.life_used) FROM report_parts p LEFT JOIN report_life_curve c USING (id)
        WHERE p.life_used IS NOT NULL GROUP BY id, p.life_used"""
    status, curve = zip(*reader.execute(query), strict=True)
    assert curve == pytest.approx(status, rel=1e-9)


@pytest.mark.parametrize(
    ("refreshed", "sampled", "missed", "silent"),
    [(1, 1, 0, 0), (1, 600, 0, 0), (1, 60, 1, 1), (1, 60, None, 1), (120, 120, 0, 1)],
    ids=["running", "the usual night", "outage", "first week", "nothing refreshes"],
)
def test_the_platform_is_silent_only_when_it_should_not_be(demo_url, reader, refreshed, sampled, missed, silent):
    with psycopg.connect(demo_url) as connection, connection.transaction(force_rollback=True):
        ages = [timedelta(minutes=refreshed), timedelta(minutes=sampled)]
        connection.execute("UPDATE axis_status SET as_of = now() - %s, last_sample = now() - %s", ages)
        connection.execute("UPDATE history_states SET missed_hours = %s", [missed])
        connection.execute(f"SET LOCAL ROLE {reader.info.user}")
        assert connection.execute(SILENT).fetchall() == [(silent,)]


def test_the_role_cannot_write_or_read_the_tables(reader):
    assert reader.execute("SHOW statement_timeout").fetchone() == ("10s",)
    statements = [f"{verb} FROM {table}" for table in schema.metadata.tables for verb in ("SELECT", "DELETE")]
    for statement in *statements, "DELETE FROM report_events", "DROP VIEW report_wear", "CREATE TABLE own ()":
        with pytest.raises(psycopg.errors.InsufficientPrivilege), reader.transaction():
            reader.execute("SET TRANSACTION READ WRITE")
            reader.execute(statement)


def test_the_docs_list_every_view_and_column(reader):
    lines = (ROOT / "docs/grafana.md").read_text("utf-8").splitlines()
    query = "SELECT table_name, column_name FROM information_schema.columns WHERE table_schema = 'public'"
    columns = reader.execute(query).fetchall()
    assert columns
    for view, column in columns:
        assert any(f"`{view}`" in line and f"`{column}`" in line for line in lines), (view, column)


def test_the_demos_crash_and_dirt_are_found_where_they_are_and_alert(reader):
    [(axis, peak)] = reader.execute("SELECT axis, peak_n FROM report_shocks")
    assert (axis, peak) == ("mill-01/Y", pytest.approx(30_000, rel=0.05))
    query = "SELECT axis, from_mm, to_mm FROM report_friction WHERE forward_n > 1.3 * baseline_forward_n ORDER BY 2"
    risen = reader.execute(query).fetchall()
    assert {axis for axis, *_ in risen} == {"picker-01/X"}
    assert (risen[0][1], risen[-1][2]) == pytest.approx((500, 800), abs=64)
    alerts = reader.execute("SELECT subject, code FROM report_alerts WHERE code = 'shock' OR code LIKE 'friction%'")
    assert sorted(alerts) == [("mill-01/Y", "shock"), ("picker-01/X", "friction_rising")]
