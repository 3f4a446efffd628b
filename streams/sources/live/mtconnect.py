"""Follows an MTConnect agent's sequence numbers."""

import ssl
from collections.abc import Iterator
from threading import Event
from urllib.parse import quote

import httpx

from axislife.models.errors import Outage
from axislife.streams.fleet.source import Source
from axislife.streams.sources.live.intake import Intake
from axislife.streams.sources.mtconnect.documents import Document, parse_document
from axislife.streams.sources.mtconnect.observations import Interpreter

PAGE = 1000
MAX_DOCUMENT_BYTES = 64_000_000


def listen(source: Source, intake: Intake, stop: Event) -> Iterator[None]:
    """The agent buffers, so a lost connection is a gap only if the agent has restarted or has overrun us."""
    base = f"{source.address.rstrip('/')}/{quote(source.device or intake.feed.machine, safe='')}/"
    trust = ssl.create_default_context(cafile=source.ca_file)
    interpreter = Interpreter(intake.feed, source.address)
    with httpx.Client(base_url=base, auth=source.login(), verify=trust, timeout=10, trust_env=False) as agent:
        while not stop.is_set():
            current = _usable(_get(agent, "current"))
            instance, first = current.header["instanceId"], int(current.header["firstSequence"])
            page = min(PAGE, int(current.header.get("bufferSize", PAGE)))
            known = int(intake.place.get("next", 0))
            if intake.place.get("instance") != instance or not first <= known <= int(current.header["nextSequence"]):
                intake.lost()
                # A value that last changed before the buffer begins is known only from the present state.
                held = [seen for seen in current.observations if (seen.sequence or 0) < first]
                intake.add(interpreter.frame(held), instance=instance, next=str(first))
            for name in set(intake.feed.positions) - {n for item in current.items for n in (item.name, item.id)}:
                interpreter.frame(current.observations)
                if name not in interpreter.seen:
                    raise Outage(f"the device has no data item '{name}'")
            yield
            while not stop.is_set():
                document = _get(agent, "sample", **{"from": intake.place["next"], "count": str(page)})
                if "OUT_OF_RANGE" in document.errors or document.header.get("instanceId", instance) != instance:
                    stop.wait(0.1)
                    break
                header = _usable(document).header
                in_sequence = sorted(document.observations, key=lambda seen: seen.sequence or 0)
                intake.add(interpreter.frame(in_sequence), next=header["nextSequence"])
                if int(header["nextSequence"]) > int(header["lastSequence"]):
                    intake.alive()
                    stop.wait(source.interval or 0.5)


def _get(agent: httpx.Client, request: str, **parameters: str) -> Document:
    content = bytearray()
    with agent.stream("GET", request, params=parameters) as response:
        for piece in response.iter_bytes():
            content += piece
            if len(content) > MAX_DOCUMENT_BYTES:
                raise Outage(f"the agent's answer is larger than {MAX_DOCUMENT_BYTES:,} bytes")
    # An agent tells its errors in a document, under one status or another.
    if not response.is_success and b"MTConnectError" not in content:
        raise Outage(f"the agent answered {response.status_code}")
    return parse_document(content.decode("utf-8", "replace"))


def _usable(document: Document) -> Document:
    for code, text in document.errors.items():
        raise Outage(f"the agent says {code}: {text[:200]}")
    if document.damage or "nextSequence" not in document.header:
        raise Outage("the agent's answer is no whole Streams document")
    return document
