import json
import random
import re
import tomllib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pyarrow as pa
import pytest
from numpy.testing import assert_array_equal

from axislife.models.errors import BadRecord
from axislife.streams.frame import NO_READING, UNAVAILABLE, UNREADABLE, Frame, Reject, concatenate
from axislife.streams.wire import MAX_BODY_BYTES, arrow_layouts, decode, encode_arrow, encode_json, split

SIX = 1_767_592_800 * 10**9  # 2026-01-05T06:00:00Z
MARKED = Frame(
    "Fräse-1",
    SIX + np.array([0, 1, 10_000_000, 5, 10**9]),
    {"X": np.array([0.1, NO_READING, UNAVAILABLE, UNREADABLE, -1e300]), "time": np.arange(5.0)},
    (Reject("no time", "run.csv, line 3", "?", 7), Reject("text", "run.csv, line 9", "ERR", 1, "X")),
)
both_forms = pytest.mark.parametrize("encode", [encode_arrow, encode_json])


def body(time="2026-01-05T06:00:00Z", **signals):
    return json.dumps({"machine": "mill", "time": time, "signals": signals}).encode()


def arrow(columns, writer=pa.ipc.new_stream, compression=None, rows=None):
    table, sink = pa.table(columns), pa.BufferOutputStream()
    with writer(sink, table.schema, options=pa.ipc.IpcWriteOptions(compression=compression)) as stream:
        stream.write_table(table, rows)
    return bytes(sink.getvalue())


def assert_same(got, expected):
    assert (got.machine, list(got.signals)) == (expected.machine, list(expected.signals))
    assert got.rejects == expected.rejects
    assert_array_equal(got.time, expected.time)
    for name, values in expected.signals.items():
        assert_array_equal(got.signals[name], values)


@both_forms
def test_a_round_trip_keeps_nanoseconds_marks_and_rejects(encode):
    assert_same(*decode(encode(MARKED)), MARKED)


@both_forms
def test_what_is_known_of_the_clock_travels_with_a_frame(encode):
    (plain,), (off,) = (decode(encode(f)) for f in (MARKED, replace(MARKED, coarse_time=True, clock_offset=-3600.5)))
    assert [(f.coarse_time, f.clock_offset) for f in (plain, off)] == [(False, 0), (True, -3600.5)]


@both_forms
def test_a_frame_of_rejects_alone_is_sent(encode):
    frame = Frame("mill", np.empty(0, np.int64), {"X": np.empty(0)}, MARKED.rejects)
    assert_same(*decode(*split(frame, encode)), frame)


@both_forms
def test_a_large_shuffled_frame_splits_into_bodies_within_the_limit_and_keeps_its_order(encode):
    rng = np.random.default_rng(0)
    time = SIX + rng.permutation(70_001) // 3 * 10**6
    rejects = tuple(Reject("bad", f"line {n}", "x" * 1000) for n in range(1500))
    frame = Frame("mill", time, {"X": rng.normal(size=len(time))}, rejects)
    bodies = list(split(frame, encode))
    parts = [decode(each)[0] for each in bodies]
    assert max(map(len, bodies)) <= MAX_BODY_BYTES
    assert_same(concatenate(parts), frame)


@pytest.mark.parametrize(
    "stamp",
    [
        "2026-01-05T06:00:00.010Z",
        "2026-01-05 07:00:00,01+01:00",
        "2026-01-05T00:30:00.0100000000-0530",
        "2026-01-05T15:00:00.010",
        1767592800.01,
        1767592800010,
        "1767592800010",
        1767592800010000,
        1767592800010000000,
    ],
)
def test_every_way_to_write_a_time_gives_the_same_instant(stamp):
    (frame,) = decode(body(stamp, X=1), timezone_of={"mill": "Asia/Tokyo"}.get)
    assert frame.time.tolist() == [SIX + 10_000_000]


@pytest.mark.parametrize("stamp", ["2026-10-25T02:30:00", "2026-03-29T02:30:00"])
def test_a_local_time_while_the_clocks_change_is_refused(stamp):
    with pytest.raises(BadRecord, match="needs an offset"):
        decode(body(stamp, X=1), timezone_of=lambda machine: "Europe/Berlin")


