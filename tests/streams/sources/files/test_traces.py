"""The traces of controllers and the files of measuring systems, each made up here in the layout of a real export."""

import gzip
import io
import sys
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest

from axislife.models.errors import InputError
from axislife.streams.fleet import load_fleet
from axislife.streams.frame import UNAVAILABLE, concatenate
from axislife.streams.sources.files import read_recording, survey
from support.recordings import FEED, ROWS, START, START_NS, TIMES, iso, table

_, POSITIONS, LOADS = map(list, zip(*ROWS, strict=True))
POSITION, TORQUE = "/Nck/!SEMA/measPos1 [u1, 2]", "/Nck/!SD/nckServoDataCmdTorque64 [u1, 2]"
SINUMERIK = replace(FEED, signals=(POSITION, TORQUE), positions=(POSITION,), units={})


def seconds(moment):
    return (moment - START).total_seconds()


def tncscope():
    curves = "".join(
        f"%[CURVE{number}]\n%NAME={name}\n%AXISTYPE=X\n%DIMENSION={unit}\n%COLUMN={column}\n% \n"
        for number, (name, unit, column) in enumerate([("X_load", "Nm", 2), ("X_pos", "mm", 1)], 1)
    )
    head = f"%TNCscopeNT data file\n% \n%[GLOBAL]\n%TIME={START_NS // 10**9}\n% \n{curves}%[DATA]"
    return table(head, lambda t, x, f: f" {seconds(t) * 1e6:.9e};  {x:.9e}; {f: .9e}; ")


def tia(start="15.01.2026 06:00:00 000"):
    head = f'Sample,X(ms) [{start} UTC],"X_pos[mm]","X_load[%MD10]"'
    return table(head, lambda t, x, f: f"{seconds(t) * 4:g},{seconds(t) * 1000:g},{x},{f}")


def rockwell():
    head = 'Controller Name:,"Line1"\nStart Time:,1/15/2026,06:00:00;000\nHeader:,Date,Time,"X_pos","X_load"'
    return table(head, lambda t, x, f: f'Data,1/15/2026,{t:%H:%M:%S};{t.microsecond // 1000:03},"{x}","{f}"')


def influx(series):
    """Each series is a field, a host and its values."""
    text = ""
    for number, (field, host, values) in enumerate(series):
        text += "#group,false,false,true,false,false,true,true\n#default,_result,,,,,,\n"
        text += ",result,table,_start,_time,_value,_field,host\n"
        rows = zip(ROWS, values, strict=True)
        text += "".join(f",,{number},{iso(START)},{iso(row[0])},{value},{field},{host}\n" for row, value in rows) + "\n"
    return text


def trace_xml(records=None, dropouts=0):
    records = records or [f'time="{seconds(t)}" f1="{f}" f2="{x}"' for t, x, f in ROWS]
    signals = (f'<dataSignal interval="0.25" id="f{at}" name="{name}"/>' for at, name in ((1, TORQUE), (2, POSITION)))
    return (
        '<?xml version="1.0" encoding="utf-8" ?>\n<!--Trace-->\n<traceSession><traceData><dataFrame>'
        f'<frameHeader dropOuts="{dropouts}" startTime="{iso(START)}"/>{"".join(signals)}\n'
        + "".join(f"<rec {record}/>\n" for record in records)
        + "</dataFrame></traceData></traceSession>\n"
    )


def trace_csv(head):
    return table(head, lambda t, x, f: f"{seconds(t)},{x},{f}")


def tdms(groups=("axis",), apart=timedelta(), **properties):
    from nptdms import ChannelObject, TdmsWriter

    file = io.BytesIO()
    with TdmsWriter(file) as writer:
        for at, group in enumerate(groups):
            began = np.datetime64((START + at * apart).replace(tzinfo=None))
            own = properties or {"wf_increment": 0.25, "wf_start_time": began}
            channels = {"X_pos": POSITIONS, "X_load": LOADS} | (
                {"Time": np.array(TIMES, "M8[ns]").astype("M8[us]")} if properties else {}
            )
            for part in (slice(5), slice(5, None)):
                writer.write_segment(
                    [ChannelObject(group, name, np.array(v)[part], own) for name, v in channels.items()]
                )
    return file.getvalue()


