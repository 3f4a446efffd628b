"""The range of a life, against closed forms and against axes whose true values are known."""

import dataclasses
import math
from datetime import timedelta

import numpy as np
import pytest
from pytest import approx

import axislife
from axislife.models.kinds.screw_precision import preload_torque
from axislife.models.projection import AxisProjection
from axislife.services.recording.analysis import analysis
from axislife.streams.fleet import Fleet
from axislife.streams.ledger.history import AxisHistory
from support.motion import GUIDE, SCREW, START, frame, make_fleet, shuttle
from support.parts import LAYOUT, G, rate, steady

CERTAIN = {"kind": "profile_guide", "dynamic_rating": "20 kN", "preload": "0 N", "load_factor": 1, **LAYOUT}
NO_FRICTION = {"friction": {"coefficient": 0, "drag": "0 N"}}


def life_km(kg, rating=20e3):
    return 50 * (rating / (kg * G / 4)) ** 3


def causes(part):
    return {cause.key: (cause.origin, cause.factor) for cause in part.range.causes}


def test_where_all_is_given_the_range_is_the_figure():
    guide = rate(CERTAIN, mass="700 kg")
    assert guide.range.rated_life_km == approx((life_km(700),) * 2)
    assert (guide.range.causes, guide.range.end_of_life) == ([], (guide.end_of_life.expected,) * 2)


def test_one_range_gives_the_lives_at_its_tenth_and_ninth_tenth():
    guide = rate(CERTAIN, mass="500 to 900 kg")
    assert guide.rated_life_km == approx(life_km(700))
    assert guide.range.rated_life_km == approx((life_km(860), life_km(540)), rel=2e-3)
    assert guide.range.life_used == approx((0.001 / life_km(540), 0.001 / life_km(860)), rel=2e-3)
    assert causes(guide) == {"mass": ("given", approx((900 / 500) ** 3, rel=2e-3))}
    days = [life_km(kg) / (0.5 * 86.4) for kg in (860, 540)]
    assert [(day - START.date()).days for day in guide.range.end_of_life] == approx(days, rel=3e-3)


def test_a_default_preload_is_the_largest_doubt_of_a_lightly_loaded_guide_and_the_range_still_holds_the_figure():
    guide = rate(GUIDE | {"id": "it"}, mass="100 kg ± 10 %")
    assert list(causes(guide)) == ["preload", "load_factor", "mass"]
    assert guide.range.causes[0].origin == "default"
    assert guide.range.rated_life_km[0] < guide.rated_life_km / 100
    assert guide.range.rated_life_km[1] == approx(guide.rated_life_km)


def test_a_stand_in_and_a_preload_class_are_doubts_of_the_catalogue():
    guide = rate({"part": "HGH25CA", "preload": "ZA", "load_factor": 1, **LAYOUT})
    assert causes(guide)["dynamic_rating"] == ("catalogue", approx((1.3 / 0.5) ** 3, rel=3e-3))
    assert causes(guide)["preload"][0] == "catalogue"


def test_a_range_of_prior_travel_moves_life_used_and_not_the_rated_life():
    guide = rate(CERTAIN | {"prior": "1000 to 3000 km"}, mass="700 kg")
    assert guide.range.life_used == approx((1200 / life_km(700), 2800 / life_km(700)), rel=1e-3)
    assert guide.range.rated_life_km == approx((life_km(700),) * 2)


def test_a_part_that_may_be_past_its_life_has_an_early_end_in_the_past():
    service = {"installed": "2020-01-05", "prior": f"{0.9 * life_km(700)} km"}
    early, late = rate(CERTAIN | service, mass="500 to 900 kg").range.end_of_life
    # At 860 kg it had used 0.9 · (860 / 700)³ of its life in six years.
    assert (early - START.date()).days == approx(-6 * 365.25 * (1 - (700 / 860) ** 3 / 0.9), abs=10)
    assert late > START.date()


@pytest.mark.parametrize("dt", [0.1, 0.35])
def test_the_range_from_slow_samples_holds_the_life_that_fast_ones_give(dt):
    screw, motions = SCREW | {"id": "it", "preload": "0 N", "load_factor": 1}, {}
    for step in 0.002, dt:
        motions[step] = shuttle(stroke=1, speed=1, up=0.15, dwell=0.53, cycles=10, dt=step)
    fast, slow = (rate(screw, motion=motion, **NO_FRICTION) for motion in motions.values())
    assert slow.rated_life_km > 2 * fast.rated_life_km
    assert slow.range.rated_life_km[0] < fast.rated_life_km < slow.range.rated_life_km[1]
    assert (list(causes(slow)), causes(fast)) == (["acceleration"], {})


