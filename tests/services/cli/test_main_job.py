"""From a recording to life and due dates, through the command as a user runs it."""

import os
import subprocess
import sys

import pandas as pd
import pytest

import axislife as api
from support.cli import COMMAND, axislife, axislife_json
from support.motion import START, fleet_text, shuttle, write_csv

MOTION = shuttle(dt=0.01)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fleet.yaml").write_text(fleet_text())
    write_csv(tmp_path / "run.csv", t=MOTION.t, x=MOTION.x)
    return tmp_path


def but_for_rounding(value):
    if isinstance(value, dict):
        return {key: but_for_rounding(item) for key, item in value.items()}
    if isinstance(value, list):
        return list(map(but_for_rounding, value))
    return pytest.approx(value, rel=1e-12, abs=0) if isinstance(value, float) else value


def by_id(items):
    return {item["id"]: item for item in items}


@pytest.mark.parametrize("experiment", ["01", "03"])
def test_the_michigan_mill_travels_436_mm_and_all_four_parts_get_a_life_and_a_date(shared, experiment):
    recording = shared / f"recordings/michigan-mill/experiment_{experiment}.csv"
    status = axislife_json("analyze", recording, "--fleet", shared / "cases/michigan-mill.yaml")
    x = by_id(status["axes"])["michigan-mill/X"]
    assert x["travel_km"] == pytest.approx(436e-6, rel=0.01)
    assert ("position_jumps" in {warning["code"] for warning in x["warnings"]}) == (experiment == "03")
    assert [bool(part["rated_life_km"] and part["lubrication"]["due"]) for part in status["components"]] == [True] * 4


def test_ingest_and_status_give_the_figures_of_analyze(shared, store_url):
    recording = shared / "recordings/michigan-mill/experiment_03.csv"
    fleet, start = ("--fleet", shared / "cases/michigan-mill.yaml"), ("--start", "2026-01-05T06:00Z")
    expected = axislife_json("analyze", recording, *fleet, *start)
    assert axislife_json("ingest", recording, recording, *fleet, *start, "--store", store_url)["already_counted"] > 0
    assert axislife_json("status", *fleet, "--store", store_url, "--as-of", expected["as_of"]) == expected
    now = by_id(axislife_json("status", *fleet, "--store", store_url)["components"])
    assert {id: part["life_used"] for id, part in now.items()} == {
        p["id"]: p["life_used"] for p in expected["components"]
    }


def test_the_mazak_days_give_the_same_travel_in_any_order_and_when_repeated(shared):
    days, fleet = sorted(shared.glob("recordings/nist-mazak/Mazak01-*.txt")), shared / "cases/nist-mazak.yaml"
    assert "too slow" in axislife("ingest", *days, "--fleet", fleet, "--store", "a.db").stderr
    axislife("ingest", *(days[i] for i in (3, 0, 4, 2, 1, 3, 0)), "--fleet", fleet, "--store", "b.db")
    in_order, shuffled = (axislife_json("status", "--fleet", fleet, "--store", name) for name in ("a.db", "b.db"))
    assert [axis["travel_km"] for axis in in_order["axes"]] == pytest.approx([0.3593, 0.2872], rel=0.005)
    for group, name in ("axes", "travel_km"), ("axes", "covered_hours"), ("components", "life_used"):
        expected = {id: item[name] for id, item in by_id(in_order[group]).items()}
        assert {id: item[name] for id, item in by_id(shuffled[group]).items()} == pytest.approx(expected, rel=1e-3)


def test_the_python_interface_takes_files_arrays_and_data_frames():
    expected = axislife_json("analyze", "run.csv", "--start", START.isoformat())
    table = pd.read_csv("run.csv", converters=dict.fromkeys("tx", float))
    for data in "run.csv", ["run.csv"], table, {name: table[name].to_numpy() for name in table}:
        assert api.analyze(data, "fleet.yaml", start=START).to_dict() == but_for_rounding(expected)
    assert expected["axes"][0]["travel_km"] == pytest.approx(0.01)


def test_forget_clears_a_span_for_another_ingest():
    ingest = ("ingest", "run.csv", "--start", "2026-01-05 06:01")
    axislife(*ingest)
    assert axislife_json("forget", "m/X", "--from", "2026-01-05", "--to", "2026-01-06")["travel_km"] == pytest.approx(
        0.01
    )
    assert [part["life_used"] for part in axislife_json("status")["components"]] == [None, None]
    assert axislife_json(*ingest)["counted"] == len(MOTION.t)
    assert axislife_json("status", "m/X/screw")["components"][0]["travel_km"] == pytest.approx(0.01)


