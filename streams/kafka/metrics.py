"""A worker's health and Prometheus metrics, over HTTP."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, Counter, Gauge, Histogram, generate_latest
from prometheus_client.process_collector import ProcessCollector

from axislife.models.errors import InputError

DEFAULT_PORT = 9108


class Metrics:
    def __init__(self) -> None:
        self.registry = registry = CollectorRegistry()
        ProcessCollector(registry=registry)
        self.messages = Counter("axislife_messages", "Messages acknowledged", registry=registry)
        self.samples = Counter("axislife_samples", "Samples of an axis, counted", registry=registry)
        self.repeats = Counter("axislife_repeated_samples", "Samples that were counted before", registry=registry)
        self.rejects = Counter("axislife_rejects", "Rows and readings set aside", registry=registry)
        self.dead_letters = Counter("axislife_dead_letters", "Messages set aside", registry=registry)
        self.retries = Counter("axislife_retries", "Commits tried again after an outage", registry=registry)
        self.lag = Gauge("axislife_lag_messages", "Messages not yet in the store", registry=registry)
        self.partitions = Gauge("axislife_partitions", "Partitions of this worker", registry=registry)
        self.commit_time = Histogram("axislife_commit_seconds", "Time to count one batch", registry=registry)
        self.delay = Histogram(
            "axislife_delay_seconds",
            "From a message's Kafka time stamp to its commit",
            buckets=(0.5, 1, 1.5, 2, 3, 4, 5, 10, 30, 300),
            registry=registry,
        )
        self.troubles: dict[str, str] = {"kafka": "starting"}
        """What keeps the worker from working, by where it lies."""


@contextmanager
def serving(metrics: Metrics, host: str, port: int | None) -> Iterator[int]:
    """Gives the port. With none asked for, it is the usual one, or any if another worker has that."""

    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            status, kind, body = 404, "text/plain; charset=utf-8", b"Try /health or /metrics.\n"
            if self.path.partition("?")[0] == "/metrics":
                status, kind, body = 200, CONTENT_TYPE_LATEST, generate_latest(metrics.registry)
            elif self.path == "/health":
                troubles = "".join(f"{where}: {what}\n" for where, what in metrics.troubles.copy().items())
                status, body = 503 if troubles else 200, (troubles or "ok\n").encode()
            self.send_response(status)
            self.send_header("Content-Type", kind)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, format: str, *args: object) -> None:
            """A scrape every few seconds is not worth a line."""

    for candidate in [DEFAULT_PORT, 0] if port is None else [port]:
        try:
            server = ThreadingHTTPServer((host, candidate), Handler)
            break
        except OSError as error:
            if port is not None or not candidate:
                raise InputError(f"Cannot listen on {host}, port {candidate}: {error.strerror}.") from None
    with server:
        threading.Thread(target=server.serve_forever, name="metrics", daemon=True).start()
        try:
            yield server.server_address[1]
        finally:
            server.shutdown()
