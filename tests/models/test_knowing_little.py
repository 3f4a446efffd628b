"""An axis that is only partly described gives what it can, and says what would give the rest."""

import pytest

from axislife.models.axis import Axis
from axislife.models.catalogue import builtin_catalogue
from axislife.streams.fleet import parse_fleet
from support.motion import GUIDE, SCREW, analyze, fleet_text, shuttle
from support.parts import rate, run

CURRENT = {"load": {"name": "load", "unit": "A"}}
HIGH = {"center_of_mass": {"z": "100 mm"}}


def test_an_id_and_a_position_give_travel_strokes_speed_and_a_greasing_date():
    motion = shuttle(stroke=0.5, speed=0.4, cycles=5, dt=0.01)
    status = analyze(parse_fleet(fleet_text([], mass=None)), motion.t, x=motion.x)
    [axis], [guide] = status.axes, status.components
    assert (axis.travel_km, axis.strokes, axis.top_speed_m_s) == pytest.approx((0.005, 10, 0.4), rel=1e-3)
    assert (guide.life_used, guide.rated_life_km, guide.equivalent_load_n, guide.static_safety) == (None,) * 4
    assert guide.missing == ["dynamic_rating", "mass"]
    assert (guide.lubrication.reason, guide.lubrication.by_default) == ("distance", True)


@pytest.mark.parametrize(
    ("component", "axis", "missing"),
    [
        (GUIDE, {"mass": None}, ["mass"]),
        (SCREW, {"mass": None}, ["mass"]),
        ({"part": "SGH25A"}, HIGH, ["block_spacing"]),
        ({"kind": "ball_screw"}, {}, ["dynamic_rating", "lead"]),
        ({"kind": "module", "lead": "5 mm"}, {}, ["guide_dynamic_rating"]),
        ({"kind": "plain_bushing"}, {}, ["bore", "length", "wear_rate"]),
        ({"kind": "wear_part"}, {}, ["rated_travel"]),
        ({"part": "XK-77"}, {}, ["kind"]),
        ({"part": "SHG25A", "kind": "profile_guide", "preload": "Z1"}, {}, ["dynamic_rating"]),
        ({"part": "R1651"}, {}, ["dynamic_rating"]),
        (SCREW, {"signals": CURRENT, "readings": {"load": 2.0}}, ["drive.torque_constant"]),
        (GUIDE, {"signals": CURRENT, "readings": {"load": 2.0}} | HIGH, ["drive.torque_constant", "drive.lead"]),
    ],
)
def test_what_is_missing_is_named_and_no_life_is_given(component, axis, missing):
    part = rate(component | {"id": "it"}, **axis)
    assert (part.missing, part.life_used, part.remaining_km, part.end_of_life.expected) == (missing, None, None, None)
    assert part.travel_km == pytest.approx(0.001)


def test_a_load_is_given_without_a_rating_but_not_without_a_mass():
    assert rate({"kind": "profile_guide"}, mass="400 kg").equivalent_load_n == pytest.approx(980.665)
    assert rate({"part": "SGH25A", "preload": "Z1"}, mass=None).equivalent_load_n is None


def test_a_guide_that_the_drive_force_cannot_reach_needs_no_drive_constant():
    status = run(GUIDE, SCREW, signals=CURRENT, readings={"load": 2.0})
    assert status.component("m/X/guide").rated_life_km == pytest.approx(rate(GUIDE | {"id": "it"}).rated_life_km)


@pytest.mark.parametrize(
    ("number", "kind", "like"),
    [
        ("HGH25CA", "profile_guide", "SMH25A"),
        ("HGW 25CC2R1000Z0C", "profile_guide", "SMH25A"),
        ("HSR25", "profile_guide", "SMH25A"),
        ("R1651 714 20", "profile_guide", "SMH30A"),
        ("RGH35CA", "profile_guide", "SRH35A"),
        ("MGN12H", "profile_guide", "SVN12C"),
        ("BNK2010", "ball_screw", "XSVR02010B1"),
        ("R32-10T4-FSI", "ball_screw", "SFNU03210-4"),
        ("LM20UU", "ball_bushing", "LBBR 20"),
    ],
)
def test_a_like_part_stands_in_for_a_well_known_order_code(number, kind, like):
    part = rate({"part": number})
    assert (part.part, part.kind, part.stand_in) == (number, kind, like)
    assert part.rated_life_km == pytest.approx(rate({"part": like}).rated_life_km)
    assert "Did you mean" not in part.part_note


def test_nothing_stands_in_where_the_rating_is_given():
    axis = Axis.model_validate(
        {"id": "X", "components": [{"id": "a", "part": "R165121420", "dynamic_rating": "20 kN"}]}
    )
    guide = axis.components[0]
    assert (guide.stand_in, guide.static_rating, guide.basis, guide.part_note) == (None, None, 100e3, None)


@pytest.mark.parametrize(
    ("typed", "meant"), [("SGH26A", True), ("SHG25A", True), ("GSH25A", True), ("BGH25A", False), ("MSA25A", False)]
)
def test_only_a_slip_of_the_hand_is_taken_for_a_typing_error(typed, meant):
    note = builtin_catalogue().identify(typed).note
    assert ("Did you mean" in note and "SGH25A" in note) == meant
