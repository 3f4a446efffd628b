"""Profile guides through telemetry, against closed forms and SLM's printed ratings."""

import pytest
from pytest import approx

from support.parts import LAYOUT, G, rate, steady, weighing

BALL = {"part": "SGH25A", "load_factor": 1, **LAYOUT}  # C 35.33 kN, C0 44.34 kN, M0 600, 490, 490 N·m


def test_rollers_take_ten_thirds_and_100_km():
    guide = rate(BALL | {"part": "SRH25A", "load_factor": 1.2}, mass=weighing(8000))
    assert guide.rated_life_km == approx(100 * (27_700 / (1.2 * 2000)) ** (10 / 3))
    assert guide.static_safety == approx(57_100 / 2000)


def test_rollers_without_a_part_default_to_100_km():
    keys = {"kind": "profile_guide", "rolling_element": "roller", "dynamic_rating": "20 kN", "load_factor": 1}
    assert rate(keys, mass=weighing(8000)).rated_life_km == approx(100 * 10 ** (10 / 3))


@pytest.mark.parametrize(
    ("part", "lateral", "load"), [("SVN12C", 160, 120), ("SVN12C", 800, 250), ("SGH25A", 160, 140)]
)
def test_only_miniature_guides_halve_the_smaller_load(part, lateral, load):
    guide = rate(BALL | {"part": part}, mass=weighing(400), process={"force": {"y": f"{lateral} N"}})
    assert guide.equivalent_load_n == approx(load)


def test_a_single_rail_shares_the_roll_moment_among_its_blocks():
    guide = rate(BALL | {"rails": 1}, mass=weighing(1000), center_of_mass={"y": "50 mm"})
    load = 500 + 44_340 * 50 / (2 * 600)
    assert [block.equivalent_load_n for block in guide.blocks] == approx([load, load])
    assert guide.rated_life_km == approx(50 * (35_330 / load) ** 3)


def test_a_single_block_carries_all_three_moments():
    guide = rate(
        BALL | {"rails": 1, "blocks_per_rail": 1},
        mass=weighing(1000),
        center_of_mass={"x": "20 mm", "y": "10 mm"},
        process={"force": {"y": "100 N"}, "point": {"x": "50 mm"}},
    )
    assert guide.equivalent_load_n == approx(1000 + 100 + 44_340 * (10 / 600 + 20 / 490 + 5 / 490))


def test_one_block_on_each_of_two_rails_turns_roll_into_forces_and_shares_pitch():
    guide = rate(BALL | {"blocks_per_rail": 1}, mass=weighing(1000), center_of_mass={"x": "20 mm", "y": "100 mm"})
    pitch = 44_340 * 20 / (2 * 490)
    assert [block.equivalent_load_n for block in guide.blocks] == approx([250 + pitch, 750 + pitch])


def test_a_moment_without_a_rating_for_it_leaves_the_life_unknown():
    keys = {"kind": "profile_guide", "dynamic_rating": "9 kN", "static_rating": "9 kN", "rails": 1, **LAYOUT}
    guide = rate(keys, center_of_mass={"y": "50 mm"})
    assert (guide.missing, guide.life_used, guide.peak_load_n) == (["moment_ratings.roll"], None, None)


@pytest.mark.parametrize(("preload", "force"), [("2 kN", 2000), ("Z1", 0.06 * 35_330), ("z2", 0.11 * 35_330)])
def test_preload_raises_a_load_below_lift_off(preload, force):
    guide = rate(BALL | {"preload": preload}, mass=weighing(4000))
    assert guide.equivalent_load_n == approx(force * (1 + 1000 / (2**1.5 * force)) ** 1.5)


@pytest.mark.parametrize(("part", "preload"), [("SGH25A", "350 N"), ("SGH25A", "Z0"), ("SVN12C", "none")])
def test_preload_that_is_lifted_off_or_none_adds_nothing(part, preload):
    guide = rate(BALL | {"part": part, "preload": preload}, mass=weighing(4000))
    assert guide.equivalent_load_n == approx(1000)


@pytest.mark.parametrize(
    ("keys", "share_of_life", "share_of_safety"),
    [
        ({"hardness": "HRC 50"}, 0.6**3, 0.6),
        ({"hardness_factor": 0.8, "static_hardness_factor": 0.7}, 0.8**3, 0.7),
        ({"block_spacing": "91 mm"}, 0.81**3, 0.81),
        ({"block_spacing": "92 mm"}, 1, 1),
        ({"reliability": "99 %"}, 0.21, 1),
        ({"lubrication_factor": 0.6}, 0.6, 1),
        ({"rating_basis": "100 km"}, 2, 1),
    ],
)
def test_each_factor_scales_life_and_safety(keys, share_of_life, share_of_safety):
    guide = rate(BALL | keys, mass=weighing(4000))
    assert guide.rated_life_km == approx(50 * 35.33**3 * share_of_life)
    assert guide.static_safety == approx(44.34 * share_of_safety)


def test_heat_and_speed_set_ft_and_fw():
    guide = rate(BALL | {"load_factor": "auto"}, motion=steady(1.5), readings={"temperature": 175})
    assert guide.rated_life_km == approx(50 * (0.85 * 35_330 / (1.75 * 25 * G)) ** 3)
