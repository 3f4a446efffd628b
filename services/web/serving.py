"""Runs the server, and what goes on beside it."""

import logging
import signal
import socket
from collections.abc import Iterable, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from datetime import UTC, datetime
from pathlib import Path

import uvicorn

from axislife.models.errors import InputError
from axislife.services.maintenance.alerts import Delivering, Reviewing
from axislife.services.recording.connecting import SPOOL_MEGABYTES, default_spool, gathered
from axislife.services.simulator import Plant
from axislife.services.web.app import create_app
from axislife.services.web.backend import Backend
from axislife.streams.background import Repeating
from axislife.streams.fleet.watching import FleetFile
from axislife.streams.sources.live.gateway import Gateway
from axislife.streams.status.tables import drop_departed

Task = AbstractContextManager[object]
"""Works in the background for the length of its `with` block."""
_log = logging.getLogger("axislife")


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        raise InputError(f"Cannot listen on {host}, port {port}: {error.strerror}.") from None


def run_server(backend: Backend, fleet_file: FleetFile, listener: socket.socket, extra: Iterable[Task]) -> None:
    """Returns on Ctrl-C or SIGTERM."""
    drop_departed(backend.store, backend.fleet)
    background: list[Task] = [
        Reviewing(backend.store, lambda: backend.fleet),
        Delivering(backend.store, lambda: backend.fleet),
        fleet_file,
        _Handover(fleet_file, backend),
        *extra,
    ]
    if any(machine.source for machine in backend.fleet.machines):
        background.append(_live_sources(backend, fleet_file.path))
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


def _live_sources(backend: Backend, fleet_path: Path) -> Task:
    def deliver(bodies: Sequence[tuple[str, bytes]]) -> None:
        backend.recorder.record(gathered(backend.fleet, bodies))

    return Gateway(backend.fleet, fleet_path.parent, default_spool(fleet_path), SPOOL_MEGABYTES * 10**6, deliver)


class Simulation(Repeating):
    """Lets the demo's plant run on."""

    every = 5.0
    when_it_fails = "The simulated plant is held up"

    def __init__(self, backend: Backend, plant: Plant, since: datetime) -> None:
        super().__init__()
        self._backend, self._plant, self._since = backend, plant, since

    def step(self) -> None:
        now = datetime.now(UTC)
        self._backend.recorder.record(self._plant.frames(self._since, now))
        self._since = now


class _Handover(Repeating):
    """Gives an edited fleet to those who work with it."""

    every = 1.0
    when_it_fails = "The edited fleet is not in use yet"

    def __init__(self, file: FleetFile, backend: Backend) -> None:
        super().__init__()
        self._file, self._backend = file, backend

    def step(self) -> None:
        if (fleet := self._file.fleet) is not self._backend.fleet:
            drop_departed(self._backend.store, fleet)
            self._backend.use(fleet)
