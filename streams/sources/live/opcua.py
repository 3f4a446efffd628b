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
from axislife.streams.instants import SECOND, to_nanoseconds
from axislife.streams.sources.live.clocks import CLOCK_TOLERANCE
from axislife.streams.sources.live.intake import Intake
from axislife.streams.sources.live.opcua_readings import Change, Dating
from axislife.streams.wire.cells import as_cell

PUBLISH_MS, QUEUE_SECONDS = 500, 10
PATIENCE = 10
"""Seconds for the server to answer."""
logging.getLogger("asyncua").setLevel(logging.CRITICAL)


class _Handler:
    def __init__(self, names: dict[Any, list[str]]) -> None:
        self._names = names
        self._changes: list[Change] = []
        self.ended = False

    def datachange_notification(self, node: Any, value: Any, data: Any) -> None:
        reading = data.monitored_item.Value
        stamps = _nanoseconds(reading.SourceTimestamp), _nanoseconds(reading.ServerTimestamp), time.time_ns()
        for name in self._names[node.nodeid]:
            self._changes.append(Change(name, as_cell(value), reading.StatusCode.value, *stamps))

    def status_change_notification(self, status: Any) -> None:
        self.ended = True

    def take(self) -> list[Change]:
        changes, self._changes = self._changes, []
        return changes


def listen(source: Source, intake: Intake, stop: Event) -> Iterator[None]:
    """A new subscription knows nothing of the time before it, so each one begins with a gap."""
    gap = intake.lost()
    with asyncio.Runner() as runner:
        client = runner.run(_client(source))
        runner.run(client.connect())
        try:
            clock = client.get_node(ObjectIds.Server_ServerStatus_CurrentTime)
            dating = Dating(intake, _nanoseconds(runner.run(clock.read_value())) or 0, gap)
            handler = runner.run(_subscribe(client, source, intake))
            while not stop.is_set():
                yield
                began = time.time_ns()
                try:
                    runner.run(asyncio.sleep(PUBLISH_MS / 1000))
                    # A machine at standstill sends nothing, but its server still answers.
                    runner.run(clock.read_value())
                finally:
                    # What has waited for us this long would look like the work of a clock that is behind.
                    if not (held_up := time.time_ns() - began > CLOCK_TOLERANCE - QUEUE_SECONDS * SECOND):
                        dating.add(handler.take())
                if handler.ended or held_up:
                    raise Outage("we were held up for too long" if held_up else "the server has ended the subscription")
                intake.alive()
        finally:
            runner.run(_disconnect(client))


async def _client(source: Source) -> Any:
    # The library's watchdog waits for an answer only as long as its own interval.
    client = Client(source.address, timeout=PATIENCE, watchdog_intervall=PATIENCE)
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


async def _subscribe(client: Any, source: Source, intake: Intake) -> _Handler:
    names: dict[Any, list[str]] = {}
    for signal in intake.feed.signals:
        name = intake.feed.elements.get(signal, (signal,))[0]
        node = client.get_node(source.nodes.get(signal) or source.nodes.get(name, name)).nodeid
        names[node] = list(dict.fromkeys([*names.get(node, []), name]))
    handler = _Handler(names)
    subscription = await client.create_subscription(PUBLISH_MS, handler)
    interval = source.interval or 0.01
    results = await subscription.subscribe_data_change(
        list(map(client.get_node, names)),
        queuesize=math.ceil(QUEUE_SECONDS / interval),
        sampling_interval=interval * 1000,
    )
    for (name, *_), result in zip(names.values(), results, strict=True):
        if isinstance(result, ua.StatusCode):
            raise Outage(f"the node of '{name}' cannot be subscribed to: {result.name}")
    return handler


async def _disconnect(client: Any) -> None:
    await asyncio.gather(client.disconnect(), return_exceptions=True)  # The server may be gone already.


def _nanoseconds(stamp: datetime | None) -> int | None:
    """A server writes a stamp that it lacks as the year 1601, or as the last that it can."""
    if not stamp or not 1601 < stamp.year < 2262:
        return None
    return to_nanoseconds(stamp if stamp.tzinfo else stamp.replace(tzinfo=UTC))
