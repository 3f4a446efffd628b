"""Recordings as frames for a fleet: what `analyze`, `ingest` and `publish` have in common."""

import logging
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from contextlib import closing
from datetime import datetime
from pathlib import Path

from axislife.models.errors import InputError
from axislife.services.cycles.reading import is_duty_cycle
from axislife.streams.fleet import Fleet
from axislife.streams.frame import Frame, Reject
from axislife.streams.sources.files import read_recording

Progress = Callable[[str, int, int | None], None]
"""Takes a file's name, the bytes done and the bytes in all."""

MAX_REJECTS_SHOWN = 8
log = logging.getLogger("axislife")


class Recordings:
    """Making one looks at the start of every file, so that nothing is stored if one of them cannot be read."""

    def __init__(
        self,
        paths: Sequence[str | Path],
        fleet: Fleet,
        machine: str | None = None,
        start: datetime | None = None,
        fallback_start: datetime | None = None,
    ) -> None:
        machines = fleet.machines if machine is None else [fleet.machine(machine)]
        self._feeds = [machine.feed for machine in machines]
        self._paths, self._start, self._fallback_start = paths, start, fallback_start
        self._told: set[str] = set()
        if not paths:
            raise InputError("No recording was named.")
        for path in paths:
            if is_duty_cycle(str(path)):
                raise InputError(
                    f"{path} is not a recording. A duty cycle is for `analyze`, `explain` and `size`, "
                    "and is never stored."
                )
        # A pipe can be read only once, and a single file's first frame is read before anything is stored anyway.
        for path in paths[1:]:
            if str(path) != "-" and (Path(path).is_file() or not Path(path).exists()):
                with closing(self._read(path, None)) as frames:
                    next(frames, None)
        self._progress: Progress | None = None
        self._first = self._read(paths[0], self._report)
        self._opening = next(self._first, None)

    def frames(self, progress: Progress | None = None) -> Iterator[Frame]:
        self._progress = progress
        if self._opening is not None:
            opening, self._opening = self._opening, None
            yield opening
            del opening
        yield from self._first
        for path in self._paths[1:]:
            yield from self._read(path, self._report)

    def _read(self, path: str | Path, progress: Progress | None) -> Generator[Frame, None, None]:
        return read_recording(
            path,
            self._feeds,
            start=self._start,
            fallback_start=self._fallback_start,
            progress=progress and (lambda done, total: progress(str(path), done, total)),
            notice=self._tell,
        )

    def _report(self, name: str, done: int, total: int | None) -> None:
        if self._progress:
            self._progress(name, done, total)

    def _tell(self, notice: str) -> None:
        if notice not in self._told:
            self._told.add(notice)
            log.warning(notice)


def report_rejects(rejects: Iterable[Reject]) -> None:
    """One line for each kind of fault, with the place of the first."""
    kinds: dict[tuple[str, str | None], tuple[Reject, int]] = {}
    for reject in rejects:
        first, count = kinds.get((reject.reason, reject.signal), (reject, 0))
        kinds[reject.reason, reject.signal] = first, count + reject.count
    for first, count in list(kinds.values())[:MAX_REJECTS_SHOWN]:
        what = f"reading{'s' * (count > 1)} of {first.signal}" if first.signal else f"row{'s' * (count > 1)}"
        text = f" ({first.text[:60]!r})" if first.text else ""
        log.warning(f"Rejected {count:,} {what}: {first.reason}. The first is at {first.place}{text}.")
    if len(kinds) > MAX_REJECTS_SHOWN:
        log.warning(f"There are {len(kinds) - MAX_REJECTS_SHOWN} more kinds of reject.")
