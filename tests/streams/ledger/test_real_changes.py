"""A machine that has really changed: its past stays as it was, and its future follows today's settings."""

import pytest
import yaml

from axislife.models.errors import InputError
from axislife.services.engineering.learning import learn
from axislife.services.engineering.sizing.choosing import WantedLife, size
from axislife.services.engineering.what_if import what_if
from axislife.services.maintenance.log import log_event
from axislife.services.recording.correcting import rename, restate
from axislife.streams.fleet import parse_fleet
from axislife.streams.status.projecting import project, projections, select_axes
from support.ledger import LATER, at, record, steady
from support.motion import GUIDE, codes, fleet_text, frame, make_fleet, shuttle
from support.parts import G

pytestmark = pytest.mark.parametrize("keep", ["200 MB", "0 MB"])
FIRST, SECOND = steady(3000, dt=3.0), steady(3000, dt=3.0, since=3000)
"""300 m each."""
SCREW_ID, NUT_ID = "m/X/screw", "m/X/nut"


def rated(kilonewtons, id="screw"):
    return {"id": id, "kind": "ball_screw", "dynamic_rating": f"{kilonewtons} kN", "lead": "10 mm", "load_factor": 1}


def lift(keep, mass, *screws, **keys):
    keys |= {"mass": f"{mass} kg", "mounting": "vertical", "machine": {"keep_samples": keep}}
    return make_fleet(*screws or [rated(10)], **keys)


def life_km(mass, kilonewtons=10):
    return 10 * (kilonewtons * 1000 / (mass * G)) ** 3


def screw(store, fleet, as_of=LATER, id=SCREW_ID):
    return project(store, fleet, as_of).component(id)


def close(expected):
    return pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize("has_run_since", [False, True])
def test_what_remains_what_if_and_size_are_of_the_machine_as_it_is_now(memory, keep, has_run_since):
    light, heavy = lift(keep, 100), lift(keep, 200)
    record(memory, light, FIRST)
    restate(memory, heavy, keep=True)
    record(memory, heavy, *[SECOND] * has_run_since)
    now = screw(memory, heavy)
    assert now.life_used == close(0.3 / life_km(100) + has_run_since * 0.3 / life_km(200))
    assert now.remaining_km == close(life_km(200))
    with projections(memory, select_axes(heavy), LATER) as [(projection, _)]:
        for mass in 100, 150, 200:
            tried = what_if(projection, SCREW_ID, {"mass": f"{mass} kg"}).after
            assert (tried.equivalent_load_n, tried.rated_life_km) == (close(mass * G), close(life_km(mass)))
        candidates = size(projection, SCREW_ID, WantedLife(1e6, "travel")).candidates
    assert (
        [part.rated_life_km for part in candidates[:3]]
        == [close(life_km(200, part.dynamic_rating_n / 1000)) for part in candidates[:3]]
        != []
    )


def test_the_end_of_life_comes_at_the_pace_of_todays_machine(memory, keep):
    def days_left(mass):
        end = screw(memory, lift(keep, mass, rated(10)), at(3000)).end_of_life.expected
        return (end - at(3000).date()).days

    record(memory, lift(keep, 50), FIRST)
    assert [days_left(mass) for mass in (50, 100)] == [pytest.approx(life_km(mass) / 8.64, abs=8) for mass in (50, 100)]


def weighed(keep, mass, unit="N"):
    return lift(keep, mass, signals={"load": {"name": "f", "unit": unit}})


def life_with(store, fleet, mass):
    with projections(store, select_axes(fleet), LATER) as [(projection, _)]:
        return what_if(projection, SCREW_ID, {"mass": f"{mass} kg"}).after.rated_life_km