@pytest.mark.parametrize("cell", ["NaN", "-Infinity", "1e999", '"ERR NaN"', "true", "[1]", "9" * 400])
def test_a_value_that_is_no_number_costs_only_its_cell(cell):
    (frame,) = decode(body(X="?", Y=2.5, Z=None).replace(b'"?"', cell.encode()))
    assert {name: values[0] for name, values in frame.signals.items()} == {"X": UNREADABLE, "Y": 2.5, "Z": UNAVAILABLE}
    assert [(reject.signal, reject.count) for reject in frame.rejects] == [("X", 1)]


def test_a_bad_time_in_a_block_costs_only_its_row():
    (frame,) = decode(body([1767592800, "noon", 1767592801, "night"], X=[1, 2, 3, 4]))
    assert frame.signals["X"].tolist() == [1, 3]
    assert [(r.signal, r.count, r.text) for r in frame.rejects] == [(None, 2, "'noon'")]


def test_a_telegraf_batch_gives_a_frame_for_each_machine():
    metrics = [
        {"name": "opcua", "tags": {"machine": machine}, "fields": fields, "timestamp": 1767592800 + n}
        for n, (machine, fields) in enumerate([("a", {"X": 1}), ("b", {"X": 2}), ("a", {"Y": 3})])
    ]
    a, b = decode(json.dumps({"metrics": metrics}).encode())
    assert a.time.tolist() == [SIX, SIX + 2 * 10**9]
    assert_array_equal(a.signals["X"], [1, NO_READING])
    assert_same(*decode(json.dumps(metrics[1]).encode()), b)


def test_the_key_names_the_machine_only_where_the_body_does_not():
    assert decode(b'{"time": 1767592800, "signals": {}}', b"lift")[0].machine == "lift"
    assert decode(body(), b"lift")[0].machine == "mill"


@pytest.mark.parametrize("writer", [pa.ipc.new_stream, pa.ipc.new_file])
@pytest.mark.parametrize("compression", [None, "zstd", "lz4"])
@pytest.mark.parametrize(("zone", "shift"), [("Europe/Paris", 0), (None, 9 * 3_600_000)])
def test_arrow_from_another_writer_is_read_by_the_rules_of_json(writer, compression, zone, shift):
    start = SIX // 10**6 + shift
    columns = {
        "X": pa.array([1.5, 2, None, np.nan, -np.inf], pa.float32()),
        "time": pa.array([start, None, start + 1, start + 2, start + 3], pa.timestamp("ms", zone)),
        "count": [1, 2, 3, 4, None],
        "mode": pa.array(["a", "b", None, "a", "a"]).dictionary_encode(),
    }
    (frame,) = decode(arrow(columns, writer, compression, rows=2), b"mill", lambda machine: "Asia/Tokyo")
    assert frame.time.tolist() == [SIX + n * 10**6 for n in range(4)]
    assert frame.signals["X"].tolist() == [1.5, UNAVAILABLE, UNREADABLE, UNREADABLE]
    assert frame.signals["count"].tolist() == [1, 3, 4, UNAVAILABLE]
    assert {r.signal: r.count for r in frame.rejects} == {None: 1, "X": 2, "mode": 3}


SPARSE = [{"tags": {"machine": "m"}, "fields": {f"f{n}": 1}, "timestamp": 1767592800} for n in range(2000)]
BAD_BODIES = {
    "is empty": b"",
    "limit is 1,000,000": b" " * (MAX_BODY_BYTES + 1),
    "neither JSON": b"X=12.5",
    "UTF-8": b'{"machine": "\xe4"}',
    "Expected `object`": b"[1]",
    "nested too deeply": b'{"time":' + b"[" * 200_000,
    "no `signals`": b"{}",
    "names no machine": b'{"time": 1767592800, "signals": {}}',
    "id as text": b'{"machine": 7, "time": 1767592800, "signals": {}}',
    "time is missing": body(None),
    "too small": body(12.5),
    "not on the calendar": body("2026-02-30T00:00:00Z"),
    "outside the years": body("0001-01-01T00:00:00Z"),
    "No time in the block": body(["noon"], X=[1]),
    "2 times, but signal 'X' has 1": body([1767592800, 1767592801], X=[1]),
    "Metric 1 has no": b'{"metrics": [3]}',
    "unpacks to 32,016,000": json.dumps({"metrics": SPARSE}).encode(),
    "unpacks to 24,000,000": arrow({"time": np.zeros(3_000_000)}, compression="zstd"),
    "damaged": encode_arrow(MARKED)[:-30],
}


