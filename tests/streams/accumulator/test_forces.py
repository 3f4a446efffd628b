"""From signals to the drive force and the load on each block."""

import math

import numpy as np
import pytest

from support.motion import GUIDE, SCREW, analyze, codes, make_fleet, shuttle

G = 9.80665
T = np.arange(1001) * 0.01
FORWARD = T * 0.1
TORQUE = {"load": {"name": "load", "unit": "N*m"}}


def screw_force(x=FORWARD, load=0.0, **axis):
    return analyze(make_fleet(SCREW, **axis), T, x=x, load=load).components[0].equivalent_load_n


@pytest.mark.parametrize(
    ("mounting", "expected"),
    [
        # 100 kg at (30, 40, 200) mm, on blocks at x ±150 and y ±200 mm.
        ("horizontal", [0.25 - 0.05 - 0.05, 0.25, 0.25, 0.25 + 0.05 + 0.05]),
        ("inverted", [0.15, 0.25, 0.25, 0.35]),
        # Across the rails: 0.25 ∓ 0.05 sideways, and a roll of 0.2 / (2 · 0.4).
        ("wall", [0.2 + 0.25, 0.3 + 0.25, 0.2 + 0.25, 0.3 + 0.25]),
        # Along the rails: a pitch of 0.2 / (2 · 0.3), and a yaw of 0.04 / (2 · 0.3).
        ("vertical", [0.4] * 4),
    ],
)
def test_each_block_carries_its_share_of_the_weight_in_every_mounting(mounting, expected):
    fleet = make_fleet(GUIDE, mounting=mounting, center_of_mass={"x": "30 mm", "y": "40 mm", "z": "200 mm"})
    (guide,) = analyze(fleet, T, x=FORWARD).components
    assert [block.equivalent_load_n for block in guide.blocks] == pytest.approx([100 * G * share for share in expected])
    assert guide.equivalent_load_n == pytest.approx(100 * G * max(expected))


@pytest.mark.parametrize(("x", "sign"), [(FORWARD, 1), (-FORWARD, -1)])
def test_the_estimate_adds_weight_process_force_and_friction(x, sign):
    force = screw_force(x, mounting="vertical", process={"force": {"x": "200 N"}}, friction={"drag": "30 N"})
    assert force == pytest.approx(100 * G - 200 + sign * 30)


@pytest.mark.parametrize(
    ("unit", "value", "drive", "expected"),
    [
        ("kN", 1.5, {}, 1500),
        ("N*m", 2, {}, 2 * math.pi * 2 * 0.9 / 0.01),
        ("N*m", -2, {}, 2 * math.pi * 2 / (0.9 * 0.01)),
        ("N*m", 2, {"ratio": 3, "drag_torque": "0.5 N*m", "efficiency": 0.8}, 2 * math.pi * 1.5 * 3 * 0.8 / 0.01),
        ("A", 4, {"torque_constant": "0.5 N*m/A"}, 2 * math.pi * 2 * 0.9 / 0.01),
        ("percent", 25, {"rated_torque": "8 N*m"}, 2 * math.pi * 2 * 0.9 / 0.01),
        ("A", 4, {"force_constant": "50 N/A"}, 200),
        ("%", 25, {"rated_force": "2 kN"}, 500),
    ],
)
def test_a_measured_load_becomes_a_force_whatever_its_unit(unit, value, drive, expected):
    assert screw_force(load=value, signals={"load": {"name": "load", "unit": unit}}, drive=drive) == pytest.approx(
        expected
    )


@pytest.mark.parametrize(("keys", "value"), [({"signed": False}, 2), ({"invert": True}, 2), ({}, -2)])
def test_an_unsigned_or_inverted_torque_still_drives_the_motion(keys, value):
    force = screw_force(-FORWARD, value, signals={"load": TORQUE["load"] | keys})
    assert force == pytest.approx(2 * math.pi * 2 * 0.9 / 0.01)


