"""Ball and plain bushings through telemetry, against Ewellix's and ABBA's examples and closed forms."""

import pytest
from pytest import approx

from axislife.models.errors import InputError
from support.motion import codes, shuttle
from support.parts import LAYOUT, rate, steady, weighing

CLOSED = {"part": "LBCR 20 D", "load_factor": 1, **LAYOUT}  # C 2,200 to 3,250 N, raceway 27.6 mm
EXAMPLE_3 = {"part": "LQCD 20 D", "oriented": True, "lubrication_factor": 0.6, "load_factor": 1}
LOAD = {"mass": weighing(400)}


@pytest.mark.parametrize("shaft", [{"hardness_factor": 0.69, "static_hardness_factor": 0.582}, {"shaft": "LJMR 20"}])
@pytest.mark.parametrize(("ends", "tilt"), [("clamped", 1.98), ("simply_supported", 4.38)])
def test_worked_example_3_ewellix_unit(shaft, ends, tilt):
    keys = EXAMPLE_3 | shaft | {"shaft_length": "1 m", "shaft_ends": ends}
    unit = rate(keys, motion=shuttle(stroke=0.6, cycles=2), **LOAD)
    assert unit.rated_life_km == approx(92_630, rel=1e-3)
    assert unit.static_safety == approx(10.5, rel=0.01)
    assert unit.misalignment_arcmin == approx(tilt, rel=0.01)


@pytest.mark.parametrize(("oriented", "rating"), [(False, 2200), (True, 3250)])
def test_the_minimum_rating_holds_unless_oriented(oriented, rating):
    bushing = rate(CLOSED | {"oriented": oriented}, **LOAD)
    assert bushing.rated_life_km == approx(100 * (rating / 100) ** 3)


def test_lateral_and_radial_load_add_as_vectors():
    assert rate(CLOSED, process={"force": {"y": "300 N"}}, **LOAD).equivalent_load_n == approx(125)


@pytest.mark.parametrize(("share", "fs"), [(0.2, 0.23), (0.5, 0.54), (0.75, 0.775), (1.2, 1.0)])
def test_strokes_shorter_than_the_raceway_shorten_life(share, fs):
    motion = shuttle(stroke=share * 0.0276, speed=0.05, up=0.05, dwell=0.02, cycles=150, dt=0.005)
    assert rate(CLOSED, motion=motion, **LOAD).rated_life_km == approx(100 * 22**3 * fs, rel=0.01)


@pytest.mark.parametrize(("rows", "share"), [(3, 0.64), (4, 0.54), (5, 0.57), (6, 0.35)])
def test_an_open_bushing_is_weaker_only_toward_its_opening(rows, share):
    keys = {"kind": "ball_bushing", "dynamic_rating": "1 kN", "open": True, "ball_rows": rows, "load_factor": 1}
    assert rate(keys, **LOAD).rated_life_km == approx(50 * 10**3)
    assert rate(keys, mounting="inverted", **LOAD).rated_life_km == approx(50 * (10 * share) ** 3)
    # A side load that barely lifts two of the bushings is still a side load.
    sideways = rate(keys | LAYOUT, mounting="wall", center_of_mass={"z": "0.01 mm"}, **LOAD)
    assert sideways.rated_life_km == approx(50 * 10**3, rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "rating"), [({}, 1860), ({"oriented": True}, 0.57 * 3200), ({"dynamic_rating": "3 kN"}, 0.57 * 3000)]
)
def test_the_minimum_rating_of_an_open_bushing_is_not_reduced_again(keys, rating):
    bushing = rate(CLOSED | {"part": "LBCT 20 D"} | keys, mounting="inverted", **LOAD)
    assert bushing.rated_life_km == approx(100 * (rating / 100) ** 3)


@pytest.mark.parametrize("keys", [{}, {"shaft": "LJMR"}, {"hardness": 50}])
def test_a_stainless_slide_is_not_derated_twice(keys):
    slide = rate({"part": "LZBU 20 A-2LS/HV6", "load_factor": 1} | keys, **LOAD)
    assert (slide.rated_life_km, slide.static_safety) == approx((100 * 9**3, 8))


def test_a_stainless_shaft_derates_a_stainless_bushing():
    bushing = rate(CLOSED | {"part": "LBCR 20 D-2LS/HV6", "shaft": "LJMS"}, **LOAD)
    assert (bushing.rated_life_km, bushing.static_safety) == approx((100 * (0.66 * 22) ** 3, 0.532 * 16.3))


@pytest.mark.parametrize(
    ("aligning", "tilt", "fm"),
    [(False, 5, 1), (False, 10, 0.82), (False, 15, 0.5), (False, 16, None), (True, 30, 1), (True, 31, None)],
)
def test_misalignment_derates_and_then_voids_the_life(aligning, tilt, fm):
    bushing = rate(CLOSED | {"self_aligning": aligning, "misalignment": f"{tilt} arcmin"}, **LOAD)
    assert bushing.rated_life_km == (fm and approx(100 * (22 * fm) ** 3))
    assert ("misalignment" in codes(bushing)) == (fm is None)


def test_a_bent_shaft_derates_by_its_slope_from_beam_theory():
    keys = {"shaft_length": "1 m", "shaft_ends": "simply_supported", "block_spacing": "200 mm"}
    bushing = rate(CLOSED | keys, **LOAD)
    stiffness, weight, a = 206e3 * 7854, 0.0242, 400  # EI in N·mm², and N/mm, of 20 mm steel.
    slope = (100 * a * (1000 - 2 * a) / 2 + weight * (1000**3 - 6000 * a**2 + 4 * a**3) / 24) / stiffness
    tilt = bushing.misalignment_arcmin
    assert tilt == approx(slope * 3437.75, rel=0.02)
    assert bushing.equivalent_load_n == approx(100 / (1.04 + tilt * (0.006 - 0.0028 * tilt)))


@pytest.mark.parametrize("part", ["LBCR 20 D", "SM 25"])
def test_one_round_shaft_cannot_carry_a_roll_moment(part):
    with pytest.raises(InputError, match="round shaft cannot carry"):
        rate({"part": part, "rails": 1, **LAYOUT}, center_of_mass={"y": "20 mm"})


def test_worked_example_4_abba_plain_bushing():
    bushing = rate({"part": "SM 25"}, motion=steady(0.6), mass="100 kg")
    assert bushing.remaining_hours == approx(8194, rel=1e-3)
    assert bushing.failure_probability is None


def test_a_plain_bushing_has_a_life_only_with_a_wear_rate():
    assert rate({"part": "LPAR 20"}, **LOAD).life_used is None
    bushing = rate({"part": "LPAR 20", "wear_rate": "1e-6 mm^3/(N*m)", "allowed_wear": "0.1 mm"}, **LOAD)
    assert bushing.rated_life_km == approx(0.1 * 20 * 34 / (1e-6 * 100) / 1000)
