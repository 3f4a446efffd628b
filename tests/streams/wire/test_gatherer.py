import json

import numpy as np
import pytest
from numpy.testing import assert_array_equal

from axislife.models.errors import BadRecord
from axislife.streams.feed import Feed
from axislife.streams.frame import NO_READING, UNREADABLE, Frame, Reject
from axislife.streams.wire import Gatherer, encode_arrow, encode_json

SIX = 1_767_592_800  # 2026-01-05T06:00:00Z


@pytest.fixture
def gatherer():
    return Gatherer([Feed("mill", ("X", "Y"), ("X",)), Feed("lift", ("Z",), ("Z",), timezone="Asia/Tokyo")])


def sample(second, machine="mill", **signals):
    return json.dumps({"machine": machine, "time": SIX + second, "signals": signals}).encode()


def block(seconds, positions, *rejects):
    return Frame("mill", (SIX + np.array(seconds)) * 10**9, {"X": np.array(positions, float)}, rejects)


def gathered(gatherer, *bodies):
    for body in bodies:
        gatherer.add(body)
    return gatherer.take()


def test_all_forms_join_into_one_ordered_frame_for_each_machine(gatherer):
    local = b'{"machine": "lift", "time": "2026-01-05T15:00:00", "signals": {"Z": 9}}'
    bodies = (sample(4, X=4, Y=1), encode_arrow(block([0, 1], [0, 1])), local, encode_json(block([2, 3], [2, 3])))
    mill, lift = gathered(gatherer, *bodies)
    assert mill.signals["X"].tolist() == [0, 1, 2, 3, 4]
    assert_array_equal(mill.signals["Y"], [NO_READING] * 4 + [1])
    assert lift.time.tolist() == [SIX * 10**9]
    assert (gatherer.rows, gatherer.take()) == (0, [])


def test_resends_are_dropped_and_other_values_for_one_instant_are_kept_in_their_order(gatherer):
    first, second = sample(0, X=7), sample(1, X="ERR")
    (frame,) = gathered(gatherer, first, second, encode_arrow(block([0, 0], [7, 5])), first, second)
    assert frame.signals["X"].tolist() == [7, 5, UNREADABLE]
    assert [reject.count for reject in frame.rejects] == [1]


def test_a_resent_block_keeps_its_own_repeats_and_rejects_once(gatherer):
    sent = block([0, 1, 1], [0, 1, 1], Reject("no time", "run.csv, line 3"))
    (frame,) = gathered(gatherer, encode_arrow(sent), encode_arrow(sent))
    assert (frame.signals["X"].tolist(), frame.rejects) == ([0, 1, 1], sent.rejects)


def test_text_in_a_signal_that_no_axis_uses_is_no_fault(gatherer):
    listed = json.dumps({"machine": "mill", "time": [SIX + 1], "signals": {"X": [2], "program": ["O12"]}})
    (frame,) = gathered(gatherer, sample(0, X=1, program="O12"), listed.encode())
    assert (list(frame.signals), frame.rejects) == (["X"], ())


@pytest.mark.parametrize("body", [sample(0, "saw", X=1), encode_arrow(Frame("saw", np.array([0]), {}))])
def test_an_unknown_machine_is_refused_and_leaves_nothing(gatherer, body):
    with pytest.raises(BadRecord, match="no machine 'saw'"):
        gatherer.add(body)
    assert gatherer.take() == []


def test_an_unknown_machine_in_a_batch_does_not_hold_up_the_others(gatherer):
    metrics = [{"tags": {"machine": name}, "fields": {"X": 1}, "timestamp": SIX} for name in ("saw", "mill")]
    with pytest.raises(BadRecord, match="no machine 'saw'"):
        gatherer.add(json.dumps({"metrics": metrics}).encode())
    assert [frame.machine for frame in gatherer.take()] == ["mill"]
