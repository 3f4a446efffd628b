"""Where simulated telemetry goes: into recordings, or onward as it happens."""

import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import pyarrow as pa
from pyarrow import csv

from axislife.services.simulator.plant import Plant
from axislife.streams.frame import Frame


def write_recordings(frames: Iterable[Frame], folder: Path) -> list[Path]:
    """One CSV file for each machine, with a column that names it."""
    writers: dict[Path, Any] = {}
    with ExitStack() as stack:
        for frame in frames:
            columns = {
                "time": pa.array(frame.time // 1000, pa.timestamp("us", "UTC")),
                "machine": pa.repeat(frame.machine, len(frame)),
                **{name: pa.array(values.round(6), from_pandas=True) for name, values in frame.signals.items()},
            }
            table, path = pa.table(columns), folder / f"{frame.machine}.csv"
            if path not in writers:
                options = csv.WriteOptions(quoting_style="none")
                writers[path] = stack.enter_context(csv.CSVWriter(str(path), table.schema, write_options=options))
            writers[path].write_table(table)
    return list(writers)


def as_it_happens(plant: Plant, since: datetime, until: datetime | None) -> Iterator[list[Frame]]:
    """Each second, the frames of that second."""
    while until is None or since < until:
        time.sleep(1 - time.time() % 1)
        now = datetime.now(UTC)
        now = min(now, until or now)
        yield list(plant.frames(since, now))
        since = now
