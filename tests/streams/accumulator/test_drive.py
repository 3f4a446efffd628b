"""A motor's torque as a drive force, where its own inertia is five times the table's."""

import math

import numpy as np
import pyarrow as pa
import pytest

import axislife
from support.motion import SCREW, START, codes, make_fleet

G, LEAD, EFFICIENCY = 9.80665, 0.01, 0.9
SPEED, RAMP, CRUISE, HALF_CYCLE = 0.4, 0.08, 1.42, 1.8937
FINE = np.arange(0, 2 * HALF_CYCLE, 1e-5)


def s_curve(t, jerk_time):
    """Position, speed and acceleration of 600 mm out and back, as sums of steps in the jerk."""
    x = v = a = 0
    stroke, since = np.divmod(t, HALF_CYCLE)
    for start, sign in (0, 1), (RAMP, -1), (RAMP + CRUISE, -1), (2 * RAMP + CRUISE, 1):
        for delay, jerk in (0, sign), (jerk_time, -sign):
            s, jerk = np.maximum(since - 0.1 - start - delay, 0), jerk * SPEED / RAMP / jerk_time
            x, v, a = x + jerk * s**2 * s / 6, v + jerk * s**2 / 2, a + jerk * s
    back = stroke % 2 == 1
    v, a = v.round(6), a.round(6)
    return np.where(back, 0.6 - x, x), np.where(back, -v, v), np.where(back, -a, a)


def against_the_truth(
    dt, *, jerk_time=0.02, cutting=0, signed=True, inertia=0.0012, drag=0, mass=100, torque_every=1, begin=0, **axis
):
    """Damage and peak load, each divided by the true one, and the warnings."""

    def force(v, a):
        resistance = mass * G if axis.get("mounting") == "vertical" else 0.004 * mass * G * np.sign(v)
        return mass * a + resistance + cutting * np.sign(v)

    t = np.arange(begin, 2 * HALF_CYCLE * (5 if dt < 0.005 else 150), dt)
    x, v, a = s_curve(t, jerk_time)
    efficiency = np.where(force(v, a) * v > 0, EFFICIENCY, 1 / EFFICIENCY)
    torque = force(v, a) * LEAD / (2 * math.pi * efficiency) + inertia * 2 * math.pi * a / LEAD + drag * np.sign(v)
    fleet = make_fleet(
        SCREW,
        mass=f"{mass} kg",
        signals={"load": {"name": "torque", "unit": "N*m", "signed": signed}},
        drive={"inertia": f"{inertia} kg*m^2", "drag_torque": f"{drag} N*m"},
        **axis,
    )
    readings = pa.array(torque if signed else abs(torque), mask=np.arange(len(t)) % torque_every > 0)
    (screw,) = axislife.analyze({"t": t, "x": x.round(6), "torque": readings}, fleet, start=START).components
    _, v, a = s_curve(FINE, jerk_time)
    loads = abs(force(v, a))
    mean_cube = np.average(loads**3, weights=abs(v))
    return screw.equivalent_load_n**3 / mean_cube, screw.peak_load_n / loads.max(), codes(screw)


@pytest.mark.parametrize("jerk_time", [0.001, 0.02, 0.05])
@pytest.mark.parametrize("dt", [0.001, 0.004, 0.01, 0.02, 0.05, 0.1, 0.35])
def test_the_rotors_torque_is_no_load_at_any_sampling_rate(dt, jerk_time):
    damage, peak, _ = against_the_truth(dt, jerk_time=jerk_time)
    assert (damage, peak) == pytest.approx((1, 1), rel=0.1)


@pytest.mark.parametrize("dt", [0.02, 0.1, 0.35, 1])
def test_restored_ramps_do_not_take_the_rotors_torque_off_a_steady_reading(dt):
    damage, peak, warnings = against_the_truth(dt, jerk_time=0.001, acceleration="5 m/s^2")
    assert (damage, peak) == pytest.approx((1, 1), rel=0.05)
    assert warnings == {"undersampled"}


@pytest.mark.parametrize(("dt", "rel"), [(0.001, 0.01), (0.01, 0.15), (0.1, 0.15)])
def test_a_cutting_force_is_not_explained_away_as_acceleration(dt, rel):
    damage, _, _ = against_the_truth(dt, cutting=600, acceleration="5 m/s^2")
    assert damage == pytest.approx(1, rel=rel)


@pytest.mark.parametrize("keys", [{}, {"inertia": 0, "drag": 0.6, "mass": 30}], ids=["inertia", "drag"])
def test_an_unsigned_torque_takes_the_sign_of_the_motors_and_not_of_the_tables(keys):
    damage, _, _ = against_the_truth(0.001, signed=False, mounting="vertical", **keys)
    assert damage == pytest.approx(1, rel=0.03)


@pytest.mark.parametrize("cutting", [0, 600])
@pytest.mark.parametrize("every", [3, 11, 53])
def test_a_torque_that_is_read_seldom_goes_with_the_acceleration_of_its_own_instant(every, cutting):
    damage, peak, warnings = against_the_truth(0.01, cutting=cutting, torque_every=every)
    assert (damage, peak, warnings) == (pytest.approx(1, rel=0.2), pytest.approx(1, rel=0.1), set())


def test_a_slow_recording_that_begins_in_a_ramp_has_no_shock():
    _, peak, warnings = against_the_truth(0.35, begin=0.1 + RAMP / 2)
    assert (peak < 1.1, "shock" in warnings) == (True, False)
