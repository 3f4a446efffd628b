import sqlite3
from contextlib import closing
from dataclasses import replace

import numpy as np
import pytest

from axislife.models.errors import InputError, Outage
from axislife.services.recording.connecting import record_spooled
from axislife.streams.frame import UNAVAILABLE
from axislife.streams.health import Health
from axislife.streams.ledger.recording import Recorder
from axislife.streams.sources.live import gateway
from axislife.streams.sources.live.intake import Bookmark, Intake
from axislife.streams.sources.live.spool import Spool
from axislife.streams.status.projecting import project
from axislife.streams.store import open_store
from axislife.streams.wire import decode, encode_arrow
from support.ledger import LATER, cut
from support.motion import frame, make_fleet

FLEET = make_fleet(machine={"sampling": "on_change"})
FEED = FLEET.machines[0].feed
T = np.arange(10_000) * 0.1


def test_a_full_spool_drops_its_oldest_rows_as_a_counted_gap_and_outlives_a_restart(tmp_path):
    delivered, *waiting = cut(frame(T, x=T / 100), range(0, 10_000, 100))
    spool = Spool(tmp_path / "spool.db", 50_000, {"m": FEED})
    for piece in waiting:
        spool.put([piece], {"m": Bookmark(int(piece.time[-1]), {"next": "7"})})
        assert spool.bytes <= 50_000
    spool.close()

    spool = Spool(tmp_path / "spool.db", 50_000, {"m": FEED})
    assert spool.bookmark("m") == Bookmark(int(waiting[-1].time[-1]), {"next": "7"})
    with open_store(":memory:") as store:
        (recorder := Recorder(store, FLEET)).record([delivered])
        record_spooled(recorder, [row[1:] for row in spool.oldest()], Health())
        (axis,) = project(store, FLEET, LATER).axes
    spool.remove_through(spool.oldest()[-1][0])
    assert (spool.oldest(), spool.bytes) == ([], 0)
    spool.close()
    assert (axis.samples + axis.rejected, axis.gaps) == (10_000, 1)
    assert 1000 < axis.samples < 3200
    assert axis.travel_km * 1000 == pytest.approx((axis.samples - 2) * 0.001)


def test_the_spool_keeps_what_is_known_of_the_clock_and_reads_an_older_bookmark(tmp_path):
    spool = Spool(tmp_path / "spool.db", 50_000, {"m": FEED})
    spool.put([replace(frame([0, 1], x=0), coarse_time=True, clock_offset=60.0)], {})
    with closing(sqlite3.connect(tmp_path / "spool.db")) as file, file:
        file.execute("INSERT INTO bookmarks VALUES ('m', ?)", [b'{"time": 5, "place": {"next": "7"}}'])
    (kept,) = decode(spool.oldest()[0][2])
    assert (kept.coarse_time, kept.clock_offset, spool.bookmark("m")) == (True, 60.0, Bookmark(5, {"next": "7"}))
    spool.close()


def test_spooled_readings_of_a_signal_that_is_no_longer_mapped_are_counted_as_rejected(caplog):
    with open_store(":memory:") as store:
        record_spooled(Recorder(store, FLEET), [("m", encode_arrow(frame([0, 1, 2], old=0)))], Health())
        assert project(store, FLEET, LATER).axes[0].rejected == 3
    assert caplog.text.count("none of the signals mapped") == 1


def test_readings_wait_in_memory_while_the_disk_is_full_and_beyond_that_become_a_gap(tmp_path, monkeypatch):
    monkeypatch.setattr(gateway, "MOST_UNSPOOLED_ROWS", 2500)
    spool, intake = Spool(tmp_path / "spool.db", 10**8, {"m": FEED}), Intake(FEED, Bookmark())
    spooling = gateway._Spooling([intake], spool, Health())
    spool._file.execute("PRAGMA max_page_count = 1")
    for piece in cut(frame(T[:8000], x=0), range(0, 8000, 1000)):
        intake.add(piece)
        with pytest.raises(Outage, match="disk is full"):
            spooling.step()
    spool._file.execute("PRAGMA max_page_count = 100000")
    spooling.step()
    gap, *kept = (decode(body)[0] for *_, body in spool.oldest())
    assert (gap.signals["x"].tolist(), gap.rejects[0].count, sum(map(len, kept))) == ([UNAVAILABLE], 6000, 2000)
    assert spool.bytes == sum(len(body) for *_, body in spool.oldest())
    spool.close()


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"mtconnect": "http://127.0.0.1:5000"}, "must be on_change"),
        ({"mqtt": "127.0.0.1", "topic": "a"}, "such as mqtt://"),
        ({"mqtt": "mqtt://me:secret@127.0.0.1", "topic": "a"}, "use `credentials`"),
        ({"mqtt": "mqtt://127.0.0.1", "topics": {"X": "a"}}, "Did you mean 'x'"),
        ({"mqtt": "mqtt://127.0.0.1", "topic": "a", "device": "b"}, "mqtt has no such key"),
        ({"mqtt": "mqtt://127.0.0.1", "topics": {"x": "a/#/b"}}, "is no topic"),
        ({"opcua": "opc.tcp://127.0.0.1:4840", "security": "sign"}, "certificate: missing"),
    ],
)
def test_a_source_that_cannot_work_is_refused_with_the_fleet_file(source, message):
    with pytest.raises(InputError, match=message):
        make_fleet(machine={"source": source})
