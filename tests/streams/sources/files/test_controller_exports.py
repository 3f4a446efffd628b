import json
from dataclasses import replace

import numpy as np
import pytest

from axislife.models.errors import InputError
from axislife.streams.feed import Feed
from axislife.streams.frame import concatenate
from axislife.streams.sources.files import read_recording, survey
from axislife.streams.sources.files.controllers import mtconnect as mtconnect_logs
from support.recordings import FEED, ROWS, TIMES, assert_is_the_recording, iso, table

MAZAK = Feed("Mazak01", ("Xabs", "Xload", "Zabs", "Zload"), ("Xabs", "Zabs"), on_change=True)


def shdr(line=lambda t, x, load: f"{iso(t)}|X_pos|{x}|X_load|{load}", rows=ROWS):
    return table("* shdrVersion: 2", line, rows)


def streams(device="mill"):
    samples = "".join(
        f'<{tag} dataItemId="{tag}" name="{name}" timestamp="{iso(row[0])}">{row[at]}</{tag}>\n'
        for at, tag, name in [(2, "Load", "X_load"), (1, "Position", "X_pos")]
        for row in ROWS
    )
    return (
        f'<?xml version="1.0"?>\n<MTConnectStreams><Streams><DeviceStream name="{device}">'
        f'<ComponentStream component="Linear" name="X"><Samples>\n{samples}</Samples></ComponentStream>'
        "</DeviceStream></Streams></MTConnectStreams>\n"
    )


def scope():
    preamble = (
        "Name\tproject\nStarttime of export\t134129304000000000\tDonnerstag\n\n"
        "Name\tX_pos\tName\tX_load\nSampleTime[ms]\t250\tSampleTime[ms]\t250\n"
        "Unit\tmm (Length)\tUnit\t(None)\n\n"
    )
    rows = "".join(f"{250 * row}\t{x}\t{250 * row}\t{load}\n" for row, (_, x, load) in enumerate(ROWS))
    return preamble + rows.replace(".", ",") + "EOF"


def capture():
    header = {
        "SignalListHFData": [{"Name": name, "Address": name, "Axis": "X1"} for name in ("CYCLE", *FEED.signals)],
        "CycleTimeMs": 2,
        "Initial": {"Time": "2026-01-15T05:59:59Z", "HFProbeCounter": 500},
    }
    payload = [{"HFData": [[1000 + 125 * row, x, load]]} for row, (_, x, load) in enumerate(ROWS)]
    return json.dumps({"Header": header, "Payload": [{"HFBlockEvent": {}}, *payload]})


EXPORTS = {
    "shdr": shdr(),
    "shdr, an item a line": shdr(lambda t, x, load: f"{iso(t)}|X_pos|{x}\n{iso(t)}|X_load|{load}"),
    "shdr of two devices": shdr(lambda t, x, f: f"{iso(t)}|lathe:X_pos|0|mill:X_pos|{x}|mill:X_load|{f}"),
    "shdr joined out of order": shdr(rows=ROWS[5:]) + shdr(rows=ROWS[:5]),
    "streams": streams(),
    "streams of another name": streams("M7"),
    "twincat": scope(),
    "sinumerik": capture(),
}


def travel(values):
    values = values[~np.isnan(values)]
    steps = np.abs(np.diff(np.where(np.isfinite(values), values, np.nan)))
    return np.nansum(steps)


def whole(path, feed):
    return concatenate(list(read_recording(path, [feed])))


@pytest.mark.parametrize("export", EXPORTS)
def test_an_export_gives_the_clean_result(read, export):
    assert_is_the_recording(read(EXPORTS[export]))


def test_a_log_read_in_batches_loses_nothing(read, monkeypatch):
    monkeypatch.setattr(mtconnect_logs, "BATCH_OBSERVATIONS", 4)
    assert_is_the_recording(read(shdr()))


def test_a_log_tells_of_signals_that_it_lacks_and_fails_only_without_any(read):
    read(shdr(lambda t, x, load: f"{iso(t)}|X_pos|UNAVAILABLE"), on_change=True)
    assert read.notices == [f"{read.path}: it has no readings of 'X_load' for mill"]
    assert len(read(shdr(lambda t, x, load: f"{iso(t)}|Xpos|{x}|X_load|{load}"), on_change=True)) == 12
    assert read.notices[-1].endswith("no readings of 'X_pos' for mill. Did you mean 'Xpos'?")
    with pytest.raises(InputError, match=r"no signal 'X_pos', 'X_load'. Did you mean 'Xpos'"):
        read(shdr(lambda t, x, load: f"{iso(t)}|Xpos|{x}"))


@pytest.mark.parametrize("text", [shdr(rows=ROWS + ROWS), streams() * 2], ids=["shdr", "streams"])
def test_a_second_pass_over_the_same_time_follows_the_first(read, text):
    frame = concatenate(read.frames(text))
    assert frame.time[np.isfinite(frame.signals["X_pos"])].tolist() == TIMES * 2