@pytest.mark.parametrize("seconds_since", [0, 600, 6000])
@pytest.mark.parametrize(("mass", "unit", "reading"), [(300, "N", 300 * G), (100, "kN", 0.1 * G)])
def test_a_measured_load_is_of_the_machine_and_the_sensor_of_its_time(memory, keep, seconds_since, mass, unit, reading):
    record(memory, weighed(keep, 100), steady(3000, dt=3.0, f=100 * G))
    restate(memory, new := weighed(keep, mass, unit), keep=True)
    record(memory, new, *[steady(seconds_since, dt=3.0, since=3003, f=reading)] * bool(seconds_since))
    assert screw(memory, new).remaining_km == close(life_km(mass))
    assert [life_with(memory, new, tried) for tried in (50, 400)] == [close(life_km(50)), close(life_km(400))]


def test_an_accepted_mass_holds_while_another_edit_waits(memory, keep):
    record(memory, weighed(keep, 100), steady(3000, dt=3.0, f=100 * G))
    restate(memory, weighed(keep, 300), keep=True)
    edited = lift(keep, 300, rated(12), signals={"load": {"name": "f", "unit": "N"}})
    assert screw(memory, edited).remaining_km == close(life_km(300, 12))


def test_a_mass_that_waits_for_its_restatement_is_not_added_to_a_measured_load(memory, keep):
    record(memory, weighed(keep, 100), steady(3000, dt=3.0, f=300 * G))
    assert screw(memory, weighed(keep, 300)).remaining_km == close(life_km(300) - 0.3)


def test_the_recent_duty_is_carried_over_by_itself(memory, keep):
    old, new = (lift(keep, mass, signals={"payload": {"name": "kg", "unit": "kg"}}) for mass in (100, 200))
    record(memory, old, steady(3000, dt=3.0, kg=400.0), steady(3000, dt=3.0, since=60 * 86400, kg=0.0))
    restate(memory, new, keep=True)
    left = 1 - 0.3 / life_km(500) - 0.3 / life_km(100)
    assert screw(memory, new, at(61 * 86400)).remaining_km == close(left * life_km(200))


def test_a_slip_of_the_hand_that_is_put_right_takes_no_acceptance_back(memory, keep):
    record(memory, lift(keep, 100), FIRST)
    restate(memory, lift(keep, 200), keep=True)
    record(memory, lift(keep, 2000), SECOND)
    (change,) = restate(memory, lift(keep, 200), ["m/X"]).components
    assert change.life_used_after == close(0.3 / life_km(100) + 0.3 / life_km(200))


def test_a_correction_that_left_something_unreached_can_be_corrected_again(memory, keep):
    record(memory, lift(keep, 100, max_speed="5 m/s"), FIRST)
    restate(memory, lift(keep, 200, max_speed="5 m/s"), keep=True)
    for kilonewtons in 12, 13:
        (change,) = restate(memory, lift(keep, 200, rated(kilonewtons), max_speed="4 m/s")).components
        assert change.life_used_after == close(0.3 / life_km(100, kilonewtons))


def test_an_accepted_mass_stays_where_another_old_value_does_not_go_with_an_edit(memory, keep):
    record(memory, lift(keep, 100, GUIDE | {"preload": "Z1"}, rated(10)), FIRST)
    guide = GUIDE | {"preload": "500 N"}
    restate(memory, lift(keep, 200, guide, rated(10)), keep=True)
    today = lift(keep, 200, guide | {"part": None, "kind": "profile_guide", "dynamic_rating": "25 kN"}, rated(10))
    restate(memory, today)
    assert screw(memory, today).life_used == close(0.3 / life_km(100))


def test_a_later_correction_reaches_an_accepted_past_and_leaves_what_was_accepted(memory, keep):
    def plant(mass, kilonewtons):
        return lift(keep, mass, rated(kilonewtons), rated(10, "nut"))

    record(memory, plant(100, 10), FIRST)
    restate(memory, plant(200, 10), keep=True)
    record(memory, plant(200, 10), SECOND)
    assert "settings_changed" not in codes(screw(memory, plant(200, 12), id=NUT_ID))
    for mass, kilonewtons in (200, 12), (200, 12), (200, 13), (210, 13):
        today = plant(mass, kilonewtons)
        assert restate(memory, today, [SCREW_ID]).spared == ["m/X"]
        for id, rating in (SCREW_ID, kilonewtons), (NUT_ID, 10):
            part = screw(memory, today, id=id)
            assert part.life_used == close(0.3 / life_km(100, rating) + 0.3 / life_km(mass, rating))
            assert "settings_changed" not in codes(part)
    assert restate(memory, today, start=at(-3600)).spared == []
    assert screw(memory, today).life_used == close(0.6 / life_km(210, 13))


