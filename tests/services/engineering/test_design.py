"""Stiffness, accuracy and the makers' advice, against the catalogues' printed examples."""

import math

import pytest
from pytest import approx

from axislife.services.engineering.checking import check_fleet
from axislife.services.engineering.explanation import explain
from support.motion import codes, make_fleet
from support.parts import LAYOUT, G, rate, steady, weighing
from support.projected import projected

SCREW = {"id": "it", "part": "SFNI02510-4", "span": "1200 mm", "ends": "fixed_fixed"}


def numbers(sections):
    return {row.label: row.number for section in sections for row in section.rows}


def checked(component, **axis):
    return check_fleet(make_fleet(component | {"id": "it"}, **axis)).descriptions[0].axes[0].components[0].sections


def explained(component, **axis):
    with projected(make_fleet(component | {"id": "it"}, **axis), steady()) as projection:
        return explain(projection, "it").sections


def test_slms_screw_gives_as_its_worked_example_has_it():
    found = numbers(explained(SCREW | {"support_stiffness": "102 kgf/um"}, mounting="vertical", mass="370 kg"))
    # SLM prints 0.00105 mm for 27 kgf with E = 2.06e4 kgf/mm², and 3.6 µm for the bearings under 370 kgf.
    shaft = 370 / 27 * 1.05 * 2.06 / 2.1
    assert found["Stiffness of the shaft"] == approx(370 * G / shaft, rel=0.005)
    assert found["Deflection at the peak force"] == approx(shaft + 370 * G / found["nut_stiffness"] + 3.6, rel=0.005)
    assert found["Lost motion"] == 0  # The weight keeps one flank loaded, and the guides carry none of it.


@pytest.mark.parametrize(("keys", "play"), [({"grade": "C7"}, 80), ({"grade": "C3"}, 25), ({"preload": "1 kN"}, 0)])
def test_lost_motion_is_the_play_and_the_windup_of_friction_each_way(keys, play):
    found = numbers(checked(SCREW | keys, friction={"coefficient": 0, "drag": "200 N"}))
    assert found["Lost motion"] == approx(play + 400 / found["Axial stiffness"])


@pytest.mark.parametrize(("grade", "mean", "variation"), [("C3", 24, 16), ("C5", 46, 30), ("C7", 200, None)])
def test_lead_accuracy_goes_by_grade_and_length(grade, mean, variation):
    found = numbers(checked(SCREW | {"grade": grade}))
    assert (found["Lead error"], found.get("Lead variation")) == approx((mean, variation))


@pytest.mark.parametrize(("percent", "machine_tool", "high"), [(7, None, False), (9, True, True), (7, False, True)])
def test_a_preload_above_slms_cap_draws_advice(percent, machine_tool, high):
    sections = checked(SCREW | {"preload": f"{29.54 * percent} kgf", "machine_tool": machine_tool})
    assert any("SLM advises" in section.note for section in sections) == high
    torque = 0.05 * (10 / (math.pi * 25)) ** -0.5 * 29.54 * percent * G * 0.01 / (2 * math.pi)
    assert numbers(sections)["Preload torque"] == approx(torque)


@pytest.mark.parametrize(("ends", "micrometres"), [("clamped", 658), ("simply_supported", 2718.3)])
def test_ewellixs_shaft_sags_as_its_worked_example_has_it(ends, micrometres):
    unit = {"part": "LQCD 20", "shaft_length": "1 m", "shaft_ends": ends}
    assert numbers(explained(unit, mass=weighing(400)))["Deflection at the peak load"] == approx(micrometres, rel=1e-3)


@pytest.mark.parametrize(("part", "drag"), [("SRH25A", 4 * 2 * 2.74), ("LBBR 20", 4 * 2.5), ("LBCR 20 D", 4 * 4)])
def test_seals_drag_as_printed(part, drag):
    assert numbers(checked({"part": part, **LAYOUT}))["Drag of all seals"] == approx(drag)


@pytest.mark.parametrize(
    ("component", "least"),
    [
        ({"part": "SGH25A", "shocks": "heavy"}, 4),
        ({"part": "SGH25A", "shocks": "heavy", "min_static_safety": 2}, 2),
        ({"part": "LBCR 20 D", "shocks": "light"}, 3),
        (SCREW | {"shocks": "medium", "machine_tool": True}, 2.5),
        (SCREW | {"shocks": "none"}, 1.25),
    ],
)
def test_the_least_static_safety_goes_by_the_class_of_shock(component, least):
    assert numbers(checked(component))["Least static safety"] == least


@pytest.mark.parametrize(
    ("speed", "part", "too_small"), [(0.6, "SM 25", False), (1, "SM 25", True), (1, "SM 30", False)]
)
def test_abbas_two_examples_choose_their_bushings(speed, part, too_small):
    bushing = rate({"part": part, "safety_factor": 2.5, **LAYOUT}, motion=steady(speed), mass="100 kg")
    assert ("pv_limit" in codes(bushing)) == too_small
