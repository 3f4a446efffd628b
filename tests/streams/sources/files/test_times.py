from datetime import UTC, datetime, timedelta, timezone
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from axislife.models.errors import InputError
from axislife.streams.frame import UNAVAILABLE, concatenate
from support.recordings import ROWS, START, START_NS, TIMES, assert_is_the_recording, table

pytestmark = pytest.mark.usefixtures("any_block_size")


def timed(spell, header="time", rows=ROWS):
    return table(f"{header};X_pos;X_load", lambda t, x, load: f"{spell(t)};{x};{load}", rows)


def elapsed(moment):
    return (moment - START).total_seconds()


@pytest.mark.parametrize(
    "pattern",
    [
        "%Y-%m-%d %H:%M:%S.%f",
        "%Y-%m-%d %H:%M:%S,%f UTC",
        "%Y/%m/%d %H:%M:%S.%f",
        "%d.%m.%Y %H:%M:%S,%f",
        "%d.%m.%y %H:%M:%S.%f",
        "%d/%m/%Y %H:%M:%S.%f",
        "%m/%d/%Y %I:%M:%S.%f %p",
        "%d-%b-%Y %H:%M:%S.%f",
        "%a, %B %d, %Y %H:%M:%S.%f",
        "%Y年%m月%d日 %H:%M:%S.%f",
        "%Y%m%dT%H%M%S.%fZ",
        "DT#%Y-%m-%d-%H:%M:%S.%f",
    ],
)
def test_a_local_spelling_of_dates_is_understood(read, pattern):
    assert_is_the_recording(read(timed(lambda t: t.strftime(pattern))))


@pytest.mark.parametrize(
    ("header", "spell"),
    [
        ("Datum;Zeit", lambda t: f"{t:%d.%m.%Y;%H:%M:%S.%f}"),
        ("time;date", lambda t: f"{t:%I:%M:%S.%f %p;%Y-%m-%d}"),
        ("date;time", lambda t: f"{t:%Y%m%d;%H:%M:%S.%f}"),
        ("job_start;time", lambda t: f"2026-01-01T00:00:00Z;{t.isoformat()}"),
        ("when", lambda t: t.astimezone(timezone(timedelta(hours=-5.5))).isoformat()),
        ("when", lambda t: t.timestamp()),
        ("timestamp", lambda t: round(t.timestamp() * 1e3)),
        ("ts", lambda t: round(t.timestamp() * 1e3) * 10**3),
        ("time", lambda t: round(t.timestamp() * 1e3) * 10**6),
        ("time", lambda t: f"{46037.25 + elapsed(t) / 86400:.10f}"),
    ],
)
def test_the_time_is_found_without_settings(read, header, spell):
    assert_is_the_recording(read(timed(spell, header)))


@pytest.mark.parametrize(
    ("header", "spell", "settings"),
    [
        ("t", elapsed, {"time_name": "t", "time_unit": 1.0}),
        ("Zeit [ms]", lambda t: elapsed(t) * 1000, {}),
        ("time_s", lambda t: str(elapsed(t)).replace(".", ","), {}),
        ("time", lambda t: f"{elapsed(t) * 1000:g} ms" if elapsed(t) < 1 else f"{elapsed(t)} s", {}),
        ("time", lambda t: f"0:00:{elapsed(t):06.3f}", {}),
        ("time", lambda t: f"{t:%H:%M:%S.%f}", {}),
        ("n", lambda t: 1, {"time_interval": 0.25}),
    ],
)
def test_a_recording_without_dates_is_placed_by_its_start(read, header, spell, settings):
    text = timed(spell, header)
    local_start = datetime.fromisoformat("2026-01-15T07:00")
    assert_is_the_recording(read(text, start=local_start, timezone="Europe/Berlin", **settings))
    assert read.notices == []
    assert_is_the_recording(read(text, fallback_start=START, **settings))
    assert "placed at 2026-01-15 06:00" in read.notices[0]
    with pytest.raises(InputError, match="--start"):
        read(text, **settings)


@pytest.fixture(params=[False, True], ids=["wide", "long"])
def long(request, any_block_size, monkeypatch):
    """A long table may reject a reading that steps back as the last of its block, so it is read in one."""
    if request.param:
        monkeypatch.undo()
    return request.param


def counted(ticks, long):
    """The position is the row's number."""
    header, row = ("t [ms],name,value", "{},X_pos,{}") if long else ("t [ms],X_pos", "{},{}")
    return "".join(f"{line}\n" for line in [header, *(row.format(tick, at) for at, tick in enumerate(ticks))])


@pytest.mark.parametrize("lowest", [0, -32_768])
def test_a_counter_that_wraps_runs_on(read, long, lowest):
    ticks = 60_000 + 500 * np.arange(300)
    frame = read(counted(ticks % 65_536 + lowest, long), start=START)
    assert (set(np.diff(frame.time)), frame.signals["X_pos"].tolist()) == ({500_000_000}, list(range(300)))


