"""Hands a notice to a webhook, to apprise or to Kafka. No error raised here quotes an address."""

import logging
import os
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from msgspec import json

from axislife.models.errors import Outage
from axislife.services.maintenance.alerts.alert import Digest, Notice
from axislife.services.maintenance.alerts.letters import letter
from axislife.streams.fleet import Fleet
from axislife.streams.fleet.alerting import Route

TIMEOUT = 10
"""Seconds."""

Send = Callable[[Notice | Digest], None]


def open_receiver(route: Route, fleet: Fleet) -> AbstractContextManager[Send]:
    if route.webhook:
        return _webhook(_filled_in(route.webhook), {name: _filled_in(text) for name, text in route.headers.items()})
    if route.apprise:
        return _apprise(_filled_in(route.apprise), fleet)
    return _kafka(_filled_in(route.kafka or ""), route.topic)


def _filled_in(text: str) -> str:
    def value(match: re.Match[str]) -> str:
        if not (found := os.environ.get(match[1], "").strip()):
            raise Outage(f"the environment variable {match[1]} is not set")
        return found

    return re.sub(r"\$\{(\w+)\}", value, text)


@contextmanager
def _webhook(url: str, headers: dict[str, str]) -> Iterator[Send]:
    import httpx

    logging.getLogger("httpx").setLevel(logging.WARNING)  # It would log each address.

    def send(notice: Notice | Digest) -> None:
        own = {"Content-Type": "application/json", "Idempotency-Key": notice.id}
        with client.stream("POST", url, content=json.encode(notice), headers=own) as response:
            if not response.is_success:
                raise Outage(f"the webhook answered {response.status_code}")

    with httpx.Client(headers=headers, timeout=TIMEOUT) as client:
        yield send


@contextmanager
def _apprise(url: str, fleet: Fleet) -> Iterator[Send]:
    import apprise

    for name in ("apprise", "urllib3"):  # They too would log addresses.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    services = apprise.Apprise()
    if not services.add(url):
        raise Outage("apprise does not understand the address")

    def send(notice: Notice | Digest) -> None:
        title, text, kind = letter(notice, fleet)
        if not services.notify(text, title, apprise.NotifyType(kind), apprise.NotifyFormat.TEXT):
            raise Outage("the service is out of reach, or refused the message")

    yield send


@contextmanager
def _kafka(servers: str, topic: str) -> Iterator[Send]:
    from axislife.streams.kafka.producer import Producer

    def send(notice: Notice | Digest) -> None:
        key = notice.alert.subject if isinstance(notice, Notice) else notice.event
        producer.send_body(key.encode(), json.encode(notice))
        producer.flush()

    with Producer(servers, topic, timeout=TIMEOUT) as producer:
        yield send