def test_restating_the_plant_for_one_axis_leaves_the_accepted_past_of_another(memory, keep):
    def plant(*masses):
        settings = yaml.safe_load(fleet_text([rated(10)], {"keep_samples": keep}, mounting="vertical"))
        (axis,) = (machine := settings["machines"][0])["axes"]
        machine["axes"] = [axis | {"id": id, "mass": f"{mass} kg"} for id, mass in zip("XY", masses, strict=True)]
        return parse_fleet(yaml.safe_dump(settings))

    record(memory, plant(100, 10), FIRST)
    restate(memory, plant(200, 10), ["m/X"], keep=True)
    for _ in range(2):
        used = [change.life_used_after for change in restate(memory, plant(200, 300)).components]
        assert used == [close(0.3 / life_km(100)), close(0.3 / life_km(300))]


@pytest.mark.parametrize("accepted", [False, True])
def test_a_logged_part_that_is_put_into_the_fleet_file_and_the_one_before_each_keep_their_rating(
    memory, keep, accepted
):
    old, new = lift(keep, 100, rated(40)), lift(keep, 100, {"id": "screw", "part": "SFNU01610-3", "load_factor": 1})
    kilonewtons = new.machines[0].axes[0].components[0].dynamic_rating / 1000
    record(memory, old, FIRST, SECOND)
    log_event(memory, old, "replace", SCREW_ID, at=at(3000), part="SFNU01610-3")
    assert screw(memory, new).rated_life_km == close(life_km(100, kilonewtons))
    restate(memory, new, keep=accepted)
    for _ in range(2):
        part = screw(memory, new)
        assert (part.rated_life_km, part.remaining_km) == (close(life_km(100, kilonewtons)),) * 2
        assert "settings_changed" not in codes(part)
        assert screw(memory, new, at(2700)).rated_life_km == close(life_km(100, 40))
        restate(memory, new)


def test_nothing_is_learned_from_signals_that_wait_for_a_correction(memory, keep):
    def plant(scale):
        load = {"load": {"name": "f", "unit": "N", "scale": scale}}
        return make_fleet(GUIDE, mass=None, signals=load, machine={"keep_samples": keep})

    motion = shuttle(cycles=150, dt=0.005)
    record(memory, plant(1.3), frame(motion.t, x=motion.x, f=100 * motion.a))
    (waiting,) = learn(memory, plant(1), as_of=LATER)
    assert (waiting.keys, "`axislife restate m/X`" in waiting.notes[0]) == ([], True)
    restate(memory, plant(1))
    assert learn(memory, plant(1), as_of=LATER)[0].inertia_kg == pytest.approx(100, rel=0.01)


def test_a_part_is_not_renamed_onto_one_of_another_kind(memory, keep):
    with pytest.raises(InputError, match="m/X/guide is a profile_guide with a history of its own"):
        rename(memory, lift(keep, 100, GUIDE, rated(10)), SCREW_ID, "m/X/guide")


def test_a_distance_is_not_asked_for_where_it_would_be_of_the_part_before(memory, keep):
    fleet = lift(keep, 100, rated(10) | {"installed": "2024-01-01", "prior": "5000 km"})
    record(memory, fleet, FIRST)
    log_event(memory, fleet, "replace", SCREW_ID, at=at(-100 * 86400))
    (warning,) = (found.message for found in screw(memory, fleet).warnings if found.code == "unknown_history")
    assert "Give `prior: extrapolate`." in warning
