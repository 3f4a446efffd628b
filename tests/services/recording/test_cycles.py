"""Duty cycles in place of recordings."""

import pytest
from pytest import approx

import axislife
from axislife.models.errors import InputError
from axislife.services.recording.cycles.reading import is_duty_cycle
from axislife.streams.fleet import parse_fleet
from support.motion import SCREW, codes, make_fleet
from support.parts import LAYOUT, G

OUT_AND_BACK = "speed: 1 m/s\nacceleration: 5 m/s^2\nmoves:\n  - {to: 1 m}\n  - {to: 0 m}\n"
THK_SCREW = {"id": "screw", "kind": "ball_screw", "dynamic_rating": "5400 N", "lead": "40 mm", "load_factor": 1.5}
UNBUILT = """
machines:
  - id: m
    axes:
      - {id: X, mass: 10 kg, components: [{id: screw, part: SFU2005}]}
      - {id: Y, mass: 20 kg, components: [{id: screw, part: SFU2005}]}
      - {id: Z, mass: 30 kg, components: [{id: screw, part: SFU2005}]}
"""


@pytest.fixture
def analyze(tmp_path):
    def of(text, fleet=None, name="cycle.yaml", encoding="utf-8"):
        (tmp_path / name).write_text(text, encoding)
        return axislife.analyze(tmp_path / name, fleet or make_fleet())

    return of


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"signals": {"load": {"name": "i", "unit": "percent", "signed": False}}, "drive": {"rated_torque": "9 N*m"}},
        {"machine": {"sampling": "on_change"}, "max_speed": "0.1 m/s", "deadband": "1 mm", "acceleration": "1 m/s^2"},
    ],
)
def test_thks_screw_example_holds_whatever_the_settings_for_telemetry(analyze, settings):
    fleet = make_fleet(THK_SCREW, mass="80 kg", friction={"coefficient": 0.003, "drag": "15 N"}, **settings)
    moves = "".join(f"  - {{to: {to} m, speed: 1 m/s, ramp_up: 0.15 s, dwell: 2.6 s}}\n" for to in (1, 0))
    status = analyze(f"moves:\n{moves}", fleet)
    assert status.component("m/X/screw").rated_life_km == approx(81_700, rel=0.005)
    assert not codes(status.axis("m/X"))


def test_thks_guide_example_holds_with_its_second_mass_as_payload(analyze):
    guide = {"kind": "profile_guide", "dynamic_rating": "50.2 kN", "static_rating": "81.4 kN", "load_factor": 1.5}
    fleet = make_fleet(
        guide | {"id": "guide", "rail_spacing": "400 mm", "block_spacing": "600 mm"},
        mass="800 kg",
        center_of_mass={"x": "120 mm", "y": "50 mm", "z": "350 mm"},
        payload={"center_of_mass": {"z": "200 mm"}},
    )
    move = "speed: 0.5 m/s, ramp_up: 0.05 s, ramp_down: 0.15 s, payload: 500 kg"
    status = analyze(f"moves: [{{distance: 1450 mm, {move}}}, {{distance: -1450 mm, {move}}}]", fleet)
    guide = status.component("m/X/guide")
    assert (guide.equivalent_load_n, guide.rated_life_km, guide.static_safety) == approx((4492, 20_600, 10.2), rel=0.01)


@pytest.mark.parametrize("drive", [{}, {"rated_torque": "2 N*m", "inertia": "0.001 kg*m^2", "drag_torque": "0.3 N*m"}])
def test_a_process_force_opposes_its_move_and_presses_in_a_pause(analyze, drive):
    fleet = make_fleet(SCREW, mass="0 kg", drive=drive)
    moves = "[{to: 1 m, force: 2 kN}, {dwell: 3 s, force: 5 kN}, {to: 0 m}]"
    status = analyze(f"speed: 0.2 m/s\nacceleration: 2 m/s^2\nmoves: {moves}", fleet)
    screw = status.component("m/X/screw")
    assert (screw.equivalent_load_n, screw.peak_load_n) == approx((2000 / 2 ** (1 / 3), 5000), rel=0.005)
    assert ("motor_overload" in codes(screw)) == bool(drive)


def test_a_short_move_never_reaches_its_speed_and_the_cycle_time_sets_the_pace(analyze):
    text = "cycle_time: 10 s\n" + OUT_AND_BACK.replace("to: 1 m", "to: 50 mm")
    status = analyze(text, make_fleet(SCREW, friction={"coefficient": 0}))
    axis = status.axis("m/X")
    assert axis.travel_km / axis.covered_hours == approx(0.1 * 360 / 1000)
    assert status.component("m/X/screw").equivalent_load_n == approx(500, rel=0.005)
    assert not codes(axis)


