"""Crashes are found, with their time and place, and work is not taken for one."""

from datetime import timedelta

import numpy as np
import pytest

import axislife
from axislife.streams.fleet import load_fleet
from axislife.streams.frame import concatenate
from axislife.streams.ledger.events import add_event
from axislife.streams.status.projecting import project
from axislife.streams.store import open_store
from support.ledger import at, record
from support.motion import SCREW, analyze, codes, frame, make_fleet, shuttle

FORCE = {"load": {"name": "f", "unit": "N"}}
SCREW_60_KN = SCREW | {"static_rating": "60 kN"}


def working(cycles=20, dt=0.002):
    """240 N in the ramps. At 24.6 s it is going forward through 275 mm."""
    t, x, v, a = shuttle(0.5, 0.5, 0.1, dwell=0.4, cycles=cycles, dt=dt)
    return t, x, 46 * a + 10 * np.sign(v) + np.random.default_rng(1).normal(0, 3, len(t))


def pulse(t, moment, peak, duration=0.02):
    return peak * np.sin(np.pi * np.clip((t - moment) / duration, 0, 1))


def axis_of(t, mass="46 kg", **signals):
    fleet = make_fleet(SCREW_60_KN, mass=mass, signals=FORCE if "f" in signals else None)
    return analyze(fleet, t, **signals).axes[0]


@pytest.mark.parametrize("mass", ["46 kg", None])
@pytest.mark.parametrize("peak", [1500, -5000, 30_000])
def test_a_crash_of_20_ms_is_recorded_with_its_time_place_peak_and_static_safety(peak, mass):
    t, x, f = working()
    axis = axis_of(t, mass, x=x, f=f + pulse(t, 24.59, peak))
    (shock,) = axis.shocks
    assert abs(shock.time - at(24.6)) <= timedelta(milliseconds=4)
    assert (shock.position_mm, shock.peak_n) == pytest.approx((275, abs(peak)), rel=0.02)
    assert shock.static_safety == pytest.approx(60_000 / abs(peak), rel=0.02)
    assert "shock" in codes(axis)


@pytest.mark.parametrize("stopping", [0.0, 0.02])
@pytest.mark.parametrize("pushing", [None, 0, 2000], ids=["no load signal", "switched off", "motor stalls"])
def test_a_crash_that_stops_the_axis_dead_is_found(stopping, pushing):
    t, x, f = working()
    since = np.clip(t - 24.6, 0, stopping)
    x = np.where(t < 24.6, x, 0.275 + 0.5 * (since - since**2 / (2 * stopping or 1)))
    force = {} if pushing is None else {"f": np.where(t < 24.6, f, pushing * (t < 27)) + pulse(t, 24.6, 30_000)}
    (shock,) = axis_of(t, x=x, **force).shocks
    assert abs(shock.time - at(24.61)) <= timedelta(milliseconds=20)
    assert shock.position_mm == pytest.approx(277, abs=4)


def test_a_position_that_sticks_for_a_moment_is_no_dead_stop():
    t, x, _ = working()
    assert not axis_of(t, x=np.where((t > 24.6) & (t < 24.65), 0.275, x)).shocks


@pytest.mark.parametrize("mass", ["46 kg", None])
def test_one_rapid_move_among_slow_feeds_is_no_shock(mass):
    t, x, v, a = shuttle(0.3, 1.0, 0.05, dwell=60, cycles=0.4, dt=0.002, phase=100)
    assert not axis_of(t, mass, x=x, f=46 * a + 10 * np.sign(v)).shocks


def test_a_month_of_cutting_raises_none_and_a_crash_in_it_lasts_until_an_inspection():
    """Each day has a job of its own, with cuts of up to 6 kN that a two-tooth cutter interrupts."""
    chance, fleet, days = np.random.default_rng(4), make_fleet(SCREW_60_KN, mass="46 kg", signals=FORCE), []
    t, x, v, a = shuttle(0.3, 0.05, 0.05, dwell=1, cycles=12, dt=0.004)
    for day in range(30):
        cutting = sum(
            (start < t) & (t < start + chance.uniform(0.3, 4))
            for start in chance.uniform(0, t[-1], chance.integers(3, 9))
        )
        force = chance.uniform(300, 3000) * (cutting > 0) * (1 + np.sin(2 * np.pi * 23 * t))
        days.append(frame(day * 86400 + t, x=x, f=46 * a + (10 + force) * np.sign(v)))
    with open_store(":memory:") as store:
        record(store, fleet, concatenate(days))
        assert not any(project(store, fleet, at(day * 86400 + 3600)).axes[0].shocks for day in (0, 1, 2, 5, 12, 29))
        record(store, fleet, frame(30 * 86400 + t, x=x, f=pulse(t, 50, 30_000)))
        assert {part.attention for part in project(store, fleet, at(30 * 86400 + 200)).components} != {"ok"}
        assert "shock" in codes(project(store, fleet, at(60 * 86400)).axes[0])
        with store.writing() as connection:
            add_event(connection, "m/X", "inspect", at(31 * 86400))
        (axis,) = project(store, fleet, at(60 * 86400)).axes
    assert ("shock" in codes(axis), [shock.inspected for shock in axis.shocks]) == (False, [True])


def test_a_press_that_strikes_every_few_minutes_is_no_shock():
    t, x, f = working(cycles=600, dt=0.01)
    assert not axis_of(t, x=x, f=f + pulse(t % 280, 100, 5000, 0.05)).shocks


@pytest.mark.parametrize(
    ("case", "recording"),
    [("emps", "emps/emps.csv"), *(("michigan-mill", f"michigan-mill/experiment_0{n}.csv") for n in (1, 3))],
)
def test_real_recordings_raise_none(shared, case, recording):
    status = axislife.analyze(shared / "recordings" / recording, load_fleet(shared / "cases" / f"{case}.yaml"))
    assert [axis.shocks for axis in status.axes] == [[]] * len(status.axes)


@pytest.mark.parametrize("number", [1, 2])
def test_nor_does_the_sinumerik_capture(shared, number):
    signals = {
        "position": {"name": f"ENC_POS|{number}", "unit": "mm"},
        "load": {"name": f"TORQUE|{number}", "unit": "N*m"},
    }
    fleet = make_fleet(SCREW, signals=signals, machine={"time": {}})
    assert not axislife.analyze(shared / "recordings/sinumerik-edge/capture.json", fleet).axes[0].shocks
