"""Signals that lie: offsets, counters that roll over, wrong scales, and clocks that cannot be trusted."""

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

import axislife
from axislife.streams.fleet import load_fleet, parse_fleet
from support.ledger import only, totals_after
from support.motion import SCREW, analyze, codes, frame, make_fleet, shuttle

NEW_CODES = {
    "clock_step",
    "clock_offset",
    "coarse_time",
    "rejected_readings",
    "scale_mismatch",
    "implausible_load",
    "position_jumps",
}
PLAIN_SCREW = {
    "id": "screw",
    "kind": "ball_screw",
    "dynamic_rating": "20 kN",
    "static_rating": "40 kN",
    "lead": "10 mm",
    "load_factor": 1,
}
ON_CHANGE = {"sampling": "on_change"}


def fleet(position=None, machine=None, **signals):
    signals["position"] = {"name": "x", "unit": "m"} | (position or {})
    return make_fleet(PLAIN_SCREW, mass="200 kg", friction={"coefficient": 0}, signals=signals, machine=machine)


def gentle(dt, cycles=10):
    """400 mm strokes at 0.2 m/s and 0.5 m/s², one every 3 s. A fifth of the travel is under 100 N."""
    return shuttle(0.4, 0.2, 0.4, dwell=0.6, cycles=cycles, dt=dt)


GENTLE_LOAD = 100 * 0.2 ** (1 / 3)


def outcome(status):
    (axis,), (screw,) = status.axes, status.components
    return axis.travel_km * 1000, screw.equivalent_load_n


@pytest.mark.parametrize("machine", [None, ON_CHANGE], ids=["periodic", "on_change"])
@pytest.mark.parametrize(("dt", "offset"), [(0.001, 0.003), (0.01, 0.01), (0.01, -0.12), (0.05, 0.12), (0.1, 0.12)])
@pytest.mark.parametrize("moment", [2.7, 1.2, 0.25], ids=["at rest", "at speed", "in a ramp"])
def test_an_offset_is_a_jump_with_no_max_speed_given(dt, offset, moment, machine):
    t, x, _, _ = gentle(dt)
    x = (x + offset * ((t - moment) % 12 < 6) * (t > 1)).round(6)
    sent = np.append(True, np.diff(x) != 0) if machine else slice(None)
    status = analyze(fleet(machine=machine), t[sent], x=x[sent])
    clean = outcome(analyze(fleet(machine=machine), t[sent], x=gentle(dt).x.round(6)[sent]))
    assert status.axes[0].position_jumps >= 10
    assert outcome(status) == pytest.approx(clean, rel=0.02 + dt / 2)  # The step of the jump itself is lost.


def test_the_mark_of_a_gap_is_not_taken_for_a_poll():
    marked = frame([0, 1, 1 + 1e-9, 60, 61], x=[0.1, 0.2, -np.inf, 0.7, 0.9])
    found = totals_after(fleet(machine=ON_CHANGE), [marked])
    assert (found["travel"], found["jumps"]) == (pytest.approx(0.3), 0)


def test_a_stray_reading_adds_no_travel_and_no_load():
    t, x, _, _ = gentle(0.02)
    x[[60, 140]] += 0.09, -0.09
    assert outcome(analyze(fleet(), t, x=x)) == pytest.approx((8, GENTLE_LOAD), rel=0.02)


def test_rows_that_are_missing_from_an_even_count_lose_no_travel_and_invent_no_load():
    t, x, _, _ = gentle(0.01)
    x = np.delete(x, [100, 700, 701])
    status = analyze(fleet(), t[: len(x)], x=x)
    assert (*outcome(status), status.axes[0].position_jumps) == pytest.approx((8, GENTLE_LOAD, 0), rel=0.01)


@pytest.mark.parametrize("dt", [0.002, 0.01, 0.1, 0.35, 1.0])
@pytest.mark.parametrize("phase", [0.0, 0.013, 0.4])
def test_a_rare_rapid_move_is_no_jump(dt, phase):
    t = np.arange(0, 20, dt)
    rapid = shuttle(0.3, 1.0, 0.1, dwell=100, cycles=0.01, dt=0.0001)
    x = 0.002 * t + np.interp(t - 10 - phase, rapid.t, rapid.x)
    (axis,) = analyze(fleet(), t, x=x.round(6)).axes
    assert (axis.position_jumps, axis.travel_km * 1000) == (0, pytest.approx(0.3 + 0.002 * t[-1], rel=1e-4))