@pytest.mark.parametrize("rate", ["4", "4.0", ""])
def test_a_time_series_ends_at_its_stamp(read, rate):
    def line(rows):
        return f"{iso(rows[-1][0])}|X_pos|{len(rows)}|{rate}|{' '.join(str(x) for _, x, _ in rows)}|mode|AUTO\n"

    frame = read(line(ROWS[:1]) + line(ROWS[1:4]) + line(ROWS[4:8]) + line(ROWS[8:]))
    assert (frame.time.tolist(), frame.signals["X_pos"].tolist()) == (TIMES, [x for _, x, _ in ROWS])


def test_a_time_series_in_a_streams_document_is_spread_too_and_one_that_is_short_is_rejected(read):
    series = f'<PositionTimeSeries name="X_pos" sampleRate="4" timestamp="{iso(ROWS[2][0])}">1 2 3</PositionTimeSeries>'
    head, tail = streams().split("<Samples>")[0], streams().split("</Samples>")[1]
    frame = read(f"{head}<Samples>{series}</Samples>{tail}")
    assert (frame.time.tolist(), frame.signals["X_pos"].tolist()) == (TIMES[:3], [1, 2, 3])
    assert [reject.text for reject in read(shdr() + f"{iso(ROWS[11][0])}|X_pos|4|4|1 2\n").rejects] == ["4|4|1 2"]


def test_a_log_that_names_no_device_needs_a_machine(read):
    with pytest.raises(InputError, match="--machine"):
        read(shdr(), feeds=[FEED, replace(FEED, machine="lathe")])


def test_devices_go_to_their_machines(read):
    frames = read.frames(EXPORTS["shdr of two devices"], feeds=[FEED, replace(FEED, machine="lathe")])
    assert {frame.machine: frame.signals["X_pos"][0] for frame in frames} == {"mill": 1200.5, "lathe": 0}


@pytest.mark.parametrize(
    "text", [shdr(lambda t, x, f: f"{iso(t)}|X_pos|{x}")[:-6], streams()[:-95], scope()[:-6]], ids=range(3)
)
def test_an_export_that_is_cut_short_loses_only_its_last_reading(read, text):
    frame = read(text)
    assert frame.time[np.isfinite(frame.signals["X_pos"])].tolist() == TIMES[:11]
    assert ["cut short" in reject.reason for reject in frame.rejects] == [True]


def test_a_unit_in_a_scope_export_is_held_against_the_fleet_file(read):
    with pytest.raises(InputError, match="in mm, but the fleet file says m"):
        read(scope(), units={"X_pos": "m"})


def test_the_nist_days_give_their_known_travel_even_when_joined_out_of_order(shared, read):
    days = sorted((shared / "recordings/nist-mazak").glob("Mazak01-*.txt"))
    joined = read(b"".join(days[day].read_bytes() for day in (2, 4, 0, 3, 1)), feeds=[MAZAK])
    for frame in (concatenate([whole(day, MAZAK) for day in days]), joined):
        assert travel(frame.signals["Xabs"]) == pytest.approx(359_300, rel=1e-3)
        assert travel(frame.signals["Zabs"]) == pytest.approx(287_200, rel=1e-3)


def test_the_sinumerik_capture_has_its_known_travel_and_one_gap(shared):
    frame = whole(shared / "recordings/sinumerik-edge/capture.json", Feed("m", ("ENC_POS|2",), ("ENC_POS|2",)))
    waits = np.diff(frame.time)
    assert travel(frame.signals["ENC_POS|2"]) == pytest.approx(919.5, abs=0.1)
    assert waits[waits != 2_000_000] / 1e9 == pytest.approx([7.7], abs=0.05)


def test_the_twincat_exports_give_the_same_samples(shared):
    feed = Feed("m", ("var_REAL64", "func_OS", "func_freesample"), ("var_REAL64",))
    first, *others = (whole(path, feed) for path in (shared / "recordings/twincat-scope").glob("*.csv"))
    assert np.isfinite(first.signals["var_REAL64"]).sum() == 1000
    assert len(others) == 2
    for other in others:
        np.testing.assert_equal((other.time, other.signals), (first.time, first.signals))


def test_a_survey_of_a_device_description_tells_each_axis(shared):
    found = survey(shared / "recordings/nist-mazak/Devices.xml")
    x = next(signal for signal in found.signals if (signal.machine, signal.name) == ("Mazak01", "Xabs"))
    assert (x.unit, x.type, x.sub_type, x.coordinate_system) == ("mm", "POSITION", "ACTUAL", "MACHINE")
    assert (x.component, x.component_type, found.on_change) == ("X", "Linear", True)


@pytest.mark.parametrize("export", ["shdr", "streams", "twincat", "sinumerik"])
def test_a_survey_of_an_export_tells_its_signals(read, export):
    found = survey(read.save(EXPORTS[export]))
    assert {signal.name: signal.maximum for signal in found.signals} == {"X_pos": 1225.25, "X_load": 7.5}
    assert (found.time_needs, found.dated) == (None, True)
