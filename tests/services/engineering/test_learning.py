"""What an axis's own signals tell of it, and how that reaches the fleet file."""

import numpy as np
import pytest

import axislife
from axislife.services.engineering.learning import learn, write_learned
from axislife.services.recording.analysis import analysis, frames_of
from axislife.streams.fleet import load_fleet, parse_fleet
from axislife.streams.fleet.editing import add_to_axes
from axislife.streams.frame import concatenate
from support.cli import axislife as run
from support.cli import axislife_json
from support.ledger import only
from support.motion import SCREW, START, codes, fleet_text, frame, make_fleet, shuttle, write_csv

FORCE, TORQUE = ({"load": {"name": "f", "unit": unit}} for unit in ("N", "N*m"))
PER_NEWTON = 0.01 / (2 * np.pi)


def learned_from(frames, fleet):
    with analysis(frames, fleet, None) as result:
        return learn(result.store, result.fleet, as_of=result.status.as_of), result.status


def terms(learned):
    return learned.inertia_kg, learned.viscous_n_s_m, learned.coulomb_n


def moving(inertia=150, weight=0.0, cutting=0.0, dt=0.004):
    """Rapids at two speeds and a feed, with 40 N and 100 N·s/m of friction. Half of the feed is against `cutting`."""
    frames, since = [], 0.0
    for stroke, speed, ramp, cycles in (0.5, 0.8, 0.2, 10), (0.3, 0.45, 0.15, 10), (0.2, 0.02, 0.05, 4):
        t, x, v, a = shuttle(stroke, speed, ramp, cycles=cycles, dt=dt, phase=0.0013)
        cut = cutting * (speed < 0.1) * (x > 0.05) * (x < 0.15)
        force = inertia * a + 100 * v + (40 + cut) * np.sign(v) + weight + np.random.default_rng(1).normal(0, 4, len(t))
        frames.append(frame(1 + since + t, x=x.round(6), f=force))
        since += t[-1] + dt
    return concatenate(frames)


def scaled(whole, factor):
    return frame((whole.time - whole.time[0]) / 1e9, x=whole.signals["x"], f=whole.signals["f"] * factor)


@pytest.mark.parametrize("cutting", [0, 800])
def test_inertia_and_friction_are_found_also_while_the_axis_cuts(cutting):
    (learned,), status = learned_from([moving(cutting=cutting)], make_fleet(SCREW, mass=None, signals=FORCE))
    assert terms(learned) == pytest.approx((150, 100, 40), rel=0.03)
    assert status.axes[0].to_learn == ["mass", "friction.drag", "friction.viscous"]


def test_feeds_that_all_cut_are_neither_friction_nor_a_wrong_sign():
    rapid, feed = shuttle(0.4, 0.5, 0.15, cycles=10, dt=0.004), shuttle(0.1, 0.01, 0.02, cycles=4, dt=0.004)
    frames = [
        frame(since + t, x=x, f=150 * a + resisting * np.sign(v))
        for since, (t, x, v, a), resisting in [(1, rapid, 40), (1.004 + rapid.t[-1], feed, 1540)]
    ]
    (learned,), _ = learned_from(frames, make_fleet(SCREW, mass=None, signals=FORCE))
    assert (terms(learned), learned.sign_reversed) == (
        (pytest.approx(150, rel=0.03), None, pytest.approx(40, rel=0.03)),
        False,
    )


@pytest.mark.parametrize(
    ("given", "weight", "found"),
    [
        ({"mass": None}, 0, {}),
        ({"mass": "60 to 140 kg"}, 0, {"drive.inertia": 335 * PER_NEWTON**2}),
        ({"mass": "100 kg"}, 0, {"drive.inertia": 300 * PER_NEWTON**2}),
        ({"mass": None, "drive": {"inertia": f"{300 * PER_NEWTON**2} kg*m^2"}}, 0, {"mass": 100}),
        ({"mass": None, "mounting": "vertical"}, 980.665, {"mass": 100, "drive.inertia": 300 * PER_NEWTON**2}),
    ],
)
def test_table_and_rotor_are_parted_only_by_a_given_value_or_by_weight(given, weight, found):
    (learned,), _ = learned_from([scaled(moving(400, weight), PER_NEWTON)], make_fleet(SCREW, signals=TORQUE, **given))
    ranges = {key.key: [float(end) for end in key.learned.split()[:3:2]] for key in learned.keys if not key.given}
    assert ranges.keys() - {"friction.drag", "friction.viscous"} == found.keys()
    assert all(ranges[key][0] < value < ranges[key][1] < 1.3 * value for key, value in found.items())