def test_runs_that_each_begin_at_zero_follow_one_another_and_no_step_joins_them(read, long):
    lengths = [30, 8, 50] * 40
    frame = read(counted([10 * row for length in lengths for row in range(length)], long), start=START)
    read_rows = frame.signals["X_pos"] != UNAVAILABLE
    assert frame.signals["X_pos"][read_rows].tolist() == list(range(sum(lengths)))
    assert np.diff(np.flatnonzero(~read_rows), prepend=-1).tolist() == [length + 1 for length in lengths[:-1]]
    assert set(np.diff(frame.time[read_rows])) == {10_000_000}
    assert any("several runs" in notice for notice in read.notices)


def test_neither_a_lone_zero_nor_a_small_step_back_begins_a_run(read):
    ticks = [*range(0, 300, 10), 0, *range(300, 500, 10), *range(455, 600, 10)]
    frame = concatenate(read.frames(counted(ticks, long=False), start=START))
    assert ((frame.time - START_NS) // 10**6).tolist() == ticks[:30] + ticks[31:]


def test_the_sources_own_stamps_go_before_those_of_arrival_which_are_marked(read):
    late = timedelta(seconds=3)
    both = read(timed(lambda t: f"{(t + late).isoformat()};{t.isoformat()}", "received_time;source_time"))
    assert (both.time.tolist(), both.coarse_time) == (TIMES, False)
    assert read(timed(datetime.isoformat, "received_time")).coarse_time


def test_elapsed_times_are_rounded_and_not_cut(read):
    text = "t [s],X_pos,X_load\n" + "".join(f"{row / 1000},1,1\n" for row in range(1100))
    assert set(np.diff(read(text, start=START).time)) == {1_000_000}


def test_a_time_of_day_runs_on_past_midnight(read):
    rows = [(t - timedelta(hours=6, seconds=1), x, load) for t, x, load in ROWS]
    frame = read(timed(lambda t: f"{t:%H:%M:%S.%f}", rows=rows), start=datetime(2026, 1, 14, tzinfo=UTC))
    assert frame.time.tolist() == [time - 21_601 * 10**9 for time in TIMES]


@pytest.mark.parametrize(
    ("header", "spell", "settings", "message"),
    [
        ("t", elapsed, {}, r"time: \{name: t, unit: s\}"),
        ("cycle_time [s]", lambda t: t.microsecond % 500_000, {}, "interval: 100 ms"),
        ("time", lambda t: f"03/04/2026 {t:%H:%M:%S.%f}", {}, "'03/04/2026 06:00:00.000000'.*date_order"),
        ("t [ms]", elapsed, {"time_unit": 1.0}, "contradicts"),
        ("t", lambda t: "soon", {"time_name": "t"}, "'soon'.*format"),
        ("time", lambda t: f"{t:%Y-%m-%d %H:%M:%S} CST", {}, "CST'.*format"),
        ("stamp", elapsed, {"time_name": "stmp"}, "Did you mean 'stamp'"),
    ],
)
def test_a_time_that_is_not_clear_is_refused_with_the_setting_to_add(read, header, spell, settings, message):
    with pytest.raises(InputError, match=message):
        read(timed(spell, header), start=START, **settings)


def test_a_setting_or_a_later_row_decides_between_day_and_month(read):
    text = timed(lambda t: f"02/01/2026 {t:%H:%M:%S.%f}", rows=ROWS * 200)
    day = 86_400 * 10**9
    assert read(text, date_order="mdy").time[0] == START_NS + 17 * day
    assert read(text, time_format="%d/%m/%Y %H:%M:%S.%f").time[0] == START_NS - 13 * day
    assert read(text + "13/01/2026 06:00:00;1;1\n").time[0] == START_NS - 13 * day


@pytest.mark.parametrize("step", [1, -1], ids=["oldest first", "newest first"])
@pytest.mark.parametrize("first", ["2025-10-25T23:30Z", "2025-10-26T00:20Z", "2026-03-29T00:00Z"])
def test_local_time_runs_evenly_through_a_change_of_the_clocks(read, first, step):
    moments = [datetime.fromisoformat(first) + timedelta(minutes=7 * row) for row in range(30)]
    rows = [(moment.astimezone(ZoneInfo("Europe/Berlin")), row, 0) for row, moment in enumerate(moments)]
    frame = read(timed(lambda t: f"{t:%Y-%m-%d %H:%M:%S}", rows=rows[::step]), timezone="Europe/Berlin")
    assert frame.time.tolist() == [int(moment.timestamp()) * 10**9 for moment in moments]
    assert frame.signals["X_pos"].tolist() == list(range(30))


def test_a_recording_that_opens_in_the_second_pass_of_the_repeated_hour_is_placed_there(read):
    text = "time,X_pos,X_load\n2025-10-26 02:59:00,1,1\n2025-10-26 03:00:00,2,2\n"
    assert np.diff(read(text, timezone="Europe/Berlin").time).tolist() == [60 * 10**9]


def test_a_time_that_the_clock_skipped_is_rejected(read):
    text = "time,X_pos,X_load\n2026-03-29 01:59:00,1,1\n2026-03-29 02:30:00,2,2\n2026-03-29 03:00:00,3,3\n"
    frame = read(text, timezone="Europe/Berlin")
    assert (frame.signals["X_pos"].tolist(), frame.rejects[0].text) == ([1, 3], "2026-03-29 02:30:00")
