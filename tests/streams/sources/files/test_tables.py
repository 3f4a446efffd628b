import bz2
import gzip
import io
import lzma
import subprocess
import sys
import threading
import zipfile
from dataclasses import replace

import numpy as np
import pytest

from axislife.models.errors import InputError
from axislife.streams.frame import UNAVAILABLE, UNREADABLE, concatenate
from axislife.streams.sources.files import content, read_recording
from support.recordings import FEED, ROWS, START, TIMES, assert_is_the_recording, iso, table

pytestmark = pytest.mark.usefixtures("any_block_size")
CLEAN = table()
LINES = CLEAN.splitlines(keepends=True)


def german(number):
    return f"{number:,}".translate(str.maketrans(",.", ".,"))


def zipped(members):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return file.getvalue()


SPELLINGS = {
    "clean": CLEAN,
    "tabs": CLEAN.replace(",", "\t"),
    "bars": CLEAN.replace(",", "|"),
    "spaces": "# " + CLEAN.replace(",", "   "),
    "padded": CLEAN.replace(",", " , "),
    "decimal commas": table("time;X_pos;X_load", lambda t, x, f: f"{iso(t)};{german(x)};{german(f)}"),
    "quoted decimal commas": table(row=lambda t, x, f: f'"{iso(t)}","{german(x)}","{german(f)}"'),
    "thousands": table(row=lambda t, x, f: f'{iso(t)},"{x:,}",{f}'),
    "trailing minus": table(row=lambda t, x, f: f"{iso(t)},{x},{abs(f)}{'-' * (f < 0)}"),
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "returns only": CLEAN.replace("\n", "\r"),
    "doubled returns": CLEAN.replace("\n", "\r\r\n"),
    "no last line end": CLEAN.rstrip(),
    "zeros after the end": CLEAN + "\0" * 99,
    "preamble": "sep=,\nMill 1, hall 2\nRate,4,\nDate,2026-01-15,\n# a, b, c\n\n" + CLEAN,
    "units row": table("time,X_pos,X_load\n,mm,Nm"),
    "units in names": table("Time (UTC), x_POS [mm] ,X load (Nm)"),
    "empty rows and comments": "".join([*LINES[:4], "\n,,\n# a,b,c\n", *LINES[4:], "\n\n"]),
    "repeated header": "".join([*LINES[:6], LINES[0], *LINES[6:]]),
    "trailing separators": table(row=lambda t, x, f: f"{iso(t)},{x},{f},"),
    "newest first": table(rows=ROWS[::-1]),
    "shuffled": table(rows=[ROWS[row * 5 % 12] for row in range(12)]),
    "index column": table(",X_load,time,X_pos", lambda t, x, f: f"7,{f},{iso(t)},{x}"),
    "stray quotes": table("time,X_pos,X_load,note", lambda t, x, f: f'{iso(t)},{x},{f},"open'),
    "long": table("time,tag,value", lambda t, x, f: f"{iso(t)},X_pos,{x}\n{iso(t)},mode,ON\n{iso(t)},x_load,{f}"),
    "long by signal": table("ts,name,value", lambda t, x, f: f"{iso(t)},X_pos,{x}")
    + table("", lambda t, x, f: f"{iso(t)},X_load,{f}"),
    "a date in a name": table("time,X_pos,X_load,note of 14.03.2026 06:00"),
    "a number for a name": table("time,X_pos,X_load,2.5", lambda t, x, f: f"{iso(t)},{x},{f},0"),
    "a date for the time's name": table("2026-01-15,X_pos,X_load"),
    "units in cells": table(row=lambda t, x, f: f"{iso(t)},{x} mm,{f}Nm"),
    "units in cells, decimal commas": table(
        "t;X_pos;X_load", lambda t, x, f: f"{iso(t)};{german(x)} mm;{german(f)} Nm"
    ),
    "long with no header": table("", lambda t, x, f: f"X_pos,{iso(t)},{x}\nX_load,{iso(t)},{f}"),
    "long, opening with a word": table(
        f"t,tag,value\n{iso(START)},mode,ON", lambda t, x, f: f"{iso(t)},X_pos,{x}\n{iso(t)},X_load,{f}"
    ),
    "long, newest first": table("t,tag,value", lambda t, x, f: f"{iso(t)},X_pos,{x}\n{iso(t)},X_load,{f}", ROWS[::-1]),
    "bz2": bz2.compress(CLEAN.encode(), 1),
    "xz": lzma.compress(CLEAN.encode()),
    "zip": zipped({"day/": "", "day/run.csv": CLEAN, "README.txt": "Mill 1", "__MACOSX/._run.csv": "x"}),
    "gzip": gzip.compress(CLEAN.encode("utf-16")),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_a_table_as_people_save_it_gives_the_clean_result(read, spelling):
    assert_is_the_recording(read(SPELLINGS[spelling]))


def test_a_quoted_cell_over_two_lines_is_one_row(read, monkeypatch):
    monkeypatch.setattr(content, "BLOCK_BYTES", 10_000)
    text = table("time,note,X_pos,X_load", lambda t, x, f: f"{iso(t)},ok,{x},{f}")
    assert_is_the_recording(read(text.replace("ok", '"a\nb"', 2)))


@pytest.mark.parametrize(("name", "encoding"), [("位置", "gbk"), ("位置", "cp932"), ("Ось", "cp1251")])
def test_the_fleet_files_names_decide_the_code_page(read, name, encoding):
    frame = read(table(f"time,{name},X_load").encode(encoding), signals=(name,), positions=(name,))
    assert frame.signals[name][0] == 1200.5


def test_cells_without_a_number_are_marked_and_counted(read):
    cells = ["1", "err", "NaN", "inf", "", "UNAVAILABLE", *"234567"]
    frame = read(table(rows=[(t, cell, f) for (t, _, f), cell in zip(ROWS, cells, strict=True)]))
    assert frame.signals["X_pos"][:7].tolist() == [1, *[UNREADABLE] * 4, UNAVAILABLE, 2]
    assert sum(reject.count for reject in frame.rejects) == 4
    first = frame.rejects[0]
    assert (first.signal, first.text, first.place) == ("X_pos", "err", f"{read.path}, line 3")


def test_a_signal_at_a_lower_rate_has_no_reading_in_between(read):
    frame = read(table(row=lambda t, x, f: f"{iso(t)},{x},{'' if t.microsecond else f}"))
    assert np.isnan(frame.signals["X_load"]).sum() == 9
    assert frame.rejects == ()


@pytest.mark.parametrize(
    "line", ["{},1", "{},1,2,3", "soon,1,2", ",1,2", "2026-01-15T05:00:00Z,1,2", "2099-01-01T00:00:00Z,1,2"]
)
@pytest.mark.parametrize("row", [1, 4, 5, 10])
def test_a_damaged_row_is_left_out_and_counted(read, line, row):
    frame = read("".join([*LINES[: row + 1], line.format(iso(ROWS[row][0])) + "\n", *LINES[row + 2 :]]))
    assert frame.time.tolist() == TIMES[:row] + TIMES[row + 1 :]
    assert [(r.place, r.count, r.signal) for r in frame.rejects] == [(f"{read.path}, line {row + 2}", 1, None)]


def test_a_damaged_row_keeps_its_turn_where_rows_are_timed_by_interval(read):
    frame = read("X_pos,X_load\n1,1\n2\n\n3,3\n4,4\n", time_interval=0.25, start=START)
    assert frame.time.tolist() == [TIMES[0], TIMES[2], TIMES[3]]


@pytest.mark.parametrize("pattern", ["{:.3f}", "{:.4e}", "{:.0f}"])
def test_a_last_line_cut_anywhere_is_never_taken_for_a_reading(read, pattern):
    text = table("time,X_load,X_pos", lambda t, x, f: f"{iso(t)},{f}," + pattern.format(x)).rstrip()
    for cut in range(1, len(text.splitlines()[-1])):
        frame = read(text[:-cut])
        assert (len(frame), [reject.reason for reject in frame.rejects]) == (11, ["the last line is cut short"])
    assert len(read(text)) == 12


def test_a_packed_file_that_breaks_off_gives_what_it_has(read):
    frame = read(gzip.compress(CLEAN.encode(), 0)[:-10])
    assert frame.time.tolist() == TIMES[:11]
    assert "breaks off" in read.notices[-1]


@pytest.mark.parametrize(
    ("header", "row"), [("time,X_pos", "{},{}"), ("time,name,value", "{},X_pos,{}")], ids=["wide", "long"]
)
def test_rows_stay_in_their_order_when_the_clock_steps_back_or_its_stamps_are_coarse(read, header, row):
    stepped = ROWS + ROWS[2:]
    coarse = [(t.replace(microsecond=0), x // 5, load) for t, x, load in ROWS]
    for rows in (stepped, coarse):
        frame = concatenate(read.frames(table(header, lambda t, x, _: row.format(iso(t), x), rows)))
        assert (frame.signals["X_pos"].tolist(), frame.rejects) == ([x for _, x, _ in rows], ())


def test_a_file_may_hold_any_of_the_signals_and_the_absent_one_is_named(read):
    frame = read(table("time,X_pso,X_load"))
    assert {name: len(values) for name, values in frame.signals.items()} == {"X_load": 12}
    assert read.notices == [f"{read.path}: it has no column 'X_pos' for mill. Did you mean 'X_pso'?"]


def test_another_signal_is_never_offered_for_the_absent_one(read):
    read(table("time,X_pos,X_load"), signals=("X_pos", "Y_pos", "X_load"))
    assert read.notices == [f"{read.path}: it has no column 'Y_pos' for mill"]


@pytest.mark.parametrize("title", ["", "# logged by hand\n", "Run 7\n"])
@pytest.mark.parametrize("name", ["2", "column 2", "col2"])
def test_columns_without_a_header_go_by_their_numbers(read, title, name):
    frame = read(title + "".join(LINES[1:]), signals=(name,), positions=(name,))
    assert (frame.time.tolist(), frame.signals[name].tolist()) == (TIMES, [x for _, x, _ in ROWS])


def test_cells_whose_unit_changes_are_converted(read):
    frame = read(
        table(rows=[(t, x, 1) for (t, _, _), x in zip(ROWS, ["950 mm", "1.02 m", "30 µm", "2 kg"], strict=False)])
    )
    assert frame.signals["X_pos"].tolist() == pytest.approx([950, 1020, 0.03, UNREADABLE])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "is empty"),
        (LINES[0], "no rows of data"),
        ("".join(LINES[1:]), "no header"),
        (table("time,X_pso,F"), "no column 'X_pos', 'X_load'. Did you mean 'X_pso'.*'time', 'X_pso', 'F'"),
        (table(row=lambda t, x, f: f"{iso(t)},{x} kg,{f}"), "gives 'X_pos' in kg"),
        (table(row=lambda t, x, f: f"{iso(t)},{x} 20.0 -5.0,{f}"), "holds 3 numbers.*element: 0"),
        (table(row=lambda t, x, f: f"{iso(t)},err,err"), r"line 2: X_pos is not a number \('err'\), and no other"),
        (table("", lambda t, x, f: f"{iso(t)}|X_pos|{x} 20 -5"), "holds 3 numbers.*element: 0"),
        (zipped({"a.csv": CLEAN, "b.csv": CLEAN}), "holds 'a.csv', 'b.csv'. Unpack"),
        (lzma.compress(CLEAN.encode())[:30] + bytes(200), "cannot read"),
        (table("time,X_pos [m],X_load"), "gives 'X_pos' in m, but the fleet file says mm"),
        (table("time,X_pos,X_load\n-,mm,A"), "gives 'X_load' in A"),
        (table("time,name,value,unit", lambda t, x, f: f"{iso(t)},X_pos,{x},inch"), "gives 'X_pos' in in"),
        (table("time,name,value", lambda t, x, f: f"{iso(t)},Y_pos,{x}"), "no signal 'X_pos'.*'Y_pos'"),
        (table("time,X_pos,X_pos,X_load", lambda t, x, f: f"{iso(t)},{x},0,{f}"), "could be any"),
        (table(row=lambda t, x, f: f'{iso(t)},"1,234",5'), "'1,234'.*decimal"),
        (table(row=lambda t, x, f: f"{iso(t)},{x},{f}".replace(".5", ",5")), "header has 3 names"),
        (CLEAN + table("time,X_load,X_pos"), "line 14: a second header"),
        (bytes(range(256)), "not text"),
        (b"PK\x03\x04 and no more", "workbook"),
        (b"PAR1 and no more", "Parquet"),
        ("a," * 30_000 + "\n1\n", "more columns than the limit"),
    ],
    ids=range(22),
)
def test_a_file_that_cannot_be_used_is_refused_with_the_cause(read, text, message):
    with pytest.raises(InputError, match=message):
        read(text)


