"""Reading, forgetting, edited settings, wild time stamps and the wear map."""

from datetime import UTC, datetime

import numpy as np
import pytest
from sqlalchemy import select

from axislife.models.errors import InputError
from axislife.models.usage import axis_total
from axislife.streams.frame import concatenate
from axislife.streams.ledger.forgetting import forget
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.projecting import project
from axislife.streams.store import open_store, schema
from support.ledger import (
    KINDS,
    LATER,
    at,
    cut,
    projection_of,
    record,
    rough_case,
    same_as,
    steady,
    totals,
    totals_after,
)
from support.motion import SCREW, START, frame, make_fleet, shuttle

FORCE = {"load": {"name": "f", "unit": "N"}}
ON_CHANGE = {"sampling": "on_change"}


def test_any_stretch_of_time_reads_as_its_share_of_an_even_use(store):
    fleet = make_fleet(machine={"max_gap": "2 min"})
    Recorder(store, fleet).record([steady(8 * 86400, dt=60, since=18 * 86400)])
    random = np.random.default_rng(5)
    with projection_of(store, fleet, at(80 * 86400)) as projection:
        for first, last in np.sort(random.uniform(18 * 86400, 26 * 86400, (12, 2))):
            for end in last, min(last, first + 100):
                use = axis_total(projection.history.between(at(first), at(end)))
                assert (use.travel, use.covered) == pytest.approx((0.1 * (end - first), end - first), rel=1e-6)


def test_a_status_ignores_what_is_later_than_its_time(store):
    fleet = make_fleet()
    Recorder(store, fleet).record([steady(7200)])
    assert project(store, fleet, at(1000)).axes[0].travel_km == pytest.approx(0.1)
    assert project(store, fleet, at(-1)).components[0].life_used is None


def test_a_day_that_arrives_after_the_next_is_counted(store):
    fleet = make_fleet(machine=ON_CHANGE)
    days = [steady(3600, since=day * 86400) for day in range(3)]
    for day in days[0], days[2]:
        Recorder(store, fleet).record([day])
    assert totals(store, fleet)["travel"] == pytest.approx(720)
    Recorder(store, fleet).record([days[1]])
    assert totals(store, fleet) == same_as(totals_after(fleet, days))
    assert totals(store, fleet)["covered"] == pytest.approx(2 * 86400 + 3600)


@pytest.mark.parametrize("sampling", ["periodic", "on_change"])
@pytest.mark.parametrize("year", [1970, 2001, 2029, 2099])
def test_one_wild_time_stamp_blocks_nothing_and_moves_no_figure(year, sampling):
    fleet = make_fleet(machine={"sampling": sampling})
    first, second = cut(steady(3600), [1000])
    wild = frame([0], datetime(year, 1, 1, tzinfo=UTC), x=0.3)
    statuses = []
    for frames in [first, second], [concatenate([first, wild]), second]:
        with open_store(":memory:") as store:
            for piece in frames:
                Recorder(store, fleet).record([piece])
            statuses.append(project(store, fleet, at(3600)))
    for clean, disturbed in zip(*(status.components for status in statuses), strict=True):
        assert disturbed.life_used == pytest.approx(clean.life_used, rel=1e-9)
        assert (disturbed.lubrication.due, disturbed.warnings) == (clean.lubrication.due, clean.warnings)
    assert statuses[1].axes[0].rejected == (year in (1970, 2099))


def test_rejects_are_kept_with_their_reason_and_counted_once(store):
    fleet = make_fleet()
    bad = concatenate([steady(100), frame([50, 50], x=[8, 9]), frame([0], datetime(1970, 1, 1, tzinfo=UTC), x=0)])
    for _ in range(2):
        Recorder(store, fleet).record([bad])
    (axis,) = project(store, fleet, LATER).axes
    assert (axis.samples, axis.rejected, axis.travel_km) == (101, 3, pytest.approx(0.01))
    with store.reading() as connection:
        kept = connection.execute(select(schema.rejects.c.reason, schema.rejects.c.place)).all()
    assert sorted(kept) == [
        ("repeated time stamp", "2026-01-05T06:00:50Z"),
        ("time stamp before 1990 or years ahead", "1970-01-01T00:00:00Z"),
    ]


