import json

import numpy as np
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

from axislife.models.errors import BadRecord
from axislife.streams.feed import Feed
from axislife.streams.frame import NO_READING, UNAVAILABLE, UNREADABLE, Frame, Reject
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


def test_all_forms_join_into_one_frame_for_each_machine_in_the_order_of_arrival(gatherer):
    local = b'{"machine": "lift", "time": "2026-01-05T15:00:00", "signals": {"Z": 9}}'
    bodies = (sample(4, X=4, Y=1), encode_arrow(block([0, 1], [0, 1])), local, encode_json(block([2, 3], [2, 3])))
    mill, lift = gathered(gatherer, *bodies)
    assert mill.signals["X"].tolist() == [4, 0, 1, 2, 3]
    assert_array_equal(mill.signals["Y"], [1] + [NO_READING] * 4)
    assert lift.time.tolist() == [SIX * 10**9]
    assert gatherer.take() == []


def test_a_resend_does_not_bring_its_rejects_again(gatherer):
    sent, fault = encode_arrow(block([0, 1], [0, 1], Reject("no time", "run.csv, line 3"))), sample(2, X="ERR")
    (frame,) = gathered(gatherer, sent, fault, fault, sent, fault)
    assert frame.signals["X"].tolist() == [0, 1, UNREADABLE, UNREADABLE, 0, 1, UNREADABLE]
    assert [(reject.signal, reject.count) for reject in frame.rejects] == [(None, 1), ("X", 1)]


def arrow(**columns):
    table, sink = pa.table({"time": [SIX, SIX + 1, SIX + 2], **columns}), pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as stream:
        stream.write_table(table)
    return [bytes(sink.getvalue())]


ROWS = [(SIX, 1.5, True), (SIX + 1, 0, False), (SIX + 2, 2.5, True)]
TIMES, VALUES, GOOD = map(list, zip(*ROWS, strict=True))
TELEGRAF = {True: "OK (0x0)", False: "The operation failed. StatusBad (0x80000000)"}
LAYOUTS = {
    "Kepware": [{"timestamp": 1, "values": [{"id": "X", "v": x, "q": good, "t": t * 1000}]} for t, x, good in ROWS],
    "Telegraf": [{"fields": {"X": x, "Quality": TELEGRAF[good]}, "timestamp": t} for t, x, good in ROWS],
    "Telegraf's tag": [{"fields": {"X": x}, "tags": {"quality": TELEGRAF[g]}, "timestamp": t} for t, x, g in ROWS],
    "quotes": [{"time": str(t), "signals": {"X": str(x) if good else "UNAVAILABLE"}} for t, x, good in ROWS],
    "flat, classic OPC": [{"ts": t, "x": x, "quality": 192 * good} for t, x, good in ROWS],
    "one flag a signal": [{"time": t, "signals": {"X": x, "X_quality": g, "Y_quality": False}} for t, x, g in ROWS],
    "a list": [[{"machine": "mill", "time": t, "signals": {"X": x, "valid": good}} for t, x, good in ROWS]],
    "lines": ["\n".join(json.dumps({"time": t, "X": x if good else None}) for t, x, good in ROWS).encode()],
    "long": [{"readings": [{"tag": "X", "value": x, "t": t, "StatusCode": 0 if g else 2**31} for t, x, g in ROWS]}],
    "block": [{"time": TIMES, "signals": {"X": VALUES, "Quality": ["Good", "Uncertain", "Good"]}}],
    "flat block": [{"timestamp": TIMES, "X": VALUES, "valid": GOOD, "site": "north"}],
    "Arrow": arrow(X=[1.5, np.nan, 2.5], valid=GOOD),
    "Arrow with text": arrow(X=list(map(str, VALUES)), quality=[192, 24, 192]),
}


