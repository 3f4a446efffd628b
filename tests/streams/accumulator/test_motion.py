"""Travel, gaps, jumps and acceleration."""

from datetime import timedelta

import numpy as np
import pytest

from support.examples import THK_SCREW_LIFE_KM, thk_screw, thk_screw_cycle
from support.motion import SCREW, START, analyze, codes, make_fleet, shuttle

VELOCITY = {"velocity": {"name": "v", "unit": "m/s"}}
ON_CHANGE = {"sampling": "on_change"}
LIFE = THK_SCREW_LIFE_KM["unsigned"]


def axis_of(fleet, t, **signals):
    return analyze(fleet, t, **signals).axes[0]


@pytest.mark.parametrize("signals", [None, VELOCITY], ids=["position", "velocity"])
def test_an_hour_of_jitter_at_standstill_adds_under_a_millimetre(signals):
    random, t = np.random.default_rng(1), np.arange(360_001) * 0.01
    x, v = 0.25 + random.integers(-1, 2, len(t)) * 1e-6, random.normal(0, 1e-4, len(t))
    axis = axis_of(make_fleet(signals=signals), t, x=x, v=v)
    assert axis.travel_km < 1e-6
    assert axis.covered_hours == pytest.approx(1)
    assert axis.samples == 360_001
    assert not axis.warnings


def test_strokes_just_beyond_the_deadband_keep_their_length():
    x = np.tile([0, 2, 4, 6, 4, 2], 1000) * 1e-6
    assert axis_of(make_fleet(), np.arange(6001) * 0.01, x=np.append(x, 0)).travel_km == pytest.approx(12e-6)


def test_a_creep_in_steps_under_the_deadband_is_travel():
    t = np.arange(10_001) * 0.001
    assert axis_of(make_fleet(), t, x=t * 0.001).travel_km == pytest.approx(1e-5)


def test_a_jump_in_mid_stroke_invents_no_load():
    motion = thk_screw_cycle()
    (result,) = analyze(thk_screw(), motion.t, x=motion.x + 0.5 * (motion.t > 0.6)).components
    assert result.peak_load_n == pytest.approx(80 / 0.15 + 17.35, rel=0.01)


@pytest.mark.parametrize(("silence", "gaps"), [(4.9, 0), (5.1, 1), (7200, 1)])
def test_a_silence_beyond_max_gap_adds_neither_travel_nor_time(silence, gaps):
    t = np.arange(1001) * 0.01
    axis = axis_of(make_fleet(), np.append(t, t + 10 + silence), x=np.append(t * 0.01, t * 0.01 + 0.2))
    assert axis.gaps == gaps
    assert ("gaps" in codes(axis)) == bool(gaps)
    assert axis.travel_km * 1000 == pytest.approx(0.2 if gaps else 0.3)
    assert axis.covered_hours * 3600 == pytest.approx(20 if gaps else 20 + silence)


