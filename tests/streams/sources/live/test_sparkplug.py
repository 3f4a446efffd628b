"""Payloads are written here byte by byte, from the field numbers of the specification."""

import struct

import pytest
from paho.mqtt import publish
from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion

from axislife.models.errors import BadRecord
from axislife.streams.feed import Feed
from axislife.streams.fleet.source import Source
from axislife.streams.sources.live.intake import Bookmark, Intake
from axislife.streams.sources.live.sparkplug import Sparkplug
from support.live import Mosquitto, at, axes_in, connected, rows_of
from support.motion import make_fleet
from support.plant import wait_until

INT16, INT32, INT64, FLOAT, DOUBLE, TEMPLATE, DOUBLE_ARRAY = 2, 3, 4, 9, 10, 19, 31
NAME, ALIAS, TIME, TYPE, IS_NULL, PROPERTIES, INT, LONG, BYTES, MEMBERS = 1, 2, 3, 4, 7, 9, 10, 11, 16, 18


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def fields(*pairs):
    def field(number, value):
        if isinstance(value, int):
            return varint(number << 3) + varint(value)
        value = value.encode() if isinstance(value, str) else value
        return varint(number << 3 | 2) + varint(len(value)) + value

    return b"".join(field(number, value) for number, value in zip(pairs[::2], pairs[1::2], strict=True))


def double(x):
    return varint(13 << 3 | 1) + struct.pack("<d", x)


