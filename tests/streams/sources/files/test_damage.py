"""Whatever is done to a recording, it gives frames or an InputError."""

import gzip
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from axislife.models.errors import InputError
from axislife.streams.frame import UNREADABLE
from axislife.streams.sources.files import content, survey
from support.recordings import ROWS, START, assert_is_the_recording, iso, table

SEEDS = [
    table(),
    table("Datum;Zeit;X_pos;X_load", lambda t, x, f: f"{t:%d.%m.%Y;%H:%M:%S};{x};{f}"),
    table("t [s],machine,name,value", lambda t, x, f: f"{x},mill,X_pos,{x}"),
    table("", lambda t, x, f: f"{iso(t)}|X_pos|{x}|X_load|{f}"),
    table("", lambda t, x, f: f'{{"time": "{iso(t)}", "signals": {{"X_pos": {x}}}}}'),
    table("Name\tX_pos\tX_load\nSampleTime[ms]\t1\t1", lambda t, x, f: f"{x}\t{x}\t{f}"),
    table("%TNCscopeNT\n%[CURVE1]\n%NAME=X_pos\n%COLUMN=1\n%[DATA]", lambda t, x, f: f" {x}; {x}; "),
    table("Sample,X(ms) [15.01.2026 06:00:00 000 UTC],X_pos[mm]", lambda t, x, f: f"1,{x},{x}"),
    table("Sampling period is 1000 nSec", lambda t, x, f: f"X_pos {x} X_load {f}"),
    table(
        "#group,false,false,false,false,true\n,result,table,_time,_value,_field",
        lambda t, x, f: f",,0,{iso(t)},{x},X_pos",
    ),
    table("id,name\nf1,/Nck/!SD/a [u1 1]\n,\ntime,f1\\s1,X_pos", lambda t, x, f: f"{x},{f},{x}"),
    table(
        '<?xml version="1.0"?><traceSession><dataFrame><dataSignal id="f" interval="1" name="X_pos"/>',
        lambda t, x, f: f'<rec time="{x}" f="{f}"/>',
    ),
    table("", lambda t, x, f: f"X_pos {t:%F %T.%f} {x}"),
    table("", lambda t, x, f: f"{iso(t)}|X_pos|2|8|{x} {x}"),
    table("t [s],axis,X_pos,quality", lambda t, x, f: f"{x % 9},{'XY'[f > 0]},{x} mm,192"),
    table("", lambda t, x, f: f"{iso(t)} {x} {f}"),
]
JUNK = [bytes([code]) for code in b'",;|\t\n\r\0\xff#-:.[{'] + [b"", b"9" * 30, b"1e999", b"X_pos", b"null"]
EDITS = st.lists(st.tuples(st.integers(0, 500), st.integers(0, 30), st.sampled_from(JUNK)), max_size=4)


@settings(max_examples=400)
@given(seed=st.sampled_from(SEEDS), edits=EDITS)
@example(seed=SEEDS[0], edits=[(18, 500, b"")])
def test_a_damaged_recording_gives_frames_or_a_message(read, seed, edits):
    data = bytearray(seed.encode())
    for start, length, junk in edits:
        data[start : start + length] = junk
    with suppress(InputError):
        for frame in read.frames(bytes(data), start=START):
            assert frame.time.dtype == np.int64
            assert all(len(values) == len(frame) for values in frame.signals.values())
    with suppress(InputError):
        assert survey(read.path).form


@pytest.mark.parametrize("filler", ["\n", "\r\n", ",,\n"])
@pytest.mark.parametrize("line", [0, 1, 6, 13])
def test_a_flood_of_empty_lines_anywhere_changes_nothing(read, filler, line):
    lines = table().splitlines(keepends=True)
    assert_is_the_recording(read("".join([*lines[:line], filler * 300_000, *lines[line:]])))


def test_a_small_packed_file_may_not_unfold_into_endless_lines_or_a_huge_document(read, monkeypatch):
    monkeypatch.setattr(content, "FREE_PACKED_LINES", 0)
    with pytest.raises(InputError, match="far more lines"):
        read(gzip.compress((table() + "# 1\n" * 600_000).encode()))
    with pytest.raises(InputError, match="far more than a recording"):
        read(gzip.compress(b"[" + b"{}," * 10_000_000 + b"{}]"))


def test_a_cell_of_endless_digits_is_unreadable_and_does_not_hang(read):
    frame = read(table(rows=[*ROWS[:11], (ROWS[11][0], "2" * 300_000 + "x", 1)]))
    assert frame.signals["X_pos"][-1] == UNREADABLE