def mdf(folder, invalid=None):
    from asammdf import MDF, Signal

    elapsed = np.arange(12) / 4
    with MDF(version="4.10") as file:
        file.start_time = START
        file.append([Signal(np.array(POSITIONS), elapsed, name="X_pos", unit="mm", invalidation_bits=invalid)])
        counts = (2 * np.array(LOADS)).astype(np.int16)
        file.append([Signal(counts, elapsed, name="X_load", conversion={"a": 0.5, "b": 0})])
        return file.save(folder / "run.mf4", overwrite=True).read_bytes()


def assert_has_the_readings(frame, feed=FEED):
    for signal, values in zip(feed.signals, (POSITIONS, LOADS), strict=True):
        rows = ~np.isnan(frame.signals[signal])
        assert (frame.time[rows].tolist(), frame.signals[signal][rows].tolist()) == (TIMES, values)
    assert frame.rejects == ()


LEGEND = f"id,key,event,interval,name\nf1,s7,1,0.25,{POSITION}\nf2,s3,1,0.25,{TORQUE}\n,".replace("u1,", "u1 ")
DATED = {
    "tncscope": tncscope(),
    "tia": tia(),
    "tia, in German": tia().replace(",", ";").replace(".5", ",5").replace(".75", ",75").replace(".25", ",25"),
    "rockwell": rockwell(),
    "influx": influx([("mode", "a", ["AUTO"] * 12), ("X_pos", "a", POSITIONS), ("X_load", "a", LOADS)]),
    "influx, pivoted": table(",result,table,_time,X_pos,X_load", lambda t, x, f: f",_result,0,{iso(t)},{x},{f}"),
    "camonitor": table("", lambda t, x, f: f"X_pos  {t:%F %T.%f} {x}  \nX_load {t:%F %T.%f} {f} HIGH MINOR"),
    "sinumerik": trace_xml(),
}
UNDATED = {
    "halscope": table(
        "Sampling period is 250000000 nSec \n", lambda t, x, f: f"X_pos {x:+} X_load {f:+} ".replace(".", ",")
    ),
    "halscope, as CSV": table(
        "# Sampling period is 250000000 ns\nX_pos;X_load\n# Scale: 1;1", lambda t, x, f: f"{x};{f}"
    ),
    "tia, with no date": tia().replace(" [15.01.2026 06:00:00 000 UTC]", ""),
    "tia, its clock never set": tia("24.10.0049 10:10:51 348"),
    "sinumerik csv": trace_csv(f"time,+{POSITION},+{TORQUE}".replace("u1,", "u1;")),
    "sinumerik csv, with keys": trace_csv(LEGEND + "\ntime,f1\\s7,f2\\s3"),
}


@pytest.mark.parametrize("form", [*DATED, *UNDATED])
def test_a_trace_tells_its_own_time_and_its_signals(read, form):
    feed = SINUMERIK if "sinumerik" in form else FEED
    fallback = START if form in UNDATED else START + timedelta(days=9)
    assert_has_the_readings(read((DATED | UNDATED)[form], feeds=[feed], fallback_start=fallback), feed)
    found = survey(read.path)
    assert sorted(signal.maximum for signal in found.signals if signal.name != "Sample") == [7.5, 1225.25]
    assert (found.time_needs, found.dated) == (None, form in DATED)


def test_the_start_that_is_given_goes_before_a_controllers_clock(read):
    assert_has_the_readings(read(tia("01.01.2012 00:10:00 5"), start=START))
    assert "began at 2012-01-01T00:10:00.005" in read.notices[0]


def test_what_a_sinumerik_leaves_out_as_unchanged_is_put_back_unless_it_dropped_samples(read):
    records = ['time="0" f2="5"', 'time="0.75" f2="6"', 'time="1.25" f1="0"']
    assert read(trace_xml(records), feeds=[SINUMERIK]).signals[POSITION][:5].tolist() == [5, 5, 5, 6, 6]
    assert len(read(trace_xml(records, dropouts=1), feeds=[SINUMERIK])) == 3


def test_a_sinumerik_trace_that_is_cut_short_gives_what_it_has(read):
    assert np.nanmax(read(trace_xml()[:-60], feeds=[SINUMERIK]).signals[POSITION]) == POSITIONS[-2]
    assert "cut short" in read.notices[0]