def test_the_decimal_setting_decides_an_ambiguous_number(read):
    text = table(row=lambda t, x, f: f'{iso(t)},"1,234",5')
    assert [read(text, decimal=mark).signals["X_pos"][0] for mark in ",."] == [1.234, 1234]


def test_a_comma_in_a_note_does_not_turn_decimals_into_thousands(read):
    frame = read(table("time,X_pos,X_load,note", lambda t, x, f: f'{iso(t)},120.456,1.250,"1,5"'))
    assert frame.signals["X_pos"][0] == 120.456


def test_a_first_row_of_junk_is_counted_and_not_taken_for_part_of_the_header(read):
    frame = read("".join([LINES[0], "oops,err,err\n", *LINES[1:]]))
    assert (frame.time.tolist(), [reject.text for reject in frame.rejects]) == (TIMES, ["oops"])


def test_a_column_without_a_name_can_name_the_machine(read):
    text = table("time,,X_pos,X_load", lambda t, x, f: f"{iso(t)},mill,{x},{f}")
    assert_is_the_recording(read(text, feeds=[FEED, replace(FEED, machine="lathe")]))


def test_an_axis_letter_in_brackets_is_not_taken_for_a_unit(read):
    assert_is_the_recording(read(table("time,X_pos (A),X_load")))


