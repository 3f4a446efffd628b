"""Alerts open, hold and resolve, and their notices arrive in spite of outages."""

import json
import secrets
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer

import numpy as np
import pytest
import yaml
from aiosmtpd.controller import Controller
from msgspec.structs import replace

from axislife.models.findings import Finding
from axislife.services.maintenance.alerts import acknowledge, deliver_due, list_alerts, review_alerts
from axislife.services.maintenance.alerts.rules import Rules
from axislife.services.maintenance.log import log_event
from axislife.streams.fleet import parse_fleet
from axislife.streams.kafka.cluster import Cluster
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.tables import read_status
from axislife.streams.store import open_store
from deploy.servers.common import free_port
from support.cli import axislife, axislife_json
from support.motion import fleet_text, frame, write_csv

BEGIN = datetime.now(UTC).replace(minute=0, second=0, microsecond=0) - timedelta(days=2)
SCREW = {"id": "screw", "kind": "ball_screw", "dynamic_rating": "2.5 kN", "lead": "10 mm", "load_factor": 1}
"""It lasts 156.25 km under 1 kN."""


def text_of(*routes, screw=None, **thresholds):
    machine = {"max_gap": "2 min", "site": "north"}
    text = fleet_text([SCREW | (screw or {})], machine, {"load": {"name": "f", "unit": "N"}})
    return text + yaml.safe_dump({"alerts": {"routes": list(routes), **thresholds}})


def run(store, fleet, km):
    """Up to this travel, at 100 m a minute. Returns the alerts that the review opened or resolved."""
    minutes = np.arange(km * 10 + 1)
    Recorder(store, fleet).record([frame(minutes * 60, BEGIN, x=minutes % 2 * 100.0, f=1000)])
    return review_alerts(store, fleet, BEGIN + timedelta(minutes=km * 10))


def states(alerts):
    return sorted((alert.code, alert.state) for alert in alerts)


def later(minutes):
    return datetime.now(UTC) + timedelta(minutes=minutes)


@pytest.fixture
def store(store_url):
    with open_store(store_url) as opened:
        yield opened


@contextmanager
def webhook(port, status=200):
    received = []

    class Handler(BaseHTTPRequestHandler):
        def do_POST(self):
            received.append(json.loads(self.rfile.read(int(self.headers["Content-Length"]))))
            self.send_response(status)
            self.end_headers()

    with HTTPServer(("127.0.0.1", port), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.02,), daemon=True).start()
        yield received
        server.shutdown()


def test_each_threshold_opens_one_alert_and_the_work_resolves_it(store):
    fleet = parse_fleet(text_of())
    assert run(store, fleet, 40) == []
    assert states(run(store, fleet, 60)) == [("relubrication_due", "open")]
    assert run(store, fleet, 99) == []
    assert states(run(store, fleet, 101)) == [("relubrication_due", "resolved"), ("relubrication_overdue", "open")]
    assert run(store, fleet, 124) == []
    assert states(run(store, fleet, 126)) == [("life_warning", "open")]
    assert states(run(store, fleet, 157)) == [("life_reached", "open"), ("life_warning", "resolved")]

    acknowledge(store, list_alerts(store)[0].id, "night shift")
    assert run(store, fleet, 160) == []
    assert states(list_alerts(store)) == [("life_reached", "acknowledged"), ("relubrication_overdue", "open")]
    log_event(store, fleet, "relubricate", "m")
    assert states(list_alerts(store)) == [("life_reached", "acknowledged")]
    log_event(store, fleet, "replace", "m/X/screw")
    assert list_alerts(store) == []


def test_a_figure_that_dips_under_its_threshold_does_not_make_the_alert_flap(store):
    quiet = {"lubrication": "none"}
    assert states(run(store, parse_fleet(text_of(screw=quiet, life_warning="50 %")), 79)) == [("life_warning", "open")]
    assert run(store, parse_fleet(text_of(screw=quiet, life_warning="52 %")), 79) == []
    assert states(run(store, parse_fleet(text_of(screw=quiet, life_warning="60 %")), 79)) == [
        ("life_warning", "resolved")
    ]


def test_a_limit_and_a_silent_axis_alert_too(store):
    fleet = parse_fleet(text_of(screw={"static_rating": "3 kN", "min_static_safety": 4, "lubrication": "none"}))
    assert [(alert.code, alert.severity) for alert in run(store, fleet, 1)] == [("static_safety", "critical")]
    assert review_alerts(store, fleet, BEGIN + timedelta(days=3)) == []
    assert states(review_alerts(store, fleet, BEGIN + timedelta(days=5))) == [("silent", "open")]


def test_a_load_from_doubtful_data_raises_no_critical_alert_but_names_the_doubt():
    fleet = parse_fleet(text_of(screw={"static_rating": "3 kN", "min_static_safety": 4, "lubrication": "none"}))
    with open_store(":memory:") as store:
        run(store, fleet, 1)
        [status] = read_status(store, ["m/X"])
    doubtful = status._replace(axis=replace(status.axis, warnings=[Finding("clock_step", "The clock stepped.")]))
    called = Rules(fleet.alerts, BEGIN, (), "metric").conditions(doubtful, on_change=False)
    [(severity, message)] = ((condition.severity, condition.message) for condition in called if condition.message)
    assert severity == "warning"
    assert message == "The loads would raise static_safety on m/X/screw, but the data is in doubt. The clock stepped."