@pytest.mark.parametrize(
    ("content", "message"),
    [("", "empty"), ("t,x\n", "no "), ("t,position\n0,1\n", "position"), ("t,x\nnow,1\nlater,2\n", "time")],
)
def test_a_recording_that_cannot_be_used_stops_the_ingest_before_any_store_is_made(folder, content, message):
    (folder / "bad.csv").write_text(content)
    done = axislife("ingest", "run.csv", "bad.csv", "--start", "2026-01-05", expect=2)
    assert "bad.csv" in done.stderr
    assert message in done.stderr
    assert not done.stdout
    assert not (folder / "axislife.db").exists()


def test_bad_rows_are_counted_and_named_and_the_rest_goes_on(folder):
    lines = (folder / "run.csv").read_text().splitlines()
    lines[30], lines[60], lines[90] = "0.29,NaN", "0.59,error", "0.123,0.4"
    lines.insert(200, lines[199])
    (folder / "run.csv").write_text("\n".join(lines) + "\n")
    assert "line 31" in axislife("analyze", "run.csv").stderr
    (axis,) = axislife_json("analyze", "run.csv")["axes"]
    assert (axis["rejected"], axis["samples"], axis["travel_km"]) == (3, len(MOTION.t) - 3, pytest.approx(0.01))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["ingest", "run.csv"], "--start"),
        (["analyze", "run.csv", "--machine", "n"], "no machine 'n'"),
        (["analyze", "nothing.csv"], "nothing.csv"),
        (["analyze", "run.csv", "--as-of", "yesterday"], "--as-of"),
        (["analyze", "run.csv", "--fleet", "other.yaml"], "no fleet file at other.yaml"),
        (["status"], "no store at axislife.db"),
        (["status", "--store", "mysql://db/plant"], "postgresql://"),
        (["forget", "m", "--from", "2026-01-01", "--to", "2026-01-02"], "such as m/X"),
    ],
)
def test_settings_that_cannot_be_used_end_with_status_2(arguments, message):
    assert message in axislife(*arguments, expect=2).stderr


def test_names_stay_text_on_any_terminal(folder):
    (folder / "fleet.yaml").write_text(fleet_text(machine={"id": "[red]:smile: 铣床"}))
    assert "[red]:smile: 铣床/X/guide" in axislife("analyze", "run.csv").stdout
    assert (
        "[red]:smile: ??/X/guide"
        in axislife("analyze", "run.csv", env=os.environ | {"PYTHONIOENCODING": "ascii"}).stdout
    )


@pytest.mark.parametrize(
    ("arguments", "unwanted"),
    [(["--help"], {"numpy", "pydantic", "sqlalchemy"}), (["status"], {"numba", "pint", "faust", "pyarrow", "alembic"})],
)
def test_light_commands_import_nothing_heavy(arguments, unwanted):
    axislife("ingest", "run.csv", "--start", "2026-01-05")
    done = subprocess.run(
        [sys.executable, "-X", "importtime", *COMMAND[1:], *arguments], capture_output=True, text=True
    )
    assert done.returncode == 0
    assert not unwanted & {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}


def test_runs_without_dates_follow_one_another_but_a_repeat_or_a_shorter_export_adds_nothing():
    write_csv("half.csv", t=MOTION.t, x=MOTION.x / 2)
    write_csv("start.csv", t=MOTION.t[:50], x=MOTION.x[:50])
    status = axislife_json("analyze", "run.csv", "start.csv", "half.csv", "run.csv")
    assert status["axes"][0]["travel_km"] == pytest.approx(0.015, rel=1e-3)
    warning = axislife("ingest", "run.csv", "half.csv", "--start", "2026-01-05").stderr
    assert "half.csv begins at the same instant as run.csv" in warning


def test_files_are_read_oldest_first_so_that_a_held_payload_is_known(folder):
    (folder / "fleet.yaml").write_text(
        fleet_text(mounting="vertical", signals={"payload": {"name": "m", "unit": "kg"}})
    )
    for name, first in ("early.csv", 0), ("late.csv", 5000):
        rows = (f"{row / 100},{row / 10_000},{'' if row else 50}\n" for row in range(first, first + 5000))
        (folder / name).write_text("t,x,m\n" + "".join(rows))
    screw = by_id(axislife_json("analyze", "late.csv", "early.csv")["components"])["m/X/screw"]
    assert screw["equivalent_load_n"] == pytest.approx(150 * 9.80665, rel=1e-3)
