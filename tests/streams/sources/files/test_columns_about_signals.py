"""Columns that say whose a reading is or whether it is good, and cells that hold several numbers."""

import json

import numpy as np
import pytest

from axislife.models.errors import InputError
from axislife.streams.feed import Feed
from axislife.streams.frame import UNAVAILABLE, UNREADABLE, concatenate
from axislife.streams.sources.files import frame_from_columns, survey
from support.recordings import ROWS, START, TIMES, assert_is_the_recording, iso, table

pytestmark = pytest.mark.usefixtures("any_block_size")
MOMENTS, POSITIONS, LOADS = map(list, zip(*ROWS, strict=True))
IS_BAD = [4 <= row < 7 for row in range(12)]
FLAGGED = [UNAVAILABLE if bad else x for bad, x in zip(IS_BAD, POSITIONS, strict=True)]


def feed_of(**axes):
    signals = tuple(dict.fromkeys(axes.values()))
    return [Feed("mill", signals, signals, axes={axis: (signal,) for axis, signal in axes.items()})]


def readings(frame, signal):
    return frame.signals[signal][~np.isnan(frame.signals[signal])].tolist()


def two_axes(column="axis", labels="XY", long=False):
    header, cell = (f"time,{column},signal,value", "pos,") if long else (f"time,{column},pos", "")
    return table(header, lambda t, x, y: f"{iso(t)},{labels[0]},{cell}{x}\n{iso(t)},{labels[1]},{cell}{y}")


@pytest.mark.parametrize("long", [False, True], ids=["wide", "long"])
@pytest.mark.parametrize("column", ["axis", "Achse", "slide"])
def test_an_axis_gets_only_its_own_rows(read, column, long):
    text = two_axes(column, long=long)
    assert readings(read(text, feeds=feed_of(Y="pos")), "pos") == LOADS
    both = read(text, feeds=feed_of(a="X.pos", b="Y.pos"))
    assert (readings(both, "X.pos"), readings(both, "Y.pos"), both.rejects) == (POSITIONS, LOADS, ())
    assert [(signal.name, signal.component) for signal in survey(read.path).signals] == [("X.pos", "X"), ("Y.pos", "Y")]


@pytest.mark.parametrize("long", [False, True], ids=["wide", "long"])
@pytest.mark.parametrize(
    ("column", "labels", "axes"),
    [
        ("axis", "XY", {"X": "pos", "Y": "pos"}),
        ("axis_no", "12", {"X": "pos"}),
        ("station", ["in", "out"], {"X": "pos"}),
    ],
)
def test_axes_that_cannot_be_told_apart_are_refused_with_the_remedy(read, column, labels, axes, long):
    with pytest.raises(InputError, match=rf"column '{column}'.*as in '{labels[0]}\.pos'"):
        read(two_axes(column, labels, long), feeds=feed_of(**axes))


def test_series_that_take_turns_are_refused_but_the_two_ends_of_one_axis_are_not(read):
    def turns(first, second):
        rows = (f"{2 * row},up,{first(row)}\n{2 * row + 1},down,{second(row)}\n" for row in range(50))
        return read("t [s],source,pos\n" + "".join(rows), feeds=feed_of(X="pos"), start=START)

    with pytest.raises(InputError, match="column 'source'"):
        turns(lambda row: 100 + 2 * row, lambda row: 500 - row)
    assert len(turns(lambda row: 100 + row % 3 / 100, lambda row: 500)) == 100


def test_an_axis_that_comes_late_with_its_own_elapsed_time_is_not_a_second_run(read):
    rows = [f"{row},{axis},{value}\n" for axis, value in ("X1", "Y2") for row in range(2100)]
    frame = read("t [ms],axis,pos\n" + "".join(rows), feeds=feed_of(Y="pos"), start=START)
    assert (set(frame.signals["pos"]), frame.time[0]) == ({2}, TIMES[0])


@pytest.mark.parametrize("labels", ["XY", "77"], ids=["the axis last moved", "one axis"])
def test_a_column_of_axes_that_tells_nothing_apart_changes_nothing(read, labels):
    text = table("time,axis,X_pos,X_load", lambda t, x, f: f"{iso(t)},{labels[f > 0]},{x},{f}")
    assert_is_the_recording(read(text, axes={"X": ("X_pos", "X_load")}))


