"""Friction along the stroke, and its fall."""

import numpy as np
import pytest

from axislife.services.recording.analysis import analysis, frames_of
from axislife.streams.fleet import load_fleet
from axislife.streams.frame import concatenate
from axislife.streams.status.projecting import project
from axislife.streams.store import open_store
from support.ledger import at, projection_of, record
from support.motion import SCREW, codes, frame, make_fleet, shuttle

FLEET = make_fleet(SCREW | {"preload": "1 kN"}, mounting="vertical", signals={"load": {"name": "f", "unit": "N"}})
MOTION = shuttle(0.6, 0.4, 0.1, cycles=6, dt=0.01, phase=0.003)


def day(number, factor=lambda x: 1):
    """Eight hours with a few cycles in each. Friction is 200 N, waves along the stroke, and varies by the hour."""
    chance, (t, x, v, a) = np.random.default_rng(number), MOTION
    friction = 200 * (1 + 0.1 * np.sin(x * 40)) * factor(x)
    hours = [
        frame(
            number * 86400 + hour * 3600 + 1 + t,
            x=x,
            f=981 + 100 * a + friction * chance.normal(1, 0.04) * np.sign(v) + chance.normal(0, 15, len(t)),
        )
        for hour in range(8)
    ]
    return concatenate(hours)


def after(*days):
    with open_store(":memory:") as store:
        record(store, FLEET, concatenate([*(day(number) for number in range(6)), *days]))
        return project(store, FLEET, at((5.5 + len(days)) * 86400)).axes[0]


def test_a_healthy_month_raises_nothing():
    with open_store(":memory:") as store:
        record(store, FLEET, concatenate([day(number) for number in range(30)]))
        for number in range(5, 30):
            (axis,) = project(store, FLEET, at((number + 0.5) * 86400)).axes
            assert (codes(axis) & {"friction_rising", "friction_falling"}, axis.friction_place_mm) == (set(), None)


@pytest.mark.parametrize("start", [0.1, 0.333, 0.5])
def test_a_rise_of_30_percent_over_50_mm_is_placed_within_a_bin(start):
    axis = after(day(6, lambda x: 1 + 0.3 * ((start < x) & (x < start + 0.05))))
    assert axis.friction_place_mm == pytest.approx((start * 1000, start * 1000 + 50), abs=16)
    assert "friction_rising" in codes(axis)


def test_a_fall_of_30_percent_is_told_within_a_day_beside_the_preloads_torque():
    (warning,) = [warning for warning in after(day(6, lambda x: 0.7)).warnings if warning.code == "friction_falling"]
    # 0.05 · (tan β)^-0.5 · 1 kN, with tan β = 10 / 25π
    assert f"which is {0.05 * (25 * np.pi / 10) ** 0.5 * 1000:.0f} N" in warning.message


def test_the_map_has_each_direction_without_the_weight():
    with open_store(":memory:") as store:
        record(store, FLEET, day(0))
        with projection_of(store, FLEET) as projection:
            bins = projection.condition.friction_map
    middles = np.array([(place.from_mm + place.to_mm) / 2000 for place in bins])
    for forces in [place.forward_n for place in bins], [place.backward_n for place in bins]:
        assert forces == pytest.approx(200 * (1 + 0.1 * np.sin(middles * 40)), rel=0.05)


def test_the_two_halves_of_the_emps_recording_give_maps_that_correlate(shared):
    fleet, maps = load_fleet(shared / "cases/emps.yaml"), []
    whole = concatenate(list(frames_of(shared / "recordings/emps/emps.csv", fleet, None, at(0))))
    for half in slice(len(whole) // 2), slice(len(whole) // 2, None):
        with analysis([whole.rows(half)], fleet, None) as result, projection_of(result.store, fleet) as projection:
            maps.append(
                {place.from_mm: place.forward_n + place.backward_n for place in projection.condition.friction_map}
            )
    both = sorted(maps[0].keys() & maps[1].keys())
    assert len(both) > 20
    assert np.corrcoef([[found[place] for place in both] for found in maps])[0, 1] > 0.9
