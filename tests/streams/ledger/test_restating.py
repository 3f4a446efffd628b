"""A corrected setting reaches the past: exactly from kept samples, and closely from the spectrum."""

import functools
import time
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest
from sqlalchemy import select

from axislife.services.recording.correcting import restate
from axislife.streams.fleet import parse_fleet
from axislife.streams.frame import concatenate
from axislife.streams.status.projecting import project
from axislife.streams.store import open_store, schema
from support.cli import axislife_json
from support.forking import Forked
from support.ledger import LATER, at, cut, record, same_as, steady, totals, totals_after
from support.motion import GUIDE, SCREW, codes, fleet_text, frame, shuttle

CURRENT = {"load": {"name": "amps", "unit": "A"}}
DRIVE = {"torque_constant": "1.2 N*m/A", "inertia": "0.0005 kg*m^2"}
BUSHING = {"id": "bushing", "kind": "ball_bushing", "dynamic_rating": "5 kN", "raceway_length": "60 mm"}
RIGHT = {
    "components": [GUIDE | {"preload": "Z1"}, SCREW | {"preload": "300 N"}, GUIDE | BUSHING | {"part": None}],
    "mass": "300 kg",
    "center_of_mass": {"y": "30 mm", "z": "150 mm"},
    "drive": DRIVE,
}
MISTAKES = {
    "mass": {"mass": "30 kg"},
    "geometry": {"center_of_mass": {"y": "0 mm", "z": "15 mm"}, "mounting": "horizontal"},
    "part": {"components": [GUIDE | {"part": "SGH45A", "preload": "Z1"}, *RIGHT["components"][1:]]},
    "preload": {"components": [RIGHT["components"][0], SCREW | {"preload": "3 kN"}, RIGHT["components"][2]]},
    "torque constant": {"drive": DRIVE | {"torque_constant": "0.4 N*m/A"}},
    "inertia": {"drive": DRIVE | {"inertia": "0.00005 kg*m^2"}},
}


def text(keep="200 MB", measured=True, **changes):
    return fleet_text(**(RIGHT | changes), signals=CURRENT if measured else None, machine={"keep_samples": keep})


def fleet(*arguments, **changes):
    return parse_fleet(text(*arguments, **changes))


@functools.cache
def work():
    """Half an hour of three moves in turn, one of them against 1.5 kN, and ten more minutes at rest."""
    frames, since = [], 0.0
    for stroke, speed, ramp, force in [(0.5, 0.8, 0.1, 0), (0.2, 0.2, 0.08, 1500), (0.1, 0.4, 0.15, 0)] * 4:
        cycle = 2 * (stroke / speed + ramp + 0.2)
        t, x, v, a = shuttle(stroke, speed, ramp, cycles=round(150 / cycle), dt=0.005)
        thrust = 300 * a + (12 + force) * np.sign(v)
        torque = thrust * 0.01 / (2 * np.pi) / np.where(thrust * v > 0, 0.9, 1 / 0.9) + 0.0005 * 2 * np.pi * a / 0.01
        noise = np.random.default_rng(len(frames)).normal(0, 0.02, len(t))
        frames.append(frame(since + t, x=x.round(6), amps=(torque / 1.2 + noise).round(3)))
        since += t[-1] + 0.005
    return concatenate([*frames, frame(since + np.arange(700), x=0.0, amps=0.0)])


@functools.cache
def fresh(measured=True):
    with open_store(":memory:") as store:
        record(store, fleet(measured=measured), work())
        return project(store, fleet(measured=measured), LATER)


def figures(status):
    names = "life_used", "equivalent_load_n"
    return [getattr(part, name) for part in sorted(status.components, key=lambda part: part.id) for name in names]


def changed(store, plant):
    return {part.id for part in project(store, plant, LATER).components if "settings_changed" in codes(part)}


@pytest.mark.parametrize(("keep", "tolerance"), [("200 MB", 1e-9), ("0 MB", 0.02)])
@pytest.mark.parametrize(("mistake", "measured"), [*((name, True) for name in MISTAKES), ("mass", False)])
def test_restating_a_mistake_gives_what_a_fresh_analysis_does(memory, mistake, measured, keep, tolerance):
    right = fleet(keep, measured)
    record(memory, fleet(keep, measured, **MISTAKES[mistake]), work())
    assert changed(memory, right)
    assert figures(project(memory, right, LATER)) != same_as(figures(fresh(measured)), 0.05)
    assert restate(memory, right).unreached == []
    status = project(memory, right, LATER)
    assert figures(status) == same_as(figures(fresh(measured)), tolerance)
    assert (
        2400
        < status.component("m/X/screw").peak_load_n
        < 1.001 * fresh(measured).component("m/X/screw").peak_load_n + 50
    )
    assert not changed(memory, right)


def test_only_the_part_whose_settings_changed_warns_and_keep_accepts_its_past(store):
    record(store, fleet(**MISTAKES["preload"]), work())
    before = figures(project(store, fleet(), LATER))
    assert changed(store, fleet()) == {"m/X/screw"}
    restate(store, fleet(), keep=True)
    assert (changed(store, fleet()), figures(project(store, fleet(), LATER))) == (set(), before)
    assert not changed(store, fleet(friction={"drag": "40 N"}))
    assert changed(store, fleet(mass="400 kg"))


@pytest.mark.parametrize(("keep", "tolerance"), [("200 MB", 1e-9), ("0 MB", 0.02)])
@pytest.mark.parametrize(
    "known",
    [
        {"mass": None, "center_of_mass": None, "drive": None},
        {"components": [{"id": "guide", "part": "unheard-of"}]},
        {"components": [GUIDE, SCREW]},
    ],
)
def test_what_was_missing_applies_to_the_past_at_once(store, known, keep, tolerance):
    record(store, fleet(keep, **known), work())
    assert figures(project(store, fleet(keep), LATER)) == same_as(figures(fresh()), tolerance)
    assert not changed(store, fleet(keep))