def test_influx_series_of_one_field_are_told_apart_or_refused(read):
    text = influx([("X_pos", "north", POSITIONS), ("X_pos", "south", LOADS)])
    with pytest.raises(InputError, match=r"'north', 'south'.*'north\.X_pos'"):
        read(text)
    assert read(text, signals=("south.X_pos",)).signals["south.X_pos"].tolist() == LOADS
    assert read(text, machine="south").signals["X_pos"].tolist() == LOADS


def test_camonitor_tells_when_a_variable_is_lost(read):
    lost = "X_pos 2026-01-15 06:00:09.000000 *** disconnected\nX_pos 2026-01-15 06:00:10.000000 0 UDF INVALID\n"
    assert read(DATED["camonitor"] + lost).signals["X_pos"][-2:].tolist() == [UNAVAILABLE] * 2


def test_tdms_is_timed_by_its_waveforms_or_by_a_channel(read):
    assert_has_the_readings(read(tdms()))
    assert_has_the_readings(read(gzip.compress(tdms(wf_increment=1.0))))
    with pytest.raises(InputError, match="in in, but the fleet file says mm"):
        read(tdms(unit_string="inch"))


def test_tdms_groups_are_runs_if_they_follow_one_another_and_else_need_naming(read):
    assert len(read(tdms(["run 1", "run 2"], apart=timedelta(minutes=1)))) == 24
    with pytest.raises(InputError, match=r"no channel 'X_pos'.*'left/X_pos'"):
        read(tdms(["left", "right"]))
    assert read(tdms(["left", "right"]), signals=("right/X_pos",)).signals["right/X_pos"].tolist() == POSITIONS


def test_mdf_gives_physical_values_of_each_group_and_heeds_invalid_samples(read, tmp_path):
    assert_has_the_readings(read(mdf(tmp_path)))
    assert {signal.name: signal.unit for signal in survey(read.path).signals} == {"X_pos": "mm", "X_load": None}
    frame = read(mdf(tmp_path, invalid=np.arange(12) == 3), signals=("X_pos",))
    assert frame.signals["X_pos"].tolist() == [*POSITIONS[:3], UNAVAILABLE, *POSITIONS[4:]]


@pytest.mark.filterwarnings("ignore::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize(("mark", "library"), [(b"TDSm", "nptdms"), (b"MDF     4.10    ", "asammdf")])
def test_a_measurement_file_that_is_damaged_or_lacks_its_library_is_refused(read, monkeypatch, mark, library):
    with pytest.raises(InputError, match=r"cannot be read as|holds no samples"):
        read(mark + b"\xff" * 99)
    monkeypatch.setitem(sys.modules, library, None)
    with pytest.raises(InputError, match=r"axislife\[measurement\]"):
        read(mark + bytes(99))


@pytest.mark.parametrize(
    ("case", "millimetres"),
    [
        ("axis-column/long.csv", 799.5),
        ("axis-column/wide.csv", 799.5),
        ("grafana-units-in-cells/panel.csv", 799.95),
        ("halscope-log/halscope.log", 79.995),
        ("influx-annotated/export.csv", 799.95),
        ("init-misses-position/sinumerik-trace.csv", 64.84),
        ("no-header/camonitor.log", 79.995),
        ("quality-stale/rec.jsonl", 1600),
        ("rockwell-trend/trend.csv", 799.95),
        ("sinumerik-trace-xml/trace.xml", 79.96),
        ("tia-trace/trace.csv", 64.84),
        ("tick-counter-wrap/rec.csv", 24_000),
        ("timeseries-position/rec.shdr", 3999.4),
        ("tncscope-sco/trace.sco", 79.995),
    ],
)
def test_the_known_faulty_inputs_give_their_travel(shared, case, millimetres):
    path = shared / "faults" / case
    feed = load_fleet(path.with_name("fleet.yaml")).machines[0].feed
    positions = concatenate(list(read_recording(path, [feed], fallback_start=START))).signals[feed.positions[0]]
    steps = np.diff(np.where(np.isfinite(positions), positions, np.nan))
    assert np.nansum(np.abs(steps)) == pytest.approx(millimetres, rel=1e-4)
