"""`init` finds the axes, writes what runs as it is, and leaves open only what a recording cannot tell."""

import json
import re

import numpy as np
import pytest
import xlsxwriter
import yaml

import axislife
from axislife.models.errors import InputError
from axislife.services.recording.starter.starting import start, starter_fleet
from axislife.streams.fleet import parse_fleet
from support import cli


def machines_of(text):
    return yaml.safe_load(text)["machines"]


def signals_of(text):
    axes = machines_of(text)[0]["axes"]
    return {axis["id"]: {role: signal["name"] for role, signal in axis["signals"].items()} for axis in axes}


def travel(status):
    return {axis.id.split("/")[1]: axis.travel_km * 1000 for axis in status.axes}


def saved(folder, text, name="run.csv"):
    (folder / name).write_text(text)
    return str(folder / name)


def strokes(header, *columns):
    """Twenty seconds of a 100 mm sine at 50 Hz. Each column is made from the position and the velocity."""
    t = np.arange(1000) / 50
    x, v = 50 * np.sin(t), 50 * np.cos(t)
    stamps = np.datetime_as_string(np.datetime64("2026-01-05T06:00", "ms") + np.arange(1000) * 20)
    rows = zip(stamps, *(np.broadcast_to(column(x, v), t.shape) for column in columns), strict=True)
    return f"time,{header}\n" + "".join(",".join(map(str, row)) + "\n" for row in rows)


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("X_pos,X_torque,Y_pos,C_pos", {"X": {"position": "X_pos", "load": "X_torque"}, "Y": {"position": "Y_pos"}}),
        ("Position [mm],Force [N]", {"X": {"position": "Position [mm]", "load": "Force [N]"}}),
        ("lift.SetPos,lift.ActPos,lift.ActVelo", {"lift": {"position": "lift.ActPos", "velocity": "lift.ActVelo"}}),
        ("x,y,rpm", {"X": {"position": "x"}, "Y": {"position": "y"}}),
        ("demand_pos,actual_pos,demand_curr", {"X": {"position": "actual_pos", "load": "demand_curr"}}),
        ("Digital Position,Position (mm),Y_ref_pos", {"X": {"position": "Position (mm)"}}),
        ("s soll/Z,s ist/Z,s diff/Z,I ist/Z", {"Z": {"position": "s ist/Z", "load": "I ist/Z"}}),
        ("joint.1.pos-cmd,joint.1.pos-fb", {"joint-1": {"position": "joint.1.pos-fb"}}),
        ("X_pos,X_acc [m/s^2]", {"X": {"position": "X_pos"}}),
        ("a,b", {"X": {"position": "FILL_IN"}}),
    ],
)
def test_axes_are_found_by_their_names(tmp_path, header, expected):
    rows = (f"2026-01-05T06:00:0{i}Z" + f",{i}" * (header.count(",") + 1) for i in range(5))
    assert signals_of(start([saved(tmp_path, "\n".join([f"time,{header}", *rows]) + "\n")]).text) == expected


def test_nothing_that_the_recording_does_not_tell_is_written_as_a_value(tmp_path):
    text = start([saved(tmp_path, strokes("X_pos [mm],X_load", lambda x, v: x, lambda x, v: v))]).text
    axis = {"id": "X", "signals": {"position": {"name": "X_pos [mm]", "unit": "mm"}}}
    assert machines_of(text) == [
        {"id": "machine-01", "axes": [axis | {"components": [{"id": "guide"}, {"id": "screw"}]}]}
    ]
    assert re.search(r"# max_speed: 0.075 m/s .* 0.05 m/s", text)
    assert all(f"# {key}:" in text for key in ("load", "mass", "part", "installed", "lubrication"))


def test_a_unit_at_the_end_of_a_name_is_told(tmp_path):
    text = start(
        [saved(tmp_path, strokes("pos_mm,speed_mm_s,current_A", *[lambda x, v: x, *[lambda x, v: v] * 2]))]
    ).text
    (axis,) = machines_of(text)[0]["axes"]
    assert (axis["id"], [signal["unit"] for signal in axis["signals"].values()]) == ("X", ["mm", "mm/s", "A"])


def test_every_key_that_is_offered_can_be_given_as_its_comment_shows(tmp_path):
    text = start([saved(tmp_path, strokes("X_pos [mm],X_load [A]", lambda x, v: x, lambda x, v: v))]).text
    given = re.sub(r"# (\w+): +# .*?such as (\{.*\}|[^,;\n]+).*", r"\1: \2", text).replace("# max_speed", "max_speed")
    (machine,) = parse_fleet(given).machines
    assert (machine.timezone, machine.axes[0].mass, machine.axes[0].drive.torque_constant) == (
        "Europe/Berlin",
        120,
        1.4,
    )
    assert machine.axes[0].components[0].lubrication.last.year == 2026


