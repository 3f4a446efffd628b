"""TLS and SASL, on a real broker that asks for both."""

import pytest

from deploy.servers.common import LOOPBACK, free_port
from support.cli import axislife
from support.live import write_certificate
from support.motion import fleet_text, shuttle, write_csv
from support.plant import StreamingPlant, wait_until
from support.servers import has_docker, private_server


@pytest.fixture
def own_kafka():
    if has_docker():
        pytest.skip("edits the settings of a broker from `make servers`")
    with private_server("AXISLIFE_KAFKA", started=False) as server:
        yield server


@pytest.fixture
def secure_address(own_kafka, tmp_path):
    write_certificate(tmp_path, "broker")
    keystore = tmp_path / "keystore.pem"
    keystore.write_text((tmp_path / "broker-key.pem").read_text() + (tmp_path / "broker.pem").read_text())
    address, config = f"{LOOPBACK}:{free_port()}", own_kafka.folder / "server.properties"
    module = "org.apache.kafka.common.security.plain.PlainLoginModule"
    config.write_text(
        config.read_text().replace("listeners=", f"listeners=SASL_SSL://{address},")
        + "listener.security.protocol.map=SASL_SSL:SASL_SSL,PLAINTEXT:PLAINTEXT,CONTROLLER:PLAINTEXT\n"
        + f"ssl.keystore.type=PEM\nssl.keystore.location={keystore}\nsasl.enabled.mechanisms=PLAIN\n"
        + f'listener.name.sasl_ssl.plain.sasl.jaas.config={module} required user_gateway="s3cret";\n'
    )
    own_kafka.start()
    return address


def test_producer_and_worker_log_in_over_tls(secure_address, tmp_path, monkeypatch):
    settings = {"CA_FILE": tmp_path / "broker.pem", "MECHANISM": "plain", "USER": "gateway", "PASSWORD": "s3cret"}
    for name, value in settings.items():
        monkeypatch.setenv(f"AXISLIFE_KAFKA_{name}", str(value))
    motion = shuttle(dt=0.01)
    with StreamingPlant(secure_address, tmp_path / "store.db", tmp_path) as plant:
        plant.fleet.write_text(fleet_text())
        recording = write_csv(tmp_path / "run.csv", t=motion.t, x=motion.x)
        publish = ["publish", recording, "--start", "2026-01-05", "--fleet", plant.fleet, *plant.options]
        axislife(*publish)
        worker = plant.start_worker()
        wait_until(lambda: worker.metric("axislife_samples_total") == len(motion.t))
        monkeypatch.setenv("AXISLIFE_KAFKA_PASSWORD", "guess")
        refusal = axislife(*publish, expect=(1, 2)).stderr
        monkeypatch.delenv("AXISLIFE_KAFKA_CA_FILE")
        monkeypatch.setenv("AXISLIFE_KAFKA_TLS", "1")
        assert "is not trusted" in axislife("dead-letters", *plant.options, expect=2).stderr
    assert "refused" in refusal
    assert "guess" not in refusal
