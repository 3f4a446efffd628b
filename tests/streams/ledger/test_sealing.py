"""What becomes of time whose samples are dropped, and of data that comes after that."""

import numpy as np
import pytest
from sqlalchemy import func, select

from axislife.streams.frame import concatenate
from axislife.streams.ledger.forgetting import forget
from axislife.streams.status.projecting import project, rejects_of, select_axes
from axislife.streams.store import schema
from support.ledger import (
    KINDS,
    LATER,
    at,
    cut,
    only,
    projection_of,
    record,
    rough_case,
    same_as,
    steady,
    totals,
    totals_after,
)
from support.motion import SCREW, codes, frame, make_fleet, shuttle

FORCE = {"load": {"name": "f", "unit": "N"}}


def keeping(size="0 MB", sampling="periodic"):
    return make_fleet(SCREW, signals=FORCE, machine={"keep_samples": size, "sampling": sampling})


def running(seconds=1800, dt=0.02):
    motion = shuttle(0.4, 0.4, 0.2, dwell=0.3, cycles=seconds / 3, dt=dt)
    force = 100 * motion.a + 50 * np.sign(motion.v) + np.random.default_rng(1).normal(0, 5, len(motion.t))
    return frame(motion.t, x=motion.x.round(6), f=force.round(1))


def kept(store):
    """The buckets that have samples, and the bytes of those."""
    with store.reading() as connection:
        starts = set(connection.scalars(select(schema.pieces.c.start)))
        return len(starts), connection.scalar(select(func.sum(func.length(schema.pieces.c.content))))


def warnings(store, fleet):
    return codes(project(store, fleet, LATER).axes[0])


def test_samples_stay_within_their_budget_and_the_first_to_arrive_go_first(store):
    fleet, whole = keeping("100 kB"), running(3600)
    pieces = cut(whole, range(1, len(whole), 15_000))[::-1]
    record(store, fleet, *pieces)
    assert 50_000 < kept(store)[1] <= 100_000
    assert totals(store, fleet) == same_as(totals_after(keeping("200 MB"), [whole]))
    with store.reading() as connection:
        assert connection.scalar(select(func.min(schema.pieces.c.first))) == whole.time[0]


@pytest.mark.parametrize("sampling", ["periodic", "on_change"])
def test_a_live_stream_that_keeps_nothing_has_the_same_totals_and_spectrum(memory, sampling):
    fleet, whole = keeping(sampling=sampling), running()
    record(memory, fleet, *cut(whole, range(0, len(whole), 3000)))
    assert kept(memory)[0] == 2
    assert totals(memory, fleet) == same_as(totals_after(keeping("200 MB", sampling), [whole]))
    with projection_of(memory, fleet) as projection:
        assert projection.history.spectrum(None, None).travel == pytest.approx(480, rel=1e-6)


@pytest.mark.parametrize("kind", KINDS)
def test_sealed_samples_that_come_again_are_repeats(memory, kind):
    fleet, whole = rough_case(kind, keep="0 MB")
    record(memory, fleet, whole, steady(900, since=7200))
    before = totals(memory, fleet)
    receipt = record(memory, fleet, whole)
    assert (receipt.counted, receipt.too_late, receipt.rejects, totals(memory, fleet)) == (0, 0, [], before)


@pytest.mark.parametrize("sampling", ["periodic", "on_change"])
@pytest.mark.parametrize("hole", [(100, 108), (290, 320), (250, 950), (0, 400)])
def test_late_data_in_a_hole_of_sealed_time_counts(store, sampling, hole):
    fleet, whole = keeping(sampling=sampling), running(2400)
    seconds = (whole.time - whole.time[0]) / 1e9
    is_late = (hole[0] <= seconds) & (seconds < hole[1])
    record(store, fleet, whole.rows(~is_late))
    assert record(store, fleet, whole.rows(is_late)).counted == is_late.sum()
    record(store, fleet, steady(900, since=2400.02, f=0))
    expected = totals_after(keeping("200 MB", sampling), [whole, steady(900, since=2400.02, f=0)])
    found = totals(store, fleet)
    for name in "samples", "covered", "travel", "gaps", "screw 0 damage", "screw 0 max_load":
        assert found[name] == pytest.approx(expected[name], rel=1e-5, abs=1e-30), name
    assert record(store, fleet, whole).counted == 0


def test_a_dropout_that_was_bridged_gives_way_to_its_samples(memory):
    fleet, whole = keeping(), running()
    before, late, after = cut(whole, [5020, 5170])
    record(memory, fleet, concatenate([before, after]))
    assert totals(memory, fleet)["travel"] == pytest.approx(480 - 0.8, abs=0.01)
    record(memory, fleet, late)
    assert totals(memory, fleet)["travel"] == pytest.approx(480, rel=1e-7)


@pytest.mark.parametrize("first", [lambda whole: only(whole, "x"), lambda whole: whole.rows(slice(None, None, 50))])
def test_a_new_signal_or_a_faster_rate_in_sealed_time_is_too_late_until_that_is_forgotten(memory, first):
    fleet, whole = keeping(), running()
    record(memory, fleet, first(whole))
    receipt = record(memory, fleet, whole)
    assert receipt.too_late == pytest.approx(4 * 15_000, rel=0.03)
    assert receipt.repeated <= len(first(whole)) * (len(first(whole).signals) == 2)
    assert "too_late" in warnings(memory, fleet)
    assert [kind.count for kind in rejects_of(memory, select_axes(fleet))] == [receipt.too_late]
    forget(memory, "m/X", at(0), at(1800))
    record(memory, fleet, whole)
    assert "too_late" not in warnings(memory, fleet)
    assert totals(memory, fleet) == same_as(totals_after(fleet, [whole]))


def test_forgetting_sealed_time_takes_its_share_of_the_spectrum_and_loses_only_a_step_at_each_end(memory):
    fleet, whole = keeping(), running()
    record(memory, fleet, whole)
    forget(memory, "m/X", at(300), at(600))
    with projection_of(memory, fleet) as projection:
        assert projection.history.spectrum(None, None).travel == pytest.approx(400, rel=1e-5)
    record(memory, fleet, whole)
    assert totals(memory, fleet)["travel"] == pytest.approx(480, abs=2 * 0.4 * 0.02)


@pytest.mark.parametrize(("size", "warns"), [("200 MB", False), ("0 MB", True)])
def test_a_held_load_that_comes_late_reaches_all_kept_time_and_warns_of_sealed(memory, size, warns):
    """An hour with a load that is read three times: 1 kN, 4 kN from 1,000 s, and 1 kN from 3,000 s."""
    load = np.full(36_001, np.nan)
    load[[0, 10_000, 30_000]] = 1000, 4000, 1000
    fleet, whole = keeping(size, "on_change"), steady(3600, 0.1, f=load)
    record(memory, fleet, *(cut(whole, [9001, 18_001, 27_001])[index] for index in (0, 2, 3, 1)))
    assert ("late_reading" in warnings(memory, fleet)) == warns
    if warns:
        forget(memory, "m/X", at(0), at(3600))
        record(memory, fleet, whole)
    status = project(memory, fleet, at(3600))
    assert "late_reading" not in codes(status.axes[0])
    assert status.components[0].equivalent_load_n ** 3 == pytest.approx((16e9 + 20 * 64e9) / 36, rel=1e-3)