def test_an_edit_beside_an_addition_still_applies_only_from_then_on(memory):
    record(memory, fleet(mass="30 kg", center_of_mass=None), work())
    assert totals(memory, fleet()) == same_as(totals_after(fleet(mass="30 kg"), [work()]))
    assert changed(memory, fleet())


def lifting(mass, keep="200 MB", **keys):
    screw = SCREW | {"dynamic_rating": "10 kN", "load_factor": 1}
    return fleet_text([screw], mass=f"{mass} kg", mounting="vertical", machine={"keep_samples": keep}, **keys)


def used(mass, metres):
    return metres / (1e4 * (10_000 / (mass * 9.80665)) ** 3)


GENTLE = steady(3000, dt=3.0)


@pytest.mark.parametrize("keep", ["200 MB", "0 MB"])
def test_a_span_can_be_restated_alone(memory, keep):
    record(memory, parse_fleet(lifting(80, keep)), GENTLE)
    result = restate(memory, parse_fleet(lifting(800, keep)), start=at(600), end=at(1500))
    (screw,) = result.components
    assert screw.life_used_before == pytest.approx(used(80, 300), rel=1e-3)
    assert screw.life_used_after == pytest.approx(used(80, 210) + used(800, 90), rel=1e-3)
    assert not changed(memory, parse_fleet(lifting(800, keep)))
    assert restate(memory, parse_fleet(lifting(800, keep))).components[0].life_used_after == pytest.approx(
        used(800, 300), rel=1e-3
    )


@pytest.mark.parametrize(("keep", "travel", "reached"), [("200 MB", 150, True), ("0 MB", 270, False)])
def test_a_wrong_scale_is_mended_in_kept_samples_and_owned_up_to_in_sealed_time(memory, keep, travel, reached):
    halved = parse_fleet(lifting(80, keep, signals={"position": {"name": "x", "unit": "m", "scale": 0.5}}))
    record(memory, parse_fleet(lifting(80, keep, signals={"position": {"name": "x", "unit": "m", "scale": 1}})), GENTLE)
    result = restate(memory, halved)
    assert totals(memory, halved)["travel"] == pytest.approx(travel, abs=1)
    assert (not result.unreached, not changed(memory, halved)) == (reached, reached)


def test_a_restatement_that_is_killed_can_simply_be_run_again(store, store_url, tmp_path):
    days = [steady(900, dt=3.0, since=day * 86400) for day in range(120)]
    record(store, parse_fleet(lifting(80, "100 kB")), concatenate(days))
    (tmp_path / "fleet.yaml").write_text(lifting(800, "100 kB"))
    command = ["restate", "--fleet", tmp_path / "fleet.yaml", "--store", store_url]

    def revision():
        with store.reading() as connection:
            return connection.scalar(select(schema.axes.c.revision))

    with Forked(command) as process:
        while revision() < 4 and process.is_running():
            time.sleep(0.005)
    (screw,) = axislife_json(*command)["components"]
    assert used(80, 10_800) * 2 < screw["life_used_before"] < screw["life_used_after"] * 0.99
    assert screw["life_used_after"] == pytest.approx(used(800, 10_800), rel=1e-3)


def test_a_restatement_runs_beside_a_live_writer(store):
    right, (past, *live) = fleet(), cut(work(), range(300_000, len(work()), 3000))
    record(store, fleet(**MISTAKES["mass"]), past)
    with ThreadPoolExecutor(1) as pool:
        writing = pool.submit(record, store, right, *live)
        restate(store, right)
        writing.result()
    assert figures(project(store, right, LATER)) == same_as(figures(fresh()))


def test_the_spectrum_knows_strokes_that_are_short_for_a_bushing(memory):
    """fs is 0.54 for a stroke of half the raceway, and 1 for a longer one."""
    motion = shuttle(0.03, 0.1, 0.05, cycles=1500, dt=0.01)

    def bushing(length):
        return fleet("0 MB", False, components=[GUIDE | BUSHING | {"part": None, "raceway_length": length}])

    record(memory, bushing("20 mm"), frame(motion.t, x=motion.x))
    (change,) = restate(memory, bushing("60 mm")).components
    assert change.life_used_after == pytest.approx(change.life_used_before / 0.54, rel=0.01)


def test_backfill_into_an_accepted_past_takes_the_settings_of_its_own_time(memory):
    light, heavy = (parse_fleet(lifting(mass)) for mass in (80, 800))
    early, middle, late = cut(GENTLE, [301, 701])
    record(memory, light, middle, late)
    restate(memory, heavy, keep=True)
    record(memory, heavy, early, steady(900, dt=3.0, since=3000))
    assert project(memory, heavy, LATER).components[0].life_used == pytest.approx(
        used(80, 300) + used(800, 90), rel=1e-3
    )


@pytest.mark.parametrize("mistake", ["inertia", "mass"])
def test_the_spectrum_restates_a_torque_that_was_read_seldom(memory, mistake):
    whole = work().rows(slice(100_000))
    amps = np.where(np.arange(len(whole)) % 23, np.nan, whole.signals["amps"])
    seldom = replace(whole, signals=whole.signals | {"amps": amps})
    record(memory, fleet("0 MB", **MISTAKES[mistake]), seldom)
    restate(memory, fleet("0 MB"))
    with open_store(":memory:") as other:
        record(other, fleet(), seldom)
        assert figures(project(memory, fleet("0 MB"), LATER)) == same_as(figures(project(other, fleet(), LATER)), 0.02)
