from sqlalchemy import select

from axislife.streams.fleet import load_fleet
from axislife.streams.kafka.refreshing import RefresherProcess
from axislife.streams.ledger.recording import Recorder
from axislife.streams.store import open_store, schema
from support.motion import fleet_text, frame
from support.plant import wait_until


def test_a_process_refreshes_the_figures_and_is_started_again_if_it_ends(tmp_path, monkeypatch, caplog):
    monkeypatch.setattr(RefresherProcess, "every", 0.1)
    (path := tmp_path / "fleet.yaml").write_text(fleet_text())
    with open_store(tmp_path / "store.db") as store:
        Recorder(store, load_fleet(path)).record([frame([0, 1, 2], x=[0, 0.1, 0.2])])

        def samples():
            with store.reading() as connection:
                return connection.scalar(select(schema.axis_status.c.samples))

        with RefresherProcess(store.name, path) as refresher:
            refresher.note(["m"])
            wait_until(lambda: refresher._child).kill()
            wait_until(lambda: samples() == 3)
            child = refresher._child
    assert (child.poll() is not None, refresher.failure, caplog.text.count("is started again")) == (True, None, 1)