@pytest.mark.parametrize("day", range(11, 18))
def test_nights_and_weekends_of_a_machine_on_one_shift_draw_no_warning_on_any_day_of_the_week(day):
    shift = np.arange(0, 8 * 60 + 1, 15)
    t = np.concatenate([86400 * day + 60 * shift for day in range(day + 1) if day % 7 < 5])
    fleet = make_fleet(machine={"hours_per_day": 8, "max_gap": "20 min"})
    status = analyze(fleet, t, START + timedelta(days=day, hours=12), x=t // 60 % 2 * 0.3)
    assert "gaps" not in codes(status.axes[0])


def test_data_slower_than_max_gap_gives_no_figure_and_says_why():
    status = analyze(make_fleet(), np.arange(100) * 10.0, x=np.arange(100) % 2 * 0.3)
    assert "max_gap" in status.axes[0].warnings[0].message
    assert [part.life_used for part in status.components] == [None, None]


def test_with_velocity_mapped_position_adds_no_travel():
    motion = shuttle(dt=0.01)
    axis = axis_of(make_fleet(signals=VELOCITY), motion.t, x=motion.x + 0.04 * (motion.t % 1 < 0.5), v=motion.v)
    assert axis.travel_km * 1000 == pytest.approx(10)
    assert "position_jumps" in codes(axis)


def test_under_on_change_a_value_holds_through_any_silence():
    t, x = [0, 1, 2, 7200, 7201, 14400], [0, 0.1, 0.2, 0.1, 0, 0.1]
    axis = axis_of(make_fleet(machine=ON_CHANGE), t, x=x)
    assert (axis.travel_km * 1000, axis.covered_hours, axis.gaps) == pytest.approx((0.5, 4, 0))


def test_under_on_change_an_unavailable_position_is_a_gap():
    x = np.array([0, 0.1, "UNAVAILABLE", 0.9, 1.0], object)
    axis = axis_of(make_fleet(machine=ON_CHANGE), [0, 1, 10, 100, 101], x=x)
    assert (axis.travel_km * 1000, axis.covered_hours * 3600, axis.gaps) == pytest.approx((0.2, 11, 1))


def test_under_on_change_a_velocity_holds_until_the_next():
    fleet = make_fleet(machine=ON_CHANGE, signals=VELOCITY)
    axis = axis_of(fleet, [0, 2, 60, 64], x=[0, 1, 1, 0], v=[0.5, 0, -0.25, 0])
    assert axis.travel_km * 1000 == pytest.approx(2)


def test_leaving_out_unchanged_positions_changes_no_life():
    motion = thk_screw_cycle(dwell=8)
    changed = np.append(True, np.diff(motion.x) != 0)
    (result,) = analyze(thk_screw(machine=ON_CHANGE), motion.t[changed], x=motion.x[changed]).components
    assert result.rated_life_km == pytest.approx(LIFE, rel=0.02)


@pytest.mark.parametrize("dt", [0.001, 0.0002])
def test_rounding_to_a_micrometre_changes_life_by_under_three_percent(dt):
    motion = shuttle(0.9873, 0.9873, 0.15, dt=dt, phase=0.00037)
    exact, rounded = (analyze(thk_screw(), motion.t, x=x).components[0] for x in (motion.x, motion.x.round(6)))
    assert rounded.rated_life_km == pytest.approx(exact.rated_life_km, rel=0.01)
    assert rounded.peak_load_n == pytest.approx(exact.peak_load_n, rel=0.05)


def test_rounding_invents_no_load_on_a_slow_steady_feed():
    t = np.arange(20_000) * 0.001
    (result,) = analyze(thk_screw(), t, x=(t * 0.0123456).round(6)).components
    assert result.equivalent_load_n**3 == pytest.approx(17.354**3, rel=0.03)


def test_a_sine_has_the_equivalent_load_of_its_closed_form():
    # Weighted by travel, the mean of |sin|³ is 1/4.
    t, omega = np.arange(4001) * 0.005, 2 * np.pi
    (result,) = analyze(make_fleet(SCREW, friction={"coefficient": 0}), t, x=0.1 * np.sin(omega * t)).components
    assert result.equivalent_load_n == pytest.approx(100 * 0.1 * omega**2 * 0.25 ** (1 / 3), rel=0.003)


@pytest.mark.parametrize("signals", [None, VELOCITY], ids=["position", "velocity"])
@pytest.mark.parametrize("dwell", [0.23, 0.5, 1.0])
@pytest.mark.parametrize("dt", [0.02, 0.05, 0.1, 0.35])
def test_slow_samples_with_the_acceleration_given_come_within_a_quarter_of_the_life(dt, dwell, signals):
    motion = thk_screw_cycle(dt=dt, dwell=dwell, cycles=140)
    fleet = thk_screw(acceleration="6.667 m/s^2", signals=signals)
    (result,) = analyze(fleet, motion.t, x=motion.x, v=motion.v).components
    assert result.rated_life_km == pytest.approx(LIFE, rel=0.25)


@pytest.mark.parametrize("dt", [0.1, 0.35])
def test_ramps_are_not_counted_twice_when_slow_samples_have_a_measured_load(dt):
    motion = thk_screw_cycle(dt=dt, dwell=0.53, cycles=140, phase=0.001)
    fleet = thk_screw(acceleration="6.667 m/s^2", signals={"load": {"name": "f", "unit": "N"}})
    (result,) = analyze(fleet, motion.t, x=motion.x, f=80 * motion.a + 17.35 * np.sign(motion.v)).components
    assert result.rated_life_km == pytest.approx(LIFE, rel=0.25)


@pytest.mark.parametrize(
    ("dt", "warns"), [(0.001, False), (0.01, False), (0.02, False), (0.05, True), (0.1, True), (0.35, True), (1, True)]
)
def test_ramps_of_under_six_samples_warn_undersampled(dt, warns):
    motion = thk_screw_cycle(dt=dt, dwell=0.53, cycles=20)
    assert ("undersampled" in codes(analyze(thk_screw(), motion.t, x=motion.x).components[0])) == warns


@pytest.mark.parametrize(("jitter", "warns"), [(0, False), (0.001, True)])
def test_time_stamps_that_jitter_warn_of_invented_load(jitter, warns):
    motion = thk_screw_cycle(dt=0.01)
    t = motion.t + np.random.default_rng(2).uniform(0, jitter, len(motion.t))
    assert ("noisy_position" in codes(axis_of(thk_screw(), t, x=motion.x))) == warns


@pytest.mark.parametrize(("scale", "warns"), [(0.001, True), (1, False), (1000, True)])
def test_a_position_in_the_wrong_unit_draws_a_warning(scale, warns):
    motion = shuttle(dt=0.01)
    assert ("implausible_position" in codes(axis_of(make_fleet(), motion.t, x=motion.x * scale))) == warns


def test_a_velocity_in_the_wrong_unit_draws_a_warning():
    motion = shuttle(speed=0.05, dt=0.01, cycles=2)
    assert "implausible_position" in codes(axis_of(make_fleet(signals=VELOCITY), motion.t, x=motion.x, v=motion.v * 60))


@pytest.mark.parametrize(("velocity", "warns"), [(np.positive, False), (np.negative, True), (np.abs, True)])
def test_a_velocity_with_the_wrong_sign_or_none_draws_a_warning(velocity, warns):
    motion = shuttle(dt=0.01, cycles=2)
    axis = axis_of(make_fleet(signals=VELOCITY), motion.t, x=motion.x, v=velocity(motion.v))
    assert ("implausible_position" in codes(axis)) == warns


@pytest.mark.parametrize("dt", [0.001, 0.01])
@pytest.mark.parametrize(("decimals", "deadband", "warns"), [(6, 0.005, False), (4, 0.005, True), (4, 0.1, False)])
def test_a_position_that_is_coarser_than_the_deadband_warns_of_invented_load(dt, decimals, deadband, warns):
    motion = shuttle(speed=0.3137, up=0.3137, dt=dt, cycles=3)
    axis = axis_of(make_fleet(deadband=f"{deadband} mm"), motion.t, x=motion.x.round(decimals))
    assert ("noisy_position" in codes(axis)) == warns


@pytest.mark.parametrize("dt", [0.004, 0.01, 0.014])
@pytest.mark.parametrize(("ramp", "warns"), [(0.02, True), (0.06, False)])
def test_a_ramp_of_under_30_ms_warns_and_is_put_back_between_fast_samples_too(dt, ramp, warns):
    motion = shuttle(0.6, 10 * ramp, ramp, dwell=0.3137, dt=dt, cycles=30)
    assert ("undersampled" in codes(axis_of(make_fleet(), motion.t, x=motion.x))) == warns
    fleet = make_fleet(SCREW, acceleration="10 m/s^2", friction={"coefficient": 0})
    (screw,) = analyze(fleet, motion.t, x=motion.x).components
    assert screw.equivalent_load_n**3 == pytest.approx(1000**3 * 10 * ramp**2 / 0.6, rel=0.1)


@pytest.mark.parametrize(
    ("dt", "ramp", "speed", "resolution"),
    [(0.01, 0.4, 0.5, 1e-3), (0.008, 0.2, 0.27, 5e-4), (0.002, 0.1, 0.73, 5e-4), (0.02, 0.2, 0.14, 1e-3)],
)
def test_a_coarse_position_is_called_noisy_even_where_few_steps_show_it(dt, ramp, speed, resolution):
    motion = shuttle(0.6, speed, ramp, dt=dt, phase=0.0037)
    assert codes(axis_of(make_fleet(), motion.t, x=np.round(motion.x / resolution) * resolution)) == {"noisy_position"}


@pytest.mark.parametrize("dt", [0.002, 0.005, 0.01])
@pytest.mark.parametrize("phase", [0, 0.0013])
def test_the_peak_of_a_short_move_is_no_noise(dt, phase):
    motion = shuttle(0.1, 0.5, 0.2, dt=dt, phase=phase)
    assert codes(axis_of(make_fleet(), motion.t, x=motion.x.round(6))) == set()


def test_nor_is_it_where_the_load_has_stamps_of_its_own():
    motion = shuttle(0.1, 0.5, 0.2, dt=0.005, phase=0.0025)
    t = np.column_stack([motion.t, motion.t + 0.002]).ravel()
    x, force = np.full((2, len(t)), np.nan)
    x[::2], force[1::2] = motion.x, 100 * motion.a
    fleet = make_fleet(signals={"load": {"name": "f", "unit": "N"}})
    assert "noisy_position" not in codes(axis_of(fleet, t, x=x, f=force))
