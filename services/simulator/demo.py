"""A simulated plant's history, run through the real path into a fresh store."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import platformdirs
from sqlalchemy import select

from axislife.models.errors import InputError
from axislife.services.recording.files import Progress
from axislife.services.recording.ingesting import ingest
from axislife.services.recording.prefetching import prefetched
from axislife.services.simulator import Plant
from axislife.streams.fleet import Fleet, load_fleet
from axislife.streams.frame import Frame
from axislife.streams.instants import to_datetime
from axislife.streams.store import Store, open_store, schema

HISTORY = timedelta(days=22)


def demo_places(store: str | None, fleet: Path | None) -> tuple[str, Path]:
    """Where the store and the fleet file go. Only the demo's own folder is ever overwritten."""
    if fleet and fleet.exists():
        raise InputError(f"{fleet} exists, and the demo writes its own fleet file. Name a new file.")
    folder = Path(platformdirs.user_data_dir("axislife")) / "demo"
    if not (store and fleet):
        folder.mkdir(parents=True, exist_ok=True)
    if not store:
        for file in folder.glob("demo.db*"):
            file.unlink()
    return store or str(folder / "demo.db"), fleet or folder / "fleet.yaml"


def open_fresh_store(name: str) -> Store:
    store = open_store(name)
    with store.reading() as connection:
        in_use = connection.scalar(select(schema.axes.c.key).limit(1)) is not None
    if in_use:
        store.close()
        raise InputError(f"{store.name} holds data, and the demo needs a fresh store. Name a new one.")
    return store


def simulate_history(store: Store, fleet_path: Path, plant: Plant, until: datetime, progress: Progress) -> Fleet:
    start = until - HISTORY
    fleet_path.write_text(plant.fleet_text(start), encoding="utf-8")
    fleet = load_fleet(fleet_path)

    def frames() -> Iterator[Frame]:
        for frame in plant.frames(start, until):
            done = to_datetime(frame.time.item(-1)) - start
            progress(f"Simulating {HISTORY.days} days", int(done.total_seconds()), int(HISTORY.total_seconds()))
            yield frame

    ingest(store, fleet, prefetched(frames()))
    return fleet
