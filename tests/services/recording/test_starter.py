"""`init` finds the axes, and leaves only what a recording cannot tell."""

import re

import pytest
import yaml

import axislife
from axislife.models.errors import InputError
from axislife.services.recording.starter.text import starter_text
from axislife.streams.fleet import parse_fleet
from support import cli

MECHANICS = {
    "mounting": "horizontal",
    "mass": "100 kg",
    "z": "100 mm",
    "rated_torque": "10 N*m",
    "torque_constant": "1 N*m/A",
    "guide, part": "SGH25A",
    "screw, part": "SFNU2510",
    "rail_spacing": "400 mm",
    "block_spacing": "300 mm",
    "signed": "true",
}


def filled(text, **units):
    for key, value in MECHANICS.items():
        text = text.replace(f"{key}: FILL_IN", f"{key}: {value}")
    for key, value in units.items():
        text = re.sub(rf"({key}\b.*?)FILL_IN", rf"\g<1>{value}", text)
    return parse_fleet(text)


def signals_of(text):
    axes = yaml.safe_load(text)["machines"][0]["axes"]
    return {axis["id"]: {role: signal["name"] for role, signal in axis["signals"].items()} for axis in axes}


def travel(recording, fleet):
    return {axis.id.split("/")[1]: axis.travel_km * 1000 for axis in axislife.analyze(recording, fleet).axes}


@pytest.mark.parametrize(
    ("header", "expected"),
    [
        ("X_pos,X_torque,Y_pos,C_pos", {"X": {"position": "X_pos", "load": "X_torque"}, "Y": {"position": "Y_pos"}}),
        ("Position [mm],Force [N]", {"X": {"position": "Position [mm]", "load": "Force [N]"}}),
        ("lift.SetPos,lift.ActPos,lift.ActVelo", {"lift": {"position": "lift.ActPos", "velocity": "lift.ActVelo"}}),
        ("x,y,rpm", {"X": {"position": "x"}, "Y": {"position": "y"}}),
        ("a,b", {"X": {"position": "FILL_IN"}}),
    ],
)
def test_axes_are_found_by_their_names(tmp_path, header, expected):
    rows = (f"2026-01-05T06:00:0{i}Z" + f",{i}" * (header.count(",") + 1) for i in range(5))
    (tmp_path / "run.csv").write_text("\n".join([f"time,{header}", *rows]) + "\n")
    assert signals_of(starter_text([str(tmp_path / "run.csv")])) == expected


def test_the_michigan_mill_gets_its_actual_signals_and_no_spindle(shared):
    recording = str(shared / "recordings/michigan-mill/experiment_01.csv")
    text = starter_text([recording])
    assert signals_of(text).keys() == {"X1", "Y1", "Z1"}
    assert signals_of(text)["X1"] == {
        "position": "X1_ActualPosition",
        "velocity": "X1_ActualVelocity",
        "load": "X1_CurrentFeedback",
    }
    with pytest.raises(InputError, match=r"line \d+: fill in interval"):
        parse_fleet(text)
    fleet = filled(text, interval="100 ms", position="mm", velocity="mm/s", load="A")
    assert travel(recording, fleet)["X1"] == pytest.approx(0.436, rel=0.01)


def test_the_mazak_gets_machine_coordinates_and_units_from_its_description(shared):
    days = sorted(map(str, shared.glob("recordings/nist-mazak/Mazak01-*.txt")))
    text = starter_text([days[1], str(shared / "recordings/nist-mazak/Devices.xml")])
    assert signals_of(starter_text([days[1]])) == signals_of(text)
    assert signals_of(text) == {axis: {"position": f"{axis}abs", "load": f"{axis}load"} for axis in "XYZ"}
    assert travel(days, filled(text))["X"] == pytest.approx(359.3, rel=0.01)


def test_the_sinumerik_captures_second_axis_travels_874_mm_with_one_gap(shared):
    recording = str(shared / "recordings/sinumerik-edge/capture.json")
    fleet = filled(starter_text([recording]), position="mm", load="N*m")
    (axis,) = (axis for axis in axislife.analyze(recording, fleet).axes if axis.id.endswith("/Y1"))
    assert (axis.travel_km * 1e6, axis.gaps) == (pytest.approx(874, rel=0.01), 1)


def test_without_a_recording_it_writes_an_example_and_never_overwrites(tmp_path):
    cli.axislife("init", cwd=tmp_path)
    assert "SGH25A" in cli.axislife("check", cwd=tmp_path).stdout
    assert "--force" in cli.axislife("init", cwd=tmp_path, expect=2).stderr
