import numpy as np
import pytest

from axislife.models.errors import BadRecord, InputError
from axislife.streams.frame import UNAVAILABLE, UNREADABLE
from axislife.streams.sources.mtconnect.documents import parse_document
from axislife.streams.sources.mtconnect.observations import DataItem, Interpreter, Observation
from axislife.streams.sources.mtconnect.shdr import ShdrParser
from support.recordings import FEED, START_NS

T = "2026-01-15T06:00:00Z"


def frame_of(text):
    parser = ShdrParser(FEED.signals)
    lines = enumerate(text.splitlines(), 1)
    return Interpreter(FEED, "log").frame(found for n, line in lines for found in parser.observations(line, n))


@pytest.mark.parametrize(
    "text",
    [
        f"{T}|X_pos|1.5",
        f"{T}@100.0|X_pos|1,5",
        f"{T}|mode|NORMAL|X_pos|1.5|feed|3",
        f"{T}|Xtravel|FAULT|X_pos|9||over travel|X_pos|1.5",
        f"{T}|Xtravel|Unavailable|||||X_pos|1.5",
        f"{T}|message|12|change tool|X_pos|1.5",
        f'{T}|block|"G1 \\|X_pos\\|9"|X_pos|1.5',
        f"{T}|@ASSET@|1|Tool|--multiline--AB\n<a>|X_pos|9</a>\n--multiline--AB\n{T}|X_pos|1.5",
        f"{T}|@ASSET@|1|Tool|--multiline--AB\n<a>\n{T}|X_pos|1.5",
        f"{T}|X_pos|1.5\n* PONG 10000",
    ],
)
def test_a_sample_is_found_among_conditions_messages_and_assets(text):
    frame = frame_of(text)
    assert (frame.time.tolist(), frame.signals["X_pos"].tolist(), frame.rejects) == ([START_NS], [1.5], ())


def test_an_unavailable_device_makes_every_signal_unavailable():
    frame = frame_of(f"{T}|avail|AVAILABLE|X_pos|1\n2026-01-15T06:00:01Z|avail|UNAVAILABLE")
    np.testing.assert_equal(frame.signals, {"X_pos": [1, UNAVAILABLE], "X_load": [np.nan, UNAVAILABLE]})


def test_values_and_times_that_cannot_be_read_are_counted():
    frame = frame_of(f"{T}|X_pos|nan\n|X_pos|1\n0001-01-01T00:00:00Z|X_pos|2")
    assert frame.signals["X_pos"].tolist() == [UNREADABLE]
    assert [(r.signal, r.place, r.count) for r in frame.rejects] == [
        ("X_pos", "log, line 1", 1),
        (None, "log, line 2", 2),
    ]


def test_two_values_at_one_instant_keep_their_order():
    frame = frame_of(f"{T}|X_pos|2|X_load|5\n{T}|X_pos|1")
    np.testing.assert_equal(frame.signals, {"X_pos": [2, 1], "X_load": [5, np.nan]})


def test_a_name_that_two_data_items_share_is_refused():
    twins = [Observation(DataItem("mill", "X_pos", id), T, "1", 1) for id in ("actual", "commanded")]
    with pytest.raises(InputError, match="'actual' or 'commanded'"):
        Interpreter(FEED, "agent").frame(twins)


def test_an_agents_header_and_errors_are_read():
    document = parse_document(
        '<m:MTConnectError><Header instanceId="7"/><Errors><Error errorCode="OUT_OF_RANGE">too old</Error>'
        "</Errors></m:MTConnectError>"
    )
    assert (document.kind, document.header) == ("MTConnectError", {"instanceId": "7"})
    assert (document.errors, document.damage) == ({"OUT_OF_RANGE": "too old"}, None)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><MTConnectStreams>&b;</MTConnectStreams>', "entities"),
        ("<MTConnectStreams>" + "<a>" * 200, "nested deeper"),
        ("<html></html>", "not an MTConnect document"),
    ],
)
def test_xml_beyond_the_limits_is_refused(text, message):
    with pytest.raises(BadRecord, match=message):
        parse_document(text)
