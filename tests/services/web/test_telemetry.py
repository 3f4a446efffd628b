import pytest
from fastapi.testclient import TestClient

from axislife.services.web.access import Tokens
from axislife.services.web.app import create_app
from axislife.services.web.backend import Backend
from axislife.streams.fleet import parse_fleet
from axislife.streams.store import open_store
from axislife.streams.wire import encode_json, split
from support.deliveries import DELIVERIES, FLEET, TRUE_LIFE_USED


@pytest.mark.parametrize("delivery", DELIVERIES)
def test_ordinary_deliveries_give_the_true_life_and_only_repeats_are_called_so(delivery, tmp_path):
    frames = DELIVERIES[delivery]()
    with open_store(tmp_path / "store.db") as store:
        client = TestClient(create_app(Backend(store, parse_fleet(FLEET), Tokens())), "http://localhost")
        bodies = [body for frame in frames for body in split(frame, encode_json)]
        answers = [client.post("/api/telemetry", content=body).json() for body in bodies]
        (screw,) = client.get("/api/status").json()["components"]
    assert screw["life_used"] == pytest.approx(TRUE_LIFE_USED, rel=1e-6)
    others = [sum(answer[name] for answer in answers) for name in ("already_counted", "too_late", "rejected")]
    assert others == [len(frames[0]) if delivery == "slow, then fast" else 0, 0, 0]
