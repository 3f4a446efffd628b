"""Runs a fleet's live sources: each into the spool, and the spool into a destination."""

import logging
import threading
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Self

from axislife.models.errors import InputError
from axislife.streams.background import Repeating
from axislife.streams.fleet import Fleet
from axislife.streams.fleet.source import Source
from axislife.streams.sources.live.intake import Intake
from axislife.streams.sources.live.spool import Spool

Deliver = Callable[[Sequence[tuple[str, bytes]]], None]
"""Takes machines with message bodies, and returns once they are safe."""

FIRST_WAIT, LONGEST_WAIT = 0.5, 30.0
_FILE_KEYS = ("ca_file", "certificate", "private_key", "server_certificate")
_log = logging.getLogger("axislife")


class Gateway:
    """Works within its `with` block. `folder` is where the fleet file's certificates are looked for."""

    def __init__(self, fleet: Fleet, folder: Path, spool_path: Path, most_bytes: int, deliver: Deliver) -> None:
        sources = {m.id: _ready(m.source, folder) for m in fleet.machines if m.source}
        feeds = {id: fleet.by_id[id].feed for id in sources}
        self._spool, self._stop = Spool(spool_path, most_bytes, feeds), threading.Event()
        intakes = [Intake(feed, self._spool.bookmark(id)) for id, feed in feeds.items()]
        self._threads = [
            threading.Thread(target=_keep_listening, args=(sources[i.feed.machine], i, self._stop), daemon=True)
            for i in intakes
        ]
        self._spooling, self._delivering = _Spooling(intakes, self._spool), _Delivering(self._spool, deliver)
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        self._stack.callback(self._spool.close)
        self._stack.enter_context(self._delivering)
        self._stack.callback(self._spooling.step, everything=True)
        self._stack.enter_context(self._spooling)
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        """What is not yet delivered stays in the spool for the next run."""
        self._stop.set()
        for thread in self._threads:
            thread.join(3)
        self._stack.close()


def _ready(source: Source, folder: Path) -> Source:
    """Finds at the start what would otherwise fail at each attempt."""
    source.login()
    files = {key: folder / name for key in _FILE_KEYS if (name := getattr(source, key))}
    for key, file in files.items():
        if not file.is_file():
            raise InputError(f"The {key} of {source.address} is not at {file}.")
    return source.model_copy(update={key: str(file) for key, file in files.items()})


def _keep_listening(source: Source, intake: Intake, stop: threading.Event) -> None:
    listen = import_module(f"{__package__}.{source.protocol}").listen
    machine, wait, told = intake.feed.machine, FIRST_WAIT, None
    while not stop.is_set():
        try:
            for _ in listen(source, intake, stop):
                if told != "":
                    _log.info(f"{machine}: connected to {source.address}.")
                wait, told = FIRST_WAIT, ""
        except Exception as error:  # Three client libraries, each with errors of its own.
            if told != (told := str(error).strip().rstrip(".") or type(error).__name__):
                _log.warning(f"{machine}: {source.address}: {told}. Trying again until it is back.")
        stop.wait(wait)
        wait = min(2 * wait, LONGEST_WAIT)


class _Spooling(Repeating):
    every = 1.0
    when_it_fails = "Live readings are being lost"

    def __init__(self, intakes: Sequence[Intake], spool: Spool) -> None:
        super().__init__()
        self._intakes, self._spool = intakes, spool

    def step(self, *, everything: bool = False) -> None:
        taken = {intake.feed.machine: intake.take(everything=everything) for intake in self._intakes}
        frames = [frame for frame, _ in taken.values() if frame is not None]
        if dropped := self._spool.put(frames, {machine: bookmark for machine, (_, bookmark) in taken.items()}):
            _log.warning(f"The spool is full. Its oldest {dropped:,} rows are dropped, and will show as a gap.")


class _Delivering(Repeating):
    every = 1.0
    when_it_fails = "Live readings wait in the spool"

    def __init__(self, spool: Spool, deliver: Deliver) -> None:
        super().__init__()
        self._spool, self._deliver = spool, deliver

    def step(self) -> None:
        while not self.stopping.is_set() and (waiting := self._spool.oldest()):
            self._deliver([(machine, body) for _, machine, body in waiting])
            self._spool.remove_through(waiting[-1][0])