def test_signals_that_come_in_separate_frames_are_joined():
    fleet, whole = make_fleet(SCREW, mounting="vertical", signals=FORCE), steady(60, dt=0.1, f=900)
    frames = []
    for piece in cut(whole, range(0, 600, 10)):
        frames += [frame((piece.time - whole.time[0]) / 1e9, **{name: piece.signals[name]}) for name in ("x", "f")]
    assert totals_after(fleet, frames) == same_as(totals_after(fleet, [whole]))


@pytest.mark.parametrize("sampling", ["periodic", "on_change"])
def test_an_edited_fleet_file_applies_from_then_on(store, sampling):
    def fleet(rating):
        screw = SCREW | {"dynamic_rating": rating, "load_factor": 1}
        return make_fleet(screw, signals=FORCE, machine={"sampling": sampling})

    whole = steady(200, f=1000)
    Recorder(store, fleet("10 kN")).record([whole.rows(slice(101))])
    for _ in range(2):
        Recorder(store, fleet("20 kN")).record([whole])
    (screw,) = project(store, fleet("20 kN"), LATER).components
    assert screw.life_used == pytest.approx(10 / (1e4 * 10**3) + 10 / (1e4 * 20**3))


@pytest.mark.parametrize(("start", "end"), [(0, 3600), (600, 1500), (1000, 1001), (-9000, 300), (3000, 90000)])
def test_a_forgotten_span_is_counted_anew(store, start, end):
    fleet, whole = make_fleet(), steady(3600)
    Recorder(store, fleet).record([whole])
    expected = totals(store, fleet)
    gone = forget(store, "m/X", at(start), at(end))
    seconds = (min(gone.end, at(3600)) - max(gone.start, START)).total_seconds()
    assert gone.start <= at(start) < at(end) <= gone.end
    assert seconds < min(end, 3600) - max(start, 0) + 300
    assert totals(store, fleet)["travel"] == pytest.approx(360 - 0.1 * seconds - 0.1 * (end < 3600), abs=1e-9)
    Recorder(store, fleet).record([whole])
    assert totals(store, fleet) == same_as(expected)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("span", [(0, 300), (300, 600)])
def test_forgetting_beside_gaps_and_bad_cells_loses_and_doubles_nothing(kind, span):
    fleet, whole = rough_case(kind)
    with open_store(":memory:") as store:
        Recorder(store, fleet).record([whole])
        expected = totals(store, fleet)
        forget(store, "m/X", *map(at, span))
        Recorder(store, fleet).record([whole])
        found = totals(store, fleet)
    assert found == same_as(expected)


def test_forgetting_lets_a_corrected_setting_reach_the_past(store):
    wrong, right = (make_fleet(SCREW, mass=mass, mounting="vertical") for mass in ("1000 kg", "100 kg"))
    whole = steady(900)
    record(store, wrong, whole)
    forget(store, "m/X", at(0), at(900))
    Recorder(store, right).record([whole])
    assert totals(store, right) == same_as(totals_after(right, [whole]))


def test_forgetting_an_axis_without_history_says_so(store):
    with pytest.raises(InputError, match="holds nothing of m/X"):
        forget(store, "m/X", at(0), at(1))


@pytest.mark.parametrize("dt", [0.01, 0.7])
def test_the_wear_map_shows_where_the_damage_was_done(store, dt):
    fleet = make_fleet(SCREW | {"load_factor": 1}, signals=FORCE)
    near, far = shuttle(0.128, 0.1, 0.1, 0.1, 2, 60, dt), shuttle(0.256, 0.1, 0.1, 0.1, 2, 60, dt)
    Recorder(store, fleet).record([frame(near.t, x=near.x, f=2000), frame(far.t + 7200, x=far.x + 0.512, f=1000)])
    with projection_of(store, fleet) as projection:
        wear, (screw,) = projection.history.wear("screw", None, None), projection.components()
    starts, damage = (wear.first + np.arange(64)) * wear.width, wear.damage[0]
    assert damage.sum() == pytest.approx(screw.life_used, rel=1e-5)
    assert damage[starts < 128].sum() / damage.sum() == pytest.approx(8 / (8 + 2), rel=1e-3)
    assert damage[(starts > 128) & (starts < 496)].sum() == 0
    assert damage[starts == 544] == pytest.approx(damage[starts == 704], rel=1e-3)
