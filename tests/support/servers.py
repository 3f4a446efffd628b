"""Real servers for the tests: from Docker where there is an engine, else local ones, else a skip that says why."""

import contextlib
import functools
import os
import secrets
import time
from pathlib import Path

import pytest

from deploy.servers.common import LOOPBACK, ServerProblem, free_port

KAFKA_IMAGE = "apache/kafka:4.0.0"
TIMESCALE_IMAGE = "timescale/timescaledb:2.29.2-pg17"

_ADDRESS_FILE = Path(__file__).resolve().parents[2] / ".servers.env"
_lines = _ADDRESS_FILE.read_text().split() if _ADDRESS_FILE.exists() else []
# The caller's own settings must not reach the commands under test, least of all the address of a real store.
for _name in [name for name in os.environ if name.startswith("AXISLIFE_")]:
    del os.environ[_name]
LOCAL = dict(line.split("=", 1) for line in _lines)


def missing(what):
    """A skip, except in CI."""
    (pytest.fail if os.environ.get("CI") == "true" else pytest.skip)(what)


@functools.cache
def has_docker():
    try:
        import docker

        return docker.from_env(timeout=5).ping()
    except Exception:
        return False


class Container:
    """A server in Docker, on a fixed port of loopback so that it can be stopped and started again."""

    def __init__(self, image, inner_port, port, environment, address, probe):
        from testcontainers.core.container import DockerContainer

        self.address, self._probe = address, probe
        self._container = DockerContainer(image).with_bind_ports(inner_port, (LOOPBACK, port))
        for name, value in environment.items():
            self._container.with_env(name, value)
        self._created = False

    def start(self):
        (self._container.get_wrapped_container() if self._created else self._container).start()
        self._created = True
        deadline = time.monotonic() + 120
        while self._container.exec(self._probe).exit_code:
            assert time.monotonic() < deadline, "the container did not become ready"
            time.sleep(0.5)

    def stop(self):
        self._container.get_wrapped_container().stop()

    def remove(self):
        self._container.stop()


def _timescale_container():
    port, password = free_port(), secrets.token_hex(16)
    address = f"postgresql://postgres:{password}@{LOOPBACK}:{port}/postgres"
    probe = ["pg_isready", "-h", LOOPBACK]
    return Container(TIMESCALE_IMAGE, 5432, port, {"POSTGRES_PASSWORD": password}, address, probe)


def _kafka_container():
    port = free_port()
    environment = {
        "KAFKA_NODE_ID": "1",
        "KAFKA_PROCESS_ROLES": "broker,controller",
        "KAFKA_LISTENERS": "OUTER://:9092,INNER://:9094,CONTROLLER://:9093",
        "KAFKA_ADVERTISED_LISTENERS": f"OUTER://{LOOPBACK}:{port},INNER://localhost:9094",
        "KAFKA_LISTENER_SECURITY_PROTOCOL_MAP": "OUTER:PLAINTEXT,INNER:PLAINTEXT,CONTROLLER:PLAINTEXT",
        "KAFKA_INTER_BROKER_LISTENER_NAME": "INNER",
        "KAFKA_CONTROLLER_LISTENER_NAMES": "CONTROLLER",
        "KAFKA_CONTROLLER_QUORUM_VOTERS": "1@localhost:9093",
        "KAFKA_OFFSETS_TOPIC_REPLICATION_FACTOR": "1",
        "KAFKA_GROUP_INITIAL_REBALANCE_DELAY_MS": "0",
        "KAFKA_AUTO_CREATE_TOPICS_ENABLE": "false",
    }
    probe = ["/opt/kafka/bin/kafka-broker-api-versions.sh", "--bootstrap-server", "localhost:9094"]
    return Container(KAFKA_IMAGE, 9092, port, environment, f"{LOOPBACK}:{port}", probe)


@contextlib.contextmanager
def private_server(variable, started=True):
    """A server of the test's own, with `address`, `stop()` and `start()`."""
    from deploy.servers.kafka import Kafka
    from deploy.servers.timescale import Timescale

    container, local = (_kafka_container, Kafka) if variable == "AXISLIFE_KAFKA" else (_timescale_container, Timescale)
    if not has_docker() and variable not in LOCAL:
        missing(f"needs {local.__name__}: start Docker, or run `make servers`")
    server = container() if has_docker() else local(f"test-{secrets.token_hex(6)}")
    try:
        try:
            server.start() if started else server.prepare()
        except ServerProblem as problem:
            missing(str(problem))
        yield server
    finally:
        server.remove()


@contextlib.contextmanager
def common_server(variable):
    if variable in LOCAL and not has_docker():
        yield LOCAL[variable]
    else:
        with private_server(variable) as server:
            yield server.address


@contextlib.contextmanager
def new_database(server_address):
    import psycopg

    name = f"test_{secrets.token_hex(6)}"
    with psycopg.connect(server_address, autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    try:
        yield f"{server_address.rpartition('/')[0]}/{name}"
    finally:
        with psycopg.connect(server_address, autocommit=True) as connection:
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.fixture(scope="session")
def postgres_server():
    with common_server("AXISLIFE_STORE") as address:
        yield address


@pytest.fixture
def postgres_url(postgres_server):
    with new_database(postgres_server) as address:
        yield address


@pytest.fixture(params=["sqlite", "timescale"])
def store_url(request, tmp_path):
    return str(tmp_path / "store.db") if request.param == "sqlite" else request.getfixturevalue("postgres_url")


@pytest.fixture(scope="session")
def kafka_address():
    with common_server("AXISLIFE_KAFKA") as address:
        yield address


@pytest.fixture
def own_postgres():
    with private_server("AXISLIFE_STORE") as server:
        yield server


@pytest.fixture
def own_kafka():
    with private_server("AXISLIFE_KAFKA") as server:
        yield server
