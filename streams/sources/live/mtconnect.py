"""Follows an MTConnect agent's sequence numbers."""

import logging
import ssl
import time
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
LONGEST_ANSWER = 60
"""Seconds."""
_log = logging.getLogger("axislife")


def listen(source: Source, intake: Intake, stop: Event) -> Iterator[None]:
    """The agent buffers, so a lost connection is a gap only if the agent has restarted or has overrun us."""
    base = f"{source.address.rstrip('/')}/{quote(source.device or intake.feed.machine, safe='')}/"
    interpreter = Interpreter(intake.feed, source.address)
    with httpx.Client(
        base_url=base,
        auth=source.login(),
        headers={"Accept": "application/xml"},
        verify=ssl.create_default_context(cafile=source.ca_file),
        timeout=10,
        trust_env=False,
    ) as agent:
        while not stop.is_set():
            document: Document | None = _begin(agent, intake, interpreter)
            instance = intake.place["instance"]
            while document and not stop.is_set():
                header, asked = document.header, intake.place["next"]
                in_sequence = sorted(document.observations, key=lambda seen: seen.sequence or 0)
                intake.add(interpreter.frame(in_sequence), next=header["nextSequence"])
                yield
                if int(header["nextSequence"]) > int(header["lastSequence"]):
                    intake.alive()
                    stop.wait(source.interval or 0.5)
                elif header["nextSequence"] == asked:
                    raise Outage("the agent has newer observations, but does not give them")
                document = _sample(agent, int(header["nextSequence"]), header, instance)


def _begin(agent: httpx.Client, intake: Intake, interpreter: Interpreter) -> Document:
    """The first page: from where we left off if the agent still has that, and else from as early as it can."""
    feed, margin = intake.feed, 0
    while True:
        current = _usable(_get(agent, "current"))
        interpreter.readings(current.observations)
        for name in set(feed.positions) - interpreter.seen:
            raise Outage(f"the device has no data item '{feed.elements.get(name, (name,))[0]}'")
        header, known = current.header, int(intake.place.get("next", 0))
        instance, first, end = header["instanceId"], int(header["firstSequence"]), int(header["nextSequence"])
        same = intake.place.get("instance") == instance
        resumes = same and first <= known <= end and not margin
        start = known if resumes else min(max(first + margin, known if same and known <= end else 0), end)
        if document := _sample(agent, start, header, instance):
            break
        if start == end:
            raise Outage("the agent says OUT_OF_RANGE even to its newest observations")
        # A full buffer moves on between two requests.
        margin = 4 * margin or max((end - first) // 256, 1)
    if not (same and start == known):
        if same and start > known:
            _log.warning(f"{feed.machine}: the agent dropped {start - known:,} observations before we had read them.")
        intake.lost()
        # A value that last changed before the start is known only from the present state.
        intake.add(interpreter.frame(seen for seen in current.observations if (seen.sequence or 0) < start))
    intake.place |= {"instance": instance, "next": str(start)}
    return document


def _sample(agent: httpx.Client, start: int, header: dict[str, str], instance: str) -> Document | None:
    """None if the agent no longer has that observation."""
    page = min(PAGE, int(header.get("bufferSize", PAGE)))
    document = _get(agent, "sample", **{"from": str(start), "count": str(page)})
    if "OUT_OF_RANGE" in document.errors or document.header.get("instanceId", instance) != instance:
        return None
    return _usable(document)


def _get(agent: httpx.Client, request: str, **parameters: str) -> Document:
    content, deadline = bytearray(), time.monotonic() + LONGEST_ANSWER
    with agent.stream("GET", request, params=parameters) as response:
        for piece in response.iter_bytes():
            content += piece
            if len(content) > MAX_DOCUMENT_BYTES:
                raise Outage(f"the agent's answer is larger than {MAX_DOCUMENT_BYTES:,} bytes")
            if time.monotonic() > deadline:
                raise Outage(f"the agent's answer takes longer than {LONGEST_ANSWER} s")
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
