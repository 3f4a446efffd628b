"""Subscribes to an MQTT broker, for whole messages or for one value per topic."""

import hashlib
import socket
import ssl
import time
from collections.abc import Iterator
from threading import Event
from typing import Any
from urllib.parse import urlsplit

import numpy as np
from paho.mqtt.client import Client, MQTTMessage, error_string
from paho.mqtt.enums import CallbackAPIVersion

from axislife.models.errors import BadRecord, Outage
from axislife.streams.fleet.source import Source
from axislife.streams.frame import UNAVAILABLE, UNREADABLE, Frame, Reject
from axislife.streams.instants import moment_text
from axislife.streams.sources.live.intake import Intake, one_reading
from axislife.streams.sources.mtconnect.observations import to_value
from axislife.streams.wire import Gatherer

KEEP_ALIVE = 10
GATHER_SECONDS = 0.2


class _Subscriber:
    def __init__(self, source: Source, intake: Intake) -> None:
        self.source, self.intake, self.gatherer = source, intake, Gatherer([intake.feed])
        self.subscribed = False

    def on_connect(self, client: Client, _: Any, flags: Any, reason: Any, properties: Any) -> None:
        if reason.is_failure:
            raise Outage(f"the broker refused: {reason}")
        # The broker keeps our messages only while it keeps our session, and a crash of ours loses those in hand.
        if not flags.session_present or self.intake.place.get("session") != "kept":
            self.intake.lost()
        self.intake.place["session"] = "in use"
        topics = [self.source.topic] if self.source.topic else sorted(set(self.source.topics.values()))
        client.subscribe([(topic, 1) for topic in topics])

    def on_subscribe(self, client: Client, _: Any, mid: int, reasons: list[Any], properties: Any) -> None:
        if any(reason.is_failure for reason in reasons):
            raise Outage("the broker refused the subscription")
        self.subscribed = True

    def on_message(self, client: Client, _: Any, message: MQTTMessage) -> None:
        if message.retain:
            return  # The broker's memory of some earlier time, not a reading of now.
        feed, now = self.intake.feed, time.time_ns()
        place, text = f"{message.topic} at {moment_text(now)}", message.payload[:200].decode(errors="replace").strip()
        for signal in (name for name, topic in self.source.topics.items() if topic == message.topic):
            value = UNAVAILABLE if text in ("", "null") else to_value(text)
            faults = [Reject("not a number", place, text, 1, signal)] if value == UNREADABLE else []
            self.intake.add(one_reading(feed, now, signal, value, *faults))
        if self.source.topic:
            try:
                self.gatherer.add(bytes(message.payload), feed.machine.encode())
            except BadRecord as problem:
                self.intake.add(Frame(feed.machine, np.empty(0, np.int64), {}, (Reject(str(problem), place, text),)))

    def hand_on(self) -> None:
        for frame in self.gatherer.take():
            self.intake.add(frame)


def listen(source: Source, intake: Intake, stop: Event) -> Iterator[None]:
    url, subscriber = urlsplit(source.address), _Subscriber(source, intake)
    name = hashlib.sha256(f"{socket.gethostname()} {intake.feed.machine} {source.topic}".encode()).hexdigest()[:14]
    # A bare value is dated by its arrival, so a backlog of them would be worse than none.
    client = Client(CallbackAPIVersion.VERSION2, f"axislife-{name}", clean_session=not source.topic)
    client.on_connect, client.on_subscribe = subscriber.on_connect, subscriber.on_subscribe
    client.on_message = subscriber.on_message
    if login := source.login():
        client.username_pw_set(*login)
    if url.scheme == "mqtts":
        trust = ssl.create_default_context(cafile=source.ca_file)
        if source.certificate:
            trust.load_cert_chain(source.certificate, source.private_key)
        client.tls_set_context(trust)
    client.connect(url.hostname or "", url.port or (8883 if url.scheme == "mqtts" else 1883), KEEP_ALIVE)
    try:
        while not stop.is_set():
            until = time.monotonic() + GATHER_SECONDS
            while time.monotonic() < until:
                if failure := client.loop(GATHER_SECONDS):
                    raise Outage(error_string(failure))
            subscriber.hand_on()
            if subscriber.subscribed:
                yield
    finally:
        subscriber.hand_on()
        if subscriber.subscribed:
            intake.place["session"] = "kept"
        client.disconnect()
