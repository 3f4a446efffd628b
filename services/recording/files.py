"""Recordings as frames for a fleet: what `analyze`, `ingest` and `publish` have in common."""

import logging
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from axislife.models.errors import InputError
from axislife.services.recording.cycles.reading import is_duty_cycle
from axislife.services.recording.first_rows import FirstRows
from axislife.streams.fleet import Fleet
from axislife.streams.frame import Frame, Reject
from axislife.streams.instants import SECOND, to_datetime
from axislife.streams.sources.files import read_recording

Progress = Callable[[str, int, int | None], None]
"""Takes a file's name, the bytes done and the bytes in all."""

MAX_REJECTS_SHOWN = 8
PAUSE_BETWEEN_RUNS = 60 * SECOND
log = logging.getLogger("axislife")


class _Run(NamedTuple):
    """Files that begin at one instant, and tell of the same motion."""

    start: datetime | None
    files: dict[str | Path, FirstRows]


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
        # A single file's first frame is read before anything is stored anyway.
        beginnings = {path: self._first_rows(path, start, fallback_start) for path in paths} if len(paths) > 1 else {}
        self._beginnings = {path: beginning for path, beginning in beginnings.items() if beginning}
        if self._beginnings and len(self._beginnings) == len(beginnings):
            # Oldest first, so that no file comes after the samples of its time have been dropped.
            self._paths = sorted(paths, key=lambda path: self._beginnings[path].time)
        self._progress: Progress | None = None
        self._first_file = self._read(self._paths[0], fallback_start)
        self._first_frame = list(islice(self._first_file, 1))

    def frames(self, progress: Progress | None = None) -> Iterator[Frame]:
        self._progress, latest = progress, 0
        runs: dict[int, list[_Run]] = defaultdict(lambda: [_Run(self._fallback_start, {})])
        for index, path in enumerate(self._paths):
            start = self._fallback_start
            if beginning := self._beginnings.get(path):
                run = self._place(path, beginning, runs[beginning.time], latest)
                start, run.files[path] = run.start, beginning
            for frame in self._read(path, start) if index else self._resume_first_file():
                latest = max(latest, int(frame.time.max())) if len(frame) else latest
                yield frame

    def _resume_first_file(self) -> Iterator[Frame]:
        if self._first_frame:
            yield self._first_frame.pop()
        yield from self._first_file

    def _first_rows(
        self, path: str | Path, start: datetime | None, fallback_start: datetime | None
    ) -> FirstRows | None:
        if str(path) == "-" or (Path(path).exists() and not Path(path).is_file()):
            return None  # A pipe can be read only once.
        with closing(read_recording(path, self._feeds, start=start, fallback_start=fallback_start)) as frames:
            frame = next(frames, None)
        return FirstRows.of(frame) if frame else None

    def _place(self, path: str | Path, own: FirstRows, runs: list[_Run], latest: int) -> _Run:
        """A file without dates joins the first run that it does not contradict, or else follows the last."""
        for run in runs:
            if own in run.files.values() or not any(map(own.competes_with, run.files.values())):
                return run
        later = to_datetime(latest + PAUSE_BETWEEN_RUNS)
        if self._first_rows(path, later if self._start else None, later) == own:
            return runs[0]  # It has dates of its own.
        if not self._start:
            runs.append(_Run(later, {}))
            return runs[-1]
        rival = next(other for other, beginning in runs[0].files.items() if own.competes_with(beginning))
        self._tell(
            f"{path} begins at the same instant as {rival}, so only one of them counts where they overlap. "
            "If they are different runs, give each a command and a --start of its own."
        )
        return runs[0]

    def _read(self, path: str | Path, fallback_start: datetime | None) -> Iterator[Frame]:
        def report(done: int, total: int | None) -> None:
            if self._progress:
                self._progress(str(path), done, total)

        return read_recording(
            path, self._feeds, start=self._start, fallback_start=fallback_start, progress=report, notice=self._tell
        )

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
