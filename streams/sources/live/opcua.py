"""Subscribes to the nodes of an OPC UA server."""

import asyncio
import logging
import math
import time
from collections.abc import Iterator
from datetime import UTC, datetime
from threading import Event
from typing import Any

from asyncua import ua
from asyncua.client.client import Client
from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256
from asyncua.ua.object_ids import ObjectIds
from cryptography import x509

from axislife.models.errors import Outage
from axislife.streams.fleet.source import Source
from axislife.streams.frame import UNAVAILABLE, UNREADABLE, Reject
from axislife.streams.instants import moment_text, to_nanoseconds
from axislife.streams.sources.live.intake import Intake, one_reading

PUBLISH_MS, QUEUE_SECONDS = 500, 10
_OVERFLOW_BITS = 0x480
logging.getLogger("asyncua").setLevel(logging.CRITICAL)


class _Handler:
    def __init__(self, intake: Intake, signals: dict[Any, str], connected_at: int) -> None:
        self._intake, self._signals, self._connected_at = intake, signals, connected_at
        self._seen: set[str] = set()
        self.ended = False

    def datachange_notification(self, node: Any, value: Any, data: Any) -> None:
        signal, reading = self._signals[node.nodeid], data.monitored_item.Value
        stamp = reading.SourceTimestamp or reading.ServerTimestamp
        moment = _nanoseconds(stamp) if stamp and stamp.year > 1601 else time.time_ns()
        if signal not in self._seen:
            # The first value is dated by its last change, but we know only that it holds from now on.
            self._seen.add(signal)
            moment = max(moment, self._connected_at)
        status, feed = reading.StatusCode, self._intake.feed
        if status.value & _OVERFLOW_BITS == _OVERFLOW_BITS:
            self._intake.add(one_reading(feed, moment - 1, signal, UNAVAILABLE))
        if status.value >> 30 or value is None:  # Bad or uncertain.
            self._intake.add(one_reading(feed, moment, signal, UNAVAILABLE))
        elif isinstance(value, int | float) and math.isfinite(value):
            self._intake.add(one_reading(feed, moment, signal, float(value)))
        else:
            fault = Reject("not a number", moment_text(moment), repr(value)[:200], 1, signal)
            self._intake.add(one_reading(feed, moment, signal, UNREADABLE, fault))

    def status_change_notification(self, status: Any) -> None:
        self.ended = True


def listen(source: Source, intake: Intake, stop: Event) -> Iterator[None]:
    """A new subscription knows nothing of the time before it, so each one begins with a gap."""
    intake.lost()
    with asyncio.Runner() as runner:
        client = runner.run(_client(source))
        runner.run(client.connect())
        try:
            clock = client.get_node(ObjectIds.Server_ServerStatus_CurrentTime)
            handler = runner.run(_subscribe(client, source, intake, _nanoseconds(runner.run(clock.read_value()))))
            while not stop.is_set():
                yield
                runner.run(asyncio.sleep(PUBLISH_MS / 1000))
                # A machine at standstill sends nothing, but its server still answers.
                runner.run(clock.read_value())
                if handler.ended:
                    raise Outage("the server has ended the subscription")
                intake.alive()
        finally:
            runner.run(_disconnect(client))


async def _client(source: Source) -> Any:
    client = Client(source.address, timeout=5)
    if login := source.login():
        client.set_user(login[0])
        client.set_password(login[1])
    if source.security != "none":
        modes = ua.MessageSecurityMode
        await client.set_security(
            SecurityPolicyBasic256Sha256,
            str(source.certificate),
            str(source.private_key),
            server_certificate=source.server_certificate,
            mode=modes.Sign if source.security == "sign" else modes.SignAndEncrypt,
        )
        # A server holds the client's name against the one in its certificate.
        own = x509.load_der_x509_certificate(client.security_policy.host_certificate or b"")
        names = own.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        client.application_uri = names.get_values_for_type(x509.UniformResourceIdentifier)[0]
    return client


async def _subscribe(client: Any, source: Source, intake: Intake, now: int) -> _Handler:
    nodes = {name: client.get_node(source.nodes.get(name, name)) for name in intake.feed.signals}
    handler = _Handler(intake, {node.nodeid: name for name, node in nodes.items()}, now)
    subscription = await client.create_subscription(PUBLISH_MS, handler)
    interval = source.interval or 0.01
    results = await subscription.subscribe_data_change(
        list(nodes.values()), queuesize=math.ceil(QUEUE_SECONDS / interval), sampling_interval=interval * 1000
    )
    for name, result in zip(nodes, results, strict=True):
        if isinstance(result, ua.StatusCode):
            raise Outage(f"the node of '{name}' cannot be subscribed to: {result.name}")
    return handler


async def _disconnect(client: Any) -> None:
    await asyncio.gather(client.disconnect(), return_exceptions=True)  # The server may be gone already.


def _nanoseconds(stamp: datetime) -> int:
    return to_nanoseconds(stamp if stamp.tzinfo else stamp.replace(tzinfo=UTC))
