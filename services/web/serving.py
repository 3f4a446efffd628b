"""Runs the server, and what goes on beside it."""

import logging
import signal
import socket
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

import uvicorn

from axislife.models.errors import AxislifeError, InputError
from axislife.services.alerts import AlertWatch
from axislife.services.simulator import Plant
from axislife.services.web.app import create_app
from axislife.services.web.backend import Backend
from axislife.streams.fleet import load_fleet
from axislife.streams.status.tables import drop_departed

Task = AbstractContextManager[object]
"""Works in the background for the length of its `with` block."""
_log = logging.getLogger("axislife")


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise InputError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None


def run_server(backend: Backend, fleet_path: Path, listener: socket.socket, extra: Iterable[Task]) -> None:
    """Returns on Ctrl-C or SIGTERM."""
    drop_departed(backend.store, backend.fleet)
    alerts = AlertWatch(backend.store, backend.fleet)
    background: list[Task] = [
        alerts,  # It also keeps the status tables fresh.
        _following_edits(fleet_path, backend, alerts),
        *extra,
    ]
    config = uvicorn.Config(
        create_app(backend), log_level="warning", server_header=False, ws="none", timeout_graceful_shutdown=5
    )
    # uvicorn raises the signal again once it has stopped, and the tasks are still to be ended then.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), ExitStack() as stack:
        for task in background:
            stack.enter_context(task)
        host, port = listener.getsockname()[:2]
        _log.info(f"Serving on http://{f'[{host}]' if ':' in host else host}:{port} (Ctrl-C stops it)")
        uvicorn.Server(config).run([listener])


def simulating(backend: Backend, plant: Plant, since: datetime) -> Task:
    """Lets the demo's plant run on."""

    def advance() -> None:
        nonlocal since
        now = datetime.now(UTC)
        backend.recorder.record(plant.frames(since, now))
        since = now

    return _repeating(advance, seconds=5)


def _following_edits(path: Path, backend: Backend, alerts: AlertWatch) -> Task:
    seen = path.stat().st_mtime_ns

    def reload() -> None:
        nonlocal seen
        if (changed := path.stat().st_mtime_ns) == seen:
            return
        seen = changed
        try:
            fleet = load_fleet(path)
        except InputError as error:
            raise InputError(f"The edited fleet file is not in use. {error}") from None
        backend.use(fleet)
        alerts.fleet = fleet
        drop_departed(backend.store, fleet)
        _log.info(f"The edited {path} is in use.")

    return _repeating(reload, seconds=2)


@contextmanager
def _repeating(job: Callable[[], None], seconds: float) -> Iterator[None]:
    stop = threading.Event()

    def repeat() -> None:
        told = None
        while not stop.wait(seconds):
            try:
                job()
                told = None
            except (AxislifeError, OSError) as error:
                if told != (told := str(error)):
                    _log.warning(told)

    thread = threading.Thread(target=repeat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join(10)