def test_short_strokes_are_a_doubt_only_where_they_are_run():
    guide = CERTAIN | {"block_length": "80 mm"}
    short = rate(guide, motion=shuttle(stroke=0.05, speed=0.1, cycles=100, dt=0.005))
    assert causes(short) == {"short_strokes": ("default", approx(3, rel=0.02))}
    assert causes(rate(guide, motion=shuttle(dt=0.005))) == {}


def torque_of(motion, mass, friction, inertia, drag, efficiency, lead=0.01):
    direction = np.sign(motion.v)
    force = mass * motion.a + friction * direction
    through = np.where(force * direction > 0, 1 / efficiency, efficiency)
    return force * lead / (2 * math.pi) * through + inertia * motion.a * 2 * math.pi / lead + drag * direction


def test_a_motor_whose_inertia_is_left_out_is_named_and_the_true_life_is_in_the_range():
    motion, screw = shuttle(speed=0.3, dt=0.002), SCREW | {"id": "it", "preload": "0 N", "load_factor": 1}
    measured = {"motion": motion, "readings": {"load": torque_of(motion, 100, 20, 6e-4, 0, 0.9)}}
    measured["signals"] = {"load": {"name": "load", "unit": "N*m"}}
    guessed, true = rate(screw, **measured), rate(screw, **measured, drive={"inertia": "6 kg*cm^2"})
    assert true.rated_life_km > 25 * guessed.rated_life_km
    assert guessed.range.causes[0].key == "drive.inertia"
    assert guessed.range.rated_life_km[0] < true.rated_life_km < guessed.range.rated_life_km[1]


def test_history_without_a_spectrum_still_has_a_range(monkeypatch):
    keys = {"motion": shuttle(dt=0.005), "mass": "80 to 120 kg"}
    with_spectrum = rate(SCREW | {"id": "it"}, **keys).range
    monkeypatch.setattr(AxisHistory, "spectrum", lambda *_: None)
    assert rate(SCREW | {"id": "it"}, **keys).range.rated_life_km == approx(with_spectrum.rated_life_km, rel=0.25)


def test_the_chance_of_flaking_within_a_year_is_that_of_four_blocks_that_have_lasted_so_far():
    guide = rate(CERTAIN | {"prior": f"{life_km(700) / 2} km"}, mass="700 kg", motion=steady(0.5))
    a_year = 0.5 * timedelta(days=365.25).total_seconds() / 1000 / life_km(700)
    assert guide.failure_probability_next_year == approx(1 - 0.9 ** (4 * ((0.5 + a_year) ** 1.5 - 0.5**1.5)), rel=1e-5)


def stated_and_true(random):
    """An axis as a user would describe it, and one that this description allows, by the ranges in the manual."""
    between = random.uniform
    mass, spread, height = between(50, 900), between(0.1, 0.4), between(80, 300)
    motion = shuttle(between(0.3, 0.8), between(0.15, 0.45), between(0.08, 0.2), cycles=2, dt=0.002)
    stated = {"mass": f"{mass} kg ± {100 * spread} %", "center_of_mass": {"z": f"{height} mm ± 30 %"}}
    true_mass, coefficient, drag = mass * between(1 - spread, 1 + spread), between(0.0015, 0.005), between(0, 20)
    true = {
        "mass": f"{true_mass} kg",
        "center_of_mass": {"z": f"{height * between(0.7, 1.3)} mm"},
        "friction": {"coefficient": coefficient, "drag": f"{drag} N"},
    }
    guide, screw, columns = dict(GUIDE), dict(SCREW), {}
    if random.random() < 0.5:
        guide["preload"], guide_preload = "Z1", between(0.05, 0.07)
    else:
        guide_preload = between(0, 0.08)
    screw_preload = between(0, 0.05) * 2954 * G
    if random.random() < 0.5:
        screw_preload = between(0, 300)
        screw["preload"] = "0 to 300 N"
    if random.random() < 0.5:
        rotor, efficiency = between(0, 0.9), between(0.85, 0.95)
        inertia = rotor / (1 - rotor) * true_mass * (0.01 / (2 * math.pi)) ** 2
        drag_torque = between(0, 2 * preload_torque(0.05 * 2954 * G, 0.01, 0.025))
        columns["torque"] = torque_of(
            motion, true_mass, coefficient * true_mass * G + drag, inertia, drag_torque, efficiency
        )
        stated["signals"] = true["signals"] = {"load": {"name": "torque", "unit": "N*m"}}
        true["drive"] = {"inertia": f"{inertia} kg*m^2", "drag_torque": f"{drag_torque} N*m", "efficiency": efficiency}
    truly = guide | {"preload": f"{guide_preload * 35_330} N"}, screw | {"preload": f"{screw_preload} N"}
    return make_fleet(guide, screw, **stated), make_fleet(*truly, **true), frame(motion.t, x=motion.x, **columns)


