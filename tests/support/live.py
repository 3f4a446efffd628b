"""A gateway into a store, certificates, and a real Mosquitto, for the tests of live sources."""

import getpass
import ipaddress
import shutil
import socket
import subprocess
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime, timedelta

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa

from axislife.services.recording.connecting import to_store
from axislife.streams.frame import UNAVAILABLE
from axislife.streams.health import Health
from axislife.streams.sources.live.gateway import Gateway
from axislife.streams.status.projecting import projections, select_axes
from axislife.streams.store import open_store
from deploy.servers.common import LOOPBACK, free_port
from support.plant import wait_until
from support.servers import missing


@contextmanager
def connected(fleet, folder):
    with ExitStack() as stack:
        health = Health()
        deliver = to_store(str(folder / "live.db"), lambda: fleet, stack, health)
        with Gateway(fleet, folder, folder / "spool.db", 10**8, deliver, health):
            yield health


def axes_in(folder, fleet):
    tomorrow = datetime.now(UTC) + timedelta(days=1)
    with open_store(folder / "live.db") as store, projections(store, select_axes(fleet), tomorrow) as found:
        return [projection.status() for projection, _ in found]


def at(seconds):
    """Nanoseconds, so long after a fixed start."""
    return 1_767_592_800 * 10**9 + round(seconds * 1000) * 10**6


def rows_of(frame, signal="x"):
    """Seconds after that start, each with its value or None."""
    pairs = zip(frame.time.tolist(), frame.signals[signal].tolist(), strict=True)
    return [(round((time - at(0)) / 1e9, 3), x if x != UNAVAILABLE else None) for time, x in pairs if x == x]


def write_certificate(folder, name):
    """Self-signed, for loopback and for the application `urn:test:<name>`, as <name>.pem and <name>-key.pem."""
    key, now = rsa.generate_private_key(65537, 2048), datetime.now(UTC)
    subject = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, name)])
    names = [x509.UniformResourceIdentifier(f"urn:test:{name}"), x509.IPAddress(ipaddress.ip_address(LOOPBACK))]
    builder = x509.CertificateBuilder(subject, subject, key.public_key(), 1, now - timedelta(1), now + timedelta(1))
    certificate = builder.add_extension(x509.SubjectAlternativeName(names), False).sign(key, hashes.SHA256())
    pem = serialization.Encoding.PEM
    (folder / f"{name}.pem").write_bytes(certificate.public_bytes(pem))
    private = key.private_bytes(pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption())
    (folder / f"{name}-key.pem").write_bytes(private)


def listens(port):
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0


class Mosquitto:
    def __init__(self, folder, *settings):
        self._program = shutil.which("mosquitto") or shutil.which("mosquitto", path="/usr/sbin")
        if not self._program:
            missing("needs the program mosquitto")
        self.port, self._config = free_port(), folder / "mosquitto.conf"
        lines = [
            f"user {getpass.getuser()}",
            f"listener {self.port} {LOOPBACK}",
            *(settings or ["allow_anonymous true"]),
        ]
        self._config.write_text("\n".join(lines) + "\n")

    def __enter__(self):
        self._process = subprocess.Popen([self._program, "-c", self._config], stderr=subprocess.DEVNULL)
        wait_until(lambda: listens(self.port))
        return self

    def __exit__(self, *error):
        self._process.terminate()
        self._process.wait()
