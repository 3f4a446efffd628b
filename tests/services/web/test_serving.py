import logging
import socket
import threading
import time
from datetime import UTC, datetime, timedelta

import httpx
import pytest
import uvicorn
from sqlalchemy import event

from axislife.services.simulator import Plant
from axislife.services.web import access, connections
from axislife.services.web.access import Tokens
from axislife.services.web.app import create_app
from axislife.services.web.backend import Backend
from axislife.services.web.serving import Simulation, _Retrying, listen
from axislife.streams.fleet import parse_fleet
from axislife.streams.status.present import present_status
from axislife.streams.store import open_store
from support.motion import make_fleet
from support.plant import wait_until


def test_the_demos_plant_runs_on_from_the_end_of_its_history_until_now(tmp_path):
    plant, since = Plant(nonstop=True), datetime.now(UTC) - timedelta(minutes=10)
    fleet = parse_fleet(plant.fleet_text(since))
    with open_store(tmp_path / "demo.db") as store:
        Simulation(Backend(store, fleet, Tokens()), plant, since).step()
        axis = present_status(store, fleet).axes[0]
    assert axis.covered_hours == pytest.approx((axis.last_sample - since) / timedelta(hours=1), rel=0.01)
    assert axis.covered_hours > 0.16


TOKEN = "a-token-for-writing"


@pytest.fixture
def server(tmp_path):
    """The backend of a real uvicorn, and a client of it."""
    with open_store(tmp_path / "store.db") as store, listen("127.0.0.1", 0) as listener:
        backend = Backend(store, make_fleet(), Tokens({access.Right.WRITE: TOKEN}))
        running = uvicorn.Server(uvicorn.Config(create_app(backend), http=connections.TimedProtocol, log_config=None))
        (thread := threading.Thread(target=running.run, args=([listener],))).start()
        wait_until(lambda: running.started)
        address, headers = f"http://127.0.0.1:{listener.getsockname()[1]}", {"Authorization": f"Bearer {TOKEN}"}
        with httpx.Client(base_url=address, headers=headers, timeout=120, trust_env=False) as client:
            yield backend, client
        running.should_exit = True
        thread.join()


def block(first, count):
    rows = range(first, first + count)
    signals = {"x": [row * row % 9973 / 1e6 for row in rows]}
    return {"machine": "m", "time": [1767592800 + row for row in rows], "signals": signals}


def test_with_the_disk_full_the_server_says_so_once_and_is_unhealthy_until_it_can_write(server, caplog):
    backend, client = server
    pages = [1]
    event.listen(backend.store.engine, "checkout", lambda file, *_: file.execute(f"PRAGMA max_page_count={pages[0]}"))
    assert [client.post("/api/telemetry", json=block(0, 9000)).status_code for _ in range(2)] == [503, 503]
    assert caplog.text.count("disk is full") == 1
    _Retrying(backend).step()
    assert (client.get("/health").status_code, "store writes" in client.get("/health").text) == (503, True)
    pages[0] = 10**6
    _Retrying(backend).step()
    assert client.get("/health").json() == {"status": "ok"}


def test_each_reason_to_refuse_or_reject_is_one_line_in_the_log(server, caplog):
    for second in range(3):
        for signals in {"x": f"E{second}"}, {"y": second}:
            server[1].post("/api/telemetry", json={"machine": "m", "time": 1767592800 + second, "signals": signals})
    assert [caplog.text.count(reason) for reason in ("not a finite number", "none of the signals")] == [1, 1]


HEAD = f"POST /api/telemetry HTTP/1.1\r\nHost: localhost\r\nAuthorization: Bearer {TOKEN}\r\nContent-Length: 99\r\n"


@pytest.mark.parametrize("sent", ["", HEAD, HEAD + "\r\n{"], ids=["nothing", "half a header", "half a body"])
def test_a_client_that_falls_silent_is_cut_off_without_a_traceback(server, sent, monkeypatch, caplog):
    monkeypatch.setattr(connections, "HEADER_SECONDS", 0.5)
    monkeypatch.setattr(connections, "BODY_SECONDS", 0.5)
    with socket.create_connection(("127.0.0.1", server[1].base_url.port), timeout=30) as connection:
        connection.sendall(sent.encode())
        assert connection.recv(100) == b""
    monkeypatch.undo()
    assert server[1].get("/health").status_code == 200
    assert not [record for record in caplog.records if record.levelno >= logging.ERROR]


def test_an_answer_may_take_longer_than_its_request_may(server, monkeypatch):
    backend, client = server
    monkeypatch.setattr(connections, "BODY_SECONDS", 0.5)
    event.listen(backend.store.engine, "checkout", lambda *_: time.sleep(0.7), once=True)
    assert client.post("/api/telemetry", json=block(0, 2)).status_code == 200


def test_repeated_wrong_tokens_are_slowed_and_the_right_one_still_works(server, monkeypatch, caplog):
    client, wrong = server[1], {"Authorization": "Bearer a-wrong-token"}
    monkeypatch.setattr(access.WrongTokens, "PAUSE", 0.3)
    for _ in range(access.WrongTokens.FREE):
        assert client.get("/api/alerts", headers=wrong).status_code == 401
    assert "slowed" not in caplog.text
    answers = client.get("/", headers=wrong), client.post("/login", data={"token": "a-wrong-token"})
    assert all(answer.elapsed >= timedelta(seconds=0.29) for answer in answers)
    assert (client.get("/api/alerts").status_code, caplog.text.count("slowed")) == (200, 1)