def message(kind, second, sequence, *metrics, device="Mill"):
    topic = f"spBv1.0/Plant/{kind}/Edge" + (f"/{device}" if kind.startswith("D") else "")
    return topic, fields(1, at(second) // 10**6, 3, sequence) + b"".join(fields(2, metric) for metric in metrics)


def session(number):
    return fields(NAME, "bdSeq", TYPE, INT64, LONG, number)


def births(second, x, number=0):
    position = fields(NAME, "x", ALIAS, 7, TYPE, DOUBLE, TIME, at(-9999) // 10**6) + double(x)
    return [message("NBIRTH", second, 0, session(number)), message("DBIRTH", second, 1, position)]


def data(second, sequence, x):
    return message("DDATA", second, sequence, fields(ALIAS, 7) + double(x))


def read(*messages, topic="spBv1.0/Plant/+/Edge/Mill", feed=None, asked=None):
    intake, asked = Intake(feed or Feed("m", ("x",), ("x",)), Bookmark()), [] if asked is None else asked
    form = Sparkplug(Source(mqtt="mqtt://127.0.0.1", topic=topic), intake, lambda *sent: asked.append(sent))
    for each in messages:
        form.read(*each, at(0))
    form.hand_on()
    return intake.take()[0]


def test_a_death_is_a_gap_but_that_of_an_earlier_session_is_not():
    late_will, will = (message("NDEATH", 0, 0, session(number)) for number in (4, 5))
    frame = read(*births(0, 1.0, 5), late_will, data(1, 2, 2.0), will, *births(9, 3.0, 6), message("DDEATH", 10, 2))
    assert rows_of(frame) == [(0, 1), (1, 2), (1, None), (9, 3), (9, None)]


def test_a_missing_sequence_number_is_a_gap_and_other_devices_fill_theirs():
    other, asked = message("DDATA", 1, 2, fields(NAME, "x") + double(50), device="Saw"), []
    frame = read(*births(0, 1.0), other, data(2, 3, 2.0), data(4, 5, 3.0), asked=asked)
    assert rows_of(frame) == [(0, 1), (2, 2), (2, None), (4, 3)]
    assert [topic for topic, _ in asked] == ["spBv1.0/Plant/NCMD/Edge"]


@pytest.mark.parametrize(
    ("datatype", "written", "value"),
    [
        (INT16, fields(INT, 2**16 - 5), -5),
        (INT16, fields(INT, 2**32 - 5), -5),
        (INT32, fields(INT, 2**32 - 70000), -70000),
        (INT64, fields(LONG, 2**64 - 1), -1),
        (FLOAT, varint(12 << 3 | 5) + struct.pack("<f", 1.5), 1.5),
        (DOUBLE, fields(IS_NULL, 1), None),
        (DOUBLE, double(2) + fields(PROPERTIES, fields(1, "Quality", 2, fields(1, INT32, 3, 192))), 2),
        (DOUBLE, double(2) + fields(PROPERTIES, fields(1, "Quality", 2, fields(1, INT32, 3, 500))), None),
    ],
)
def test_data_is_read_by_the_type_that_its_birth_gave(datatype, written, value):
    birth = message("DBIRTH", 0, 1, fields(NAME, "x", ALIAS, 0, TYPE, datatype, IS_NULL, 1))
    change = message("DDATA", 2, 2, fields(ALIAS, 0, TIME, at(1) // 10**6) + written)
    assert rows_of(read(births(0, 0)[0], birth, change))[-1] == (1, value)


def test_an_array_in_a_template_of_the_node_itself_is_a_signal():
    member = fields(NAME, "Pos", TYPE, DOUBLE_ARRAY, BYTES, struct.pack("<2d", 1, 2.5))
    birth = message("NBIRTH", 0, 0, fields(NAME, "Axes", TYPE, TEMPLATE, MEMBERS, fields(2, member)))
    feed = Feed("m", ("Axes/Pos[1]",), ("Axes/Pos[1]",), elements={"Axes/Pos[1]": ("Axes/Pos", 1)})
    assert rows_of(read(birth, topic="spBv1.0/Plant/#", feed=feed), "Axes/Pos[1]") == [(0, 2.5)]


@pytest.mark.parametrize(
    ("messages", "reason"),
    [
        ([data(0, 0, 1.0)], "before the birth"),
        ([("spBv1.0/Plant/DDATA/Edge/Mill", b"\xff\xff")], "no Sparkplug B payload"),
        ([*births(0, 1.0), message("DBIRTH", 1, 2, fields(NAME, "x") + double(1), device="Saw")], "Name one device"),
    ],
)
def test_what_cannot_be_used_says_why(messages, reason):
    with pytest.raises(BadRecord, match=reason):
        read(*messages, topic="spBv1.0/Plant/#")


def test_a_running_edge_node_is_asked_for_its_births_through_a_real_broker(tmp_path):
    with Mosquitto(tmp_path) as broker:
        edge, heard = Client(CallbackAPIVersion.VERSION2), []
        edge.on_subscribe = edge.on_message = lambda _, __, what, *more: heard.append(what)
        edge.connect("127.0.0.1", broker.port)
        edge.subscribe("spBv1.0/Plant/NCMD/Edge")
        wait_until(lambda: edge.loop(0.1) or heard)
        source = {"mqtt": f"mqtt://127.0.0.1:{broker.port}", "topic": "spBv1.0/Plant/+/Edge/Mill"}
        fleet = make_fleet(machine={"sampling": "on_change", "source": source})
        with connected(fleet, tmp_path):
            wait_until(lambda: edge.loop(0.1) or heard[1:])
            assert fields(NAME, "Node Control/Rebirth") in heard[1].payload
            assert heard[1].payload.endswith(fields(TYPE, 11, 14, 1))
            life = [*births(0, 0.0), data(1, 2, 0.1), data(2, 3, 0.2), message("NDEATH", 0, 0, session(0))]
            publish.multiple([*life, *births(60, 0.7, 1), data(61, 2, 0.8), data(62, 3, 0.9)], "127.0.0.1", broker.port)
            wait_until(lambda: axes_in(tmp_path, fleet)[0].samples == 6)
        edge.disconnect()
    (axis,) = axes_in(tmp_path, fleet)
    assert (axis.travel_km * 1000, axis.covered_hours * 3600, axis.gaps) == pytest.approx((0.4, 4, 1))