def test_short_strokes_and_temperature_reach_the_life(analyze):
    fleet = make_fleet({"id": "b", "part": "LBCR 20 D", "load_factor": 1, **LAYOUT})
    status = analyze("temperature: 150 degC\n" + OUT_AND_BACK.replace("to: 1 m", "to: 13.8 mm"), fleet)
    assert status.component("m/X/b").rated_life_km == approx(100 * 0.54 * (0.9 * 2200 / (25 * G)) ** 3, rel=0.005)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_cycle_is_known_by_its_content(analyze, encoding):
    text = "moves:\r\n- {to: 1 m}\r\n- {to: 0 m}\r\nspeed: 1 m/s\r\nacceleration: 5 m/s^2"
    axis = analyze(text, name="cycle.txt", encoding=encoding).axis("m/X")
    assert axis.travel_km / axis.covered_hours == approx(3.6 / 1.2)


def test_a_machine_without_signals_takes_one_cycle_for_each_axis(tmp_path):
    for axis in "XY":
        (tmp_path / axis).write_text(f"axis: {axis}\n{OUT_AND_BACK}")
    status = axislife.analyze([tmp_path / "X", tmp_path / "Y"], parse_fleet(UNBUILT))
    peaks = {part.id: part.peak_load_n for part in status.components}
    assert peaks == approx({"m/X/screw": 10 * (5 + 0.004 * G), "m/Y/screw": 20 * (5 + 0.004 * G)})


def test_a_machine_without_signals_refuses_a_recording(analyze):
    with pytest.raises(InputError, match="under `signals`"):
        analyze("time,X\n2026-01-05T06:00:00Z,1\n2026-01-05T06:00:01Z,2\n", parse_fleet(UNBUILT), "run.csv")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("to: 1 m}", "to: 1}", r"line 4: moves\[1\]\.to: 1 needs a unit"),
        ("to: 1 m}", "to: 1 m, dwel: 1 s}", r"line 4: moves\[1\]\.dwel: unknown key. Did you mean 'dwell'"),
        ("to: 1 m}", "to: 1 m, distance: 1 m}", r"line 4: .*either `to` or `distance`"),
        ("to: 1 m}", "speed: 1 m/s, dwell: 1 s}", r"line 4: moves\[1\]\.to: missing"),
        ("to: 0 m", "to: 400 mm", r"line 5: moves\[2\]: the cycle ends at 400 mm"),
        ("to: 0 m", "to: 1 m", r"line 5: .* there already"),
        ("speed: 1 m/s", "", r"line 4: moves\[1\]\.speed: missing"),
        ("acceleration: 5 m/s^2", "", r"line 4: moves\[1\]\.acceleration: missing"),
        ("1 m/s", "1 mm/min", r"line 3: moves: a cycle may last a day"),
        ("moves:", "cycle_time: 2 s\nmoves:", r"line 3: cycle_time: the moves alone take 2.4 s"),
        ("moves:", "axis: Q\nmoves:", r"line 3: axis: m has no axis 'Q'"),
        ("moves:", "machine: q\nmoves:", r"line 3: machine: The fleet has no machine 'q'"),
        ("moves:", "move:", r"line 3: move: unknown key"),
        (OUT_AND_BACK, "moves: [{dwell: 1 s}]", r"line 1: moves: nothing moves"),
    ],
)
def test_a_fault_is_named_with_its_file_line_and_key(analyze, old, new, message):
    with pytest.raises(InputError, match=rf"cycle\.yaml, {message}"):
        analyze(OUT_AND_BACK.replace(old, new))


@pytest.mark.parametrize("ramp", [0.001, 0.0025, 0.005, 0.007, 0.015, 0.3])
@pytest.mark.parametrize("cruise", [0, 0.1])
def test_even_the_shortest_ramps_do_all_their_damage(analyze, ramp, cruise):
    moves = (f"{{to: {to} m, speed: 0.1 m/s, ramp_up: {ramp} s}}" for to in (0.1 * (ramp + cruise), 0))
    status = analyze(f"moves: [{', '.join(moves)}]", make_fleet(SCREW, friction={"coefficient": 0}))
    screw, force = status.component("m/X/screw"), 100 * 0.1 / ramp
    assert screw.peak_load_n == approx(force, rel=0.01)
    assert screw.equivalent_load_n == approx(force * (ramp / (ramp + cruise)) ** (1 / 3), rel=0.02)


def test_a_ramp_takes_at_least_a_millisecond(analyze):
    text = OUT_AND_BACK.replace("1 m/s\n", "1 mm/s\n").replace("to: 1 m", "to: 5 mm")
    status = analyze(text, make_fleet(SCREW, friction={"coefficient": 0}))
    assert status.component("m/X/screw").peak_load_n == approx(100 * 1.0, rel=0.01)


def test_a_cycle_and_a_recording_do_not_mix(tmp_path):
    (tmp_path / "cycle.yaml").write_text(OUT_AND_BACK)
    (tmp_path / "run.csv").write_text("t,x\n0,0\n1,1\n")
    with pytest.raises(InputError, match=r"run\.csv is no duty cycle"):
        axislife.analyze([tmp_path / "cycle.yaml", tmp_path / "run.csv"], make_fleet())


def test_a_file_of_empty_lines_is_soon_known_to_be_no_cycle(tmp_path):
    path = tmp_path / "empty.csv"
    path.write_text("time,x\n" + "\n" * 100_000)
    assert not is_duty_cycle(str(path))