def statuses(fleets, frames):
    """Of many one-machine fleets, in one store."""
    machines = [fleet.machines[0].changed({("id",): str(index)}) for index, fleet in enumerate(fleets)]
    named = [dataclasses.replace(own, machine=str(index)) for index, own in enumerate(frames)]
    with analysis(named, Fleet.model_validate({"machines": machines}), None) as result:
        return {part.id: part for part in result.status.components}


def test_on_200_simulated_axes_the_range_holds_the_true_life_about_four_times_in_five(monkeypatch):
    random = np.random.default_rng(13)
    stated_fleets, true_fleets, frames = zip(*(stated_and_true(random) for _ in range(200)), strict=True)
    stated = statuses(stated_fleets, frames)
    monkeypatch.setattr(AxisProjection, "spreads", {})  # The truth needs no range.
    true = statuses(true_fleets, frames)
    for name in "guide", "screw":
        ids = [f"{index}/X/{name}" for index in range(200)]
        low, high = np.transpose([stated[id].range.rated_life_km for id in ids])
        lives = np.array([true[id].rated_life_km for id in ids]) / random.uniform(0.9, 1.2, 200) ** 3
        assert 0.7 <= np.mean((low <= lives) & (lives <= high)) <= 0.9


def test_the_load_of_a_duty_cycle_is_no_measurement_and_so_shares_the_doubt_about_the_mass(tmp_path):
    cycle = tmp_path / "cycle.yaml"
    cycle.write_text("{speed: 0.2 m/s, acceleration: 2 m/s^2, moves: [{to: 0.5 m, force: 1 N}, {to: 0 m}]}")
    fleet = make_fleet(SCREW | {"preload": "0 N"}, mass="100 to 200 kg", mounting="vertical")
    assert causes(axislife.analyze(cycle, fleet).components[0])["mass"] == ("given", approx(8, rel=0.01))


@pytest.mark.parametrize(
    ("component", "keys"),
    [
        (GUIDE | {"rails": 1}, {"moment_ratings": {"roll": "400 to 600 N*m"}}),
        (GUIDE, {"rail_spacing": "200 mm ± 40 %"}),
        (GUIDE, {"hardness": "50 to 58 HRC"}),
        (GUIDE, {"reliability": "90 to 95 %"}),
        (GUIDE, {"life_factor": "0.4 to 0.9"}),
        (SCREW, {"load_factor": "1.2 to 1.5"}),
        ({"part": "SHKK8610", "rail_length": "400 to 500 mm"}, {"guide_dynamic_rating": "20 to 30 kN"}),
        ({"part": "LBCR 20 D", **LAYOUT}, {"misalignment": "6 to 20 arcmin"}),
        ({"part": "SM 25", **LAYOUT}, {"wear_rate": "1e-7 to 3e-7"}),
        ({"kind": "wear_part"}, {"rated_cycles": "1e6 to 3e6"}),
    ],
)
def test_a_range_of_any_key_that_bears_on_the_life_is_among_its_causes(component, keys):
    centre = {"center_of_mass": {"y": "50 mm", "z": "100 mm"}}
    part = rate(component | keys | {"id": "it"}, motion=shuttle(cycles=1, dt=0.005), **centre)
    assert [key.partition(".")[0] for key, (origin, _) in causes(part).items() if origin == "given"] == list(keys)
    assert part.range.rated_life_km[0] < part.rated_life_km <= part.range.rated_life_km[1]
