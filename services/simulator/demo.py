"""A simulated plant's history, run through the real path into a fresh store."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

import platformdirs
from sqlalchemy import select

from axislife.models.errors import InputError
from axislife.models.maintenance import Action
from axislife.services.recording.files import Progress
from axislife.services.recording.ingesting import ingest
from axislife.services.recording.prefetching import prefetched
from axislife.services.simulator import Crash, FrictionRise, Plant
from axislife.streams.fleet import Fleet, load_fleet
from axislife.streams.frame import Frame
from axislife.streams.instants import to_datetime
from axislife.streams.ledger.events import add_event
from axislife.streams.status.projecting import select_axes
from axislife.streams.status.tables import refresh
from axislife.streams.store import Store, open_store, schema

HISTORY = timedelta(days=15)
UPKEEP = timedelta(days=22)
"""How long ago the time is from which the parts' ages and greasing dates count back."""
EARLIER_FORECASTS = timedelta(days=10), timedelta(days=5)
_LOG: tuple[tuple[int, str, Action, str | None], ...] = (
    (12, "mill-01/Y", "relubricate", None),
    (9, "lift-01/Z/screw", "inspect", "No play, runs quietly"),
    (3, "picker-01/X/guide", "skip", "The cell was running"),
)
"""Each entry starts with how many days ago it was."""


def demo_plant(now: datetime) -> Plant:
    """With dirt on a stretch of the picker's rail, a crash of the mill, and a saw that is not yet described."""
    return Plant(
        friction_rise=FrictionRise("picker-01/X", now - timedelta(days=6), 2.2, between=(500, 800)),
        crash=Crash("mill-01/Y", now - timedelta(days=1)),
        newcomer_since=now - timedelta(days=2),
    )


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
    fleet_path.write_text(plant.fleet_text(until - UPKEEP), encoding="utf-8")
    fleet = load_fleet(fleet_path)

    def frames() -> Iterator[Frame]:
        for frame in plant.frames(start, until):
            done = to_datetime(frame.time.item(-1)) - start
            progress(f"Simulating {HISTORY.days} days", int(done.total_seconds()), int(HISTORY.total_seconds()))
            yield frame

    ingest(store, fleet, prefetched(frames()))
    with store.writing() as connection:
        for days, subject, action, note in _LOG:
            add_event(connection, subject, action, until - timedelta(days), by="early shift", note=note)
    for ago in EARLIER_FORECASTS:
        refresh(store, select_axes(fleet), until - ago)
    return fleet
