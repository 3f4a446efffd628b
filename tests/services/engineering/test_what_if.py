"""What `what-if` says must be what a simulation of the changed axis gives."""

import numpy as np
import pytest
from pytest import approx

from axislife.models.errors import InputError
from axislife.services.engineering.collective import load_bands
from axislife.services.engineering.what_if import read_speed, what_if
from support.motion import GUIDE, SCREW, START, analyze, codes, make_fleet, shuttle
from support.parts import LAYOUT
from support.projected import projected

AXIS = {"mass": "300 kg", "center_of_mass": {"x": "10 mm", "y": "30 mm", "z": "150 mm"}}
FORCE = {"signals": {"load": {"name": "f", "unit": "N"}}}
FIGURES = "rated_life_km", "life_used", "equivalent_load_n", "peak_load_n", "static_safety", "remaining_hours"


def moves(speed=1.0):
    return shuttle(speed=0.6 * speed, up=0.1 / speed, down=0.2 / speed, dwell=0.2 / speed, cycles=4, dt=0.002)


def force(motion, kg):
    """With a cut of 500 N on the way out."""
    return kg * motion.a + 0.004 * kg * 9.80665 * np.sign(motion.v) + 500 * (motion.v > 0)


def tried(component, settings, speed=1.0, id="it", **axis):
    signals = {"f": force(moves(), 300)} if "signals" in axis else {}
    with projected(make_fleet(component | {"id": "it"}, **AXIS | axis), moves(), **signals) as projection:
        return what_if(projection, id, settings, speed)


@pytest.mark.parametrize("measured", [{}, FORCE])
@pytest.mark.parametrize(
    ("component", "settings", "speed", "other", "other_axis"),
    [
        (SCREW, {}, 0.8, {}, {}),
        (SCREW, {"mass": "450 kg"}, 1.2, {}, {"mass": "450 kg"}),
        (SCREW, {"preload": "600 N", "part": "SFNU02005-4"}, 1, {"preload": "600 N", "part": "SFNU02005-4"}, {}),
        (GUIDE, {"part": "SRH20A", "preload": "Z1"}, 0.5, {"part": "SRH20A", "preload": "Z1"}, {}),
        (GUIDE, {"center_of_mass.z": "0.4 m"}, 1, {}, {"center_of_mass": AXIS["center_of_mass"] | {"z": "0.4 m"}}),
        (GUIDE, {"rails": "1", "mounting": "wall"}, 1, {"rails": 1}, {"mounting": "wall"}),
        ({"part": "SHKK8610"}, {"mass": "20 kg"}, 1, {}, {"mass": "20 kg"}),
        ({"part": "SM 30", **LAYOUT}, {"block_spacing": "0.1 m"}, 1, {"block_spacing": "0.1 m"}, {}),
    ],
)
def test_it_agrees_with_a_simulation_of_the_changed_axis(component, settings, speed, other, other_axis, measured):
    found = tried(component, settings, speed, **measured)
    motion, axis = moves(speed), AXIS | other_axis | measured
    signals = {"f": force(motion, float(axis["mass"].split()[0]))} if measured else {}
    real = analyze(make_fleet(component | other | {"id": "it"}, **axis), motion.t, x=motion.x, **signals)
    real = real.component("m/X/it")
    assert [getattr(found.after, name) for name in FIGURES] == approx([getattr(real, n) for n in FIGURES], rel=0.03)
    days = [(part.end_of_life.expected or START.date()) - START.date() for part in (found.after, real)]
    assert days[0].days == approx(days[1].days, rel=0.03, abs=1)
    assert codes(found.after) == codes(real)


def test_with_nothing_changed_nothing_changes():
    found = tried(SCREW, {}, **FORCE)
    assert [getattr(found.after, name) for name in FIGURES] == approx([getattr(found.before, n) for n in FIGURES])
    assert found.after.range.rated_life_km == approx(found.before.range.rated_life_km)


@pytest.mark.parametrize("measured", [{}, FORCE])
def test_a_missing_value_can_be_tried_and_leaves_a_measured_load_as_it_was(measured):
    found = tried({"kind": "ball_screw"}, {"mass": "300 kg", "part": "SFNU02510-4"}, mass=None, **measured)
    assert found.before.life_used is None
    assert found.after.rated_life_km == approx(tried(SCREW, {}, **measured).before.rated_life_km, rel=0.03)


def test_a_drive_constant_corrects_what_the_measured_load_means():
    current = {"signals": {"load": {"name": "f", "unit": "A"}}, "drive": {"force_constant": "1 N/A"}}
    found = tried(SCREW, {"drive.force_constant": "2 N/A"}, **current)
    assert found.after.rated_life_km == approx(found.before.rated_life_km / 8, rel=0.01)


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"mas": "1 kg"}, "Did you mean 'mass'"),
        ({"mass": "80"}, "^mass: 80 needs a unit"),
        ({"preload": "Z9"}, "^preload: .*no preload class"),
        ({"drive.inertai": "1 kg*m^2"}, "Did you mean 'inertia'"),
        ({"part": "SGH25A"}, "is a profile_guide"),
        ({"signals.position.unit": "mm"}, "cannot be tried"),
    ],
)
def test_a_setting_that_cannot_be_tried_is_refused_by_its_key(settings, message):
    with pytest.raises(InputError, match=message):
        tried(SCREW, settings)


@pytest.mark.parametrize("text", ["80", "0%", "-1", "fast", "nan"])
def test_a_speed_is_a_share_of_the_recorded_one(text):
    with pytest.raises(InputError, match="such as 80%"):
        read_speed(text)


def test_the_load_bands_show_that_little_of_the_travel_does_most_of_the_damage():
    with projected(make_fleet(SCREW | {"load_factor": 1}, mass="300 kg"), moves()) as projection:
        bands = load_bands(projection, "screw")
    # Speeding up takes 30 mm of each 500 under 1,812 N, and slowing down 60 mm under 888 N.
    hardest = [band for band in bands if band.low_n > 1500]
    assert sum(band.travel_share for band in hardest) == approx(0.06, abs=0.005)
    assert sum(b.damage_share for b in hardest) == approx(30 * 1812**3 / (30 * 1812**3 + 60 * 888**3), abs=0.02)


@pytest.mark.parametrize(
    ("component", "settings", "times_as_far"),
    [
        ({"kind": "wear_part", "rated_cycles": 1e6}, {"rated_cycles": "3e6"}, 3),
        (SCREW, {"lubrication": "{distance: 5 km}", "life_factor": "0.5"}, 0.5),
        (SCREW | {"life_factor": 0.5}, {"life_factor": ""}, 2),
    ],
)
def test_a_value_may_be_a_group_of_keys_or_left_out(component, settings, times_as_far):
    found = tried(component, settings)
    assert found.after.rated_life_km == approx(times_as_far * found.before.rated_life_km)
