import io
import json

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import xlsxwriter
from pyarrow import parquet

from axislife.models.errors import InputError
from axislife.streams.frame import UNAVAILABLE, UNREADABLE
from axislife.streams.sources.files import frame_from_columns, survey
from support.recordings import FEED, ROWS, START, TIMES, assert_is_the_recording, iso, table

MOMENTS, POSITIONS, LOADS = map(list, zip(*ROWS, strict=True))
SIGNALS = {"X_pos": POSITIONS, "X_load": LOADS}
FLAT = [{"time": iso(t), "X_pos": x, "X_load": load} for t, x, load in ROWS]
METRICS = [
    {"name": "axis", "tags": {"machine": "mill"}, "fields": {"X_pos": x, "X_load": f}, "timestamp": t.timestamp()}
    for t, x, f in ROWS
]


def lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


JSON_FORMS = {
    "flat lines": "# saved today\n" + lines(FLAT),
    "list": json.dumps(FLAT, indent=1),
    "messages": lines({"machine": "mill", "time": iso(t), "signals": {"X_pos": x, "X_load": f}} for t, x, f in ROWS),
    "block": lines([{"machine": "mill", "time": [iso(t) for t in MOMENTS], "signals": SIGNALS}]),
    "telegraf": lines(METRICS),
    "telegraf batch": json.dumps({"metrics": METRICS}),
    "quoted numbers": lines({"time": iso(t), "signals": {"X_pos": str(x), "X_load": str(f)}} for t, x, f in ROWS),
    "kepware": lines(
        {
            "timestamp": 1_800_000_000_000 + at,
            "values": [{"id": name, "v": row[name], "q": True, "t": TIMES[at] // 10**6}],
        }
        for at, row in enumerate(FLAT)
        for name in SIGNALS
    ),
    "long": lines({"time": row["time"], "name": name, "value": row[name]} for row in FLAT for name in SIGNALS),
}


@pytest.mark.parametrize("form", JSON_FORMS)
def test_json_gives_the_clean_result(read, form):
    assert_is_the_recording(read(JSON_FORMS[form]))


def test_in_json_null_is_unavailable_and_an_absent_key_is_no_reading(read):
    records = [*FLAT[:8], FLAT[8] | {"X_pos": None}, {"time": FLAT[9]["time"]}, FLAT[10] | {"X_pos": np.nan}]
    frame = read(lines(records) + '{"a":' * 5000 + "\n" + json.dumps(FLAT[11])[:-2])
    np.testing.assert_array_equal(frame.signals["X_pos"][8:], [UNAVAILABLE, np.nan, UNREADABLE])
    assert [(reject.signal, reject.count) for reject in frame.rejects] == [(None, 2), ("X_pos", 1)]


def test_parquet_gives_the_clean_result(read):
    file = io.BytesIO()
    columns = {
        "time": pa.array(MOMENTS, pa.timestamp("ms", "Asia/Tokyo")),
        "machine": pa.array(["mill"] * 12).dictionary_encode(),
        "X_pos": pa.array(POSITIONS, pa.float32()),
        "X_load": LOADS,
        "notes": [["a"]] * 12,
    }
    parquet.write_table(pa.table(columns), file, row_group_size=5)
    assert_is_the_recording(read(file.getvalue()))


def test_a_workbook_gives_the_clean_result_from_the_sheet_that_has_the_signals(read):
    file = io.BytesIO()
    options = {"remove_timezone": True, "default_date_format": "dd/mm/yyyy hh:mm:ss.000"}
    with xlsxwriter.Workbook(file, options) as workbook:
        workbook.add_worksheet().write_column(0, 0, ["Notes"] * 30)
        sheet = workbook.add_worksheet()
        for number, row in enumerate([["Mill 1"], [], ["Time", "X_pos", "X_load"], *ROWS]):
            sheet.write_row(number, 1, row)
    assert_is_the_recording(read(file.getvalue()))


@pytest.mark.parametrize(
    "data",
    [
        {"time": MOMENTS, **SIGNALS},
        {"time": [iso(t) for t in MOMENTS], **SIGNALS},
        {"time": np.array(TIMES), "X_pos": np.array(POSITIONS, np.float32), "X_load": tuple(LOADS)},
        {"t": np.array(TIMES, "datetime64[ns]").astype("datetime64[ms]"), **SIGNALS},
        pa.table({"time": MOMENTS, **SIGNALS}),
        pd.DataFrame(FLAT),
        pd.DataFrame(SIGNALS, index=pd.DatetimeIndex(MOMENTS).tz_convert("Asia/Tokyo")),
        pd.DataFrame(SIGNALS, index=pd.DatetimeIndex(MOMENTS) - START),
        pd.DataFrame(FLAT).melt("time"),
        pd.DataFrame(FLAT)[::-1],
    ],
)
def test_data_in_memory_gives_the_clean_result(data):
    assert_is_the_recording(frame_from_columns(data, FEED, fallback_start=START))


def test_a_list_with_text_among_its_numbers_loses_only_those_cells():
    frame = frame_from_columns({"time": MOMENTS[:3], "X_pos": [1, "err", 3.5], "X_load": [1, 2, np.nan]}, FEED)
    assert frame.signals["X_pos"].tolist() == [1, UNREADABLE, 3.5]
    assert [reject.place for reject in frame.rejects] == ["the data, row 2", "the data, row 3"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ([1, 2], "expected a mapping"),
        ({}, "no rows"),
        ({"time": MOMENTS, "X_pos": [1]}, "differ in length"),
        ({"time": MOMENTS, "X_pos": 1}, "not a list"),
        ({"time": MOMENTS, "Y_pos": POSITIONS}, "no column 'X_pos'"),
    ],
)
def test_data_that_is_no_table_of_the_signals_is_refused(data, message):
    with pytest.raises(InputError, match=message):
        frame_from_columns(data, FEED)


def test_a_survey_of_a_table_tells_its_signals_and_what_the_time_needs(read):
    found = survey(read.save(table("t,X_pos [mm],X_load,mode", lambda t, x, f: f"{x - 1200},{x},{f},ON")))
    assert [(s.name, s.unit, s.minimum, s.maximum) for s in found.signals] == [
        ("X_pos [mm]", "mm", 1200.5, 1225.25),
        ("X_load", None, -3.5, 7.5),
    ]
    assert (found.form, found.time_name, found.time_needs, found.dated) == ("CSV", "t", "unit", False)


def test_a_survey_of_a_long_table_tells_each_machines_signals(read):
    text = table("time,machine,tag,value,unit", lambda t, x, f: f"{iso(t)},a,X,{x},mm\n{iso(t)},b,T,{f},°C")
    found = survey(read.save(text))
    assert [(s.machine, s.name, s.unit) for s in found.signals] == [("a", "X", "mm"), ("b", "T", "degC")]
    assert (found.machines, found.time_needs, found.dated) == (("a", "b"), None, True)
