"""On a real Mosquitto."""

import json
import os
import socket
import sqlite3
import subprocess
import time
from contextlib import closing
from datetime import timedelta

import httpx
import pytest
import yaml
from paho.mqtt import publish

from axislife.models.errors import InputError
from axislife.streams.fleet import parse_fleet
from deploy.servers.common import free_port
from support.cli import axislife_json
from support.forking import Forked
from support.live import Mosquitto, axes_in, connected, write_certificate
from support.motion import START, fleet_text, make_fleet
from support.plant import StreamingPlant, wait_until


def sample(second, x):
    return json.dumps({"machine": "m", "time": (START + timedelta(seconds=second)).isoformat(), "signals": {"x": x}})


def send(broker, payloads, topic="plant/m", retain=False, **options):
    publish.multiple([(topic, payload, 1, retain) for payload in payloads], "127.0.0.1", broker.port, **options)


def machine(broker, scheme="mqtt", **keys):
    source = {"mqtt": f"{scheme}://127.0.0.1:{broker.port}"} | (keys or {"topic": "plant/m"})
    return {"sampling": "on_change", "source": source}


def test_a_restart_of_ours_on_a_new_host_loses_nothing_and_one_of_the_broker_is_a_gap(
    tmp_path, connections, monkeypatch
):
    broker = Mosquitto(tmp_path)
    fleet = make_fleet(machine=machine(broker))
    with broker:
        send(broker, [sample(-50, 9.0)], retain=True)
        with connected(fleet, tmp_path):
            wait_until(connections)
            send(broker, [sample(0, 0.0), sample(1, 0.1), "not a message"])
            wait_until(lambda: axes_in(tmp_path, fleet)[0].samples == 2)
        send(broker, [sample(2, 0.2), sample(2, 0.2), sample(3, 0.3)])
        monkeypatch.setattr(socket, "gethostname", lambda: "another-container")
        gateway = connected(fleet, tmp_path)
        gateway.__enter__()
        wait_until(lambda: axes_in(tmp_path, fleet)[0].samples == 4)
    with broker:
        wait_until(lambda: connections() == 3)
        send(broker, [sample(100, 0.9), sample(101, 1.0)])
        wait_until(lambda: axes_in(tmp_path, fleet)[0].samples == 6)
        gateway.__exit__(None, None, None)
    (axis,) = axes_in(tmp_path, fleet)
    assert (axis.travel_km * 1000, axis.covered_hours * 3600, axis.gaps, axis.rejected) == pytest.approx((0.4, 4, 1, 1))


def test_one_value_per_topic_over_tls_with_a_password(tmp_path, connections, monkeypatch, caplog):
    write_certificate(tmp_path, "broker")
    subprocess.run(["mosquitto_passwd", "-c", "-b", tmp_path / "passwords", "gateway", "s3cret"], check=True)
    files = {"certfile": "broker.pem", "keyfile": "broker-key.pem", "password_file": "passwords"}
    with Mosquitto(tmp_path, *(f"{key} {tmp_path / name}" for key, name in files.items())) as broker:
        keys = {"topics": {"x": "plant/m/x"}, "credentials": "PLANT"}
        fleet = make_fleet(machine=machine(broker, "mqtts", ca_file="broker.pem", **keys))
        with pytest.raises(InputError, match="PLANT_PASSWORD"), connected(fleet, tmp_path):
            pass
        monkeypatch.setenv("PLANT_USER", "gateway")
        monkeypatch.setenv("PLANT_PASSWORD", "s3cret")
        with connected(make_fleet(machine=machine(broker, "mqtts", **keys)), tmp_path):
            wait_until(lambda: "certificate verify failed" in caplog.text)
        secure = {"auth": {"username": "gateway", "password": "s3cret"}, "tls": {"ca_certs": tmp_path / "broker.pem"}}
        with connected(fleet, tmp_path):
            wait_until(connections)
            for payload in "0", "0.01", "broken", "0.03":
                send(broker, [payload], "plant/m/x", **secure)
                time.sleep(0.05)
            wait_until(lambda: axes_in(tmp_path, fleet)[0].samples == 3)
    (axis,) = axes_in(tmp_path, fleet)
    assert (axis.travel_km * 1000, axis.rejected) == pytest.approx((0.03, 1))
    assert "s3cret" not in caplog.text