def test_reviews_that_race_open_one_alert(store):
    fleet = parse_fleet(text_of())
    with ThreadPoolExecutor(4) as pool:
        assert sum(map(len, pool.map(lambda _: run(store, fleet, 101), range(4)))) == 1


def test_a_webhook_that_is_down_gets_each_notice_later_under_one_id(store_url, monkeypatch):
    port, other = free_port(), free_port()
    monkeypatch.setenv("HOOK", f"http://127.0.0.1:{port}/secret")
    grave = {"name": "grave", "webhook": f"http://127.0.0.1:{other}/", "min_severity": "critical", "sites": "north"}
    fleet = parse_fleet(text_of({"name": "cmms", "webhook": "${HOOK}"}, grave))
    with open_store(store_url) as store, webhook(other) as of_grave:
        run(store, fleet, 160)
        deliveries = deliver_due(store, fleet, later(0))
        assert [(d.route, d.sent, d.waiting) for d in deliveries] == [("cmms", 0, 2), ("grave", 1, 0)]
        assert "secret" not in deliveries[0].error
        assert [notice["alert"]["code"] for notice in of_grave] == ["life_reached"]
        with webhook(port, 500) as refused:
            deliver_due(store, fleet, later(1))
        log_event(store, fleet, "relubricate", "m")

    with open_store(store_url) as store, webhook(port) as received, webhook(other):
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(lambda _: deliver_due(store, fleet, later(30)), range(2)))
        assert deliver_due(store, fleet, later(60)) == []
    greasing = [notice["event"] for notice in received if notice["alert"]["code"] == "relubrication_overdue"]
    assert (greasing, len(received), len({notice["id"] for notice in received})) == (["opened", "resolved"], 3, 3)
    assert refused[0] in received


def test_mail_waits_for_its_server(store):
    port, mails = free_port(), []

    class Inbox:
        async def handle_DATA(self, server, session, envelope):
            mails.append(envelope)
            return "250 OK"

    address = f"mailto://127.0.0.1:{port}?from=axislife@example.com&to=planner@example.com&mode=insecure"
    fleet = parse_fleet(text_of({"name": "mail", "apprise": address}))
    run(store, fleet, 101)
    assert deliver_due(store, fleet, later(0))[0].waiting == 1
    server = Controller(Inbox(), "127.0.0.1", port)
    server.start()
    try:
        assert deliver_due(store, fleet, later(1))[0].sent == 1
    finally:
        server.stop()
    assert [mail.rcpt_tos for mail in mails] == [["planner@example.com"]]
    assert b"relubrication" in mails[0].content


def test_notices_go_to_a_kafka_topic_that_is_made_for_them(kafka_address):
    from kafka import KafkaConsumer

    topic = f"alerts-{secrets.token_hex(4)}"
    fleet = parse_fleet(text_of({"name": "bus", "kafka": kafka_address, "topic": topic}))
    with open_store(":memory:") as store:
        run(store, fleet, 101)
        assert deliver_due(store, fleet, later(0))[0].sent == 1
    settings = Cluster(kafka_address).client_settings()
    reader = KafkaConsumer(topic, **settings, auto_offset_reset="earliest", consumer_timeout_ms=20_000)
    record = next(reader)
    reader.close()
    assert (record.key, json.loads(record.value)["alert"]["code"]) == (b"m/X/screw", "relubrication_overdue")


def test_the_commands_list_acknowledge_log_and_withdraw(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "fleet.yaml").write_text(text_of())
    minutes = np.arange(1011)
    write_csv(tmp_path / "run.csv", t=minutes * 60, x=minutes % 2 * 100, f=np.full(1011, 1000))
    axislife("ingest", "run.csv", "--start", BEGIN.isoformat())
    (alert,) = axislife_json("alerts")
    assert (alert["subject"], alert["code"], alert["state"]) == ("m/X/screw", "relubrication_overdue", "open")
    assert "acknowledged" in axislife("alerts", "--ack", alert["id"]).stdout
    entry = axislife_json("log", "relubricate", "m/X", "--by", "[bold]fitter")
    assert axislife_json("alerts") == []
    axislife("log", "withdraw", entry["id"])
    assert "[bold]fitter" in axislife("log", "list").stdout
    assert axislife_json("status")["components"][0]["attention"] == "overdue"


def test_the_next_spare_gets_an_alert_of_its_own(store):
    fleet = parse_fleet(text_of(screw={"lead_time": "16 weeks"}))
    (first,) = (alert for alert in run(store, fleet, 10) if alert.code == "order_due")
    acknowledge(store, first.id, "stores")
    log_event(store, fleet, "replace", "m/X/screw")
    (second,) = (alert for alert in list_alerts(store) if alert.code == "order_due")
    assert (second.state, second.id > first.id) == ("open", True)
    assert not [alert for alert in review_alerts(store, fleet, later(1)) if alert.code == "order_due"]
