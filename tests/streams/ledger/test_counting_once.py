"""Each instant counts once, however the samples are cut, repeated, overlapped or ordered."""

import functools
import random
import time
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from hypothesis import Phase, given, settings
from hypothesis import strategies as st

from axislife.services.recording.files import Recordings
from axislife.services.recording.ingesting import ingest
from axislife.streams.fleet import load_fleet
from axislife.streams.frame import concatenate
from axislife.streams.ledger.kept.settings import settings_of
from axislife.streams.ledger.locking import read_axes
from axislife.streams.ledger.recording import Recorder
from axislife.streams.ledger.recounting import _Recount, recount
from axislife.streams.ledger.sharing import SharedReads
from axislife.streams.status.projecting import project
from axislife.streams.store import open_store, schema
from support.cli import axislife, axislife_json
from support.deliveries import DELIVERIES, FLEET, TRUE_LIFE_USED, WHOLE
from support.forking import Forked
from support.ledger import KINDS, LATER, cut, only, record, rough_case, rows_in, same_as, steady, totals, totals_after
from support.motion import START, fleet_text, make_fleet, shuttle, write_csv

ROWS = 1500
CUTS = st.lists(st.integers(1, ROWS - 1), max_size=25)
few = settings(max_examples=12, phases=[Phase.generate])


@functools.cache
def case(kind):
    fleet, whole = rough_case(kind, ROWS)
    return fleet, whole, totals_after(fleet, [whole])


@pytest.mark.parametrize("kind", KINDS)
@few
@given(cuts=CUTS)
def test_any_cutting_gives_the_same_totals(kind, cuts):
    fleet, whole, expected = case(kind)
    assert totals_after(fleet, cut(whole, cuts)) == same_as(expected)


@pytest.mark.parametrize("kind", KINDS)
def test_frames_of_one_sample_give_the_same_totals(kind):
    fleet, whole = rough_case(kind, 500)
    assert totals_after(fleet, cut(whole, range(500))) == same_as(totals_after(fleet, [whole]))


@pytest.mark.parametrize("kind", KINDS)
@few
@given(cuts=CUTS, overlaps=st.randoms())
def test_repeats_and_overlaps_add_nothing(kind, cuts, overlaps):
    fleet, whole, expected = case(kind)
    frames, sent = [], 0
    for stop in [*sorted(cuts), ROWS]:
        start = overlaps.randint(0, min(sent, stop - 1))
        frames += [whole.rows(slice(start, stop))] * overlaps.randint(1, 2)
        sent = stop
    assert totals_after(fleet, frames) == same_as(expected)


@pytest.mark.parametrize("kind", KINDS)
@few
@given(cuts=CUTS, order=st.randoms())
def test_any_order_gives_the_same_totals(kind, cuts, order):
    fleet, whole, expected = case(kind)
    frames = cut(whole, cuts)
    order.shuffle(frames)
    assert totals_after(fleet, frames) == same_as(expected)


@pytest.mark.parametrize("kind", KINDS)
@few
@given(cuts=CUTS, seed=st.integers(0, 2**32))
def test_any_delivery_with_restarts_and_readers_between_gives_the_totals_of_one_file(kind, cuts, seed, tmp_path):
    fleet, whole, expected = case(kind)
    chance, frames = random.Random(seed), []
    for piece in cut(whole, cuts):
        names = chance.sample(sorted(piece.signals), len(piece.signals))
        split, dealt = chance.randrange(len(names)), np.array([chance.random() < 0.5 for _ in piece.time])
        for part in only(piece, *names[:split]), only(piece, *names[split:]):
            frames += [part.rows(dealt), part.rows(~dealt)] if chance.random() < 0.2 else [part]
    frames += chance.choices(frames, k=5) + [
        whole.rows(slice(first, first + 200)) for first in chance.sample(range(ROWS), 2)
    ]
    chance.shuffle(frames)
    location = tmp_path / f"{len(list(tmp_path.iterdir()))}.db"
    for batch in frames[::3], frames[1::3], frames[2::3]:
        with open_store(location) as store:
            record(store, fleet, *batch[:3])
            Recorder(store, fleet).record(batch[3:6])
            for piece in batch[6:]:
                Recorder(store, fleet).record([piece])
    assert totals_after(fleet, [], location) == same_as(expected)


@pytest.mark.parametrize("delivery", DELIVERIES)
def test_ordinary_deliveries_by_file_give_the_true_life(delivery, tmp_path):
    (tmp_path / "fleet.yaml").write_text(FLEET)
    fleet, frames = load_fleet(tmp_path / "fleet.yaml"), DELIVERIES[delivery]()
    files = [
        write_csv(tmp_path / f"{i}.csv", t=(f.time - WHOLE.time[0]) / 1e9, **f.signals) for i, f in enumerate(frames)
    ]
    with open_store(":memory:") as store:
        receipts = [ingest(store, fleet, Recordings([file], fleet, start=START).frames()) for file in files]
        (screw,) = project(store, fleet, LATER).components
    assert screw.life_used == pytest.approx(TRUE_LIFE_USED, rel=1e-6)
    assert [receipt.repeated for receipt in receipts[:-1]] == [0] * (len(files) - 1)
    assert receipts[-1].repeated == {"slow, then fast": len(frames[0])}.get(delivery, 0)


