"""Screws and their support bearings through telemetry."""

import math

import numpy as np
import pytest
from pytest import approx

from axislife.models.kinds import with_part
from support.motion import make_fleet
from support.parts import rate, steady

SCREW = {"kind": "ball_screw", "dynamic_rating": "20 kN", "lead": "10 mm", "load_factor": 1}
BEARING = {"kind": "bearing", "dynamic_rating": "20 kN", "static_rating": "10 kN", "load_factor": 1}


def life(load):
    return 10 * (20_000 / load) ** 3


@pytest.mark.parametrize("force", [1000, -1000])
def test_a_preloaded_screw_wears_both_flanks_and_combines_them_by_iso_3408(force):
    loaded = 800 * (1 + 1000 / (2**1.5 * 800)) ** 1.5
    screw = rate(SCREW | {"preload": "800 N"}, readings={"load": force})
    assert screw.equivalent_load_n == approx(loaded)
    assert screw.rated_life_km == approx((life(loaded) ** (-10 / 9) + life(loaded - 1000) ** (-10 / 9)) ** -0.9)


@pytest.mark.parametrize(("method", "flanks"), [("iso3408", 2**0.9), ("unsigned", 2), ("per_direction", 1)])
def test_preload_alone_wears_an_unloaded_screw(method, flanks):
    screw = rate(SCREW | {"preload": "800 N", "method": method}, readings={"load": 0})
    assert screw.rated_life_km == approx(life(800) / flanks)


def test_a_force_beyond_lift_off_leaves_one_flank_loaded():
    assert rate(SCREW | {"preload": "300 N"}, readings={"load": 1000}).rated_life_km == approx(life(1000))


@pytest.mark.parametrize(("keys", "metres"), [({"span": "1.5 m"}, 1.5), ({}, 1.0)])
def test_thermal_growth_is_of_the_span_or_else_the_stroke(keys, metres):
    warming = np.repeat([20.0, 25.0, 30.0], 67)
    assert rate(SCREW | keys, readings={"temperature": warming}).thermal_growth_um == approx(11.7 * metres * 10)


def test_thermal_growth_is_unknown_without_a_temperature():
    assert rate(SCREW | {"span": "1 m"}).thermal_growth_um is None


def test_a_replacement_part_keeps_the_mounting_but_not_the_old_dimensions():
    given = {"id": "s", "part": "SFNU2510", "root_diameter": "21 mm", "span": "1 m", "ends": "fixed_free"}
    other = with_part(make_fleet(given).machines[0].axes[0].components[0], "SFNU04010-4")
    assert (other.root, other.span, other.ends) == (approx(0.040 - 0.00635), 1.0, "fixed_free")


def test_worked_example_5_misumi_bearing():
    keys = {"dynamic_rating": "2890 N", "radial_load": "160 N", "factors": {"x": 0.56, "y": 1.45}}
    motion = steady(500 * 0.010 / 60)
    bearing = rate(BEARING | keys, motion=motion, readings={"load": 55}, drive={"lead": "10 mm"})
    assert bearing.remaining_hours == approx(165_660, rel=1e-3)


@pytest.mark.parametrize(
    ("keys", "force", "load"),
    [
        ({"radial_load": "1 kN"}, 1100, 560 + 1.45 * 1100),
        ({"radial_load": "1 kN"}, -1400, 560 + 1.38 * 1400),
        ({"radial_load": "4 kN"}, 1100, 4000),
        ({"axial_share": 0.5}, 2200, 1.45 * 1100),
        ({"type": "thrust"}, 1000, 1000),
        ({"type": "thrust", "contact_angle": "60 deg", "radial_load": "100 N"}, 1000, 92 + 1000),
        ({"type": "angular_contact", "contact_angle": "30 deg", "radial_load": "1 kN"}, 1000, 390 + 760),
        ({"type": "angular_contact", "contact_angle": "40 deg", "radial_load": "1 kN", "rows": 2}, 1000, 1550),
        ({"type": "self_aligning", "contact_angle": "10 deg", "rows": 2}, 100, 65 / math.tan(math.pi / 18)),
        ({"type": "thrust", "preload": "1 kN"}, 0, 1000),
    ],
)
def test_a_bearing_takes_x_and_y_from_misumis_tables(keys, force, load):
    bearing = rate(BEARING | keys, readings={"load": force}, drive={"lead": "10 mm"})
    assert bearing.equivalent_load_n == approx(load)
    assert bearing.rated_life_km == approx(life(load))


def test_a_bearing_with_nothing_to_turn_it_has_no_life():
    bearing = rate(BEARING)
    assert (bearing.missing, bearing.life_used) == (["drive.lead"], None)
