"""Life from recordings, by the same path as into a store, but in memory."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from typing import Any, NamedTuple

from axislife.models.errors import InputError
from axislife.models.status import FleetStatus
from axislife.services.recording.cycles.reading import DutyCycles, is_duty_cycle
from axislife.services.recording.files import Progress, Recordings
from axislife.services.recording.ingesting import ingest
from axislife.services.times import parse_time
from axislife.streams.fleet import Fleet, load_fleet
from axislife.streams.frame import Frame
from axislife.streams.status.projecting import last_sample_time, project
from axislife.streams.store import Store, open_store
from axislife.streams.store.connection import IN_MEMORY


class Analysis(NamedTuple):
    status: FleetStatus
    store: Store
    fleet: Fleet


def analyze(
    data: Any,
    fleet: Fleet | str | os.PathLike[str] = "fleet.yaml",
    *,
    machine: str | None = None,
    start: datetime | str | None = None,
    as_of: datetime | str | None = None,
) -> FleetStatus:
    """Does what `axislife analyze` does. Raises InputError for input or settings that cannot be used.

    `data` is a recording's path, a list of paths, a pandas DataFrame, an Arrow table, or a mapping from column
    names to arrays. `start` places data that has only elapsed time. `as_of` defaults to the last sample.
    """
    fleet = fleet if isinstance(fleet, Fleet) else load_fleet(os.fspath(fleet))
    frames = frames_of(data, fleet, machine, parse_time(start, "start"))
    with analysis(frames, fleet, parse_time(as_of, "as_of")) as result:
        return result.status


def frames_of(
    data: Any, fleet: Fleet, machine: str | None, start: datetime | None, progress: Progress | None = None
) -> Iterable[Frame]:
    this_hour = datetime.now(UTC).replace(minute=0, second=0, microsecond=0)
    paths = [data] if isinstance(data, str | os.PathLike) else data
    if isinstance(paths, list | tuple) and all(isinstance(path, str | os.PathLike) for path in paths):
        names = [os.fspath(path) for path in paths]
        if any(map(is_duty_cycle, names)):
            return DutyCycles(names, fleet, machine, start, datetime.now(UTC))
        return Recordings(names, fleet, machine, start, this_hour).frames(progress)

    from axislife.streams.sources.files import frame_from_columns

    return [frame_from_columns(data, fleet.machine(machine).feed, start=start, fallback_start=this_hour)]


@contextmanager
def analysis(frames: Iterable[Frame], fleet: Fleet, as_of: datetime | None) -> Iterator[Analysis]:
    """The status of the machines that the frames are of, with the store behind it."""
    if isinstance(frames, DutyCycles):
        fleet = frames.fleet
    with open_store(IN_MEMORY) as store:
        machines = {axis.split("/")[0] for axis in ingest(store, fleet, frames).axes}
        if not machines:
            raise InputError("The recording holds no sample that can be used.")
        recorded = Fleet.model_construct(
            machines=tuple(m for m in fleet.machines if m.id in machines), catalogue=fleet.catalogue
        )
        moment = fleet.instant(as_of) if as_of else last_sample_time(store, recorded) or datetime.now(UTC)
        yield Analysis(project(store, recorded, moment), store, recorded)