@pytest.mark.parametrize(
    ("factor", "keys", "blamed"),
    [
        (1, {"mass": "150 kg"}, None),
        (1, {"mass": "50 to 120 kg"}, None),
        (1, {"mass": "15 kg"}, "`mass`"),
        (-1, {"mass": "150 kg"}, "`invert: true`"),
        (1 / 20, {"mass": "150 kg", "drive": {"force_constant": "60 N/A"}}, "`drive.force_constant`"),
    ],
)
def test_a_setting_that_the_signals_contradict_is_pointed_at(factor, keys, blamed):
    signals = {"load": {"name": "f", "unit": "A" if "drive" in keys else "N"}}
    _, status = learned_from([scaled(moving(), factor)], make_fleet(SCREW, signals=signals, **keys))
    messages = [warning.message for warning in status.axes[0].warnings if warning.code == "settings_disagree"]
    assert [blamed in message for message in messages] == [True] * bool(blamed)


@pytest.mark.parametrize("way", [-1, 1])
def test_a_lift_that_is_empty_one_way_only_keeps_its_sign_and_tells_no_friction(way):
    t, x, v, a = shuttle(0.4, 0.4, 0.4, cycles=20, dt=0.01)
    payload = 22.0 * (v * way > 0)
    signals = FORCE | {"payload": {"name": "kg", "unit": "kg"}}
    lifting = frame(t, x=x, kg=payload, f=(100 + payload) * (a + 9.81) + 30 * np.sign(v))
    (learned,), status = learned_from([lifting], make_fleet(SCREW, mounting="vertical", signals=signals))
    assert (terms(learned), learned.sign_reversed) == ((pytest.approx(100, rel=0.03), None, None), False)
    assert "settings_disagree" not in codes(status.axes[0])


@pytest.fixture
def emps(shared):
    fleet = load_fleet(shared / "cases/emps.yaml")
    return fleet, concatenate(list(frames_of(shared / "recordings/emps/emps.csv", fleet, None, START)))


@pytest.mark.parametrize("every", [1, 10])
def test_emps_gives_its_published_values(emps, every):
    fleet, whole = emps
    (learned,), status = learned_from([whole.rows(slice(None, None, every))], fleet)
    assert terms(learned) == pytest.approx((95.1, 203.5, 20.4), rel=0.05)
    assert "settings_disagree" not in codes(status.axes[0])


def test_emps_at_350_ms_gives_friction_and_no_mass(emps):
    fleet, whole = emps
    (learned,), _ = learned_from([whole.rows(slice(None, None, 350))], fleet)
    assert terms(learned) == (None, pytest.approx(203.5, rel=0.2), pytest.approx(20.4, rel=0.2))


def test_what_emps_teaches_gives_its_damage_from_the_position_alone(emps, shared, tmp_path):
    _, whole = emps
    path = tmp_path / "fleet.yaml"
    path.write_text((shared / "cases/emps.yaml").read_text().replace("mass: 95.1 kg", "# not weighed"))
    assert write_learned(path, learned_from([whole], load_fleet(path))[0]) == 3
    used = [
        learned_from([data], load_fleet(path))[1].components[0].life_used for data in (only(whole, "position"), whole)
    ]
    assert used[0] == pytest.approx(used[1], rel=0.1)


def test_the_mazaks_z_learns_nothing_and_its_x_no_inertia(shared):
    text = (shared / "cases/nist-mazak.yaml").read_text()
    days = sorted((shared / "recordings/nist-mazak").glob("Mazak01-*.txt"))
    (x, z), _ = learned_from(frames_of(days, parse_fleet(text), None, None), parse_fleet(text))
    assert (*terms(z), z.offset_n, "explains only" in z.notes[0]) == (None, None, None, None, True)
    assert (x.inertia_kg, x.offset_n * PER_NEWTON / 22) == (None, pytest.approx(0.369, rel=0.1))