@pytest.mark.parametrize("dt", [0.002, 0.01])
def test_a_crash_that_stops_the_axis_dead_is_no_jump(dt):
    t = np.arange(0, 2, dt)
    (axis,) = analyze(fleet(), t, x=np.minimum(t, 0.7031)).axes
    assert (axis.position_jumps, axis.travel_km * 1000) == (0, pytest.approx(0.7031))


@pytest.mark.parametrize("updated_every", [2, 4, 10, 50])
def test_a_position_that_is_updated_less_often_than_it_is_read_keeps_its_travel_and_its_load(updated_every):
    t, x, _, _ = gentle(0.002)
    status = analyze(fleet(), t, x=x[np.arange(len(x)) // updated_every * updated_every])
    assert outcome(status) == (pytest.approx(8, rel=0.01), pytest.approx(GENTLE_LOAD, rel=0.25))


def test_a_velocity_that_freezes_at_zero_gives_way_to_the_position():
    t, x, v, _ = gentle(0.01)
    status = analyze(fleet(velocity={"name": "v", "unit": "m/s"}), t, x=x, v=v * (t < 30))
    assert outcome(status) == pytest.approx((8, GENTLE_LOAD), rel=0.02)


@pytest.mark.parametrize(("reading", "warns"), [(0, True), (12.5, True), (500, False)])
def test_a_load_that_stands_still_far_under_what_the_motion_needs_is_pointed_out(reading, warns):
    t, x, _, _ = gentle(0.01)
    assert ("load_stuck" in codes(analyze(fleet(load={"name": "f", "unit": "N"}), t, x=x, f=reading).axes[0])) == warns


@pytest.mark.parametrize(("ramp", "warns"), [(0.05, True), (0.3, False)])
def test_a_deadband_that_smooths_the_ramps_away_says_so(ramp, warns):
    t, x, _, _ = shuttle(up=ramp, cycles=3)
    assert ("undersampled" in codes(analyze(make_fleet(deadband="0.1 mm"), t, x=x).axes[0])) == warns


@pytest.mark.parametrize(
    ("position", "as_read"),
    [
        ({"scale": 0.5}, lambda x: 2 * x),
        ({"scale": -1, "offset": "400 mm"}, lambda x: 0.4 - x),
        ({"unit": "mm", "wraps": "65.536 mm"}, lambda x: (x * 1000).round(3) % 65.536),
        ({"unit": "mm", "scale": 0.001, "wraps": "65536"}, lambda x: (x * 1e6 + 32768).round() % 65536 - 32768),
        ({"unit": "mm", "scale": 0.001, "wraps": "65.536 mm"}, lambda x: (x * 1e6).round() % 65536),
    ],
)
def test_scale_offset_and_wraps_give_the_true_motion(position, as_read):
    t, x, _, _ = gentle(0.01)
    status = analyze(fleet(position), t, x=as_read(x))
    assert outcome(status) == pytest.approx((8, GENTLE_LOAD), rel=0.01)
    assert not status.axes[0].warnings


@pytest.mark.parametrize(("scale", "wraps"), [(1, "65536 N"), (0.1, "65536"), (0.1, "6553.6 N")])
def test_a_negative_load_that_is_read_as_unsigned_says_so_and_can_be_declared(scale, wraps):
    t, x, v, _ = gentle(0.01)
    force, load = np.round(500 * np.sign(v) / scale) % 65536, {"name": "f", "unit": "N", "scale": scale}
    assert "implausible_load" in codes(analyze(fleet(load=load), t, x=x, f=force).axes[0])
    status = analyze(fleet(load=load | {"wraps": wraps}), t, x=x, f=force)
    assert (outcome(status)[1], codes(status.axes[0]) & NEW_CODES) == (pytest.approx(500, rel=1e-3), set())


@pytest.mark.parametrize("factor", [1 / 25.4, 25.4, 0.001])
@pytest.mark.parametrize(
    ("moment", "origin"), [(29.7, 0.1), (28.0, 0.1), (29.9, 0.0)], ids=["at rest", "at speed", "at zero"]
)
def test_a_change_of_unit_in_mid_recording_is_pointed_out(factor, moment, origin):
    t, x, _, _ = shuttle(0.4, 0.15, 0.2, dwell=2 / 15, cycles=10, dt=0.01)
    (axis,) = analyze(fleet(), t, x=(x + origin) * np.where(t > moment, factor, 1)).axes
    assert "scale_mismatch" in codes(axis)


@pytest.mark.parametrize("machine", [None, ON_CHANGE], ids=["periodic", "on_change"])
def test_a_feed_rate_gives_the_travel_past_offsets_and_tells_a_diameter(machine):
    t, x, v, _ = gentle(0.02)
    velocity, diameter = {"name": "v", "unit": "m/s", "signed": False}, 2 * x + 0.03 * (t % 12 > 5.7)
    status = analyze(fleet({"scale": 0.5}, machine, velocity=velocity), t, x=diameter, v=np.abs(v))
    assert outcome(status) == pytest.approx((8, GENTLE_LOAD), rel=0.03)
    assert codes(status.axes[0]) <= {"position_jumps"}
    (warning,) = [
        w
        for w in analyze(fleet(None, machine, velocity=velocity), t, x=diameter, v=np.abs(v)).axes[0].warnings
        if w.code == "scale_mismatch"
    ]
    assert "`scale: 0.5`" in warning.message


def test_an_acceleration_signal_shows_the_ramps_that_slow_positions_hide():
    t, x, _, a = shuttle(0.5, 0.5, 0.1, dwell=0.2137, cycles=400, dt=0.07)
    status = analyze(fleet(acceleration={"name": "a", "unit": "m/s^2"}), t, x=x, a=a)
    assert outcome(status)[1] == pytest.approx(1000 * 0.1 ** (1 / 3), rel=0.1)
    assert "undersampled" not in codes(status.axes[0])


@pytest.mark.parametrize("dt", [0.002, 0.01, 0.05])
@pytest.mark.parametrize("step", [0.3, 2.0, 10.013])
def test_after_a_clock_steps_back_one_pass_counts_and_the_loss_is_told(dt, step):
    t, x, _, _ = gentle(dt)
    status = analyze(fleet(), t - step * (t > 31), x=x.round(6))
    (warning,) = [warning for warning in status.axes[0].warnings if warning.code == "clock_step"]
    lost = float(warning.message.split(" of motion")[0].split()[-2]) * (0.001 if " ms " in warning.message else 1)
    assert lost == pytest.approx(step, abs=1.5 * dt + 0.05)
    assert 8 - 0.2 * step - 0.02 <= outcome(status)[0] <= 8
    assert status.components[0].peak_load_n < 125


def test_a_replay_with_the_same_values_is_no_fault():
    t, x, _, _ = gentle(0.01)
    again = np.r_[0:3000, 2000 : len(t)]
    status = analyze(fleet(), t[again], x=x[again])
    assert (outcome(status)[0], status.axes[0].rejected, status.axes[0].warnings) == (pytest.approx(8), 0, [])


@pytest.mark.parametrize("order", [1, -1])
def test_of_two_recordings_that_disagree_the_one_with_more_signals_wins_and_then_the_faster(order):
    (t, x, _, _), plant = gentle(0.01), fleet(load={"name": "f", "unit": "N"})
    fast, slow = frame(t, x=x), frame(t[3::50] + 0.001, x=x[3::50] + 0.05, f=700)
    found = totals_after(plant, [fast, only(slow, "x")][::order])
    assert (found["travel"], found["samples"], found["overlap_time"]) == (pytest.approx(8), len(t), 0)
    found = totals_after(plant, [fast, slow][::order])
    assert found["measured_travel"] == pytest.approx(found["travel"], rel=0.01)


@pytest.mark.parametrize("tick", [0.1, 1.0, 10.0])
def test_rows_that_share_a_coarse_stamp_give_their_travel_and_no_acceleration(tick):
    t, x, _, _ = gentle(0.02, cycles=100)
    status = analyze(fleet(), np.floor(t / tick + 1e-9) * tick, x=x)
    assert outcome(status) == (pytest.approx(80), 0)
    assert (status.axes[0].samples, status.axes[0].rejected, codes(status.axes[0])) == (len(t), 0, {"coarse_time"})


def test_a_signal_that_is_mostly_rejected_says_why():
    t, x, _, _ = gentle(0.01)
    force = np.where(np.arange(len(t)) % 4, 3.4e38, 100.0)
    (axis,) = analyze(fleet(load={"name": "f", "unit": "N"}), t, x=x, f=force).axes
    (warning,) = [warning for warning in axis.warnings if warning.code == "rejected_readings"]
    assert warning.message.startswith("75% of the readings of f were rejected, most often for this: beyond")


@pytest.mark.parametrize("steps", [1.5, 2.5, 3.7, 6])
def test_an_offset_of_a_few_steps_along_the_way_is_no_acceleration(steps):
    t, x, _, _ = shuttle(1.0, 1.0, 0.3, dwell=0.5, cycles=10, dt=0.02)
    clean = analyze(fleet(), t, x=x)
    status = analyze(fleet(), t, x=x + steps * 0.02 * (t > 0.65))
    assert status.components[0].rated_life_km == pytest.approx(clean.components[0].rated_life_km, rel=0.02)


@settings(max_examples=40, phases=[Phase.generate])
@given(
    seed=st.integers(0, 2**32), fault=st.sampled_from(["none", "offset", "clock", "quality", "wraps", "declared wraps"])
)
def test_a_planted_fault_leaves_the_life_right_or_is_named(seed, fault):
    chance = np.random.default_rng(seed)
    speed, ramp, dt = chance.uniform(0.1, 1), chance.uniform(0.15, 0.5), chance.choice([0.002, 0.005, 0.01, 0.02])
    t, x, _, _ = shuttle(
        speed * (ramp + chance.uniform(0.1, 1)), speed, ramp, dwell=chance.uniform(0.1, 1), cycles=40, dt=dt
    )
    x, moments, plant = x.round(6), np.sort(chance.uniform(1, t[-1] - 1, 3)), fleet()
    clean = analyze(plant, t, x=x)
    if fault == "offset":
        x = x + sum(chance.choice([-1, 1]) * chance.uniform(0.005, 0.3) * (t > moment) for moment in moments)
    elif fault == "clock":
        t = t + chance.choice([-1, 1]) * chance.uniform(0.1, 8) * (t > moments[1])
    elif fault == "quality":
        x = np.where((moments[0] < t) & (t < moments[0] + chance.uniform(0.1, 8)), "UNAVAILABLE", x.astype(object))
    elif fault != "none":
        x, plant = x % 0.065536, fleet({"wraps": "65.536 mm"} if fault == "declared wraps" else None)
    status = analyze(plant, t, x=x)
    cause = {"wraps": {"position_jumps", "implausible_position"}}.get(fault, set())
    assert not codes(clean.axes[0]) & NEW_CODES
    assert codes(status.axes[0]) & cause or status.components[0].rated_life_km == pytest.approx(
        clean.components[0].rated_life_km, rel=0.05
    )


MAZAK = """
version: 1
machines:
  - id: Mazak01
    sampling: on_change
    axes:
      - id: X
        mass: 600 kg
        signals:
          position: {name: Xabs, unit: mm, scale: SCALE}
          velocity: {name: Xfrt, unit: mm/s, signed: false}
        components: &parts [{id: screw, part: SFNU04010-4}]
      - id: Z
        mass: 1400 kg
        signals:
          position: {name: Zabs, unit: mm}
          velocity: {name: Zfrt, unit: mm/s, signed: false}
        components: *parts
"""


def test_the_mazaks_x_is_a_diameter_and_its_offsets_are_no_travel(shared):
    days = sorted((shared / "recordings" / "nist-mazak").glob("Mazak01-*.txt"))
    status = axislife.analyze(days, parse_fleet(MAZAK.replace("SCALE", "0.5")))
    assert 0.095 < status.axis("Mazak01/X").travel_km < 0.125
    assert 0.215 < status.axis("Mazak01/Z").travel_km < 0.240
    assert not any(
        codes(part) & {"overspeed", "scale_mismatch", "clock_step", "coarse_time", "implausible_position"}
        for part in status.components
    )
    unscaled = axislife.analyze(days, parse_fleet(MAZAK.replace("SCALE", "1")))
    assert ["scale_mismatch" in codes(axis) for axis in unscaled.axes] == [True, False]


def test_the_emps_and_sinumerik_recordings_draw_none_of_these_warnings(shared):
    emps = axislife.analyze(shared / "recordings/emps/emps.csv", load_fleet(shared / "cases/emps.yaml"))
    signals = {"position": {"name": "ENC_POS|2", "unit": "mm"}, "load": {"name": "TORQUE|2", "unit": "N*m"}}
    edge = axislife.analyze(
        shared / "recordings/sinumerik-edge/capture.json", make_fleet(SCREW, signals=signals, machine={"time": {}})
    )
    assert [status.axes[0].travel_km * 1e6 for status in (emps, edge)] == pytest.approx([1967.5, 874.5], rel=0.002)
    assert not (codes(emps.axes[0]) | codes(edge.axes[0])) & NEW_CODES