@pytest.mark.parametrize(
    ("name", "position", "velocity", "expected"),
    [
        ("X_vel [mm/s]", lambda x, v: 2 * x, lambda x, v: abs(v), ({"scale": 0.5}, {"unit": "mm/s", "signed": False})),
        ("X_vel", lambda x, v: x, lambda x, v: 60 * v, ({}, {"unit": "mm/min"})),
        ("X_vel [m/s]", lambda x, v: x, lambda x, v: -v / 1000, ({}, {"unit": "m/s", "scale": -1})),
        ("X_vel [mm/s]", lambda x, v: x, lambda x, v: 7 * v, ({}, None)),
    ],
    ids=["a diameter", "its unit", "its sign", "no fit"],
)
def test_the_velocity_is_held_against_the_position(tmp_path, name, position, velocity, expected):
    text = start([saved(tmp_path, strokes(f"X_pos [mm],{name}", position, velocity))]).text
    signals = machines_of(text)[0]["axes"][0]["signals"]
    assert signals["position"] == {"name": "X_pos [mm]", "unit": "mm"} | expected[0]
    assert signals.get("velocity") == (expected[1] and {"name": name} | expected[1])


def test_a_table_without_a_header_is_offered_with_its_units_left_open(tmp_path):
    rows = "".join(f"{row * 0.002:.3f} {np.sin(row / 9):.4f} {np.cos(row):.4f}\n" for row in range(99))
    path = saved(tmp_path, rows)
    (machine,) = machines_of(start([path]).text)
    assert machine["time"] == {"name": "column 1", "unit": "FILL_IN"}
    assert machine["axes"][0]["signals"]["position"] == {"name": "column 2", "unit": "FILL_IN"}
    with pytest.raises(InputError, match=r"does not tell the unit of 'column 2' or its time base.*axislife init"):
        starter_fleet([path], None)


def test_like_machines_share_a_template(tmp_path):
    head, *rows = strokes("X_pos [mm]", lambda x, v: x).splitlines()
    text = start([saved(tmp_path, f"{head},machine\n" + "".join(f"{r},{m}\n" for r in rows for m in "ab"))]).text
    assert machines_of(text) == [{"id": name, "template": "like-a"} for name in "ab"]
    assert [machine.axes[0].signals.position.name for machine in parse_fleet(text).machines] == ["X_pos [mm]"] * 2


PARTS = [
    ["Machine", "Site", "Axis", "Mass [kg]", "Part no.", "Type", "Installed", "Last greased", "Remark"],
    ["mill 1", "North", "X", "700", "SGH25A", "", "01.06.2021", "15.01.2026", "noisy"],
    ["", "", "", "", "SFNU2510", "", "01.06.2021", "", ""],
    ["", "", "Z", "", "HGH25CA", "", "", "", ""],
    ["mill 2", "South", "X", "700", "SGH25A", "", "03.02.2022", "", ""],
    ["", "", "", "", "SFNU2510", "", "", "", ""],
    ["", "", "Z", "", "HGH25CA", "", "", "", ""],
    ["saw: #3", "", "feed", "80,5", "Q-77", "Ball screw", "", "", ""],
]


@pytest.mark.parametrize("as_workbook", [False, True], ids=["csv", "xlsx"])
def test_a_list_of_parts_becomes_machines(tmp_path, caplog, as_workbook):
    path = saved(tmp_path, "Parts of hall 2\n" + "".join(";".join(row) + "\n" for row in PARTS), "parts.dat")
    if as_workbook:
        with xlsxwriter.Workbook(path) as workbook:
            sheet = workbook.add_worksheet()
            for number, row in enumerate(PARTS):
                sheet.write_row(number, 0, row)
    text = start([path]).text
    first, second, saw = parse_fleet(text).machines
    assert [machine.get("template") for machine in machines_of(text)] == ["like-mill 1", "like-mill 1", None]
    assert [(part.id, part.kind) for part in second.axes[0].components] == [
        ("guide", "profile_guide"),
        ("screw", "ball_screw"),
    ]
    guides = [machine.axes[0].components[0] for machine in (first, second)]
    assert [str(guide.installed.date()) for guide in guides] == ["2021-06-01", "2022-02-03"]
    assert (guides[0].lubrication.last.day, guides[1].lubrication.last, second.site) == (15, None, "South")
    assert (saw.id, saw.axes[0].mass, saw.axes[0].components[0].kind) == ("saw: #3", 80.5, "ball_screw")


