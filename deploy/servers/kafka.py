"""Apache Kafka as one KRaft node, from its Maven artifacts."""

import base64
import socket
import struct
import uuid
from pathlib import Path
from typing import Any

from .common import CACHE, LOOPBACK, Server, free_port, install_once, require, run

VERSION = "4.0.2"
JARS = CACHE / f"kafka-{VERSION}"
JAVA = ["java", "-Xmx512m", "-XX:+UseSerialGC", "-XX:TieredStopAtLevel=1", "-cp", f"{JARS}/lib/*"]
ARTIFACTS = [("org.apache.kafka", "kafka_2.13", VERSION), ("org.slf4j", "slf4j-simple", "1.7.36")]


class Kafka(Server):
    def __init__(self, name: str) -> None:
        super().__init__(CACHE / "kafka-instances" / name)

    @property
    def address(self) -> str:
        return f"{LOOPBACK}:{self.settings['port']}"

    def install(self) -> None:
        require("java", "default-jre-headless")
        install_once(JARS, _fetch_jars)

    def create(self) -> dict[str, Any]:
        port, controller = free_port(), free_port()
        properties = {
            "process.roles": "broker,controller",
            "node.id": 1,
            "controller.quorum.voters": f"1@{LOOPBACK}:{controller}",
            "controller.listener.names": "CONTROLLER",
            "listeners": f"PLAINTEXT://{LOOPBACK}:{port},CONTROLLER://{LOOPBACK}:{controller}",
            "advertised.listeners": f"PLAINTEXT://{LOOPBACK}:{port}",
            "log.dirs": (self.folder / "data").as_posix(),
            "auto.create.topics.enable": "false",
            "offsets.topic.replication.factor": 1,
            "offsets.topic.num.partitions": 4,
            "transaction.state.log.replication.factor": 1,
            "transaction.state.log.min.isr": 1,
            "group.initial.rebalance.delay.ms": 0,
        }
        config = self.folder / "server.properties"
        config.write_text("".join(f"{name}={value}\n" for name, value in properties.items()))
        cluster = base64.urlsafe_b64encode(uuid.uuid4().bytes).decode().rstrip("=")
        run([*JAVA, "kafka.tools.StorageTool", "format", f"--cluster-id={cluster}", "--config", config])
        return {"port": port}

    def command(self) -> list[str | Path]:
        quiet = "-Dorg.slf4j.simpleLogger.defaultLogLevel=warn"
        return [*JAVA, quiet, "kafka.Kafka", self.folder / "server.properties"]

    def answers(self) -> bool:
        """The port opens before the broker serves, so this asks for its ApiVersions."""
        try:
            with socket.create_connection((LOOPBACK, self.settings["port"]), timeout=2) as connection:
                connection.sendall(struct.pack(">ihhih", 10, 18, 0, 1, -1))
                return bool(connection.recv(4))
        except OSError:
            return False


def _fetch_jars(folder: Path) -> None:
    require("mvn", "maven")
    folder.mkdir()
    dependencies = "".join(f"<dependency>{_coordinates(*artifact)}</dependency>" for artifact in ARTIFACTS)
    (folder / "pom.xml").write_text(
        f"<project><modelVersion>4.0.0</modelVersion>{_coordinates('axislife', 'local-kafka', '1')}"
        f"<dependencies>{dependencies}</dependencies></project>"
    )
    run(["mvn", "--batch-mode", "--quiet", "dependency:copy-dependencies", "-DoutputDirectory=lib"], cwd=folder)
    # Only one logging backend may be on the class path.
    for jar in (folder / "lib").glob("log4j-slf4j*.jar"):
        jar.unlink()


def _coordinates(group: str, artifact: str, version: str) -> str:
    return f"<groupId>{group}</groupId><artifactId>{artifact}</artifactId><version>{version}</version>"
