"""Subscribes to an MQTT broker, for whole messages, for one value per topic, or for Sparkplug B."""

import hashlib
import logging
import socket
import ssl
import time
from collections.abc import Iterator
from threading import Event
from typing import Any, Protocol
from urllib.parse import urlsplit

from paho.mqtt.client import Client, MQTTMessage, error_string
from paho.mqtt.enums import CallbackAPIVersion

from axislife.models.errors import BadRecord, Outage
from axislife.streams.fleet.source import Source
from axislife.streams.frame import Reject
from axislife.streams.instants import moment_text
from axislife.streams.sources.live.intake import Intake
from axislife.streams.sources.live.mqtt_forms import BareValues, Messages

KEEP_ALIVE = 10
GATHER_SECONDS = 0.2
logging.getLogger("paho").setLevel(logging.CRITICAL)  # Its errors reach us anyway, and are told once.


class Form(Protocol):
    """What the payloads are, for the length of one connection."""

    topics: list[str]
    wants_backlog: bool
    """Whether the broker is to keep messages while we are away."""

    def read(self, topic: str, payload: bytes, arrival: int) -> None:
        """Raises BadRecord."""

    def hand_on(self) -> None:
        """Adds what has been read to the intake."""


class _Subscriber:
    def __init__(self, form: Form, intake: Intake) -> None:
        self._form, self._intake = form, intake
        self.subscribed, self.all_queued = False, True

    def on_connect(self, client: Client, _: Any, flags: Any, reason: Any, properties: Any) -> None:
        if reason.is_failure:
            raise Outage(f"the broker refused: {reason}")
        # The broker keeps our messages only while it keeps our session, and a crash of ours loses those in hand.
        if not flags.session_present or self._intake.place.get("session") != "kept":
            self._intake.lost()
        self._intake.place["session"] = "in use"
        client.subscribe([(topic, 1) for topic in self._form.topics])

    def on_subscribe(self, client: Client, _: Any, mid: int, reasons: list[Any], properties: Any) -> None:
        if any(reason.is_failure for reason in reasons):
            raise Outage("the broker refused the subscription")
        self.subscribed = True

    def on_message(self, client: Client, _: Any, message: MQTTMessage) -> None:
        if message.retain:
            return  # The broker's memory of some earlier time, not a reading of now.
        self.all_queued &= message.qos > 0  # A broker need not keep what was sent at QoS 0.
        now = time.time_ns()
        try:
            self._form.read(message.topic, bytes(message.payload), now)
        except BadRecord as problem:
            text = message.payload[:200].decode(errors="replace").strip()
            self._intake.reject(Reject(str(problem), f"{message.topic} at {moment_text(now)}", text))


def listen(source: Source, intake: Intake, stop: Event) -> Iterator[None]:
    form: Form
    if source.is_sparkplug:
        from axislife.streams.sources.live.sparkplug import Sparkplug

        form = Sparkplug(source, intake, lambda topic, payload: client.publish(topic, payload))
    else:
        form = Messages(source, intake) if source.topic else BareValues(source, intake)
    client, subscriber = _client(source, intake, form.wants_backlog), _Subscriber(form, intake)
    client.on_connect, client.on_subscribe = subscriber.on_connect, subscriber.on_subscribe
    client.on_message = subscriber.on_message
    url = urlsplit(source.address)
    client.connect(url.hostname or "", url.port or (8883 if url.scheme == "mqtts" else 1883), KEEP_ALIVE)
    try:
        while not stop.is_set():
            until = time.monotonic() + GATHER_SECONDS
            while (left := until - time.monotonic()) > 0:
                if failure := client.loop(left):
                    raise Outage(error_string(failure))
            if subscriber.subscribed:
                form.hand_on()
                yield
    finally:
        form.hand_on()
        if subscriber.subscribed and subscriber.all_queued:
            intake.place["session"] = "kept"
        client.disconnect()


def _client(source: Source, intake: Intake, keep_session: bool) -> Client:
    # The spool keeps the host's first name, since each new container has another.
    host = intake.place.setdefault("host", socket.gethostname())
    name = hashlib.sha256(f"{host} {intake.feed.machine} {source.topic}".encode()).hexdigest()[:14]
    client = Client(CallbackAPIVersion.VERSION2, f"axislife-{name}", clean_session=not keep_session)
    if login := source.login():
        client.username_pw_set(*login)
    if urlsplit(source.address).scheme == "mqtts":
        trust = ssl.create_default_context(cafile=source.ca_file)
        if source.certificate:
            trust.load_cert_chain(source.certificate, source.private_key)
        client.tls_set_context(trust)
    return client
