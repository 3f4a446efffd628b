"""What `size` says of a part must be what that part gets when it is put on the axis."""

import pytest
from pytest import approx

from axislife.models.errors import InputError
from axislife.services.engineering.sizing import read_life, size
from axislife.streams.ledger.history import AxisHistory
from support.motion import GUIDE, SCREW, make_fleet, shuttle
from support.parts import LAYOUT, rate, steady, weighing
from support.projected import projected

AXIS = {"mass": "60 kg", "center_of_mass": {"x": "10 mm", "y": "30 mm", "z": "80 mm"}}
MOTION = shuttle(speed=0.3, cycles=3, dt=0.005)


def sized(component, life="1 km", motion=MOTION, **axis):
    with projected(make_fleet(component | {"id": "it"}, **AXIS | axis), motion) as projection:
        return size(projection, "m/X/it", read_life(life))


def by_name(sizing):
    return {candidate.part: candidate for candidate in sizing.candidates}


@pytest.mark.parametrize("with_spectrum", [True, False])
@pytest.mark.parametrize(
    ("component", "other", "approximations", "least", "most"),
    [
        (GUIDE, "SGH15A", [], 1, 1),
        (GUIDE | {"dynamic_rating": "9 kN", "reliability": 95}, "SGH25A", [], 1, 1),
        (SCREW | {"preload": "200 N"}, "SFV02010-2.7", [], 1, 1),
        ({"part": "SM 25", **LAYOUT}, "SM 30", [], 1, 1),
        ({"part": "LBCR 20 D", "oriented": True, **LAYOUT}, "LBCR 30 D", [], 1, 1),
        (GUIDE | {"load_factor": 2}, "SRH20A", ["rolling_element"], 1, 1.01),
        (GUIDE | {"preload": "Z1"}, "SGH15A", ["preload"], 0.98, 1.02),
        (GUIDE | {"rails": 1}, "SGH15A", ["load_sharing"], 0.9, 1),
        (GUIDE | {"rails": 1}, "SGH35A", ["load_sharing"], 0.9, 1),
        ({"part": "SHKK6010"}, "SHKK8610", ["load_sharing"], 0.9, 1),
        ({"part": "LQCD 30 D"}, "LQCD 40 D", ["load_sharing"], 0.8, 1),
        ({"part": "LBCR 20 D", "shaft_length": "1.2 m", **LAYOUT}, "LBCR 30 D", ["load_factors"], 0.8, 1.05),
    ],
)
def test_a_candidate_gets_the_life_that_it_would_have_had(
    component, other, approximations, least, most, with_spectrum, monkeypatch
):
    if not with_spectrum:
        monkeypatch.setattr(AxisHistory, "spectrum", lambda *_: None)  # As for history of schema 0003.
    elif approximations:
        approximations, least, most = [], 0.99, 1.01
    candidate = by_name(sized(component))[other]
    put_in = {key: value for key, value in component.items() if key not in ("id", "dynamic_rating")}
    real = rate(put_in | {"part": other}, motion=MOTION, **AXIS)
    assert candidate.approximations == approximations
    assert least - 1e-6 <= candidate.rated_life_km / real.rated_life_km <= most + 1e-6
    low, high = (0.85, 1.02) if approximations else (least - 1e-6, most + 1e-6)
    assert low <= candidate.static_safety / real.static_safety <= high


def test_short_strokes_count_against_a_longer_bushing():
    motion = shuttle(stroke=0.02, speed=0.05, up=0.05, cycles=100, dt=0.01)
    candidate = by_name(sized({"part": "LBCR 20 D", **LAYOUT}, motion=motion))["LBCR 30 D"]
    real = rate({"part": "LBCR 30 D", **LAYOUT}, motion=motion, **AXIS)
    assert candidate.rated_life_km == approx(real.rated_life_km, rel=0.02)
    assert [warning.code for warning in candidate.warnings] == ["short_stroke"]


@pytest.mark.parametrize(("life", "km"), [("5000 km", 5000), ("1000 h", 1800), ("2 years", 1.8 * 8 * 730.5)])
def test_hours_are_running_hours_and_years_are_of_the_calendar(life, km):
    assert sized(GUIDE, life, steady(0.5), machine={"hours_per_day": 8}).required_km == approx(km)


def test_just_the_parts_that_last_are_listed_smallest_first():
    keys = {"motion": steady(), "mass": weighing(8000), "center_of_mass": None}
    life = 50 * (23_960 / 2000) ** 3
    sizing = sized(GUIDE | {"load_factor": 1}, f"{life * 0.999} km", **keys)
    sizes = [candidate.size_mm for candidate in sizing.candidates]
    assert sizes == sorted(sizes)
    assert "SGH20A" in by_name(sizing)
    assert [candidate.part for candidate in sizing.candidates if candidate.installed] == ["SGH25A"]
    assert "SGH20A" not in by_name(sized(GUIDE | {"load_factor": 1}, f"{life * 1.001} km", **keys))


def test_a_part_that_is_not_known_can_be_sized_by_its_load():
    unknown, known = (by_name(sized(part))["SGH15A"] for part in ({"kind": "profile_guide", **LAYOUT}, GUIDE))
    assert unknown.rated_life_km == approx(known.rated_life_km, rel=0.01)
    with pytest.raises(InputError, match="give `mass`"):
        sized(GUIDE, mass=None)


def test_screws_come_with_their_deflection_and_slms_advice_on_preload():
    screws = by_name(sized(SCREW | {"span": "600 mm", "ends": "fixed_fixed", "preload": "1.5 kN"}))
    assert [warning.code for warning in screws["SFV02010-2.7"].warnings] == ["preload_high"]
    assert screws["SFV02010-2.7"].deflection_um > screws["SFNU02510-4"].deflection_um > 0


def test_screws_keep_their_lead_and_their_speed_limit():
    sizing = sized(SCREW, motion=steady(0.4))  # 2,400 rpm allows a ball circle of 29 mm.
    assert {candidate.size_mm for candidate in sizing.candidates} >= {16, 20, 25}
    assert max(candidate.size_mm for candidate in sizing.candidates) == 25
    assert sizing.left_out["overspeed"]
    assert "SFNU02005-4" not in by_name(sizing)


def test_blocks_longer_than_their_spacing_do_not_fit():
    parts = by_name(sized(GUIDE | {"part": "SGH15A", "block_spacing": "82 mm"}))
    assert "SGH20A" in parts
    assert "SGH25A" not in parts


def test_an_axis_that_never_moved_cannot_be_sized():
    with pytest.raises(InputError, match="no travel on record"):
        sized(GUIDE, motion=steady(0))


@pytest.mark.parametrize("text", ["10", "ten years", "0 h", "-5 km", "3 kg"])
def test_a_life_needs_a_positive_time_or_distance(text):
    with pytest.raises(InputError, match="--life: expected"):
        read_life(text)