@pytest.mark.parametrize("phase", [0, 0.0005, 0.001 - 1e-7])
def test_the_motors_own_inertia_is_no_load_even_at_the_corners_of_a_ramp(phase):
    motion = shuttle(phase=phase)
    force = 100 * motion.a + 0.004 * 100 * G * np.sign(motion.v)
    torque = force * 0.01 / (2 * math.pi) + 0.002 * 2 * math.pi * motion.a / 0.01
    fleet = make_fleet(SCREW, signals=TORQUE, drive={"inertia": "0.002 kg*m^2", "efficiency": 1})
    (screw,) = analyze(fleet, motion.t[:-1], x=motion.x[:-1], load=torque[:-1]).components
    assert screw.equivalent_load_n == pytest.approx(500 * 0.1 ** (1 / 3), rel=0.02)
    assert screw.peak_load_n == pytest.approx(504, rel=0.1)


def test_where_the_load_is_unavailable_the_estimate_stands_in_and_its_share_is_told():
    load = np.where(T <= 4, "500", "UNAVAILABLE")
    fleet = make_fleet(SCREW, mounting="vertical", signals={"load": {"name": "load", "unit": "N"}})
    status = analyze(fleet, T, x=FORWARD, load=load)
    assert (status.axes[0].load_source, status.axes[0].measured_share) == ("mixed", pytest.approx(0.4))
    assert "load_unavailable" in codes(status.axes[0])
    assert status.components[0].equivalent_load_n ** 3 == pytest.approx(0.4 * 500**3 + 0.6 * (100 * G) ** 3)


@pytest.mark.parametrize(("torque", "warns"), [(2, False), (-2, True)])
def test_a_load_that_pulls_a_lift_down_draws_a_warning(torque, warns):
    status = analyze(make_fleet(SCREW, mounting="vertical", signals=TORQUE), T, x=FORWARD, load=torque)
    assert ("load_sign" in codes(status.axes[0])) == warns


def test_a_peak_at_standstill_counts_for_the_static_safety():
    fleet = make_fleet(SCREW | {"static_rating": "60 kN"}, signals={"load": {"name": "load", "unit": "kN"}})
    (screw,) = analyze(fleet, T, x=np.minimum(FORWARD, 0.5), load=np.where(T == 8, 20, 1)).components
    assert (screw.equivalent_load_n, screw.peak_load_n, screw.static_safety) == pytest.approx((1000, 20_000, 3))


@pytest.mark.parametrize(("speed", "fw"), [(0.125, 1.1), (1.0, 1.5), (3.0, 2.0)])
def test_the_load_factor_goes_by_speed(speed, fw):
    (guide,) = analyze(make_fleet(GUIDE | {"dynamic_rating": "10 kN"}), T, x=T * speed).components
    assert guide.rated_life_km == pytest.approx(50 * (10_000 / (fw * 25 * G)) ** 3)


def test_heat_shortens_the_life_and_the_grease():
    fleet = make_fleet(
        GUIDE | {"dynamic_rating": "10 kN", "load_factor": 1}, signals={"temperature": {"name": "c", "unit": "degF"}}
    )
    (guide,) = analyze(fleet, T, x=FORWARD, c=347).components  # 175 °C
    assert guide.rated_life_km == pytest.approx(50 * (0.85 * 10_000 / (25 * G)) ** 3)
    assert guide.lubrication.used == pytest.approx(2**7 / 100_000)


@pytest.mark.parametrize("wild", [np.nan, np.inf, 3.4e38])
def test_a_wild_reading_is_rejected_and_changes_no_figure(wild):
    fleet = make_fleet(SCREW, mounting="vertical", signals={"load": {"name": "load", "unit": "N"}})
    status = analyze(fleet, T, x=np.where(T == 2, wild, FORWARD), load=np.where(T == 5, wild, 100 * G))
    assert (status.axes[0].samples, status.axes[0].rejected) == (1000, 2)
    assert (status.components[0].travel_km, status.components[0].peak_load_n) == pytest.approx((0.001, 100 * G))
