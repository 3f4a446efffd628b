import re
import time
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from axislife.services.display.charts import life_figure
from axislife.services.web.access import Tokens
from axislife.services.web.backend import Backend
from axislife.services.web.components import portrait_of
from axislife.streams.fleet import load_fleet
from axislife.streams.store import open_store
from axislife.streams.wire import encode_arrow, encode_json
from support.motion import GUIDE, frame
from support.web import NAMES, TODAY, write_plant

GREASE = {"action": "relubricate", "subject": "m/X/guide"}


@pytest.mark.parametrize("name", NAMES)
def test_status_history_and_wear_agree_with_the_motion_under_any_name(client, name):
    query = {"id": f"{name}/X/screw"}
    [part] = client.get("/api/status", params=query).json()["components"]
    history, wear = (client.get(f"/api/{route}", params=query).json() for route in ("history", "wear"))
    assert part["travel_km"] == pytest.approx(0.01, rel=1e-3)
    assert [history[0]["life_used"], history[-1]["life_used"]] == pytest.approx([0, part["life_used"]], abs=0)
    assert sum(bin["share"] for bin in wear) == pytest.approx(1)
    assert [wear[0]["from_mm"], wear[-1]["to_mm"]] == pytest.approx([0, 500], abs=32)


def test_taps_at_once_log_one_entry_and_withdrawing_it_restores_the_date(client):
    def due():
        return client.get("/api/status?id=m/X/guide").json()["components"][0]["lubrication"]["due"]

    with ThreadPoolExecutor(4) as pool:
        [id] = set(pool.map(lambda _: client.post("/api/events", json=GREASE).json()["id"], range(4)))
    assert len(client.get("/api/events").json()) == 1
    assert due() == str(TODAY + timedelta(30))
    client.delete(f"/api/events/{id}")
    assert due() == str(TODAY - timedelta(10))
    assert client.post("/api/events", json=GREASE).json()["id"] != id


def test_an_alert_can_be_acknowledged(client):
    id = client.get("/api/alerts").json()[0]["id"]
    alert = client.post(f"/api/alerts/{id}/acknowledge?by=Ada").json()
    assert (alert["state"], alert["acknowledged_by"]) == ("acknowledged", "Ada")


@pytest.mark.parametrize("encode", [encode_json, encode_arrow])
def test_a_posted_block_counts_once(client, encode):
    body = encode(frame([0, 1, 2], x=[0, 0.1, 0.2]))
    first, again = (client.post("/api/telemetry", content=body).json() for _ in range(2))
    assert (first["counted"], again["counted"], again["already_counted"]) == (3, 0, 3)


def test_a_telegraf_batch_keeps_its_good_metrics_and_names_the_bad(client):
    metric = {"name": "axis", "fields": {"x": 0.1}, "timestamp": int(time.time())}
    body = {"metrics": [metric | {"tags": {"machine": name}} for name in ("m", "lathe")]}
    receipt = client.post("/api/telemetry", json=body).json()
    assert receipt["counted"] == 1
    assert "lathe" in receipt["problems"][0]


@pytest.mark.parametrize(("at", "value"), [("2026-01-05T06:00Z", 1), (["2026-01-05T06:00Z"], [1])])
def test_a_body_without_a_mapped_signal_is_refused_with_the_mapped_names(client, at, value):
    answer = client.post("/api/telemetry", json={"machine": "m", "time": at, "signals": {"pos": value}})
    assert answer.status_code == 422
    assert "mapped for m: x" in answer.json()["detail"]


@pytest.mark.parametrize(
    ("request_line", "body", "status", "cause"),
    [
        ("GET /api/wear?id=m/X/scrw", None, 404, "m/X/screw"),
        ("GET /api/wear?id=m", None, 422, "not a component"),
        ("GET /api/status?as_of=soon", None, 422, "as_of"),
        ("GET /api/report.pdf", None, 404, "xlsx"),
        ("GET /api/report.csv?site=mm", None, 422, "No machine has the site"),
        ("GET /api/report.csv?from=2026-02-01&to=2026-01-01", None, 422, "after its end"),
        ("GET /machine?id=mm", None, 404, "no machine"),
        ("GET /round?days=x", None, 422, "days"),
        ("POST /api/events", b'{"action": "paint"}', 422, "paint"),
        ("POST /api/telemetry", b"\xff{", 422, "detail"),
        ("POST /log", b"action=paint&subject=m", 422, "paint"),
        (f"DELETE /api/events/{10**30}", None, 422, "no entry"),
    ],
)
def test_bad_input_gets_its_cause(client, request_line, body, status, cause):
    answer = client.request(*request_line.split(), content=body)
    assert answer.status_code == status
    assert cause in answer.text


def test_every_reference_in_the_openapi_document_resolves(client):
    answer = client.get("/api/openapi.json")
    named = set(re.findall(r'#/components/schemas/([^"]+)', answer.text))
    assert {"FleetStatus", "NewEvent"} <= named <= set(answer.json()["components"]["schemas"])


def test_an_entry_that_is_sent_again_is_logged_once_whatever_it_holds(client):
    ahead = (datetime.now(UTC) + timedelta(minutes=2)).isoformat()
    for entry in (
        {"action": "fail", "at": "2026-01-05T06:00:00.123Z"},
        {"action": "replace", "part": "sgh25a", "failed": True, "at": "2026-01-05 07:00"},
        {"action": "skip", "note": "locked", "at": ahead},
    ):
        first, again = (client.post("/api/events", json=GREASE | entry).json()["id"] for _ in range(2))
        assert first == again
    assert len(client.get("/api/events").json()) == 3


def test_a_machines_alerts_are_grouped_by_cause_and_acknowledged_together(client):
    groups = client.get("/api/alert-groups").json()
    assert [group["machine"] for group in groups if group["code"] == "relubrication_overdue"] == sorted(NAMES)
    ids = [group["alerts"][0]["id"] for group in groups[:2]]
    client.post("/api/alerts/acknowledge", params={"id": ids}).raise_for_status()
    assert {alert["id"] for alert in client.get("/api/alerts").json() if alert["state"] != "open"} == set(ids)


def test_use_before_the_telemetry_is_marked_as_assumed(tmp_path):
    fleet, store = write_plant(tmp_path, [GUIDE | {"installed": "2020-01-01", "prior": "100 km"}])
    with open_store(store) as opened:
        shown = portrait_of(Backend(opened, load_fleet(fleet), Tokens()), "m/X/guide")
    assert [point.assumed for point in shown.history[:3]] == [True, False, False]
    assert [trace["name"] for trace in life_figure(shown)["data"][:2]] == ["Assumed", "Recorded"]
