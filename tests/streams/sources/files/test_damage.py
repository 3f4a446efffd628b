"""Whatever is done to a recording, it gives frames or an InputError."""

from contextlib import suppress

import numpy as np
from hypothesis import example, given, settings
from hypothesis import strategies as st

from axislife.models.errors import InputError
from axislife.streams.frame import UNREADABLE
from axislife.streams.sources.files import survey
from support.recordings import ROWS, START, iso, table

SEEDS = [
    table(),
    table("Datum;Zeit;X_pos;X_load", lambda t, x, f: f"{t:%d.%m.%Y;%H:%M:%S};{x};{f}"),
    table("t [s],machine,name,value", lambda t, x, f: f"{x},mill,X_pos,{x}"),
    table("", lambda t, x, f: f"{iso(t)}|X_pos|{x}|X_load|{f}"),
    table("", lambda t, x, f: f'{{"time": "{iso(t)}", "signals": {{"X_pos": {x}}}}}'),
    table("Name\tX_pos\tX_load\nSampleTime[ms]\t1\t1", lambda t, x, f: f"{x}\t{x}\t{f}"),
]
JUNK = [bytes([code]) for code in b'",;|\t\n\r\0\xff#-:.[{'] + [b"", b"9" * 30, b"1e999", b"X_pos", b"null"]
EDITS = st.lists(st.tuples(st.integers(0, 500), st.integers(0, 30), st.sampled_from(JUNK)), max_size=4)


@settings(max_examples=200)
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


def test_a_cell_of_endless_digits_is_unreadable_and_does_not_hang(read):
    frame = read(table(rows=[*ROWS[:11], (ROWS[11][0], "2" * 300_000 + "x", 1)]))
    assert frame.signals["X_pos"][-1] == UNREADABLE
