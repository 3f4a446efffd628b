import math
from datetime import UTC, datetime, timedelta
from itertools import pairwise

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from axislife.models.errors import InputError
from axislife.services.simulator import Crash, FrictionRise, Plant
from axislife.streams.fleet import parse_fleet
from axislife.streams.frame import concatenate

MONDAY = datetime(2026, 1, 5, tzinfo=UTC)


def at(hours):
    return MONDAY + timedelta(hours=hours)


def record(plant, *cuts):
    frames = {}
    for start, end in pairwise(cuts):
        for frame in plant.frames(start, end):
            frames.setdefault(frame.machine, []).append(frame)
    return {machine: concatenate(own) for machine, own in frames.items()}


def steady_torque(frame, axis, speed):
    """Of the samples at that speed in mm/s, away from the ramps."""
    speeds = np.gradient(frame.signals[f"{axis}_pos"], (frame.time - frame.time[0]) / 1e9)
    steady = np.abs(speeds - speed) < 0.2
    return frame.signals[f"{axis}_torque"][steady], steady


@pytest.mark.parametrize("nonstop", [False, True])
def test_any_cutting_of_the_time_gives_the_same_samples(nonstop):
    options = {"nonstop": nonstop, "rate": 7, "friction_rise": FrictionRise("picker-01/X", at(13.01), between=(0, 500))}
    options |= {"crash": Crash("mill-01/Y", at(12.5), duration=2), "newcomer_since": at(12)}
    hours = [*np.random.default_rng(0).uniform(11, 31, 40), *(13 + np.arange(90) / 3600), 11, 31]
    whole = record(Plant(**options), at(11), at(31))
    cut = record(Plant(**options), *map(at, sorted(hours)))
    assert set(whole) == set(cut) == {"mill-01", "picker-01", "lift-01", "saw-01"}
    for machine, frame in whole.items():
        assert (np.diff(frame.time) > 0).all()
        assert_array_equal(cut[machine].time, frame.time)
        for name, values in frame.signals.items():
            assert_array_equal(cut[machine].signals[name], values)


def test_other_seeds_and_further_machines_work_differently():
    one, other = (record(Plant(4, seed, rate=2), at(0), at(24)) for seed in (0, 1))
    assert len({len(one["mill-01"]), len(one["mill-02"]), len(other["mill-01"])}) == 3


def test_a_mill_works_its_shift_without_gaps_or_jumps_and_rests_at_the_weekend():
    frame = record(Plant(1), at(0), at(24))["mill-01"]
    hour = (frame.time / 1e9 - MONDAY.timestamp()) / 3600 + 1  # Berlin in winter
    assert 6 <= hour[0] < 6.1 and 13.9 < hour[-1] < 14
    assert np.diff(frame.time).max() <= 2e9
    assert np.abs(np.diff(frame.signals["X_pos"])).max() == pytest.approx(400 / 16, abs=0.003)
    assert np.ptp(frame.signals["X_pos"][(hour > 10) & (hour < 10.49)]) == pytest.approx(0.002)
    assert frame.signals["Z_temp"].max() > frame.signals["Z_temp"][0] + 8
    assert not record(Plant(1), at(5 * 24), at(7 * 24))


def test_a_nonstop_plant_sends_at_its_full_rate_on_a_sunday_night():
    start = at(6 * 24 + 3)
    frames = Plant(5, rate=100, nonstop=True).frames(start, start + timedelta(seconds=1))
    assert [len(frame) for frame in frames] == [100] * 5


def test_the_lift_needs_the_torque_of_its_weight_through_the_screw():
    frame = record(Plant(), at(13), at(15))["lift-01"]
    up, rows = steady_torque(frame, "Z", 300)
    down, _ = steady_torque(frame, "Z", -300)
    radius = 0.010 / (2 * math.pi)
    weight = (420 + np.median(frame.signals["payload"][rows])) * 9.80665
    assert np.mean(up) == pytest.approx((weight + 80) * radius / 0.9 + 0.6, rel=1e-3)
    assert np.mean(down) == pytest.approx((420 * 9.80665 - 80) * radius * 0.9 - 0.6, rel=1e-3)


def test_a_friction_rise_changes_one_torque_from_its_time_on():
    healthy = record(Plant(), at(7), at(9))["picker-01"]
    worn = record(Plant(friction_rise=FrictionRise("picker-01/X", at(8), 1.3)), at(7), at(9))["picker-01"]
    added = worn.signals["X_torque"] - healthy.signals["X_torque"]
    later = worn.time >= at(8).timestamp() * 1e9
    _, returning = steady_torque(healthy, "X", -950)
    friction = 0.005 * 110 * 9.80665 + 45
    assert np.mean(added[later & returning]) == pytest.approx(-0.3 * friction * 0.032 / (2 * math.pi * 0.9), rel=0.01)
    assert not added[~later].any()
    assert_array_equal(worn.signals["Z_torque"], healthy.signals["Z_torque"])


def test_a_crash_on_a_sunday_falls_in_fridays_last_cycle_and_a_local_rise_stays_in_its_place():
    faults = {
        "crash": Crash("mill-01/Y", at(150), 9000),
        "friction_rise": FrictionRise("picker-01/X", MONDAY, 2, (5, 80)),
    }
    healthy, faulty = (record(Plant(2, **own), at(108), at(150)) for own in ({}, faults))
    added = faulty["mill-01"].signals["Y_torque"] - healthy["mill-01"].signals["Y_torque"]
    assert added[added != 0] == pytest.approx([9000 * 0.010 / (2 * math.pi * 0.9)], abs=0.01)
    changed = faulty["picker-01"].signals["X_torque"] != healthy["picker-01"].signals["X_torque"]
    places = healthy["picker-01"].signals["X_pos"][changed]
    assert 5 <= places.min() < places.max() <= 80


def test_the_fleet_file_is_valid_and_maps_exactly_what_is_sent():
    plant = Plant(7, nonstop=True, newcomer_since=MONDAY)
    fleet = parse_fleet(plant.fleet_text(MONDAY))
    sent = {frame.machine: set(frame.signals) for frame in plant.frames(at(0), at(0.001))}
    assert sent == {machine.id: set(machine.feed.signals) for machine in fleet.machines}
    assert {machine.site for machine in fleet.machines} == {"plant-a", "plant-b"}


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"machines": 0}, "at least one"),
        ({"seed": -1}, "seed"),
        ({"rate": math.nan}, "sample rate"),
        ({"friction_rise": FrictionRise("picker-1/X", MONDAY)}, "Did you mean 'picker-01/X'"),
    ],
)
def test_options_that_cannot_work_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        Plant(**options)
