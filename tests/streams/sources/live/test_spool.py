import numpy as np
import pytest

from axislife.models.errors import InputError
from axislife.services.recording.connecting import gathered
from axislife.streams.ledger.recording import Recorder
from axislife.streams.sources.live.intake import Bookmark, Intake
from axislife.streams.sources.live.spool import Spool
from axislife.streams.status.projecting import project
from axislife.streams.store import open_store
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
        Recorder(store, FLEET).record([delivered, *gathered(FLEET, [row[1:] for row in spool.oldest()])])
        (axis,) = project(store, FLEET, LATER).axes
    spool.remove_through(spool.oldest()[-1][0])
    assert (spool.oldest(), spool.bytes) == ([], 0)
    spool.close()
    assert (axis.samples + axis.rejected, axis.gaps) == (10_000, 1)
    assert 1000 < axis.samples < 3200
    assert axis.travel_km * 1000 == pytest.approx((axis.samples - 2) * 0.001)


def test_the_newest_readings_wait_one_round_for_the_other_signals():
    intake = Intake(FEED, Bookmark())
    intake.add(frame([0, 1], x=0), next="3")
    assert (len(intake.take()[0]), intake.place) == (0, {"next": "3"})
    intake.add(frame([0.5, 2], x=0), next="5")
    taken, bookmark = intake.take()
    assert (sorted(taken.time - taken.time.min()), bookmark.place) == ([0, 5e8, 1e9], {"next": "3"})
    taken, bookmark = intake.take()
    assert (len(taken), bookmark.place) == (1, {"next": "5"})


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ({"mtconnect": "http://127.0.0.1:5000"}, "must be on_change"),
        ({"mqtt": "127.0.0.1", "topic": "a"}, "such as mqtt://"),
        ({"mqtt": "mqtt://me:secret@127.0.0.1", "topic": "a"}, "use `credentials`"),
        ({"mqtt": "mqtt://127.0.0.1", "topics": {"X": "a"}}, "Did you mean 'x'"),
        ({"mqtt": "mqtt://127.0.0.1", "topic": "a", "device": "b"}, "mqtt has no such key"),
        ({"opcua": "opc.tcp://127.0.0.1:4840", "security": "sign"}, "certificate: missing"),
    ],
)
def test_a_source_that_cannot_work_is_refused_with_the_fleet_file(source, message):
    with pytest.raises(InputError, match=message):
        make_fleet(machine={"source": source})