def test_a_resend_is_a_repeat_and_no_reject():
    fleet, whole = make_fleet(), steady(100)
    twice = whole.rows(np.repeat(np.arange(len(whole)), 2))
    with open_store(":memory:") as store:
        first, second = record(store, fleet, twice), record(store, fleet, whole)
        assert (totals(store, fleet)["rejected"], rows_in(store, schema.pieces)) == (0, 2)
    assert (first.counted, first.repeated, first.rejects) == (101, 101, [])
    assert (second.counted, second.repeated, second.rejects, second.axes) == (0, 101, [], set())


def test_a_writer_that_comes_while_the_sums_are_worked_out_is_not_lost(store_url, monkeypatch):
    fleet, whole, expected = case("fast")
    first, second = cut(whole, [1200])
    work_out = _Recount.work_out

    def interrupted(*arguments):
        monkeypatch.undo()
        work_out(*arguments)
        Recorder(store, fleet).record([second])

    with open_store(store_url) as store:
        monkeypatch.setattr(_Recount, "work_out", interrupted)
        record(store, fleet, first)
        assert totals(store, fleet) == same_as(expected)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("size", [1, 7])
def test_small_frames_in_random_order_give_the_same_totals(kind, size):
    fleet, whole = rough_case(kind, 400 * min(size, 3))
    frames = cut(whole, range(0, len(whole), size))
    random.Random(size).shuffle(frames)
    assert totals_after(fleet, frames) == same_as(totals_after(fleet, [whole]))


@pytest.mark.parametrize("kind", KINDS)
def test_a_frame_that_arrives_inside_a_bridged_silence_replaces_the_bridge(kind):
    fleet, whole, expected = case(kind)
    before, late, after = cut(whole, [700, 712])
    assert totals_after(fleet, [concatenate([before, after])]) != same_as(expected, rel=1e-6)
    assert totals_after(fleet, [concatenate([before, after]), late]) == same_as(expected)


@pytest.mark.parametrize("kind", ["fast", "on_change"])
def test_restarts_between_frames_change_nothing(store_url, kind):
    fleet, whole, expected = case(kind)
    for piece in cut(whole, [1, 2, 300, 301, 499, 500, 501, 901, 1400]):
        with open_store(store_url) as store:
            Recorder(store, fleet).record([piece])
    assert totals_after(fleet, [whole], store_url) == same_as(expected)


def test_both_stores_take_frames_in_any_order(store_url):
    fleet, whole, expected = case("velocity")
    frames = cut(whole, range(0, ROWS, 60))
    random.Random(3).shuffle(frames)
    assert totals_after(fleet, frames, store_url) == same_as(expected)


def test_writers_that_race_on_a_new_store_count_each_instant_once(store_url):
    fleet, whole, expected = case("fast")

    def write(size):
        with open_store(store_url) as store:
            return sum(record(store, fleet, piece).counted for piece in cut(whole, range(0, ROWS, size)))

    with ThreadPoolExecutor(3) as pool:
        assert sum(pool.map(write, [23, 31, 50])) == ROWS
    assert totals_after(fleet, [], store_url) == same_as(expected)


def test_a_failure_before_the_commit_leaves_nothing_behind(store_url, monkeypatch):
    fleet, whole, expected = case("fast")
    first, second = cut(whole, [800])
    with open_store(store_url) as store:
        Recorder(store, fleet).record([first])
        before = totals(store, fleet)
        with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
            patch.setattr("axislife.streams.ledger.recording.save_rejects", lambda *_: 1 / 0)
            Recorder(store, fleet).record([second])
        assert totals(store, fleet) == before
    assert totals_after(fleet, [second], store_url) == same_as(expected)


def test_an_ingest_that_is_killed_can_simply_be_run_again(store_url, tmp_path):
    (tmp_path / "fleet.yaml").write_text(fleet_text())
    motion = shuttle(cycles=10, dt=0.01)
    parts = range(0, len(motion.t), 50)
    files = [write_csv(tmp_path / f"{i}.csv", t=motion.t[i : i + 50], x=motion.x[i : i + 50]) for i in parts]
    common = ["--fleet", tmp_path / "fleet.yaml", "--start", "2026-01-05T06:00Z"]
    ingest = ["ingest", *files, *common, "--store", store_url]

    with open_store(store_url) as store:

        def commits():
            with store.reading() as connection:
                return connection.scalar(schema.axes.select().with_only_columns(schema.axes.c.revision)) or 0

        for target in 3, 8:
            with Forked(ingest) as process:
                while commits() < target and process.is_running():
                    time.sleep(0.01)
        assert 8 <= commits() < len(files)

    axislife(*ingest)
    expected = axislife_json("analyze", *files, *common)
    status = axislife_json("status", *common[:2], "--store", store_url, "--as-of", expected["as_of"])
    assert status["axes"][0]["samples"] == len(motion.t)
    assert status["axes"][0]["travel_km"] == pytest.approx(0.01, rel=1e-9)
    for name in "life_used", "peak_load_n", "equivalent_load_n":
        assert [part[name] for part in status["components"]] == same_as([part[name] for part in expected["components"]])


def test_counting_does_not_chase_the_buckets_that_came_after_it_began():
    fleet = make_fleet()
    with open_store(":memory:") as store:
        Recorder(store, fleet).record([steady(1800)])
        with store.reading() as connection:
            (axis,) = read_axes(connection, ["m/X"]).values()
            result = recount(
                SharedReads(connection, [axis.key]), axis, axis.marked[:3], settings_of(*next(fleet.axes()))
            )
    assert (list(result.subtotals), result.marks) == (list(axis.marked[:3]), set())