def test_the_sinumerik_capture_fits_with_its_sign_reversed(shared):
    signals = {"position": {"name": "ENC_POS|1", "unit": "mm"}, "load": {"name": "TORQUE|1", "unit": "N*m"}}
    fleet = make_fleet(SCREW, mass=None, signals=signals, machine={"time": {}})
    (learned,), _ = learned_from(frames_of(shared / "recordings/sinumerik-edge/capture.json", fleet, None, None), fleet)
    assert [term * PER_NEWTON for term in terms(learned)] == pytest.approx([11.86, 13.4, 2.16], rel=0.1)
    assert (learned.sign_reversed, learned.r2 > 0.98) == (True, True)


def test_learning_changes_no_figure_until_it_is_written_and_then_all_history(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    whole = moving()
    (tmp_path / "fleet.yaml").write_text("# Our plant\n" + fleet_text(mass=None, signals=FORCE))
    write_csv(tmp_path / "run.csv", t=(whole.time - whole.time[0]) / 1e9, **whole.signals)
    run("ingest", "run.csv", "--start", "2026-01-05T06:00Z")
    assert "inertia 150 kg" in run("learn", "--recording", "run.csv").stdout
    assert axislife_json("status", "m/X/guide")["components"][0]["missing"] == ["mass"]
    assert "Wrote 3 values" in run("learn", "--write").stderr
    (guide,) = axislife_json("status", "m/X/guide")["components"]
    assert guide["life_used"] == pytest.approx(axislife.analyze("run.csv").component("m/X/guide").life_used)
    assert (tmp_path / "fleet.yaml").read_text().startswith("# Our plant\n")


SHARED_AXES = """\
version: 1
templates:
  mill:
    axes:
      - id: X   # the long one
        signals: {position: {name: x, unit: mm}}
machines:
  - id: a
    template: mill
  - id: b
    template: mill
  - id: c
    axes: &axes
      - id: X
        drive: &drive {efficiency: 0.8}
        signals: {position: {name: x, unit: mm}}
  - id: d
    axes: *axes
  - id: e
    axes:
      - id: X
        drive: *drive  # as c
        signals: {position: {name: x, unit: mm}}
"""


@pytest.mark.parametrize("machine", "abcde")
def test_a_value_reaches_only_its_own_axis_through_templates_and_anchors(tmp_path, machine):
    path = tmp_path / "fleet.yaml"
    path.write_text(SHARED_AXES)
    add_to_axes(path, {(machine, "X"): {"mass": "90 to 110 kg", "drive.inertia": "0.5 kg*m^2"}}, "learned")
    found = {m.id: (axis.mass, axis.drive.inertia, axis.drive.efficiency) for m, axis in load_fleet(path).axes()}
    assert found == {id: ((100, 0.5) if id == machine else (None, 0)) + (0.9 if id in "ab" else 0.8,) for id in "abcde"}
    assert "# the long one" in path.read_text()


@pytest.mark.parametrize(
    ("weight", "mounting", "is_noted"),
    [(1471, "horizontal", True), (1471, "vertical", False), (20, "horizontal", False)],
)
def test_a_constant_force_that_nothing_explains_is_pointed_out(weight, mounting, is_noted):
    (learned,), _ = learned_from(
        [moving(weight=weight)], make_fleet(SCREW, mass=None, signals=FORCE, mounting=mounting)
    )
    assert any(note.startswith("a constant 1,47") for note in learned.notes) == is_noted


def test_a_load_that_is_read_far_less_often_than_the_position_still_tells_the_mass():
    t, x, v, a = shuttle(0.5, 0.5, 0.2, cycles=100, dt=0.01, dwell=0.2137, phase=0.0013)
    force = np.where(np.arange(len(t)) % 23, np.nan, 100 * a + 40 * np.sign(v))
    (learned,), status = learned_from([frame(t, x=x.round(6), f=force)], make_fleet(SCREW, signals=FORCE))
    assert (learned.inertia_kg, codes(status.axes[0])) == (pytest.approx(100, rel=0.02), set())
