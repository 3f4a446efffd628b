"""A service's health and Prometheus metrics, over HTTP."""

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from prometheus_client import CONTENT_TYPE_LATEST, CollectorRegistry, generate_latest
from prometheus_client.process_collector import ProcessCollector

from axislife.models.errors import InputError
from axislife.streams.health import Health

DEFAULT_PORT = 9108


@contextmanager
def monitoring(health: Health, registry: CollectorRegistry, host: str, port: int | None) -> Iterator[None]:
    """With no port asked for, it is the usual one, or any if another worker has that."""
    ProcessCollector(registry=registry)

    class Handler(BaseHTTPRequestHandler):
        timeout = 10

        def do_GET(self) -> None:
            status, kind, body = 404, "text/plain; charset=utf-8", b"Try /health or /metrics.\n"
            if self.path.partition("?")[0] == "/metrics":
                status, kind, body = 200, CONTENT_TYPE_LATEST, generate_latest(registry)
            elif self.path == "/health":
                troubles = "".join(f"{where}: {what}\n" for where, what in health.troubles().items())
                status, body = 503 if troubles else 200, (troubles or "ok\n").encode()
            self.send_response(status)
            self.send_header("Content-Type", kind)
            self.end_headers()
            with suppress(ConnectionError):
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
        threading.Thread(target=server.serve_forever, args=(0.1,), name="metrics", daemon=True).start()
        try:
            port = server.server_address[1]
            logging.getLogger("axislife").info(f"Health and metrics are on http://{host}:{port}/health and /metrics")
            yield
        finally:
            server.shutdown()
