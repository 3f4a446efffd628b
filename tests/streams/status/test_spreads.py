"""A large fleet's ranges rest on factors that are kept in the store, and that may wait for their turn."""

from datetime import timedelta

import pytest

from axislife.models.projection import axis as projecting
from axislife.streams.ledger.events import add_event
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.projecting import project, select_axes
from axislife.streams.status.tables import outdated, read_status, refresh
from axislife.streams.store import open_store
from support.motion import START, frame, make_fleet, shuttle

NOW = START + timedelta(hours=2)


@pytest.fixture
def worked_out(monkeypatch):
    calls, find = [], projecting.find_spreads
    monkeypatch.setattr(projecting, "find_spreads", lambda *arguments: calls.append(1) or find(*arguments))
    return calls


def run(location, fleet, hour, ramp, most_ranges, now=NOW):
    """Each time as a new process would. Gives the first part's status, and whether its row is up to date."""
    motion, axes = shuttle(up=ramp, cycles=40, dt=0.005), select_axes(fleet)
    with open_store(location) as store:
        Recorder(store, fleet).record([frame(motion.t + 3600 * hour, x=motion.x)])
        refresh(store, axes, now, most_ranges=most_ranges)
        parts = read_status(store, ["m/X"])[0].components
        return min(parts, key=lambda part: part.id), not outdated(store, axes, now)


@pytest.mark.parametrize(
    ("ramp", "mass", "reused"), [(0.1, "100 kg", True), (0.05, "100 kg", False), (0.1, "99 to 101 kg", False)]
)
def test_a_range_is_worked_out_again_once_the_duty_or_the_description_differs(
    store_url, worked_out, ramp, mass, reused
):
    assert run(store_url, make_fleet(), 0, 0.1, most_ranges=1)[1]
    part, is_current = run(store_url, make_fleet(mass=mass), 1, ramp, most_ranges=1)
    assert part.range and is_current and len(worked_out) == (1 if reused else 2)


def test_it_is_also_worked_out_again_after_a_day_and_after_a_replacement(store_url, worked_out):
    fleet, tomorrow = make_fleet(), NOW + timedelta(hours=25)
    run(store_url, fleet, 0, 0.1, most_ranges=1)
    run(store_url, fleet, 0, 0.1, most_ranges=1, now=tomorrow)
    with open_store(store_url) as store, store.writing() as connection:
        add_event(connection, "m/X/screw", "replace", START + timedelta(minutes=30))
    run(store_url, fleet, 1, 0.1, most_ranges=1, now=tomorrow)
    assert len(worked_out) == 3


def test_figures_do_not_wait_for_their_range_and_the_row_stays_due_until_it_has_one(store_url):
    fleet = make_fleet()
    first, is_current = run(store_url, fleet, 0, 0.1, most_ranges=0)
    assert first.life_used > 0 and first.range is None and not is_current

    second, is_current = run(store_url, fleet, 0, 0.1, most_ranges=1)
    with open_store(store_url) as store:
        assert second == min(project(store, fleet, NOW).components, key=lambda part: part.id) and is_current

    harder, is_current = run(store_url, fleet, 1, 0.05, most_ranges=0)
    factors = [[end / part.life_used for end in part.range.life_used] for part in (second, harder)]
    assert factors[1] == pytest.approx(factors[0]) and not is_current
    assert run(store_url, make_fleet(mass="99 to 101 kg"), 1, 0.05, most_ranges=0)[0].range is None
