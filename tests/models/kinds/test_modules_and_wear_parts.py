"""Modules, wear parts, lubricant and prior use, through telemetry."""

import pytest
from pytest import approx

from support.motion import codes, shuttle
from support.parts import LAYOUT, rate, run, weighing


def test_a_module_is_a_guide_and_a_screw_and_shows_the_shorter_life():
    status = run({"id": "it", "part": "SHKK6010", "load_factor": 1}, mass=weighing(500), readings={"load": 300})
    module, guide, screw = (status.component(f"m/X/it{member}") for member in ("", ".guide", ".screw"))
    assert guide.rated_life_km == approx(50 * (13_230 / 500) ** 3)
    assert module.rated_life_km == screw.rated_life_km == approx(10 * (2107 / 300) ** 3)
    assert module.static_safety == approx(3234 / 300)
    assert (module.lubrication.interval_days, screw.lubrication) == (approx(365.25 / 4), None)


@pytest.mark.parametrize("keys", [{"part": "SHKK6010-A2"}, {"part": "SHKK6010", "carriages": 2}])
def test_two_carriages_touch_and_carry_no_more_than_their_rated_moment(keys):
    status = run({"id": "it", "load_factor": 1} | keys, mass=weighing(500), center_of_mass={"x": "100 mm"})
    load = 250 + 21_462 * 50 / 760
    assert status.component("m/X/it.guide").rated_life_km == approx(50 * (0.81 * 13_230 / load) ** 3, rel=0.005)


def test_a_belt_module_is_one_block_and_turns_torque_into_force_at_125_mm():
    status = run({"id": "it", "part": "SLM60", "load_factor": 1}, mass=weighing(500))
    assert {part.id for part in status.components} == {"m/X/it", "m/X/it.guide"}
    assert status.component("m/X/it").rated_life_km == approx(50 * (23_960 / 500) ** 3)


@pytest.mark.parametrize(
    ("keys", "used"),
    [
        ({"rated_travel": "1 km"}, 0.01),
        ({"rated_cycles": 500}, 0.02),
        ({"rated_travel": "1 km", "rated_cycles": 500}, 0.02),
        ({"rated_travel": "1 km", "rated_cycles": 5000}, 0.01),
    ],
)
def test_a_wear_part_counts_travel_or_cycles_whichever_runs_out_first(keys, used):
    part = rate({"kind": "wear_part"} | keys, motion=shuttle(stroke=0.5, cycles=10, dt=0.01), mass=None)
    assert part.life_used == approx(used)
    assert (part.equivalent_load_n, part.static_safety, part.lubrication) == (None, None, None)


@pytest.mark.parametrize(
    ("keys", "amount", "days"),
    [
        ({"part": "SRH25A"}, "7 cm³", 365.25 / 2),
        ({"part": "LBCR 20 D"}, f"{20 * 45 * 6 * 0.00003:.3g} g", 365.25),
        ({"part": "SFNU2510"}, None, 365.25),
        ({"part": "LBBR 20", "lubrication": {"interval": "30 days"}}, "0.108 g", 30),
    ],
)
def test_grease_comes_with_its_amount_and_interval(keys, amount, days):
    lubrication = rate(keys).lubrication
    assert (lubrication.amount, lubrication.interval_days) == (amount, approx(days))


@pytest.mark.parametrize("keys", [{"lubricant": "oil"}, {"lubrication": {"lubricant": "oil"}}])
def test_oil_has_a_rate_and_no_date(keys):
    lubrication = rate({"part": "SRH25A"} | keys).lubrication
    assert (lubrication.amount, lubrication.due, lubrication.used) == ("0.167 cm³/h", None, None)


@pytest.mark.parametrize("keys", [{"part": "LBBR 20"}, {"part": "SM 25"}, {"part": "SGH25A", "lubrication": "none"}])
def test_some_parts_need_no_grease(keys):
    assert rate(keys).lubrication is None


@pytest.mark.parametrize(("celsius", "times"), [(70, 1), (85, 2), (100, 4)])
def test_heat_uses_grease_faster(celsius, times):
    assert rate({"part": "SGH25A"}, readings={"temperature": celsius}).lubrication.used == approx(times * 1e-5)


@pytest.mark.parametrize(
    ("prior", "km"), [({"prior": "5000 km"}, 5000), ({"prior": "extrapolate"}, 10 * 8 * 3.6 * 0.5), ({}, 0)]
)
def test_prior_travel_uses_life_at_the_recorded_load(prior, km):
    keys = {"part": "SGH25A", "load_factor": 1, "installed": "2025-12-26T06:00", **LAYOUT}
    guide = rate(keys | prior, mass=weighing(20_000), machine={"hours_per_day": 8})
    assert guide.prior_km == approx(km)
    assert guide.life_used == approx((km + 0.001) / (50 * (35_330 / 5000) ** 3))
    assert ("unknown_history" in codes(guide)) == (not prior)
