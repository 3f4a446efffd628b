"""Runs a fleet's live sources: each into the spool, and the spool into a destination."""

import logging
import threading
import time
from collections import defaultdict
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from typing import Self

from axislife.models.errors import InputError
from axislife.streams.background import Repeating
from axislife.streams.fleet import Fleet
from axislife.streams.fleet.source import Source
from axislife.streams.frame import Frame, Reject
from axislife.streams.health import Health
from axislife.streams.instants import moment_text
from axislife.streams.sources.live.intake import Intake, gap_at
from axislife.streams.sources.live.spool import Spool

Bodies = Sequence[tuple[str, bytes]]
"""Machines with message bodies."""
Deliver = Callable[[Bodies], None]
"""Returns once they are safe."""

FIRST_WAIT, LONGEST_WAIT = 0.5, 30.0
MOST_UNSPOOLED_ROWS = 2_000_000
"""Held in memory while the spool cannot be written."""
_FILE_KEYS = ("ca_file", "certificate", "private_key", "server_certificate")
_log = logging.getLogger("axislife")


class Gateway:
    """Works within its `with` block. `folder` is where the fleet file's certificates are looked for."""

    def __init__(
        self, fleet: Fleet, folder: Path, spool_path: Path, most_bytes: int, deliver: Deliver, health: Health
    ) -> None:
        sources = {m.id: _ready(m.source, folder) for m in fleet.machines if m.source}
        feeds = {id: fleet.by_id[id].feed for id in sources}
        self._spool, self._stop = Spool(spool_path, most_bytes, feeds), threading.Event()
        on_topic = defaultdict(list)
        for id, source in sources.items():
            on_topic[source.address, source.topic or id].append(feeds[id])
        intakes = [
            Intake(feed, self._spool.bookmark(feed.machine), same) for same in on_topic.values() for feed in same
        ]
        self._threads = [
            threading.Thread(target=_keep_listening, args=(sources[i.feed.machine], i, self._stop), daemon=True)
            for i in intakes
        ]
        self._spooling = _Spooling(intakes, self._spool, health)
        self._delivering = _Delivering(self._spool, deliver, health)
        health.watch("spooling", self._spooling)
        health.watch("delivering live readings", self._delivering)
        self._stack = ExitStack()

    def __enter__(self) -> Self:
        self._stack.callback(self._spool.close)
        self._stack.enter_context(self._delivering)
        self._stack.callback(self._spooling.step)
        self._stack.enter_context(self._spooling)
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *error: object) -> None:
        """What is not yet delivered stays in the spool for the next run."""
        self._stop.set()
        deadline = time.monotonic() + 3
        for thread in self._threads:
            thread.join(max(deadline - time.monotonic(), 0))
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
    when_it_fails = "Live readings wait in memory"

    def __init__(self, intakes: Sequence[Intake], spool: Spool, health: Health) -> None:
        super().__init__()
        self._intakes, self._spool, self._health = intakes, spool, health
        self._unspooled: list[Frame] = []

    def step(self) -> None:
        taken = {intake.feed.machine: intake.take() for intake in self._intakes}
        frames = [frame for frame, _ in taken.values() if frame is not None]
        self._health.tell_rejects(frames)
        for frame in frames:
            self._tell_of_clock(frame)
        if sum(map(len, self._unspooled)) > MOST_UNSPOOLED_ROWS:
            self._unspooled = [gap for intake in self._intakes if (gap := self._as_gap(intake))]
        self._unspooled += frames
        with self._health.working("spooling"):
            dropped = self._spool.put(self._unspooled, {machine: bookmark for machine, (_, bookmark) in taken.items()})
        self._unspooled = []
        if dropped:
            _log.warning(f"The spool is full. Its oldest {dropped:,} rows are dropped, and will show as a gap.")

    def _as_gap(self, intake: Intake) -> Frame | None:
        """In place of a machine's rows in memory."""
        own = [frame for frame in self._unspooled if frame.machine == intake.feed.machine and len(frame)]
        if not own:
            return None
        start, reason = min(int(frame.time.min()) for frame in own), "dropped while the spool could not be written"
        earlier = [reject.count - 1 for frame in own for reject in frame.rejects if reject.reason == reason]
        return gap_at(intake.feed, start, Reject(reason, moment_text(start), count=sum(map(len, own)) + sum(earlier)))

    def _tell_of_clock(self, frame: Frame) -> None:
        machine, offset = frame.machine, frame.clock_offset
        if offset and self._health.is_new("clock offset", machine):
            side = "ahead of" if offset > 0 else "behind"
            _log.warning(f"{machine}: the source's clock is {abs(offset):,.0f} s {side} ours. Set both by NTP.")
        if frame.coarse_time and self._health.is_new("coarse time", machine):
            _log.warning(f"{machine}: time stamps are missing or frozen, so readings are dated by their arrival.")


class _Delivering(Repeating):
    every = 1.0
    when_it_fails = "Live readings wait in the spool"

    def __init__(self, spool: Spool, deliver: Deliver, health: Health) -> None:
        super().__init__()
        self._spool, self._deliver, self._health = spool, deliver, health

    def step(self) -> None:
        while not self.stopping.is_set() and (waiting := self._spool.oldest()):
            with self._health.working("delivering live readings"):
                self._deliver([(machine, body) for _, machine, body in waiting])
            self._spool.remove_through(waiting[-1][0])
