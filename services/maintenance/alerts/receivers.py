"""Hands a notice to a webhook, to apprise or to Kafka. No error raised here quotes an address."""

import logging
import os
import re
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager

from msgspec import json

from axislife.models.errors import Outage
from axislife.services.maintenance.alerts.alert import Notice
from axislife.streams.fleet.alerting import Route

TIMEOUT = 10
"""Seconds."""

Send = Callable[[Notice], None]


def open_receiver(route: Route) -> AbstractContextManager[Send]:
    if route.webhook:
        return _webhook(_filled_in(route.webhook), {name: _filled_in(text) for name, text in route.headers.items()})
    if route.apprise:
        return _apprise(_filled_in(route.apprise))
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

    def send(notice: Notice) -> None:
        own = {"Content-Type": "application/json", "Idempotency-Key": notice.id}
        with client.stream("POST", url, content=json.encode(notice), headers=own) as response:
            if not response.is_success:
                raise Outage(f"the webhook answered {response.status_code}")

    with httpx.Client(headers=headers, timeout=TIMEOUT) as client:
        yield send


@contextmanager
def _apprise(url: str) -> Iterator[Send]:
    import apprise

    for name in ("apprise", "urllib3"):  # They too would log addresses.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    services = apprise.Apprise()
    if not services.add(url):
        raise Outage("apprise does not understand the address")

    def send(notice: Notice) -> None:
        alert, resolved = notice.alert, notice.event == "resolved"
        title = f"{'Resolved' if resolved else alert.severity.capitalize()}: {alert.subject} [{alert.code}]"
        lines = [
            f"No longer the case: {alert.message}" if resolved else alert.message,
            *([f"Site: {alert.site}"] if alert.site else []),
            f"Alert {alert.id}, opened {alert.opened_at:%Y-%m-%d %H:%M} UTC. Notice {notice.id}",
        ]
        kind = "success" if resolved else "failure" if alert.severity == "critical" else alert.severity
        if not services.notify("\n".join(lines), title, apprise.NotifyType(kind), apprise.NotifyFormat.TEXT):
            raise Outage("the service is out of reach, or refused the message")

    yield send


@contextmanager
def _kafka(servers: str, topic: str) -> Iterator[Send]:
    from axislife.streams.kafka.producer import Producer

    def send(notice: Notice) -> None:
        producer.send_body(notice.alert.subject.encode(), json.encode(notice))
        producer.flush()

    with Producer(servers, topic, timeout=TIMEOUT) as producer:
        yield send