def flagged(column, good, bad, long=False):
    flags = iter([bad if is_bad else good for is_bad in IS_BAD])
    header, cells = ("time,tag,value", "X_pos,{}") if long else ("time,X_pos,X_load", "{},1")
    return table(f"{header},{column}", lambda t, x, _: f"{iso(t)},{cells.format(x)},{next(flags)}")


@pytest.mark.parametrize("long", [False, True], ids=["wide", "long"])
@pytest.mark.parametrize(
    ("column", "good", "bad"),
    [
        ("Quality", "Good", "Bad"),
        ("quality", 192, 0),
        ("quality", 0, 0x8000_0000),
        ("StatusCode", 0, 0x4000_0000),
        ("valid", 1, 0),
        ("status", "Good", "UncertainLastUsableValue"),
        ("Quality", "", "Bad"),
    ],
)
def test_a_reading_that_is_not_good_is_unavailable(read, column, good, bad, long):
    frame = read(flagged(column, good, bad, long))
    assert (readings(frame, "X_pos"), frame.rejects) == (FLAGGED, ())
    assert any(f"'{column}' flags" in notice and "line 6" in notice for notice in read.notices)


@pytest.mark.parametrize("column", ["X_pos_quality", "X_pos.Quality", "X_pos status"])
def test_a_flag_that_names_its_signal_spares_the_others(read, column):
    frame = read(flagged(column, "Good", "Bad"))
    assert (readings(frame, "X_pos"), set(frame.signals["X_load"])) == (FLAGGED, {1})


@pytest.mark.parametrize(
    ("column", "usual", "other"),
    [("status", "OK", "ERROR"), ("quality", 97, 85), ("quality", 0, 0), ("q", 1, 0), ("part_quality", "good", "bad")],
)
def test_a_machines_state_or_a_products_grade_is_no_flag(read, column, usual, other):
    assert readings(read(flagged(column, usual, other)), "X_pos") == POSITIONS


def test_telegrafs_flag_speaks_only_for_the_fields_beside_it(read):
    fields = [{"X_pos": 1, "Quality": "OK (0x0)"}, {"X_load": 0, "Quality": "StatusBadTimeout (0x800A0000)"}]
    frame = read("".join(json.dumps({"fields": own, "timestamp": t}) + "\n" for t in TIMES for own in fields))
    assert (set(readings(frame, "X_pos")), set(readings(frame, "X_load"))) == ({1}, {UNAVAILABLE})


ELEMENTS = Feed("mill", ("p[0]", "p[2]"), ("p[0]", "p[2]"), elements={"p[0]": ("p", 0), "p[2]": ("p", 2)})
VECTORS = {
    "spaces": table("time,p", lambda t, x, z: f"{iso(t)},{x} 20 {z}"),
    "brackets": table("time,p", lambda t, x, z: f'{iso(t)},"[{x},20,{z}]"'),
    "columns": table("time,p[0],p[1],p[2]", lambda t, x, z: f"{iso(t)},{x},20,{z}"),
    "long": table("time,name,value", lambda t, x, z: f"{iso(t)},p,{x} 20 {z}"),
    "json": table("", lambda t, x, z: json.dumps({"time": iso(t), "signals": {"p": [x, 20, z]}})),
    "shdr": table("", lambda t, x, z: f"{iso(t)}|p|{x} 20 {z}"),
}


@pytest.mark.parametrize("form", VECTORS)
def test_each_axis_takes_its_element_of_one_reading(read, form):
    frame = read(VECTORS[form], feeds=[ELEMENTS])
    assert (readings(frame, "p[0]"), readings(frame, "p[2]"), frame.rejects) == (POSITIONS, LOADS, ())
    assert [signal.minimum for signal in survey(read.path).signals] == [1200.5, 20, -3.5]


def test_an_element_that_a_reading_lacks_is_rejected_and_a_word_stands_for_all(read):
    frame = concatenate(read.frames(f"{iso(START)}|p|1 2\n{iso(MOMENTS[1])}|p|UNAVAILABLE\n", feeds=[ELEMENTS]))
    assert (readings(frame, "p[0]"), readings(frame, "p[2]")) == ([1, UNAVAILABLE], [UNREADABLE, UNAVAILABLE])


def test_a_column_of_lists_in_memory_has_elements():
    frame = frame_from_columns({"time": MOMENTS, "p": [[x, 20, z] for _, x, z in ROWS]}, ELEMENTS)
    assert readings(frame, "p[2]") == LOADS