def test_kepwares_bodies_on_a_shared_topic_count_and_each_new_fault_is_one_line(tmp_path, connections, caplog):
    def body(second, x, good=True, **more):
        stamp = round(START.timestamp() + second) * 1000
        return json.dumps({"timestamp": stamp, "values": [{"id": "x", "v": x, "q": good, "t": stamp}], **more})

    with Mosquitto(tmp_path) as broker:
        document = yaml.safe_load(fleet_text(machine=machine(broker)))
        document["machines"].append(document["machines"][0] | {"id": "n"})
        fleet = parse_fleet(yaml.safe_dump(document))
        with connected(fleet, tmp_path):
            wait_until(lambda: connections() == 2)
            rows = [(0, "0.1"), (1, 0.2), (2, 0, False), (3, 0.3), (4, 0.5)]
            faults = [json.dumps({"time": 1767592800 + n, "signals": {"y": n}}) for n in range(3)]
            send(broker, [*faults, *(body(*row, machine="m") for row in rows)])
            wait_until(lambda: axes_in(tmp_path, fleet)[0].samples == 4)
    m, n = axes_in(tmp_path, fleet)
    assert (m.travel_km * 1000, m.gaps, m.rejected, n.samples) == pytest.approx((0.3, 1, 3, 0))
    assert caplog.text.count("none of the signals mapped for m") == 1


def test_a_wildcard_in_topics_reads_one_topic_and_never_merges_a_second(tmp_path, connections, caplog):
    with Mosquitto(tmp_path) as broker:
        fleet = make_fleet(machine=machine(broker, topics={"x": "tags/+/pos"}))
        with connected(fleet, tmp_path):
            wait_until(connections)
            send(broker, ["0", '"0.001"', "0,002"], "tags/a/pos")
            send(broker, ["0.9"], "tags/b/pos")
            send(broker, ['{"value": 0.003, "quality": "Good"}'], "tags/a/pos")
            wait_until(lambda: axes_in(tmp_path, fleet)[0].samples == 4)
    (axis,) = axes_in(tmp_path, fleet)
    assert (axis.travel_km * 1000, axis.rejected) == pytest.approx((0.003, 1))
    assert "fits 'tags/a/pos' and other topics" in caplog.text


@pytest.mark.parametrize("way", ["connect", "serve", "kafka"])
def test_the_commands_run_the_sources_and_stop_cleanly(tmp_path, way, request):
    kafka = request.getfixturevalue("kafka_address") if way == "kafka" else ""
    with Mosquitto(tmp_path) as broker, StreamingPlant(kafka, tmp_path / "live.db", tmp_path) as plant:
        plant.fleet.write_text(fleet_text(machine=machine(broker)))
        common = ["--fleet", plant.fleet, "--store", plant.store]
        command = {"serve": ["serve", "--port", "0"], "connect": ["connect"], "kafka": ["connect", *plant.options]}[way]
        command += ["--metrics-port", str(port := free_port())] if way == "connect" else []
        environment = os.environ | {"XDG_DATA_HOME": str(tmp_path)}
        with Forked([*command, *common], env=environment) as run:
            wait_until(lambda: run.has_logged("connected to"))
            send(broker, [sample(second, second / 10) for second in range(11)])
            if kafka:
                plant.start_worker()
            wait_until(lambda: axes_in(tmp_path, parse_fleet(fleet_text()))[0].samples == 11)
            if way == "connect":
                wait_until(lambda: httpx.get(f"http://127.0.0.1:{port}/health", trust_env=False).text == "ok\n")
            run.terminate()
            assert run.result()[0] == 0
    assert axislife_json("status", *common)["axes"][0]["travel_km"] == pytest.approx(0.001)


def test_while_delivery_fails_the_gateway_is_unhealthy_and_then_catches_up(tmp_path, connections, monkeypatch):
    monkeypatch.setattr("axislife.streams.health.STALLED_AFTER", 0.2)
    with Mosquitto(tmp_path) as broker, connected(fleet := make_fleet(machine=machine(broker)), tmp_path) as health:
        wait_until(connections)
        with closing(sqlite3.connect(tmp_path / "live.db", isolation_level=None)) as other_writer:
            other_writer.execute("BEGIN IMMEDIATE")
            send(broker, [sample(0, 0.0), sample(1, 0.1)])
            wait_until(lambda: "no progress" in health.troubles().get("delivering live readings", ""))
        wait_until(lambda: axes_in(tmp_path, fleet)[0].samples == 2 and not health.troubles())