def test_what_a_list_leaves_unclear_is_left_out_with_a_warning(tmp_path):
    path = saved(tmp_path, "machine,axis,guide,screw,mass,installed\nm1,X,SGH25A,SFNU2510,700,03/04/2021\n")
    result = cli.axislife("init", path, saved(tmp_path, strokes("X_pos [mm]", lambda x, v: x), "x.csv"), cwd=tmp_path)
    assert "line 2: '700' under 'mass' is left out" in result.stderr
    assert "day or the month" in result.stderr
    parts = [{"id": "guide", "part": "SGH25A"}, {"id": "screw", "part": "SFNU2510"}]
    axis = {"id": "X", "signals": {"position": {"name": "X_pos [mm]", "unit": "mm"}}, "components": parts}
    assert machines_of((tmp_path / "fleet.yaml").read_text()) == [{"id": "m1", "axes": [axis]}]


def test_the_michigan_mill_gets_its_actual_signals_and_no_spindle(shared):
    recording = str(shared / "recordings/michigan-mill/experiment_01.csv")
    text = start([recording]).text
    assert signals_of(text).keys() == {"X1", "Y1", "Z1"}
    assert signals_of(text)["X1"] == {
        "position": "X1_ActualPosition",
        "velocity": "X1_ActualVelocity",
        "load": "X1_CurrentFeedback",
    }
    with pytest.raises(InputError, match=r"line \d+: fill in interval"):
        parse_fleet(text)
    for key, value in {"interval": "100 ms", "position": "mm", "velocity": "mm/s", "load": "A"}.items():
        text = re.sub(rf"({key}\b.*?)FILL_IN", rf"\g<1>{value}", text)
    assert travel(axislife.analyze(recording, parse_fleet(text)))["X1"] == pytest.approx(0.436, rel=0.01)


def test_the_mazaks_diameter_is_found_by_its_feed_rate(shared):
    days = sorted(map(str, shared.glob("recordings/nist-mazak/Mazak01-*.txt")))
    text = start([days[3]]).text
    described = start([days[3], str(shared / "recordings/nist-mazak/Devices.xml")]).text
    assert machines_of(described) == [machines_of(text)[0] | {"id": "Mazak01"}]
    assert signals_of(text) == {a: {"position": f"{a}abs", "velocity": f"{a}frt", "load": f"{a}load"} for a in "XYZ"}
    metres = travel(axislife.analyze(days, parse_fleet(text)))
    assert 95 < metres["X"] < 125
    assert 215 < metres["Z"] < 240


@pytest.mark.parametrize(
    ("recording", "axis", "millimetres"),
    [
        ("recordings/sinumerik-edge/capture.json", "Y1", 874.5),
        ("faults/grafana-units-in-cells/panel.csv", "X", 799.95),
        ("faults/halscope-log/halscope.log", "joint-0", 79.995),
        ("faults/init-misses-position/heidenhain.csv", "Y", 79.995),
        ("faults/init-misses-position/ros.csv", "rail_joint", 799.95),
        ("faults/init-misses-position/sinumerik-trace.csv", "AX1", 64.84),
        ("faults/no-header/camonitor.log", "AXIS1", 79.995),
        ("faults/path-position/rec.shdr", "X", 4000),
        ("faults/rockwell-trend/trend.csv", "X", 799.95),
        ("faults/sinumerik-trace-xml/trace.xml", "AX1", 79.96),
        ("faults/tia-trace/trace.csv", "X", 64.84),
        ("faults/timeseries-position/rec.shdr", "X", 3999.4),
        ("faults/tncscope-sco/trace.sco", "Y", 79.995),
    ],
)
def test_a_controllers_export_gives_travel_and_a_greasing_date_with_no_edit(shared, recording, axis, millimetres):
    path = str(shared / recording)
    status = axislife.analyze(path, starter_fleet([path], None))
    assert travel(status)[axis] * 1000 == pytest.approx(millimetres, rel=0.005)
    parts = [part for part in status.components if part.id.split("/")[1] == axis]
    assert [(bool(part.lubrication.due), part.life_used, bool(part.missing)) for part in parts] == [
        (True, None, True)
    ] * 2


def test_analyze_needs_no_fleet_file_unless_one_is_named(tmp_path):
    path = saved(tmp_path, strokes("X_pos [mm]", lambda x, v: x))
    (axis,) = json.loads(cli.axislife("analyze", path, "--json", "--machine", "m7", cwd=tmp_path).stdout)["axes"]
    six_strokes_and_a_rest = 50 + 5 * 100 + 50 * (1 + np.sin(19.98))
    assert (axis["id"], axis["travel_km"] * 1e6) == ("m7/X", pytest.approx(six_strokes_and_a_rest, rel=0.001))
    assert "no fleet file" in cli.axislife("analyze", path, "--fleet", "fleet.yaml", cwd=tmp_path, expect=2).stderr
    assert [file.name for file in tmp_path.iterdir()] == ["run.csv"]


def test_without_a_recording_it_writes_an_example_and_never_overwrites(tmp_path):
    cli.axislife("init", cwd=tmp_path)
    assert "SGH25A" in cli.axislife("check", cwd=tmp_path).stdout
    assert "--force" in cli.axislife("init", cwd=tmp_path, expect=2).stderr
