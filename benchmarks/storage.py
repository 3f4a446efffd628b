"""What TimescaleDB grows by, with all tables and indexes, for an axis with a guide and a screw that never stops."""

from datetime import UTC, datetime, timedelta

import numpy as np
from sqlalchemy import func, select, text

from axislife.services.recording.ingesting import ingest
from axislife.services.simulator import Plant
from axislife.streams.fleet import parse_fleet
from axislife.streams.frame import Frame
from axislife.streams.instants import SECOND, to_datetime
from axislife.streams.ledger.recording import Recorder
from axislife.streams.status.projecting import select_axes
from axislife.streams.status.tables import refresh
from axislife.streams.store import open_store, schema
from axislife.streams.sums.buckets import DAY
from benchmarks import plain
from benchmarks.scaling import NOW_NS, fleet_text
from benchmarks.servers import database
from benchmarks.timing import report

AXES, DAYS = 4, 28
ROWS_A_DAY = 86_400
"""The sampling rate makes no difference to the sums."""


def measure(folder):
    fleet = parse_fleet(f"keep_samples: 1 MB\n{fleet_text(AXES)}")
    signals = dict(zip(("X_pos", "X_torque"), plain.signals(0, ROWS_A_DAY), strict=True))
    with database() as address, open_store(address) as store:
        recorder, sizes = Recorder(store, fleet), []
        for days in range(-2 * DAYS, -DAYS), range(-DAYS, 0):
            for day in days:
                time = NOW_NS + day * DAY + np.arange(ROWS_A_DAY) * SECOND
                recorder.record(Frame(machine.id, time, signals) for machine in fleet.machines)
            refresh(store, select_axes(fleet), to_datetime(NOW_NS + days.stop * DAY))
            with store.engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
                connection.execute(text("VACUUM FULL"))
                sizes.append(connection.scalar(text("SELECT pg_database_size(current_database())")))
    report("storage: MB per axis-year, beside kept samples", (sizes[1] - sizes[0]) / AXES / DAYS * 365.25 / 1e6, "")
    _spectra_and_samples(folder)


def _spectra_and_samples(folder):
    """A day of each simulated machine, whose loads and speeds vary as real ones do."""
    plant, budget = Plant(), 500_000
    start = datetime(2026, 1, 6, tzinfo=UTC)
    fleet = parse_fleet(f"keep_samples: {budget} B\n{plant.fleet_text(start)}")
    with open_store(folder / "spectra.db") as store:
        ingest(store, fleet, plant.frames(start, start + timedelta(days=2)))
        refresh(store, select_axes(fleet), start + timedelta(days=2))
        with store.reading() as connection:
            spectra, pieces = schema.spectra.c, schema.pieces.c
            of_a_day = connection.scalar(select(func.max(func.length(spectra.content))).where(spectra.width == DAY))
            kept = connection.scalars(select(func.sum(func.length(pieces.content))).group_by(pieces.axis)).all()
    report("storage: MB of spectra per axis-year, largest", of_a_day * 365.25 / 1e6, "", at_most=25)
    report("storage: kept samples ÷ budget, fullest axis", max(kept) / budget, "", at_most=1)
