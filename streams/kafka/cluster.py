"""How to reach a Kafka cluster, and the topics that axislife needs on it."""

import logging
import os
import re
import ssl
import sys
from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from axislife.models.errors import InputError, Outage
from axislife.streams.kafka import DEFAULT_TOPIC

if not all(name in sys.modules or find_spec(name) for name in ("kafka", "faust")):
    raise InputError("Kafka needs more packages. In the checkout, run: pip install '.[kafka]'")

from kafka import KafkaAdminClient, errors

PARTITIONS = 12
"""Shared evenly by 1, 2, 3, 4, 6 or 12 workers."""
RETENTION_DAYS, DEAD_LETTER_RETENTION_DAYS = 7, 30
MAX_DEAD_LETTER_BYTES = 8_000_000
PATIENCE_MS = 15_000
MECHANISMS = ("PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512")

# Its errors reach us as exceptions, and its log would repeat them many times a second.
logging.getLogger("kafka").setLevel(logging.CRITICAL)
_connection_log = logging.getLogger("kafka.net.manager")
_connection_log.setLevel(logging.WARNING)
_connection_log.addHandler(logging.NullHandler())
_connection_log.propagate = False


class _Cause(logging.Handler):
    """kafka-python tells only its log why it cannot connect, and then raises a bare time-out."""

    cause: Exception | None = None

    def emit(self, record: logging.LogRecord) -> None:
        for each in record.args or ():
            # A broker hangs up as it refuses a password, and about half of the attempts see only that.
            was_vague, is_vague = (isinstance(error, errors.KafkaConnectionError) for error in (self.cause, each))
            is_news = self.cause is None or (was_vague and not is_vague)
            # The last attempt is cut short when our patience ends, which tells nothing.
            is_time_out = isinstance(each, errors.KafkaTimeoutError | errors.RequestTimedOutError | TimeoutError)
            if is_news and isinstance(each, Exception) and not is_time_out:
                self.cause = each


def _admin_client(settings: dict[str, Any]) -> Any:
    _connection_log.addHandler(handler := _Cause())
    try:
        return KafkaAdminClient(**settings)
    except errors.KafkaTimeoutError as timeout:
        raise handler.cause or timeout from None
    finally:
        _connection_log.removeHandler(handler)


@dataclass(frozen=True)
class Cluster:
    """TLS and SASL come from the AXISLIFE_KAFKA_… variables, so that no secret stands on a command line."""

    address: str
    topic: str = DEFAULT_TOPIC

    def __post_init__(self) -> None:
        if not all(re.fullmatch(r"[^\s/@]+:\d{1,5}", server) for server in self.servers):
            raise InputError("Kafka's address must be HOST:PORT, or several of them with commas between.")
        if not re.fullmatch(r"[A-Za-z0-9._-]{1,240}", self.topic):
            raise InputError(f"'{self.topic}' is no topic name: use letters, digits, '.', '_' and '-'.")

    @property
    def servers(self) -> list[str]:
        return [server.strip() for server in self.address.split(",")]

    @property
    def dead_letter_topic(self) -> str:
        return f"{self.topic}.dead"

    def tls(self) -> ssl.SSLContext | None:
        authority, certificate = _setting("CA_FILE"), _setting("CERT_FILE")
        if not (authority or certificate or (_setting("TLS") or "").lower() not in ("", "0", "false", "no")):
            return None
        try:
            context = ssl.create_default_context(cafile=authority)
            if certificate:
                context.load_cert_chain(certificate, _setting("KEY_FILE"))
        except OSError as error:
            raise InputError(f"AXISLIFE_KAFKA_CA_FILE, _CERT_FILE or _KEY_FILE cannot be used: {error}") from None
        return context

    def sasl(self) -> tuple[str, str, str] | None:
        """Mechanism, user and password."""
        user, password = _setting("USER"), _setting("PASSWORD")
        mechanism = (_setting("MECHANISM") or "SCRAM-SHA-512").upper()
        if bool(user) != bool(password):
            raise InputError("AXISLIFE_KAFKA_USER and AXISLIFE_KAFKA_PASSWORD must be set together.")
        if mechanism not in MECHANISMS:
            raise InputError(f"AXISLIFE_KAFKA_MECHANISM must be one of {', '.join(MECHANISMS)}.")
        return (mechanism, user, password) if user and password else None

    def client_settings(self) -> dict[str, Any]:
        """For kafka-python's clients."""
        tls, sasl = self.tls(), self.sasl()
        settings = {
            "bootstrap_servers": self.servers,
            "bootstrap_timeout_ms": PATIENCE_MS,
            "reconnect_backoff_max_ms": 500,
            "client_id": "axislife",
            "security_protocol": ("SASL_" if sasl else "") + ("SSL" if tls else "PLAINTEXT"),
            "ssl_context": tls,
        }
        names = ("sasl_mechanism", "sasl_plain_username", "sasl_plain_password")
        return settings | dict(zip(names, sasl or (), strict=False))

    @contextmanager
    def reaching(self) -> Iterator[None]:
        """Turns kafka-python's errors into ours."""
        try:
            yield
        except (errors.KafkaError, OSError) as error:
            if any(word in type(error).__name__ for word in ("Authentication", "Authorization", "Sasl")):
                raise InputError(f"Kafka at {self.address} refused us: {error}") from error
            if "CERTIFICATE_VERIFY_FAILED" in str(error):
                advice = "AXISLIFE_KAFKA_CA_FILE names the authority to trust."
                raise InputError(f"Kafka at {self.address} is not trusted: {error}. {advice}") from error
            # The client may see the broker hang up before it has read why.
            hint = ". Or the login was refused: check the user and the password."
            hung_up = self.sasl() and re.search("disconnected|reset|closed|broken pipe", str(error), re.IGNORECASE)
            raise Outage(f"Kafka at {self.address} is out of reach: {error}{hint if hung_up else ''}") from error

    def create_topics(self, *, dead_letters: bool = True) -> None:
        """Those that are missing, on up to three brokers. Topics that exist are left as they are."""
        with self.reaching(), closing(_admin_client(self.client_settings())) as admin:
            dead_letter_limits = {"max.message.bytes": str(MAX_DEAD_LETTER_BYTES + 100_000)}
            wanted = {
                self.topic: (PARTITIONS, RETENTION_DAYS, {}),
                self.dead_letter_topic: (1, DEAD_LETTER_RETENTION_DAYS, dead_letter_limits),
            }
            for name in sorted({*(wanted if dead_letters else [self.topic])} - set(admin.list_topics())):
                partitions, days, limits = wanted[name]
                copies = min(3, len(admin.describe_cluster()["brokers"]))
                configs = limits | {"retention.ms": str(days * 86_400_000), "min.insync.replicas": str(copies // 2 + 1)}
                topic = {"num_partitions": partitions, "replication_factor": copies, "configs": configs}
                try:
                    admin.create_topics({name: topic}, wait_for_metadata=True)
                except errors.TopicAlreadyExistsError:
                    continue  # Another process was quicker.


def _setting(name: str) -> str | None:
    return os.environ.get(f"AXISLIFE_KAFKA_{name}") or None
