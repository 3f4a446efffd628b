"""Runs the server, and what goes on beside it."""

import logging
import socket
from collections.abc import Iterable
from contextlib import AbstractContextManager, ExitStack, suppress
from datetime import UTC, datetime
from pathlib import Path

import uvicorn

from axislife.models.errors import InputError, Outage
from axislife.services.maintenance.alerts import Delivering, Reviewing
from axislife.services.recording.connecting import SPOOL_MEGABYTES, default_spool, record_spooled
from axislife.services.simulator import Plant
from axislife.services.web.app import create_app
from axislife.services.web.backend import Backend
from axislife.services.web.connections import TimedProtocol
from axislife.streams.background import Repeating
from axislife.streams.fleet.watching import FleetFile
from axislife.streams.sources.live.gateway import Bodies, Gateway
from axislife.streams.status.tables import drop_departed
from axislife.streams.stopping import until_stopped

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
    reviewing = Reviewing(backend.store, lambda: backend.fleet, lambda: backend.recorder.machines)
    backend.health.watch("reviewing alerts", reviewing)
    background: list[Task] = [
        backend.health,
        _Retrying(backend),
        reviewing,
        Delivering(backend.store, lambda: backend.fleet),
        fleet_file,
        _Handover(fleet_file, backend),
        *extra,
    ]
    if any(machine.source for machine in backend.fleet.machines):
        background.append(_live_sources(backend, fleet_file.path))
    config = uvicorn.Config(
        create_app(backend),
        http=TimedProtocol,
        log_level="warning",
        server_header=False,
        ws="none",
        timeout_graceful_shutdown=5,
    )
    with until_stopped() as stop, ExitStack() as stack:
        for task in background:
            stack.enter_context(task)
        host, port = listener.getsockname()[:2]
        _log.info(f"Serving on http://{f'[{host}]' if ':' in host else host}:{port} (Ctrl-C stops it)")
        if not stop.is_set():
            uvicorn.Server(config).run([listener])


def _live_sources(backend: Backend, fleet_path: Path) -> Task:
    def deliver(bodies: Bodies) -> None:
        record_spooled(backend.recorder, bodies, backend.health)

    spool, most_bytes = default_spool(fleet_path), SPOOL_MEGABYTES * 10**6
    return Gateway(backend.fleet, fleet_path.parent, spool, most_bytes, deliver, backend.health)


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


class _Retrying(Repeating):
    """Finds out when the store takes writes again. Senders may have stopped trying, since the server is unhealthy."""

    when_it_fails = "Telemetry still cannot be stored"

    def __init__(self, backend: Backend) -> None:
        super().__init__()
        self._backend = backend

    def step(self) -> None:
        if frames := self._backend.refused:
            with suppress(Outage):
                self._backend.record([frame for frame in frames if frame.machine in self._backend.fleet.by_id])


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