def test_an_endless_line_and_a_packed_flood_are_refused(read, monkeypatch):
    monkeypatch.setattr(content, "BLOCK_BYTES", 1000)
    monkeypatch.setattr(content, "MAX_LINE_BYTES", 1000)
    with pytest.raises(InputError, match="line 14: the line is longer"):
        read(CLEAN + "1" * 9000)
    monkeypatch.undo()
    monkeypatch.setattr(content, "MEGABYTE", 1)
    with pytest.raises(InputError, match="unpacks to over"):
        read(gzip.compress(CLEAN.encode() + b"\n" * 20_000_000))


TWO_MACHINES = table("time,machine,X_pos,X_load", lambda t, x, f: f"{iso(t)},lathe,0,0\n{iso(t)},Mill,{x},{f}")


def test_rows_go_to_the_machines_that_they_name(read):
    frames = read.frames(TWO_MACHINES, feeds=[FEED, replace(FEED, machine="lathe")])
    assert_is_the_recording(concatenate([frame for frame in frames if frame.machine == "mill"]))
    assert sum(len(frame) for frame in frames if frame.machine == "lathe") == 12


def test_one_machine_is_picked_out_of_several(read):
    assert_is_the_recording(read(TWO_MACHINES))
    assert "'lathe' are left out" in read.notices[0]