@pytest.mark.parametrize("reason", BAD_BODIES)
def test_a_body_that_cannot_be_used_says_why(reason):
    with pytest.raises(BadRecord, match=reason):
        decode(BAD_BODIES[reason])


def test_the_manuals_messages_are_read_and_its_telegraf_settings_are_toml():
    page = (Path(__file__).parents[3] / "docs/messages.md").read_text("utf-8")
    frames = [decode(text.encode(), b"mill-01")[0] for text in re.findall(r"```json\n(.*?)```", page, re.DOTALL)]
    assert [(f.time[0], next(iter(f.signals.values()))[0]) for f in frames] == [(SIX + 10**7, 12.5)] * 3
    settings = [tomllib.loads(text) for text in re.findall(r"```toml\n(.*?)```", page, re.DOTALL)]
    assert [list(each["outputs"]) for each in settings] == [["http"], ["kafka"]]


def test_arrow_without_times_lists_its_columns():
    with pytest.raises(BadRecord, match=r"no column `time`.*'stamp'"):
        decode(arrow({"stamp": [1]}), b"mill")


@pytest.mark.parametrize(
    "intact",
    [
        encode_arrow(MARKED),
        encode_json(MARKED),
        arrow({"time": [1767592800, None], "X": [1, None], "mode": ["a", "b"]}, compression="zstd"),
        arrow({"time": [1767592800, 1767592801], "X": [[1.0, 2.0], None], "valid": [True, False]}),
        b'[{"timestamp": 1767592800, "values": [{"id": "X", "v": "1", "q": true}]}, {"ts": 1e9, "d": [{"X": [1]}]}]',
    ],
    ids=["arrow", "json", "compressed", "lists", "loose"],
)
def test_a_damaged_body_is_refused_or_gives_a_well_formed_frame(intact):
    rng = random.Random(0)
    for _ in range(1500):
        damaged = bytearray(intact)
        for _ in range(rng.randint(1, 3)):
            damaged[rng.randrange(len(damaged))] = rng.randrange(256)
        with suppress(BadRecord):
            for frame in decode(bytes(damaged), b"mill"):
                assert all(values.shape == frame.time.shape for values in frame.signals.values())


def test_blocks_that_are_framed_alike_each_give_their_own_readings():
    numbers = np.random.default_rng(1)
    for turn, (machine, name, rows) in enumerate(
        [("m1", "X", 5)] * 3 + [("m2", "X", 5), ("m2", "Y", 5), ("m2", "Y", 6)]
    ):
        signals = {name: numbers.random(rows), "F": numbers.choice([1.5, UNAVAILABLE, UNREADABLE], rows)}
        sent = Frame(machine, SIX + 10 * turn + np.arange(rows), signals, clock_offset=2.0)
        (got,) = decode(encode_arrow(sent), b"gateway")
        assert_same(got, sent)
        assert got.clock_offset == 2.0


def test_a_damaged_block_is_read_alike_whether_or_not_a_sound_one_came_before():
    def outcome(body, key):
        try:
            return [
                (f.machine, f.time.tobytes(), {n: v.tobytes() for n, v in f.signals.items()}) for f in decode(body, key)
            ]
        except BadRecord:
            return None

    sound = encode_arrow(Frame("mill", SIX + np.arange(3), {"X": np.arange(3.0)}))
    for place in range(len(sound)):
        damaged = sound[:place] + bytes([sound[place] ^ 1]) + sound[place + 1 :]
        decode(sound, b"known")
        after_a_sound_one = outcome(damaged, b"known")
        arrow_layouts._by_key.clear()
        assert after_a_sound_one == outcome(damaged, b"known"), place