def gathered_for(feed, bodies):
    gatherer = Gatherer([feed])
    for body in bodies:
        gatherer.add(body if isinstance(body, bytes) else json.dumps(body).encode(), b"mill")
    (frame,) = gatherer.take()
    return frame


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_its_readings_and_a_flag_that_is_not_good_means_unavailable(layout):
    frame = gathered_for(Feed("mill", ("X", "Y"), ("X",)), LAYOUTS[layout])
    assert (frame.time // 10**9).tolist() == TIMES
    assert (frame.signals["X"].tolist(), list(frame.signals), frame.rejects) == ([1.5, UNAVAILABLE, 2.5], ["X"], ())


def test_a_flag_says_nothing_of_the_signals_in_other_messages(gatherer):
    (frame,) = gathered(gatherer, sample(0, X=1), sample(0, Y=2, Quality="Bad"))
    assert_array_equal(list(frame.signals.values()), [[1, NO_READING], [NO_READING, UNAVAILABLE]])


@pytest.mark.parametrize(
    "bodies",
    [
        [sample(0, path=[7, 1.5]), sample(1, path=None), sample(2, path="7 2.5 9")],
        [sample(second, **{"path[1]": x}) for second, x in enumerate([1.5, None, 2.5])],
        [{"time": TIMES, "signals": {"path": [[7, 1.5], [7, None], [7, 2.5]]}}],
        arrow(path=[[7, 1.5], None, [7, 2.5]]),
    ],
)
def test_one_element_of_a_longer_reading_is_a_signal(bodies):
    frame = gathered_for(Feed("mill", ("path[1]",), ("path[1]",), elements={"path[1]": ("path", 1)}), bodies)
    assert (frame.signals["path[1]"].tolist(), frame.rejects) == ([1.5, UNAVAILABLE, 2.5], ())


def test_a_list_where_a_number_is_expected_names_the_remedy(gatherer):
    (frame,) = gathered(gatherer, sample(0, X=[1, 2, 3]))
    assert "choose one with `element`" in frame.rejects[0].reason


@pytest.mark.parametrize("body", [sample(0, Xpos=1), encode_arrow(Frame("mill", np.array([0]), {"Xpos": np.ones(1)}))])
def test_a_message_with_no_mapped_signal_is_refused(gatherer, body):
    with pytest.raises(BadRecord, match=r"none of the signals mapped for mill: X, Y\. It has \['Xpos'\]"):
        gatherer.add(body)
    assert gatherer.take() == []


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


TWO_AXES = Feed("mill", ("pos", "Y.pos"), ("pos", "Y.pos"), axes={"X": ("pos",), "Y": ("Y.pos",)})
LABELLED = list(zip(TIMES, "XYX", [1, 50, 2], strict=True))


@pytest.mark.parametrize(
    "bodies",
    [
        [{"tags": {"axis": axis}, "fields": {"pos": x}, "timestamp": t} for t, axis, x in LABELLED],
        [{"axis": axis, "time": t, "signals": {"pos": x}} for t, axis, x in LABELLED],
        [{"axis": axis, "time": [t], "signals": {"pos": [x]}} for t, axis, x in LABELLED],
        [{"ts": t, "Axis": axis, "readings": [{"name": "pos", "value": x}]} for t, axis, x in LABELLED],
        arrow(axis=list("XYX"), pos=[1, 50, 2]),
    ],
)
def test_axes_that_share_a_field_are_told_apart(bodies):
    signals = gathered_for(TWO_AXES, bodies).signals
    assert_array_equal([signals["pos"], signals["Y.pos"]], [[1, NO_READING, 2], [NO_READING, 50, NO_READING]])


def test_a_second_axis_that_the_fleet_does_not_know_is_refused_and_never_merged():
    gatherer = Gatherer([TWO_AXES])
    gatherer.add(sample(0, axis=1, pos=1))
    for axis, reason in (2, r"axes '1' and '2'.*as in '1\.pos'"), ("Z", "none of the signals"):
        with pytest.raises(BadRecord, match=reason):
            gatherer.add(sample(1, axis=axis, pos=50))
    assert gatherer.take()[0].signals["pos"].tolist() == [1]


def test_signals_that_are_named_after_their_axes_need_no_label():
    feed = Feed("mill", ("Xpos", "pos_y"), ("Xpos", "pos_y"), axes={"X": ("Xpos",), "Y": ("pos_y",)})
    assert list(gathered_for(feed, [sample(0, axis="X", Xpos=1, pos_y=2)]).signals) == ["Xpos", "pos_y"]