def test_a_machine_that_comes_late_in_the_file_is_not_mixed_up_with_the_first(read):
    first = table("time,machine,X_pos,X_load", lambda t, x, f: f"{iso(t)},lathe,0,0", ROWS * 200)
    assert_is_the_recording(read(first + table("", lambda t, x, f: f"{iso(t)},mill,{x},{f}")))


def test_the_only_machine_of_a_file_is_taken_for_the_only_one_asked_for(read):
    assert_is_the_recording(read(table("time,device,X_pos,X_load", lambda t, x, f: f"{iso(t)},M7,{x},{f}")))
    assert "'M7', and is taken as mill" in read.notices[0]


def test_it_is_never_guessed_whose_rows_they_are(read):
    with pytest.raises(InputError, match="--machine"):
        read(CLEAN, feeds=[FEED, replace(FEED, machine="lathe")])
    with pytest.raises(InputError, match="none of 'press'"):
        read(TWO_MACHINES, machine="press")


def test_standard_input_can_be_checked_and_then_read(monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(CLEAN.encode())))
    frames = read_recording("-", [FEED])
    next(frames)
    frames.close()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("axislife-csv")]
    assert_is_the_recording(concatenate(list(read_recording("-", [FEED]))))


def test_progress_ends_at_the_size_of_the_file(read):
    calls = []
    list(read_recording(read.save(CLEAN), [FEED], progress=lambda *call: calls.append(call)))
    assert calls[-1] == (len(CLEAN), len(CLEAN))


def test_reading_does_not_import_pandas(read):
    code = (
        "import sys; from axislife.streams import feed; from axislife.streams.sources import files; "
        "list(files.read_recording(sys.argv[1], [feed.Feed('m', ('X_pos',), ('X_pos',))])); "
        "print('pandas' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code, read.save(CLEAN)], text=True).strip() == "False"
